//! The parser as users of the library see it.

mod decoder;
mod languages;
mod load;
mod options;
mod parser;

pub use options::Options;
pub use parser::Parser;
