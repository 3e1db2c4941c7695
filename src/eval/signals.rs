//! Signals and secondary edges, after Zeldes et al. (2025). No official scorer is public, so this is
//! our reading of their metrics.

use std::collections::{BTreeMap, HashSet};
use std::hash::Hash;
use std::ops::AddAssign;

use super::aligned::{AlignedAnalysis, AlignedPair, Span};
use super::counts::Counts;
use super::settings::Settings;
use crate::tree::{self, SecondaryEdge, SignalSource, StoredSignal};

#[derive(Clone, Debug, Default)]
pub struct SignalCounts {
    /// By the signals' type.
    pub by_type: BTreeMap<String, TypeCounts>,
    /// By their two spans, their direction and their label.
    pub secondary_edges: Counts,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct TypeCounts {
    /// Distinct triples of node, type and subtype.
    pub kinds: Counts,
    /// Signals with the right node, type and subtype, and exactly the right words.
    pub with_words: Counts,
}

/// A signal, placed in the gold text.
#[derive(PartialEq, Eq, Hash)]
struct PlacedSignal<'a> {
    node: Span,
    kind: &'a str,
    subtype: &'a str,
    /// Each run of neighbouring words, so that it does not matter how they were tokenised.
    words: Vec<Span>,
}

impl SignalCounts {
    /// The signals of secondary edges are not scored.
    pub fn of(pair: &AlignedPair<'_>, settings: &Settings) -> Self {
        let gold = placed_signals(&pair.gold);
        let predicted = placed_signals(&pair.predicted);
        let types: HashSet<&str> = gold
            .iter()
            .chain(&predicted)
            .map(|signal| signal.kind)
            .collect();
        let by_type = types.into_iter().map(|kind| {
            let counts = TypeCounts {
                kinds: matching(&gold, &predicted, kind, |signal| {
                    (signal.node, signal.subtype)
                }),
                with_words: matching(&gold, &predicted, kind, |signal| signal),
            };
            (kind.to_owned(), counts)
        });
        let [gold_edges, predicted_edges] =
            [&pair.gold, &pair.predicted].map(|side| placed_edges(side, settings));
        Self {
            by_type: by_type.collect(),
            secondary_edges: Counts::matching(&gold_edges, &predicted_edges, |edge| edge),
        }
    }

    pub fn both_have_signals(&self) -> bool {
        let counts = self.all().kinds;
        counts.gold > 0 && counts.predicted > 0
    }

    pub fn both_have_secondary_edges(&self) -> bool {
        self.secondary_edges.gold > 0 && self.secondary_edges.predicted > 0
    }

    /// Over all types.
    pub fn all(&self) -> TypeCounts {
        let mut all = TypeCounts::default();
        for &counts in self.by_type.values() {
            all += counts;
        }
        all
    }

    /// Those of discourse markers.
    pub fn markers(&self) -> TypeCounts {
        self.by_type
            .get(tree::DISCOURSE_MARKER)
            .copied()
            .unwrap_or_default()
    }
}

/// Matches the distinct keys of the signals of one type.
fn matching<'a, Key: Eq + Hash>(
    gold: &'a [PlacedSignal<'a>],
    predicted: &'a [PlacedSignal<'a>],
    kind: &str,
    key: impl Fn(&'a PlacedSignal<'a>) -> Key,
) -> Counts {
    let [gold, predicted]: [HashSet<Key>; 2] = [gold, predicted].map(|signals| {
        let of_type = signals.iter().filter(|signal| signal.kind == kind);
        of_type.map(&key).collect()
    });
    Counts {
        correct: gold.intersection(&predicted).count(),
        gold: gold.len(),
        predicted: predicted.len(),
    }
}

fn placed_signals<'a>(side: &AlignedAnalysis<'a>) -> Vec<PlacedSignal<'a>> {
    let signals = side.analysis.extras.signals.iter();
    let placed = signals.filter_map(|signal| {
        let SignalSource::Node(node) = signal.source else {
            return None;
        };
        Some(PlacedSignal {
            node: side.span(node.first, node.last),
            kind: &signal.kind,
            subtype: &signal.subtype,
            words: runs_of_words(signal, side),
        })
    });
    placed.collect()
}

fn runs_of_words(signal: &StoredSignal, side: &AlignedAnalysis<'_>) -> Vec<Span> {
    let mut words: Vec<Span> = signal
        .tokens
        .iter()
        .map(|token| side.place(token))
        .collect();
    words.sort_by_key(|word| word.start);
    let runs = words.chunk_by(|before, after| after.start <= before.end);
    runs.map(|run| Span {
        start: run[0].start,
        end: run[run.len() - 1].end,
    })
    .collect()
}

#[derive(PartialEq, Eq, Hash)]
struct PlacedEdge {
    source: Span,
    target: Span,
    label: String,
}

fn placed_edges(side: &AlignedAnalysis<'_>, settings: &Settings) -> Vec<PlacedEdge> {
    let place = |SecondaryEdge {
                     source,
                     target,
                     relation,
                 }: &SecondaryEdge| PlacedEdge {
        source: side.span(source.first, source.last),
        target: side.span(target.first, target.last),
        label: settings.label(relation),
    };
    side.analysis.extras.edges.iter().map(place).collect()
}

impl AddAssign for TypeCounts {
    fn add_assign(&mut self, other: Self) {
        self.kinds += other.kinds;
        self.with_words += other.with_words;
    }
}

impl AddAssign<&Self> for SignalCounts {
    fn add_assign(&mut self, other: &Self) {
        for (kind, &counts) in &other.by_type {
            *self.by_type.entry(kind.clone()).or_default() += counts;
        }
        self.secondary_edges += other.secondary_edges;
    }
}
