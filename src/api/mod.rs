//! The parser as users of the library see it.

mod load;
mod options;
mod parser;

pub use options::Options;
pub use parser::Parser;
