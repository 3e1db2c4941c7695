//! Word files. The body is rewritten as plain HTML and read as that, so tables, code, notes and
//! formulas follow the same rules as in a web page.

mod blocks;
mod body;
mod embedded;
mod fields;
mod formula;
mod html;
mod links;
mod numbering;
mod properties;
mod read;
mod styles;
mod symbols;
mod transcript;

pub use read::{is_word_file, read};
