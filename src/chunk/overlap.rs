//! Extends a chunk backwards into the one before it.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::layout::Layout;
use super::pieces::Pieces;
use crate::error::Result;
use crate::text::words::split_at_whitespace;

/// The byte at which the chunk of the pieces `own` starts. It repeats whole pieces if one fits, and
/// else words. It never repeats all of the chunk before, or part of a row or a line of
/// code.
pub fn start(
    pieces: &Pieces<'_>,
    layout: &Layout<'_>,
    previous: &Range<usize>,
    own: &Range<usize>,
) -> Result<usize> {
    let own_bytes = pieces.bytes(own);
    if pieces.chunking.overlap == 0 || pieces.all[own.start].starts_section {
        return Ok(own_bytes.start);
    }
    let last = &pieces.all[previous.end - 1].range;
    let overlap = Overlap {
        pieces,
        end: last.end,
        chunk_end: own_bytes.end,
    };
    let later_pieces = &pieces.all[previous.start + 1..previous.end];
    let mut start = overlap.longest(later_pieces.iter().map(|piece| piece.range.start))?;

    let next_block = layout
        .blocks
        .partition_point(|block| block.range.end < last.end);
    let is_in_block =
        (layout.blocks.get(next_block)).is_some_and(|block| block.range.start < last.end);
    if start.is_none() && !is_in_block {
        let words = word_starts(&pieces.text[last.clone()]);
        start = overlap.longest(words.into_iter().map(|word| last.start + word))?;
    }
    Ok(start.unwrap_or(own_bytes.start))
}

/// Of all words but the first. A text without spaces is split by Unicode's rules.
fn word_starts(text: &str) -> Vec<usize> {
    if text.contains(char::is_whitespace) {
        split_at_whitespace(text)
            .skip(1)
            .map(|word| word.start)
            .collect()
    } else {
        text.unicode_word_indices()
            .skip(1)
            .map(|(start, _)| start)
            .collect()
    }
}

struct Overlap<'a> {
    pieces: &'a Pieces<'a>,
    /// That of the chunk before.
    end: usize,
    chunk_end: usize,
}

impl Overlap<'_> {
    /// Bisects ascending `starts` for the first that is within both limits.
    fn longest(&self, starts: impl Iterator<Item = usize>) -> Result<Option<usize>> {
        let starts: Vec<usize> = starts.collect();
        let mut open = 0..starts.len();
        let mut longest = None;
        while !open.is_empty() {
            let middle = open.start.midpoint(open.end);
            if self.can_start_at(starts[middle])? {
                longest = Some(starts[middle]);
                open.end = middle;
            } else {
                open.start = middle + 1;
            }
        }
        Ok(longest)
    }

    fn can_start_at(&self, start: usize) -> Result<bool> {
        let Pieces { text, chunking, .. } = self.pieces;
        let size = chunking.unit.size(&text[start..self.end])?;
        Ok(size <= chunking.overlap && chunking.fits(&text[start..self.chunk_end])?)
    }
}
