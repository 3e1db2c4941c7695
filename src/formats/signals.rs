//! eRST numbers a document's space-separated tokens from 1; signals here hold ranges of the text instead.

use std::ops::Range;

use crate::text::{Document, words};

pub struct Tokens(Vec<Range<usize>>);

impl Tokens {
    /// An EDU boundary parts two tokens even without a space.
    pub fn new(document: &Document) -> Self {
        let of_edu = |edu: &Range<usize>| {
            let start = edu.start;
            words::spaced(&document.text[edu.clone()])
                .map(move |word| start + word.start..start + word.end)
        };
        Self(document.edu_ranges().iter().flat_map(of_edu).collect())
    }

    pub fn range(&self, number: usize) -> Option<Range<usize>> {
        self.0.get(number.checked_sub(1)?).cloned()
    }

    /// The numbers of the tokens that the ranges touch.
    pub fn numbers(&self, ranges: &[Range<usize>]) -> Vec<usize> {
        let touched = |range: &Range<usize>| {
            self.0.partition_point(|token| token.end <= range.start) + 1
                ..=self.0.partition_point(|token| token.start < range.end)
        };
        let mut numbers: Vec<_> = ranges
            .iter()
            .flat_map(|range| touched(range).map(move |number| (number, range)))
            .collect();
        // Parts of one token name it once; a token that the file repeats stays repeated.
        numbers.dedup_by(|next, kept| next.0 == kept.0 && next.1 != kept.1);
        numbers.into_iter().map(|(number, _)| number).collect()
    }
}
