//! What a batch does to each document.

use crate::error::Result;
use crate::formats::sources::{Reader, Source};
use crate::tree::Analysis;

pub trait Task: Sync {
    /// Turns a document into its results, and adds to `warnings`. There is one result, unless
    /// several ranked trees were asked for.
    fn apply(&self, input: Analysis, warnings: &mut Vec<String>) -> Result<Vec<Analysis>>;

    /// The whole output for a source that the task does not take document by document.
    fn apply_to_file(
        &self,
        _source: &Source,
        _reader: &Reader<'_>,
        _warnings: &mut Vec<String>,
    ) -> Option<Result<String>> {
        None
    }
}
