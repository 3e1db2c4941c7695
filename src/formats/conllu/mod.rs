//! CoNLL-U, and DISRPT's tok, which has the same columns and no sentences.

mod read;
mod sentence;
mod write;

pub use read::{NumberedDocument, NumberedWord, document_names, read, read_numbered};
pub use write::{can_reuse_lines, write};
