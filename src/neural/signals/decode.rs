//! From the probabilities of kinds and words to signals.

use std::collections::HashMap;
use std::ops::Range;

use crate::model::signal_kinds::{SignalKind, phrase};
use crate::tree::{SignalSource, Span, StoredSignal};

/// A word is part of a signal if it is at least this fraction as probable as the signal's best.
const MIN_RELATIVE_PROBABILITY: f32 = 0.5;

const MAX_PHRASE_WORDS: usize = 6;

/// A kind of signal that a relation is likely to have.
pub struct Proposal {
    pub node: Span,
    /// An index into the kinds.
    pub kind: usize,
    pub confidence: f32,
    /// In text order.
    pub words: Vec<ScoredWord>,
}

#[derive(Clone, Copy)]
pub struct ScoredWord {
    pub word: usize,
    pub probability: f32,
}

/// Of all of a relation's candidates, those that make up its signals of one kind.
pub fn likely_words(mut words: Vec<ScoredWord>) -> Vec<ScoredWord> {
    let best = words
        .iter()
        .map(|word| word.probability)
        .fold(0.0, f32::max);
    words.retain(|word| word.probability >= MIN_RELATIVE_PROBABILITY * best);
    words.dedup_by_key(|word| word.word);
    words
}

/// `ranges` has the bytes of each word of `text`.
pub fn signals(
    mut proposals: Vec<Proposal>,
    kinds: &[SignalKind],
    ranges: &[Range<usize>],
    text: &str,
) -> Vec<StoredSignal> {
    settle_rival_claims(&mut proposals, kinds);
    let mut signals = Vec::new();
    for proposal in proposals {
        let kind = &kinds[proposal.kind];
        let words = proposal
            .words
            .iter()
            .map(|scored| ranges[scored.word].clone());
        for tokens in groups(&Vec::from_iter(words), kind, text) {
            signals.push(StoredSignal {
                source: SignalSource::Node(proposal.node),
                kind: kind.kind.clone(),
                subtype: kind.subtype.clone(),
                tokens: tokens.to_vec(),
                status: None,
                confidence: Some(proposal.confidence),
            });
        }
    }
    signals
}

/// A word of an exclusive kind stays with the relation that finds it most probable.
fn settle_rival_claims(proposals: &mut [Proposal], kinds: &[SignalKind]) {
    let mut strongest: HashMap<(usize, usize), f32> = HashMap::new();
    for proposal in proposals.iter() {
        for scored in &proposal.words {
            let claim = strongest.entry((proposal.kind, scored.word)).or_default();
            *claim = claim.max(scored.probability);
        }
    }
    for Proposal { kind, words, .. } in proposals {
        if kinds[*kind].is_exclusive {
            words.retain(|scored| scored.probability >= strongest[&(*kind, scored.word)]);
        }
    }
}

/// The words of each signal. There is no signal if a kind needs words and none are left.
fn groups<'a>(
    mut words: &'a [Range<usize>],
    kind: &SignalKind,
    text: &str,
) -> Vec<&'a [Range<usize>]> {
    if !kind.has_words {
        return vec![&[]];
    }
    let mut groups = Vec::new();
    while !words.is_empty() {
        let (group, rest) = words.split_at(first_group_length(words, kind, text));
        groups.push(group);
        words = rest;
    }
    groups
}

/// That of the longest known phrase, or else of the words up to the first gap.
fn first_group_length(words: &[Range<usize>], kind: &SignalKind, text: &str) -> usize {
    if !kind.splits_at_gaps {
        return words.len();
    }
    let mut lengths = 1..=words.len().min(MAX_PHRASE_WORDS);
    let known = lengths.rfind(|&length| kind.phrases.contains(&phrase(&words[..length], text)));
    known.unwrap_or_else(|| {
        let pairs = words.windows(2);
        1 + pairs
            .take_while(|pair| text[pair[0].end..pair[1].start].trim().is_empty())
            .count()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const MARKER: usize = 0;
    const BRACKETS: usize = 1;
    const LAYOUT: usize = 2;

    fn kind(name: &str) -> SignalKind {
        SignalKind {
            kind: name.into(),
            subtype: name.into(),
            has_words: name != "layout",
            splits_at_gaps: name == "dm",
            is_exclusive: name == "dm",
            phrases: ["and", "if", "if then"].map(String::from).into(),
        }
    }

    fn proposal(edu: usize, kind: usize, words: &[(usize, f32)]) -> Proposal {
        let words = words
            .iter()
            .map(|&(word, probability)| ScoredWord { word, probability });
        Proposal {
            node: Span::leaf(edu),
            kind,
            confidence: 0.9,
            words: likely_words(words.collect()),
        }
    }

    #[test]
    fn words_are_grouped_by_their_kind_and_a_marker_goes_to_one_relation() {
        let proposals = vec![
            proposal(1, MARKER, &[(0, 0.9), (1, 0.8), (2, 0.1), (3, 0.7)]),
            proposal(1, BRACKETS, &[(4, 0.9), (7, 0.9)]),
            proposal(2, MARKER, &[(3, 0.6)]),
            proposal(2, BRACKETS, &[(4, 0.5)]),
            proposal(2, LAYOUT, &[(5, 0.1)]),
            proposal(3, MARKER, &[(5, 0.9), (6, 0.9), (8, 0.9), (10, 0.9)]),
        ];
        let text = "as if , so ( and then ) if x then";
        let ranges: Vec<_> = crate::text::words::split_at_whitespace(text).collect();
        let found = signals(
            proposals,
            &["dm", "brackets", "layout"].map(kind),
            &ranges,
            text,
        );
        let found: Vec<String> = found
            .iter()
            .map(|signal| format!("{}: {}", signal.kind, phrase(&signal.tokens, text)))
            .collect();
        let expected = [
            "dm: as if",
            "dm: so",
            "brackets: ( )",
            "brackets: (",
            "layout: ",
            "dm: and",
            "dm: then",
            "dm: if then",
        ];
        assert_eq!(found, expected);
    }
}
