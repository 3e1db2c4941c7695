//! From paths to documents: folders, extensions, names, and the layouts of tree files.
//!
//! A tree file has only EDUs. Its layout is a CoNLL-U document of the same name, which gives it
//! the running text with its tokens, sentences and paragraphs.

mod find;
mod layouts;
mod listing;
mod passed_over;
mod reader;
mod source;

pub use find::{find, treebank};
pub use listing::{Listing, STRAY_REASON, is_table};
pub use passed_over::PassedOver;
pub use reader::Reader;
pub use source::Source;
