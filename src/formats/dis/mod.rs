//! Bracketed trees, as in the RST Discourse Treebank.

mod read;
mod scan;
mod write;

pub use read::read;
pub use write::write;
