//! Original Parseval and RST-Parseval, with their headed, sentence-level and per-level forms (Morey
//! et al. 2018).

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::ops::AddAssign;

use super::aligned::AlignedAnalysis;
use super::confusion::ConfusionMatrix;
use super::counts::Counts;
use super::nodes::ScoredNode;
use crate::text::{Boundary, Level, Positions};

/// The four Parseval metrics. They count the same nodes, and differ in what must match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ParsevalCounts {
    /// S: the span.
    pub span: Counts,
    /// N: the span and the nuclearity.
    pub nuclearity: Counts,
    /// R: the span and the relation.
    pub relation: Counts,
    /// F: the span, the nuclearity and the relation.
    pub full: Counts,
}

impl AddAssign for ParsevalCounts {
    fn add_assign(&mut self, other: Self) {
        self.span += other.span;
        self.nuclearity += other.nuclearity;
        self.relation += other.relation;
        self.full += other.full;
    }
}

/// Parseval for the nodes at each level of the gold document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LevelCounts {
    pub within_sentence: ParsevalCounts,
    pub across_sentences: ParsevalCounts,
    pub across_paragraphs: ParsevalCounts,
}

impl AddAssign for LevelCounts {
    fn add_assign(&mut self, other: Self) {
        self.within_sentence += other.within_sentence;
        self.across_sentences += other.across_sentences;
        self.across_paragraphs += other.across_paragraphs;
    }
}

/// The nodes of both trees, as either original Parseval or RST-Parseval describes them.
pub struct NodeSets {
    pub gold: Vec<ScoredNode>,
    pub predicted: Vec<ScoredNode>,
}

impl NodeSets {
    pub fn counts(&self) -> ParsevalCounts {
        self.counts_where(|_| true)
    }

    /// The counts if the head EDU must match too.
    pub fn headed_counts(&self) -> ParsevalCounts {
        self.count_matches(|_| true, |node| (node.span, node.head))
    }

    /// The counts over those nodes for which `keep` holds.
    pub fn counts_where(&self, keep: impl Fn(&ScoredNode) -> bool) -> ParsevalCounts {
        self.count_matches(keep, |node| node.span)
    }

    pub fn counts_by_level(&self, layout: &GoldLayout<'_>) -> LevelCounts {
        let counts_at = |level| self.counts_where(|node| layout.level(node) == level);
        LevelCounts {
            within_sentence: counts_at(Level::WithinSentence),
            across_sentences: counts_at(Level::AcrossSentences),
            across_paragraphs: counts_at(Level::AcrossParagraphs),
        }
    }

    /// `key` is what must match in all four metrics, besides the labels that each adds.
    fn count_matches<Key: Hash + Eq>(
        &self,
        keep: impl Fn(&ScoredNode) -> bool,
        key: impl Fn(&ScoredNode) -> Key,
    ) -> ParsevalCounts {
        let gold: Vec<_> = self.gold.iter().filter(|node| keep(node)).collect();
        let predicted: Vec<_> = self.predicted.iter().filter(|node| keep(node)).collect();
        ParsevalCounts {
            span: Counts::matching(&gold, &predicted, |node| key(node)),
            nuclearity: Counts::matching(&gold, &predicted, |node| (key(node), &node.nuclearity)),
            relation: Counts::matching(&gold, &predicted, |node| (key(node), &node.relation)),
            full: Counts::matching(&gold, &predicted, |node| {
                (key(node), &node.nuclearity, &node.relation)
            }),
        }
    }

    /// Pairs the nodes by span, and counts the pairs by `label`.
    pub fn confusion(&self, label: fn(&ScoredNode) -> &str) -> ConfusionMatrix {
        let mut matrix = ConfusionMatrix::default();
        let mut unmatched: HashMap<_, _> = self.gold.iter().map(|node| (node.span, node)).collect();
        for predicted in &self.predicted {
            let gold = unmatched.remove(&predicted.span);
            matrix.add(gold.map(label), Some(label(predicted)), 1);
        }
        for gold in unmatched.into_values() {
            matrix.add(Some(label(gold)), None, 1);
        }
        matrix
    }
}

/// Finds where a node of either tree lies among gold's sentences and paragraphs.
pub struct GoldLayout<'a> {
    pub gold: &'a AlignedAnalysis<'a>,
    pub positions: &'a Positions,
}

impl GoldLayout<'_> {
    /// The first gold EDU that the node touches.
    fn first_edu(&self, node: &ScoredNode) -> usize {
        self.gold
            .edu_starts()
            .partition_point(|&start| start <= node.span.start)
            .saturating_sub(1)
    }

    /// The last gold EDU that the node touches.
    fn last_edu(&self, node: &ScoredNode) -> usize {
        self.gold
            .edu_starts()
            .partition_point(|&start| start < node.span.end)
            .saturating_sub(1)
    }

    fn level(&self, node: &ScoredNode) -> Level {
        self.positions
            .level(self.first_edu(node), self.last_edu(node))
    }

    /// The sentence that holds the node, or `None` if it reaches into several.
    fn sentence(&self, node: &ScoredNode) -> Option<usize> {
        let first = self.positions.sentence[self.first_edu(node)];
        let last = self.positions.sentence[self.last_edu(node)];
        (first == last).then_some(first)
    }

    /// Whether the node starts and ends exactly where sentences do.
    pub fn covers_whole_sentences(&self, node: &ScoredNode) -> bool {
        let first = self.first_edu(node);
        let last = self.last_edu(node);
        node.span == self.gold.span(first, last)
            && self.positions.boundary_before(first) >= Boundary::Sentence
            && self.positions.boundary_before(last + 1) >= Boundary::Sentence
    }

    /// The sentences that one of `nodes` covers exactly.
    pub fn sentences_covered_by<'n>(
        &self,
        nodes: impl Iterator<Item = &'n ScoredNode>,
    ) -> HashSet<usize> {
        nodes
            .filter(|node| self.covers_whole_sentences(node))
            .filter_map(|node| self.sentence(node))
            .collect()
    }

    /// Whether the node lies inside one of `sentences`.
    pub fn is_inside(&self, node: &ScoredNode, sentences: &HashSet<usize>) -> bool {
        self.sentence(node)
            .is_some_and(|sentence| sentences.contains(&sentence))
    }
}
