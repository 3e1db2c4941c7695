//! The kinds of signal that a model predicts, and how a treebank marks each.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::tree::{Analysis, SignalSource, Span, StoredSignal};

/// A kind whose words serve two relations less often than this counts as exclusive.
const MAX_SHARED_FRACTION: f64 = 0.02;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SignalKind {
    #[serde(rename = "type")]
    pub kind: String,
    pub subtype: String,
    /// If not, it lies in the layout, say, and marks no words.
    pub has_words: bool,
    /// Whether words that stand apart are signals of their own, as "but" and "also" are. A pair of
    /// brackets is one.
    pub splits_at_gaps: bool,
    /// Whether a word signals only one relation in this way, as a discourse marker does.
    pub is_exclusive: bool,
    /// If it splits at gaps, the words that the treebank marks as one signal, in lower case and with
    /// spaces between them. So "as if" and "if then" are among them, and "and then" is not.
    pub phrases: BTreeSet<String>,
}

impl SignalKind {
    /// Those that the trees' relations have, sorted.
    pub fn collect<'a>(documents: impl IntoIterator<Item = &'a Analysis>) -> Vec<Self> {
        let mut tallies: BTreeMap<(&str, &str), Tally> = BTreeMap::new();
        for analysis in documents {
            for (name, by_node) in signals_by_kind(analysis) {
                tallies
                    .entry(name)
                    .or_default()
                    .add(&by_node, analysis.text());
            }
        }
        let kinds = tallies.into_iter().map(|((kind, subtype), tally)| Self {
            kind: kind.to_owned(),
            subtype: subtype.to_owned(),
            has_words: 2 * tally.without_words <= tally.signals,
            splits_at_gaps: tally.splits_at_gaps(),
            is_exclusive: (tally.shared_words as f64) < MAX_SHARED_FRACTION * tally.words as f64,
            phrases: tally.into_phrases(),
        });
        kinds.collect()
    }

    pub fn is_kind_of(&self, signal: &StoredSignal) -> bool {
        self.kind == signal.kind && self.subtype == signal.subtype
    }
}

type SignalsByNode<'a> = HashMap<Span, Vec<&'a StoredSignal>>;

fn signals_by_kind(analysis: &Analysis) -> HashMap<(&str, &str), SignalsByNode<'_>> {
    let mut by_kind: HashMap<_, SignalsByNode<'_>> = HashMap::new();
    for signal in &analysis.extras.signals {
        if let SignalSource::Node(span) = signal.source {
            let by_node = by_kind.entry((signal.kind.as_str(), signal.subtype.as_str()));
            by_node.or_default().entry(span).or_default().push(signal);
        }
    }
    by_kind
}

/// Counts for one kind.
#[derive(Default)]
struct Tally {
    signals: usize,
    without_words: usize,
    with_gaps: usize,
    nodes_with_several: usize,
    words: usize,
    shared_words: usize,
    /// How much more often some words are one signal than two.
    phrase_votes: HashMap<String, isize>,
}

impl Tally {
    fn splits_at_gaps(&self) -> bool {
        self.nodes_with_several > self.with_gaps
    }

    fn into_phrases(self) -> BTreeSet<String> {
        if !self.splits_at_gaps() {
            return BTreeSet::new();
        }
        let phrases = self.phrase_votes.into_iter();
        phrases
            .filter_map(|(phrase, votes)| (votes > 0).then_some(phrase))
            .collect()
    }

    /// `signals` are those of one relation.
    fn add_phrases(&mut self, signals: &[&StoredSignal], text: &str) {
        let mut signals = signals.to_vec();
        signals.sort_by_key(|signal| signal.tokens.first().map(|token| token.start));
        let phrases: Vec<String> = signals
            .iter()
            .map(|signal| phrase(&signal.tokens, text))
            .collect();
        for pair in phrases.windows(2) {
            *self.phrase_votes.entry(pair.join(" ")).or_default() -= 1;
        }
        for phrase in phrases {
            *self.phrase_votes.entry(phrase).or_default() += 1;
        }
    }

    fn add(&mut self, by_node: &SignalsByNode<'_>, text: &str) {
        let mut node_of_word = HashMap::new();
        for (node, signals) in by_node {
            self.add_phrases(signals, text);
            self.nodes_with_several += usize::from(signals.len() > 1);
            for signal in signals {
                self.signals += 1;
                self.without_words += usize::from(signal.tokens.is_empty());
                self.with_gaps += usize::from(has_gap(&signal.tokens, text));
            }
            for token in signals.iter().flat_map(|signal| &signal.tokens) {
                let earlier = node_of_word.insert(token.start, node);
                self.words += 1;
                self.shared_words += usize::from(earlier.is_some_and(|earlier| earlier != node));
            }
        }
    }
}

/// Words as [`SignalKind::phrases`] has them.
pub fn phrase(words: &[Range<usize>], text: &str) -> String {
    let forms: Vec<&str> = words.iter().map(|word| &text[word.clone()]).collect();
    forms.join(" ").to_lowercase()
}

fn has_gap(tokens: &[Range<usize>], text: &str) -> bool {
    let mut between = tokens
        .windows(2)
        .filter_map(|pair| text.get(pair[0].end..pair[1].start));
    between.any(|between| !between.trim().is_empty())
}
