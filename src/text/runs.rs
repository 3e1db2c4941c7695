//! Where the stretches of a text lie in the file that it was taken from.

use std::ops::Range;

/// A stretch of a text, and the range that spells it in the source.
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

    /// Whether both are verbatim, and `next` follows as closely in the text as in the source: at
    /// once, or after one space.
    pub fn can_absorb(&self, next: &Self) -> bool {
        let gap = next.in_text.start - self.in_text.end;
        gap <= 1
            && self.in_source.end + gap == next.in_source.start
            && self.is_verbatim()
            && next.is_verbatim()
    }
}

/// Where a range of the text lies in the source, if it touches one of the ascending `runs`. The
/// ends may lie inside a character.
pub fn source_range(runs: &[Run], range: &Range<usize>) -> Option<Range<usize>> {
    let first_run = runs.partition_point(|run| run.in_text.end <= range.start);
    let end_run = runs.partition_point(|run| run.in_text.start < range.end);
    let touched = runs.get(first_run..end_run)?;
    let (first, last) = (touched.first()?, touched.last()?);

    // Only a verbatim run can be cut. Any other is taken whole.
    let mut start = first.in_source.start;
    if first.is_verbatim() {
        start += range.start.saturating_sub(first.in_text.start);
    }
    let mut end = last.in_source.end;
    if last.is_verbatim() {
        end -= last.in_text.end.saturating_sub(range.end);
    }
    Some(start..end)
}
