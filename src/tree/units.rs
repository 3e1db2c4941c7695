//! The same tree over sentences or paragraphs.

use std::collections::HashMap;
use std::ops::Range;

use clap::ValueEnum;

use super::analysis::Analysis;
use super::constituents::{Constituents, Span};
use super::dependencies::{Attachment, Tree};
use super::extras::{SignalSource, StoredSignal};
use crate::text::Level;

/// What the leaves of a tree are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Units {
    /// Elementary discourse units, which are roughly clauses
    #[default]
    Edus,
    /// Sentences
    Sentences,
    /// Paragraphs
    Paragraphs,
}

impl Analysis {
    /// Makes each sentence or paragraph one EDU. It takes the head, the relation, the confidence and
    /// the signals of the EDU in it that is highest in the tree.
    pub(crate) fn coarsen(&mut self, units: Units) {
        let level = match units {
            Units::Edus => return,
            Units::Sentences => Level::AcrossSentences,
            Units::Paragraphs => Level::AcrossParagraphs,
        };
        let groups = self.document.positions().units(level);
        let edus = self.document.edu_ranges();
        let ranges = groups
            .iter()
            .map(|group| edus[group.start].start..edus[group.end - 1].end);
        let ranges: Vec<_> = ranges.collect();
        self.document.sentences = Some(ranges.iter().map(|range| range.start).collect());
        self.document.edus = Some(ranges);

        let Some(fine) = self.tree.take() else {
            return;
        };
        let constituents = fine.constituents();
        // A node's head is its first nucleus, but a nucleus in `fine` may depend on a later one.
        let fine = constituents.tree();
        let tops = top_nodes(&constituents, &groups);
        let heads: Vec<usize> = tops
            .iter()
            .map(|&top| constituents.nodes[top].head)
            .collect();
        let mut coarse = tree_over(&groups, &tops, &fine, &constituents);
        if constituents.discontinuity().is_none() {
            coarse = coarse.projective();
        }

        let extras = &mut self.extras;
        if !extras.confidence.is_empty() {
            extras.confidence = heads.iter().map(|&edu| extras.confidence[edu]).collect();
        }
        let spans = tops.iter().map(|&top| constituents.nodes[top].span());
        move_signals(&mut extras.signals, spans, &coarse);
        self.tree = Some(coarse);
    }
}

/// For each group of EDUs, the highest node that one of them heads.
fn top_nodes(constituents: &Constituents, groups: &[Range<usize>]) -> Vec<usize> {
    let mut highest_first = constituents.preorder();
    highest_first.sort_by_key(|visit| visit.depth);
    let mut tops = vec![None; groups.len()];
    for visit in highest_first {
        let group = group_of(constituents.nodes[visit.node].head, groups);
        tops[group].get_or_insert(visit.node);
    }
    tops.into_iter().flatten().collect()
}

fn group_of(edu: usize, groups: &[Range<usize>]) -> usize {
    groups.partition_point(|group| group.end <= edu)
}

/// A group's head has a higher top node than the group, so there is no cycle.
fn tree_over(
    groups: &[Range<usize>],
    tops: &[usize],
    fine: &Tree,
    constituents: &Constituents,
) -> Tree {
    let arcs = tops.iter().map(|&top| {
        let node = &constituents.nodes[top];
        let arc = fine.arc(node.head)?;
        let parent = node.parent?;
        Some(Attachment {
            head: group_of(arc.head, groups),
            // Larger nodes attach later, and the children of one node together.
            order: constituents.nodes[parent].size * constituents.nodes.len() + parent,
            ..arc.clone()
        })
    });
    Tree::new_unchecked(arcs.collect())
}

/// Keeps the signals of the relations between groups. `old_spans` has each group's top node.
fn move_signals(
    signals: &mut Vec<StoredSignal>,
    old_spans: impl Iterator<Item = Span>,
    coarse: &Tree,
) {
    let old_spans: Vec<Span> = old_spans.collect();
    let new_spans: HashMap<Span, Span> = coarse
        .links()
        .iter()
        .map(|link| (old_spans[link.bearer.head], link.bearer.span))
        .collect();
    signals.retain_mut(|signal| {
        if let SignalSource::Node(span) = &mut signal.source
            && let Some(&new_span) = new_spans.get(span)
        {
            *span = new_span;
            return true;
        }
        false
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::tests::{analysis, random_constituents};

    #[test]
    fn any_tree_gives_one_projective_tree_that_keeps_the_nodes_over_whole_sentences() {
        for seed in 0..300 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let count = random.usize(1..14);
            let tree = random_constituents(random, count, true).tree().projective();
            let mut document = analysis(&vec!["a"; count], tree.clone());
            let edus = document.document.edu_ranges().iter().enumerate();
            let starts = edus.filter(|&(index, _)| index == 0 || random.bool());
            document.document.sentences = Some(starts.map(|(_, edu)| edu.start).collect());
            let sentences = document.document.positions().sentences();
            let fine_nodes = document.nodes();

            document.coarsen(Units::Sentences);
            let coarse = document.tree.as_ref().unwrap();
            assert_eq!(coarse.len(), sentences.len());
            assert!(Tree::new(coarse.arcs().to_vec()).is_ok(), "{seed}");
            assert!(
                tree.roots().count() > 1 || coarse.roots().count() == 1,
                "{seed}"
            );
            assert!(coarse.constituents().discontinuity().is_none(), "{seed}");

            let is_node = |edus: &Range<usize>| fine_nodes.iter().any(|node| node.edus == *edus);
            if sentences.iter().all(is_node) {
                for node in document.nodes() {
                    let edus = sentences[node.edus.start].start..sentences[node.edus.end - 1].end;
                    let is_same = |fine: &&crate::tree::Node| fine.edus == edus;
                    let fine = fine_nodes.iter().find(is_same).unwrap();
                    assert_eq!(
                        (fine.role, &fine.relation),
                        (node.role, &node.relation),
                        "{seed}"
                    );
                }
            }
        }
    }
}
