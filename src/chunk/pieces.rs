//! The text as pieces that each fit in a chunk. A chunk is a run of them.

use std::collections::BTreeMap;
use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::options::Chunking;
use crate::error::{Result, invalid};
use crate::interrupt;
use crate::text::pattern::Pattern;
use crate::text::{trim, words};

/// What is too large by itself is split into parts of up to this fraction of a chunk. Finer ones
/// would make the search slow for a large limit, and the cuts no better.
const PARTS_PER_CHUNK: usize = 8;

/// It takes in the closing quotes and brackets that follow.
static AFTER_COMMA: Pattern = Pattern::new(r"[，、；：。！？]+ [\p{Pe}\p{Pf}]*");

pub struct Piece {
    /// It has no white space at its edges.
    pub range: Range<usize>,
    /// That of a cut before it.
    pub cost: f32,
    /// How many sections hold both it and the piece before.
    pub section_depth: usize,
    pub starts_section: bool,
    /// Whether the piece before it is part of the heading of its section.
    pub follows_heading: bool,
    size: usize,
    /// What it and all before it add to a chunk, with the white space before each.
    running_size: usize,
}

/// Only white space lies between them.
pub struct Pieces<'a> {
    pub text: &'a str,
    pub chunking: &'a Chunking,
    pub all: Vec<Piece>,
    /// The size of an empty text: the tokens that a tokenizer adds.
    overhead: usize,
}

/// Where something that is too large by itself is split, from the best place to the worst.
#[derive(Clone, Copy)]
enum Seam {
    BlankLine,
    Line,
    /// The punctuation of scripts that have no spaces.
    Comma,
    Word,
    Grapheme,
    Character,
}

impl Seam {
    const ALL: [Self; 6] = [
        Self::BlankLine,
        Self::Line,
        Self::Comma,
        Self::Word,
        Self::Grapheme,
        Self::Character,
    ];

    fn cost(self) -> f32 {
        match self {
            Self::BlankLine => 3.0,
            Self::Line => 6.0,
            Self::Comma => 8.0,
            Self::Word => 12.0,
            Self::Grapheme | Self::Character => 24.0,
        }
    }

    fn offsets(self, text: &str) -> Vec<usize> {
        let line_ends = text.match_indices('\n').map(|(offset, _)| offset);
        match self {
            Self::BlankLine => line_ends
                .filter(|&end| {
                    text[end + 1..]
                        .trim_start_matches([' ', '\t', '\r'])
                        .starts_with('\n')
                })
                .collect(),
            Self::Line => line_ends.collect(),
            Self::Comma => AFTER_COMMA
                .find_iter(text)
                .map(|comma| comma.end())
                .collect(),
            Self::Word => words::split_at_whitespace(text)
                .map(|word| word.start)
                .collect(),
            Self::Grapheme => text
                .grapheme_indices(true)
                .map(|(start, _)| start)
                .collect(),
            Self::Character => text.char_indices().map(|(start, _)| start).collect(),
        }
    }
}

impl<'a> Pieces<'a> {
    /// Cuts the text at each of `cuts`, which have their costs, and wherever else it must be cut.
    pub fn new(text: &'a str, cuts: &BTreeMap<usize, f32>, chunking: &'a Chunking) -> Result<Self> {
        let mut pieces = Self {
            text,
            chunking,
            all: Vec::new(),
            overhead: chunking.unit.size("")?,
        };
        let mut start = 0;
        let mut cost = 0.0;
        for (&end, &next_cost) in cuts.iter().chain([(&text.len(), &0.0)]) {
            pieces.add(start..end, cost, &Seam::ALL)?;
            start = end;
            cost = next_cost;
        }
        Ok(pieces)
    }

    /// Adds a range as one piece, or else split at the first of `seams` that is fine enough.
    fn add(&mut self, range: Range<usize>, cost: f32, seams: &[Seam]) -> Result<()> {
        interrupt::check()?;
        let range = trim(self.text, range);
        if range.is_empty() {
            return Ok(());
        }
        let size = self.chunking.unit.size(&self.text[range.clone()])?;
        if size <= self.chunking.max_size {
            return self.push(range, cost, size);
        }
        let Some((&seam, finer_seams)) = seams.split_first() else {
            return Err(invalid!(
                "the character {:?} alone is {size} {}, which is above the maximum size",
                &self.text[range],
                self.chunking.unit.name()
            ));
        };
        for (index, part) in self.split(range, seam).into_iter().enumerate() {
            let cost = if index == 0 { cost } else { seam.cost() };
            self.add(part, cost, finer_seams)?;
        }
        Ok(())
    }

    fn split(&self, range: Range<usize>, seam: Seam) -> Vec<Range<usize>> {
        let max_joined_bytes = match seam {
            Seam::Character => 0,
            _ => self.chunking.max_size / PARTS_PER_CHUNK,
        };
        let offsets = seam.offsets(&self.text[range.clone()]);
        let ends = offsets.iter().map(|offset| range.start + offset);
        let mut parts: Vec<Range<usize>> = Vec::new();
        for end in ends.filter(|&end| end > range.start).chain([range.end]) {
            match parts.last_mut() {
                Some(last) if end - last.start <= max_joined_bytes => last.end = end,
                last => {
                    let start = last.map_or(range.start, |last| last.end);
                    parts.push(start..end);
                }
            }
        }
        parts
    }

    fn push(&mut self, range: Range<usize>, cost: f32, size: usize) -> Result<()> {
        let mut running_size = 0;
        if let Some(previous) = self.all.last() {
            let with_gap = self
                .chunking
                .unit
                .size(&self.text[previous.range.end..range.end])?;
            running_size = previous.running_size + with_gap.saturating_sub(self.overhead);
        }
        self.all.push(Piece {
            range,
            cost,
            section_depth: 0,
            starts_section: false,
            follows_heading: false,
            size,
            running_size,
        });
        Ok(())
    }

    /// The size of some pieces together, in constant time. It is exact for characters, but tokens
    /// may fall otherwise where two pieces meet.
    pub fn estimate(&self, pieces: &Range<usize>) -> usize {
        let first = &self.all[pieces.start];
        first.size + self.all[pieces.end - 1].running_size - first.running_size
    }

    pub fn bytes(&self, pieces: &Range<usize>) -> Range<usize> {
        self.all[pieces.start].range.start..self.all[pieces.end - 1].range.end
    }

    /// The indices of those that start in a range of bytes.
    pub fn starting_in(&self, bytes: &Range<usize>) -> Range<usize> {
        let first_from = |offset| self.all.partition_point(|piece| piece.range.start < offset);
        first_from(bytes.start)..first_from(bytes.end)
    }
}
