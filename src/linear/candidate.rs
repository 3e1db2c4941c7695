//! A possible EDU boundary, and the n-grams around it.

use std::ops::Range;

use super::store::{Features, add};
use super::word::{Word, neighbour};

/// A word at which an EDU may start.
pub struct Candidate<'a> {
    /// Those of the whole document, which the other fields are indices into.
    pub words: &'a [Word],
    pub sentence: &'a Range<usize>,
    /// The first word of the EDU so far.
    pub edu_start: usize,
    pub word: usize,
}

/// The words before a boundary and the next ones after it, each numbered from the boundary.
pub struct Window<'a> {
    pub p3: &'a Word,
    pub p2: &'a Word,
    pub p1: &'a Word,
    pub n1: &'a Word,
    pub n2: &'a Word,
    pub n3: &'a Word,
}

impl<'a> Candidate<'a> {
    pub fn window(&self) -> Window<'a> {
        let offsets = [-3, -2, -1, 0, 1, 2];
        let [p3, p2, p1, n1, n2, n3] =
            offsets.map(|offset| neighbour(self.words, self.word, offset));
        Window {
            p3,
            p2,
            p1,
            n1,
            n2,
            n3,
        }
    }
}

impl Window<'_> {
    /// Pairs of words, tags and functions across the boundary.
    pub fn describe_pairs(&self, features: &mut Features<'_>) {
        let Self { p1, n1, .. } = self;
        add!(features, "words", p1.form, n1.form);
        add!(features, "tags", p1.tag, n1.tag);
        add!(features, "functions", p1.function, n1.function);
        add!(features, "tag and word", p1.tag, n1.form);
        add!(features, "word and tag", p1.form, n1.tag);
    }

    /// The two words on each side of the boundary.
    pub fn describe_sides(&self, features: &mut Features<'_>) {
        add!(features, "words before", self.p2.form, self.p1.form);
        add!(features, "words after", self.n1.form, self.n2.form);
    }

    /// Triples of words and tags, within two words of the boundary.
    pub fn describe_triples(&self, features: &mut Features<'_>) {
        let Self { p2, p1, n1, n2, .. } = self;
        add!(features, "three tags before", p2.tag, p1.tag, n1.tag);
        add!(features, "three tags after", p1.tag, n1.tag, n2.tag);
        add!(features, "word before and tags", p1.form, n1.tag, n2.tag);
    }

    /// The triples, and n-grams with a third word ahead, with clusters and with shapes.
    pub fn describe_further_n_grams(&self, features: &mut Features<'_>) {
        let Self { p1, n1, n2, n3, .. } = self;
        add!(features, "word and tag after", n1.form, n2.tag);
        add!(features, "word and tags after", n1.form, n2.tag, n3.tag);
        self.describe_triples(features);
        add!(features, "clusters", p1.cluster, n1.cluster);
        add!(features, "shapes", p1.shape, n1.shape, n1.after_space);
    }
}
