//! Places the EDUs of both sides in the gold text, so that tokenisation and segmentation may
//! differ.

use std::ops::Range;

use crate::error::Result;
use crate::text::align::Alignment;
use crate::tree::Analysis;

/// A range of bytes in the gold text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

/// One side of a comparison, with its EDUs placed in the gold text.
pub struct AlignedAnalysis<'a> {
    pub analysis: &'a Analysis,
    /// Where each EDU starts, and then the end of the text.
    boundaries: Vec<usize>,
    /// From its text to the gold text.
    alignment: Alignment,
}

impl<'a> AlignedAnalysis<'a> {
    fn new(analysis: &'a Analysis, gold_text: &str) -> Result<Self> {
        let alignment = Alignment::new(analysis.text(), gold_text)?;
        let edus = analysis.document.edu_ranges();
        let mut boundaries: Vec<usize> = edus
            .iter()
            .map(|edu| alignment.map_offset(edu.start))
            .collect();
        boundaries.push(gold_text.len());
        Ok(Self {
            analysis,
            boundaries,
            alignment,
        })
    }

    /// The span of some bytes of its text, which reaches over the white space after them.
    pub fn place(&self, bytes: &Range<usize>) -> Span {
        Span {
            start: self.alignment.map_offset(bytes.start),
            end: self.alignment.map_offset(bytes.end),
        }
    }

    pub fn edu_starts(&self) -> &[usize] {
        &self.boundaries[..self.boundaries.len() - 1]
    }

    /// The span of the EDUs `first..=last`, which reaches to the start of the next one.
    pub fn span(&self, first: usize, last: usize) -> Span {
        Span {
            start: self.boundaries[first],
            end: self.boundaries[last + 1],
        }
    }

    pub fn edu_span(&self, edu: usize) -> Span {
        self.span(edu, edu)
    }
}

/// The gold and the predicted analysis of one text.
pub struct AlignedPair<'a> {
    pub gold: AlignedAnalysis<'a>,
    pub predicted: AlignedAnalysis<'a>,
    /// Whether the texts differ in a few characters.
    pub is_inexact: bool,
}

impl<'a> AlignedPair<'a> {
    /// Fails if the texts differ too much to be aligned.
    pub fn new(gold: &'a Analysis, predicted: &'a Analysis) -> Result<Self> {
        let predicted = AlignedAnalysis::new(predicted, gold.text())?;
        Ok(Self {
            is_inexact: predicted.alignment.differences > 0,
            gold: AlignedAnalysis::new(gold, gold.text())?,
            predicted,
        })
    }
}
