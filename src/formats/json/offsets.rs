//! Converts between a document's byte offsets and JSON's offsets, which count code points.

use std::ops::Range;

use crate::text::trim;

/// A text with an index of its code points.
pub struct CodePoints<'a> {
    text: &'a str,
    /// The byte offset of each code point, and then the text's length.
    byte_offsets: Vec<usize>,
}

impl<'a> CodePoints<'a> {
    pub fn new(text: &'a str) -> Self {
        let starts = text.char_indices().map(|(offset, _)| offset);
        Self {
            text,
            byte_offsets: starts.chain([text.len()]).collect(),
        }
    }

    /// How many code points start before a byte offset.
    pub fn before(&self, byte_offset: usize) -> usize {
        self.byte_offsets
            .partition_point(|&start| start < byte_offset)
    }

    /// Where a code point starts, or the text ends.
    pub fn byte(&self, code_point: usize) -> Option<usize> {
        self.byte_offsets.get(code_point).copied()
    }

    /// The code points of some bytes.
    pub fn range(&self, bytes: &Range<usize>) -> Range<usize> {
        self.before(bytes.start)..self.before(bytes.end)
    }

    /// The same as JSON has it.
    pub fn pair(&self, bytes: &Range<usize>) -> (usize, usize) {
        let Range { start, end } = self.range(bytes);
        (start, end)
    }

    /// The bytes of the code points from `start` up to `end`, without white space at the edges.
    /// `None` if that leaves nothing, or if they are not in the text.
    pub fn trimmed_bytes(&self, start: usize, end: usize) -> Option<Range<usize>> {
        if start >= end {
            return None;
        }
        let bytes = *self.byte_offsets.get(start)?..*self.byte_offsets.get(end)?;
        let trimmed = trim(self.text, bytes);
        (!trimmed.is_empty()).then_some(trimmed)
    }
}
