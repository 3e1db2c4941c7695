//! Converts between eRST's token numbers and the byte ranges that a signal holds.

use std::ops::{Range, RangeInclusive};

use crate::text::{Document, words};

/// A document's space-separated tokens, which eRST numbers from 1.
pub struct Tokens {
    ranges: Vec<Range<usize>>,
}

impl Tokens {
    /// An EDU boundary separates two tokens even without a space.
    pub fn new(document: &Document) -> Self {
        let mut ranges = Vec::new();
        for edu in document.edu_ranges() {
            for word in words::split_at_whitespace(&document.text[edu.clone()]) {
                ranges.push(edu.start + word.start..edu.start + word.end);
            }
        }
        Self { ranges }
    }

    /// The bytes of the token with this number.
    pub fn range(&self, number: usize) -> Option<Range<usize>> {
        let index = number.checked_sub(1)?;
        self.ranges.get(index).cloned()
    }

    /// The numbers of the tokens that the ranges overlap. Different parts of one token name it
    /// once, but a token that the file repeats stays repeated.
    pub fn numbers(&self, ranges: &[Range<usize>]) -> Vec<usize> {
        let mut numbers = Vec::new();
        let mut previous_range = None;
        for range in ranges {
            for number in self.overlapping(range) {
                let is_another_part =
                    numbers.last() == Some(&number) && previous_range != Some(range);
                if !is_another_part {
                    numbers.push(number);
                    previous_range = Some(range);
                }
            }
        }
        numbers
    }

    fn overlapping(&self, range: &Range<usize>) -> RangeInclusive<usize> {
        let tokens = &self.ranges;
        let first = tokens.partition_point(|token| token.end <= range.start) + 1;
        let last = tokens.partition_point(|token| token.start < range.end);
        first..=last
    }
}
