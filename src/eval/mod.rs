//! Scores a prediction against gold. `docs/evaluation.md` defines each metric.

mod constituency;
mod counts;
mod dependency;
pub mod pairing;
pub mod report;
pub mod statistics;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use counts::{Counts, Family};

use crate::error::Result;
use crate::text::Level;
use crate::text::align::Alignment;
use crate::tree::relations::RelationMap;
use crate::tree::{Analysis, Heads, Side, Tree};

#[derive(Clone, Debug)]
pub struct Settings {
    /// `None` compares labels as they are written.
    pub map: Option<RelationMap>,
    pub heads: Heads,
    /// `None` scores flat nodes as they are.
    pub binarise: Option<Side>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { map: None, heads: Heads::Tree, binarise: Some(Side::Right) }
    }
}

impl Settings {
    /// The dependencies that are scored. They are the same whether or not the file was binarised.
    pub fn dependencies(&self, tree: &Tree) -> Tree {
        tree.binarised(Side::Right).flattened().with_heads(self.heads)
    }
}

/// All counts for one document, or summed over many.
#[derive(Clone, Debug, Default)]
pub struct Scores {
    pub segmentation: Counts,
    pub segmentation_within_sentences: Counts,
    /// Span, nuclearity, relation and full.
    pub parseval: Family<4>,
    pub rst_parseval: Family<4>,
    pub headed_parseval: Family<4>,
    pub headed_rst_parseval: Family<4>,
    pub sentence_parseval: Family<4>,
    pub sentence_rst_parseval: Family<4>,
    /// Parseval for nodes at each level: within a sentence, across sentences, across paragraphs.
    pub levels: [Family<4>; 3],
    /// UAS, LAS-N, LAS-R, LAS-F and order-aware UAS.
    pub dependency: Family<5>,
    /// Parseval nodes by gold and predicted relation; `None` where that side has no node with the span.
    pub confusion: BTreeMap<(Option<String>, Option<String>), usize>,
    /// Nodes with the same span by gold and predicted nuclearity.
    pub nuclearities: BTreeMap<(Option<String>, Option<String>), usize>,
    /// How many documents have a tree on both sides; a non-projective one; no ranks; and slightly different text.
    pub trees: usize,
    pub lifted: usize,
    pub unranked: usize,
    pub inexact: usize,
}

/// One side of a comparison, with its EDUs placed in the gold text.
struct View<'a> {
    analysis: &'a Analysis,
    /// Where each EDU starts, and then the end of the text.
    edges: Vec<usize>,
}

impl View<'_> {
    fn span(&self, first: usize, last: usize) -> (usize, usize) {
        (self.edges[first], self.edges[last + 1])
    }
}

impl Scores {
    pub fn of<'a>(gold: &'a Analysis, predicted: &'a Analysis, settings: &Settings) -> Result<Self> {
        let alignment = Alignment::new(predicted.text(), gold.text())?;
        let view = |analysis: &'a Analysis, place: &dyn Fn(usize) -> usize| {
            let starts = analysis.document.edu_ranges().iter().map(|edu| place(edu.start));
            View { analysis, edges: starts.chain([gold.text().len()]).collect() }
        };
        let views = [view(gold, &|start| start), view(predicted, &|start| alignment.start(start))];
        let positions = gold.document.positions();
        let sentences: Vec<usize> = positions.starts(Level::AcrossSentences).map(|edu| views[0].edges[edu]).collect();
        let [all, inside] = [false, true].map(|inside_only| {
            let starts = |view: &View<'_>| {
                view.edges[..view.edges.len() - 1]
                    .iter()
                    .copied()
                    .filter(|start| !inside_only || sentences.binary_search(start).is_err())
                    .collect::<Vec<_>>()
            };
            Counts::of(starts(&views[0]), starts(&views[1]))
        });
        let mut scores = Self {
            segmentation: all,
            segmentation_within_sentences: inside,
            inexact: (alignment.differences > 0).into(),
            ..Self::default()
        };
        if let (Some(gold_tree), Some(predicted_tree)) = (&gold.tree, &predicted.tree) {
            (scores.trees, scores.unranked) = (1, (gold.extras.unranked || predicted.extras.unranked).into());
            constituency::score(&views, [gold_tree, predicted_tree], &positions, settings, &mut scores);
            scores.dependency = dependency::score(&views, [gold_tree, predicted_tree], settings);
        }
        Ok(scores)
    }

    pub fn total<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut sum = Self::default();
        for one in all {
            sum.segmentation += one.segmentation;
            sum.segmentation_within_sentences += one.segmentation_within_sentences;
            sum.parseval += one.parseval;
            sum.rst_parseval += one.rst_parseval;
            sum.headed_parseval += one.headed_parseval;
            sum.headed_rst_parseval += one.headed_rst_parseval;
            sum.sentence_parseval += one.sentence_parseval;
            sum.sentence_rst_parseval += one.sentence_rst_parseval;
            sum.levels.iter_mut().zip(one.levels).for_each(|(sum, level)| *sum += level);
            sum.dependency += one.dependency;
            for (sum, cells) in [(&mut sum.confusion, &one.confusion), (&mut sum.nuclearities, &one.nuclearities)] {
                cells.iter().for_each(|(cell, count)| *sum.entry(cell.clone()).or_default() += count);
            }
            sum.trees += one.trees;
            sum.lifted += one.lifted;
            sum.unranked += one.unranked;
            sum.inexact += one.inexact;
        }
        sum
    }

    /// Parseval's relation counts for each relation.
    pub fn by_relation(&self) -> BTreeMap<&str, Counts> {
        let mut all: BTreeMap<&str, Counts> = BTreeMap::new();
        for ((gold, predicted), &count) in &self.confusion {
            if let Some(relation) = gold {
                *all.entry(relation).or_default() +=
                    Counts { correct: if gold == predicted { count } else { 0 }, gold: count, predicted: 0 };
            }
            if let Some(relation) = predicted {
                all.entry(relation).or_default().predicted += count;
            }
        }
        all
    }
}
