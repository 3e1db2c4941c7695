//! What a batch does to each document.

use crate::error::Result;
use crate::tree::Analysis;

pub trait Task: Sync {
    /// Turns a document into its results, and adds to `warnings`. There is one result, unless
    /// several ranked trees were asked for.
    fn apply(&self, input: Analysis, warnings: &mut Vec<String>) -> Result<Vec<Analysis>>;
}
