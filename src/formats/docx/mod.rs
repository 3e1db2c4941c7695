//! Word files. The body is rewritten as plain HTML and read as that, so tables, code and raised
//! text follow the same rules as in a web page.

mod body;
mod html;
mod numbering;
mod properties;
mod read;
mod styles;

pub use read::{is_word_file, read};
