//! What a batch does to each document.

use crate::error::Result;
use crate::formats::sources::{Reader, Source};
use crate::formats::{self, Format};
use crate::render::Style;
use crate::tree::Analysis;

pub trait Task: Sync {
    /// Turns a document into its results, and adds to `warnings`. There is one result, unless
    /// several ranked trees were asked for.
    fn apply(&self, input: Analysis, warnings: &mut Vec<String>) -> Result<Vec<Analysis>>;

    /// One of the results, as it is written.
    fn write(&self, result: &Analysis, format: Format, style: Style) -> Result<String> {
        formats::write(result, format, style)
    }

    /// The keys of the lines that it writes as jsonl. A record's own fields make way for them.
    fn keys(&self) -> &'static [&'static str] {
        &formats::JSON_KEYS
    }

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
