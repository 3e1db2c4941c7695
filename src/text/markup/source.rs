//! Maps ranges of a document's text back to the markup that it was taken from.

use std::ops::Range;

/// The file that a document's text was taken from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    pub text: String,
    /// Runs of the document's text, ascending, each with the range that spells it in the source.
    /// If the two are equally long, they match byte for byte.
    pub runs: Vec<(Range<usize>, Range<usize>)>,
}

impl Source {
    /// Where a range of the document's text lies in the source, or `0..0` if it touches no run.
    pub fn place(&self, range: &Range<usize>) -> Range<usize> {
        let runs = &self.runs;
        let first_run = runs.partition_point(|(in_text, _)| in_text.end <= range.start);
        let end_run = runs.partition_point(|(in_text, _)| in_text.start < range.end);
        if end_run <= first_run {
            return 0..0;
        }

        // Only a run that matches byte for byte can be cut. Any other is taken whole.
        let (first_in_text, first_in_source) = &runs[first_run];
        let mut start = first_in_source.start;
        if first_in_text.len() == first_in_source.len() {
            start += range.start.saturating_sub(first_in_text.start);
        }
        let (last_in_text, last_in_source) = &runs[end_run - 1];
        let mut end = last_in_source.end;
        if last_in_text.len() == last_in_source.len() {
            end -= last_in_text.end.saturating_sub(range.end);
        }
        self.text.floor_char_boundary(start)..self.text.ceil_char_boundary(end)
    }
}
