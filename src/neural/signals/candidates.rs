//! The words that are considered as signals of a relation, and their place in its two spans.

use super::words::{Recurrence, Words};
use crate::neural::heads::buckets::{bucket, combine_flags};
use crate::text::Positions;
use crate::tree::{HeadedSpan, Link};

/// Of a span with more EDUs, only those at its head and its ends are considered. In GUM they hold
/// 99% of the discourse markers, and the limit keeps the time linear.
const MAX_WHOLE_SPAN: usize = 4;

/// Of a longer EDU, only so many words at each end are considered.
const MAX_WORDS_AT_EACH_END: usize = 32;

pub const FEATURES: usize = 7;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Bearer,
    Partner,
}

pub const SIDES: usize = 2;

/// A word, as a possible signal of one link.
pub struct Candidate {
    /// An index into the links that were given.
    pub link: usize,
    pub side: Side,
    pub word: usize,
    pub edu: usize,
    pub features: [usize; FEATURES],
}

/// By link, and then in text order.
pub fn candidates(links: &[Link], words: &Words, positions: &Positions) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    for (index, link) in links.iter().enumerate() {
        let first = candidates.len();
        for side in [Side::Bearer, Side::Partner] {
            let view = View::new(link, side, words, positions);
            for edu in view.edus() {
                candidates.extend(view.words_of(edu).map(|word| Candidate {
                    link: index,
                    side,
                    word,
                    edu,
                    features: view.features(edu, word),
                }));
            }
        }
        candidates[first..].sort_by_key(|candidate| candidate.word);
    }
    candidates
}

/// A link, seen from one of its spans.
struct View<'a> {
    side: Side,
    own: HeadedSpan,
    other: HeadedSpan,
    words: &'a Words,
    positions: &'a Positions,
}

impl<'a> View<'a> {
    fn new(link: &Link, side: Side, words: &'a Words, positions: &'a Positions) -> Self {
        let [own, other] = match side {
            Side::Bearer => [link.bearer, link.partner],
            Side::Partner => [link.partner, link.bearer],
        };
        Self {
            side,
            own,
            other,
            words,
            positions,
        }
    }

    fn edus(&self) -> Vec<usize> {
        let HeadedSpan { span, head } = self.own;
        if span.edus().len() <= MAX_WHOLE_SPAN {
            return span.edus().collect();
        }
        let mut edus = vec![span.first, head, (head + 1).min(span.last), span.last];
        edus.dedup();
        edus
    }

    fn words_of(&self, edu: usize) -> impl Iterator<Item = usize> + use<> {
        let all = self.words.of_edus(edu..edu + 1);
        let end_of_opening = all.end.min(all.start + MAX_WORDS_AT_EACH_END);
        let start_of_ending = end_of_opening.max(all.end.saturating_sub(MAX_WORDS_AT_EACH_END));
        (all.start..end_of_opening).chain(start_of_ending..all.end)
    }

    fn features(&self, edu: usize, word: usize) -> [usize; FEATURES] {
        let HeadedSpan { span, head } = self.own;
        let comes_first = head < self.other.head;
        let edus_to_junction = if comes_first {
            span.last - edu
        } else {
            edu - span.first
        };
        let edu_words = self.words.of_edus(edu..edu + 1);
        let other_words = self.words.of_edus(self.other.span.edus());
        let recurrence: Recurrence = self.words.recurrence(word, &other_words);
        let sentence = &self.positions.sentence;
        [
            combine_flags([self.side == Side::Bearer, comes_first]),
            combine_flags([edu == head, edu == span.first, edu == span.last]),
            combine_flags([
                sentence[edu] == sentence[head],
                sentence[edu] == sentence[self.other.head],
            ]),
            bucket(word - edu_words.start),
            bucket(edu_words.end - 1 - word),
            bucket(edus_to_junction),
            recurrence as usize,
        ]
    }
}
