//! Converts between a document's byte offsets and JSON's offsets, which count code points.

use std::ops::Range;

use crate::text::trim;

/// The index has one in so many code points. With all, it would be eight times as large as the text.
const STRIDE: usize = 32;

/// A text with an index of its code points.
pub struct CodePoints<'a> {
    text: &'a str,
    /// The byte offset of each code point whose number is a multiple of [`STRIDE`].
    landmarks: Vec<usize>,
}

impl<'a> CodePoints<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            landmarks: starts(text).step_by(STRIDE).collect(),
        }
    }

    /// How many code points start before a byte offset.
    pub fn before(&self, byte_offset: usize) -> usize {
        let end = self.text.ceil_char_boundary(byte_offset);
        let nearest = self.landmarks.partition_point(|&start| start <= end) - 1;
        nearest * STRIDE + self.text[self.landmarks[nearest]..end].chars().count()
    }

    /// Where a code point starts, or the text ends.
    pub fn byte(&self, code_point: usize) -> Option<usize> {
        let nearest = *self.landmarks.get(code_point / STRIDE)?;
        Some(nearest + starts(&self.text[nearest..]).nth(code_point % STRIDE)?)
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
        let bytes = self.byte(start)?..self.byte(end)?;
        let trimmed = trim(self.text, bytes);
        (!trimmed.is_empty()).then_some(trimmed)
    }
}

/// Where each code point starts, and then where the text ends.
fn starts(text: &str) -> impl Iterator<Item = usize> {
    let starts = text.char_indices().map(|(offset, _)| offset);
    starts.chain([text.len()])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_agree_with_counting() {
        for length in [0, 1, STRIDE, 3 * STRIDE + 5] {
            let text: String = "aé下🎂".chars().cycle().take(length).collect();
            let points = CodePoints::new(&text);
            for (code_point, byte) in starts(&text).enumerate() {
                assert_eq!(
                    (points.before(byte), points.byte(code_point)),
                    (code_point, Some(byte))
                );
            }
            assert_eq!(points.byte(length + 1), None);
        }
    }
}
