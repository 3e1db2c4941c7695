//! Maps ranges of a document's text back to the markup that it was taken from.

use std::ops::Range;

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
        let runs = &self.runs;
        let first_run = runs.partition_point(|run| run.in_text.end <= range.start);
        let end_run = runs.partition_point(|run| run.in_text.start < range.end);
        if end_run <= first_run {
            return 0..0;
        }

        // Only a verbatim run can be cut. Any other is taken whole.
        let first = &runs[first_run];
        let mut start = first.in_source.start;
        if first.is_verbatim() {
            start += range.start.saturating_sub(first.in_text.start);
        }
        let last = &runs[end_run - 1];
        let mut end = last.in_source.end;
        if last.is_verbatim() {
            end -= last.in_text.end.saturating_sub(range.end);
        }
        self.text.floor_char_boundary(start)..self.text.ceil_char_boundary(end)
    }
}

/// A stretch of the document's text, and the range that spells it in the source.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub in_text: Range<usize>,
    pub in_source: Range<usize>,
}

impl Run {
    /// Whether the source spells it byte for byte, as it does if the two are equally long.
    fn is_verbatim(&self) -> bool {
        self.in_text.len() == self.in_source.len()
    }

    /// Whether both are verbatim, and `next` follows at once in the text and in the source.
    pub(super) fn can_absorb(&self, next: &Self) -> bool {
        self.in_text.end == next.in_text.start
            && self.in_source.end == next.in_source.start
            && self.is_verbatim()
            && next.is_verbatim()
    }
}
