//! Turns bytes into text. Nothing else in rhetor does.

mod binary;
mod charset;
mod decoder;
mod detect;
mod stream;
#[cfg(test)]
mod tests;

pub use binary::describe_binary;
pub use charset::Charset;
pub use decoder::{decode, decode_as};
pub use stream::Utf8Stream;
