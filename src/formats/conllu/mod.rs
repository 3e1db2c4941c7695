//! CoNLL-U, and DISRPT's tok, which has the same columns and no sentences.

mod read;
mod sentence;
mod write;

pub use read::read;
pub use write::{can_reuse_lines, write};
