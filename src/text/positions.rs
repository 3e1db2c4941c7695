//! Which sentence and paragraph each EDU lies in, and the boundaries between EDUs.

use std::iter::repeat_n;
use std::ops::Range;

/// The largest unit whose boundary lies between two EDUs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    WithinSentence,
    AcrossSentences,
    AcrossParagraphs,
}

/// The largest unit that ends between two neighbouring EDUs.
///
/// Models use the variants' numbers as features, so their order is part of the model format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Boundary {
    Edu,
    Sentence,
    Paragraph,
    /// Before the first EDU, or after the last.
    Document,
}

impl From<Level> for Boundary {
    fn from(level: Level) -> Self {
        match level {
            Level::WithinSentence => Self::Edu,
            Level::AcrossSentences => Self::Sentence,
            Level::AcrossParagraphs => Self::Paragraph,
        }
    }
}

/// The sentence and paragraph of each EDU, counted from 0, and its place in the outline.
#[derive(Clone, Debug, PartialEq)]
pub struct Positions {
    pub sentence: Vec<usize>,
    pub paragraph: Vec<usize>,
    /// For the gap before each EDU, how many units of the outline hold the EDUs on both sides. A
    /// tree respects the outline if no node joins at a deeper gap than a node below it does.
    pub outline_depth: Vec<usize>,
}

impl Positions {
    pub fn edu_count(&self) -> usize {
        self.sentence.len()
    }

    /// The level at which two EDUs meet. They need be neither neighbours nor in order.
    pub fn level(&self, edu: usize, other: usize) -> Level {
        if self.paragraph[edu] != self.paragraph[other] {
            Level::AcrossParagraphs
        } else if self.sentence[edu] != self.sentence[other] {
            Level::AcrossSentences
        } else {
            Level::WithinSentence
        }
    }

    /// The boundary before an EDU. `edu` may be one past the last, for the end of the document.
    pub fn boundary_before(&self, edu: usize) -> Boundary {
        if edu == 0 || edu >= self.edu_count() {
            return Boundary::Document;
        }
        self.level(edu - 1, edu).into()
    }

    /// The EDUs that start a unit of this level or a larger one.
    pub fn starts(&self, level: Level) -> impl Iterator<Item = usize> {
        let boundary = Boundary::from(level);
        (0..self.edu_count()).filter(move |&edu| self.boundary_before(edu) >= boundary)
    }

    /// The EDUs of each sentence.
    pub fn sentences(&self) -> Vec<Range<usize>> {
        self.units(Level::AcrossSentences)
    }

    /// The EDUs of each unit that a boundary of this level ends.
    pub fn units(&self, level: Level) -> Vec<Range<usize>> {
        let mut edges: Vec<_> = self.starts(level).collect();
        edges.push(self.edu_count());
        edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }

    /// The positions in a document that has only these EDUs.
    pub fn restricted_to(&self, edus: &[usize]) -> Self {
        Self {
            sentence: renumber(&self.sentence, edus),
            paragraph: renumber(&self.paragraph, edus),
            outline_depth: self.outline_depths_between(edus),
        }
    }

    /// For each of `edus`, the depth of the shallowest gap since the one before it.
    fn outline_depths_between(&self, edus: &[usize]) -> Vec<usize> {
        let mut depths = vec![0; edus.len()];
        for (index, pair) in edus.windows(2).enumerate() {
            let gaps = &self.outline_depth[pair[0] + 1..=pair[1]];
            depths[index + 1] = gaps.iter().copied().min().unwrap_or(0);
        }
        depths
    }

    /// For EDUs that are all in one sentence.
    #[cfg(test)]
    pub fn flat(edus: usize) -> Self {
        Self {
            sentence: vec![0; edus],
            paragraph: vec![0; edus],
            outline_depth: vec![0; edus],
        }
    }
}

/// The unit of each of `edus`, numbered again from 0 without gaps. `units` has every EDU's unit.
fn renumber(units: &[usize], edus: &[usize]) -> Vec<usize> {
    edus.chunk_by(|&left, &right| units[left] == units[right])
        .enumerate()
        .flat_map(|(unit, members)| repeat_n(unit, members.len()))
        .collect()
}
