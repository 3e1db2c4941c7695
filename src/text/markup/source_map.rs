//! Maps ranges of a document's text back to the markup that it was taken from.

use std::ops::Range;

use crate::text::runs::{self, Run};

/// The file that a document's text was taken from, and where each part of the text lies in it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SourceMap {
    /// The whole file, with its markup.
    pub text: String,
    /// In ascending order.
    pub runs: Vec<Run>,
    pub markup: Markup,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Markup {
    Markdown,
    #[default]
    Other,
    /// JSON does not say.
    Unknown,
}

impl SourceMap {
    /// Where a range of the document's text lies in the source, or `0..0` if it touches no run.
    pub fn source_range(&self, range: &Range<usize>) -> Range<usize> {
        runs::source_range(&self.runs, range).map_or(0..0, |range| self.whole_characters(range))
    }

    pub fn whole_characters(&self, range: Range<usize>) -> Range<usize> {
        self.text.floor_char_boundary(range.start)..self.text.ceil_char_boundary(range.end)
    }
}
