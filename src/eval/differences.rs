//! Marks the nodes in which two trees differ, for drawing them side by side.

use std::collections::HashMap;

use super::aligned::{AlignedAnalysis, AlignedPair, Span};
use super::nodes::parseval_nodes;
use super::settings::Settings;
use crate::error::Result;
use crate::render::diagram::Mark;
use crate::tree::{Analysis, Constituents};

/// The gold and the predicted tree as original Parseval sees them.
pub struct Differences {
    pub gold: MarkedTree,
    pub predicted: MarkedTree,
}

pub struct MarkedTree {
    pub constituents: Constituents,
    /// How each node differs from the other tree.
    pub marks: Vec<Mark>,
}

/// What a node is labelled with.
#[derive(PartialEq)]
enum NodeLabel {
    Edu,
    Inner {
        nuclearity: String,
        relation: String,
    },
}

type LabelsBySpan = HashMap<Span, NodeLabel>;

impl Differences {
    /// `None` if a side has no tree.
    pub fn of(gold: &Analysis, predicted: &Analysis, settings: &Settings) -> Result<Option<Self>> {
        let pair = AlignedPair::new(gold, predicted)?;
        let (Some(gold), Some(predicted)) = (&gold.tree, &predicted.tree) else {
            return Ok(None);
        };
        let gold = settings.constituents(&gold.projective());
        let predicted = settings.constituents(&predicted.projective());
        let gold_labels = labels_by_span(&pair.gold, &gold, settings);
        let predicted_labels = labels_by_span(&pair.predicted, &predicted, settings);
        Ok(Some(Self {
            gold: mark_tree(&pair.gold, gold, &gold_labels, &predicted_labels),
            predicted: mark_tree(&pair.predicted, predicted, &predicted_labels, &gold_labels),
        }))
    }
}

fn labels_by_span(
    side: &AlignedAnalysis<'_>,
    tree: &Constituents,
    settings: &Settings,
) -> LabelsBySpan {
    let mut labels = HashMap::new();
    for edu in 0..tree.edus {
        labels.insert(side.edu_span(edu), NodeLabel::Edu);
    }
    for node in parseval_nodes(side, tree, settings) {
        let label = NodeLabel::Inner {
            nuclearity: node.nuclearity,
            relation: node.relation,
        };
        labels.insert(node.span, label);
    }
    labels
}

fn mark_tree(
    side: &AlignedAnalysis<'_>,
    constituents: Constituents,
    labels: &LabelsBySpan,
    other_labels: &LabelsBySpan,
) -> MarkedTree {
    let marks = constituents
        .nodes
        .iter()
        .map(|node| side.span(node.first, node.last))
        .map(|span| match other_labels.get(&span) {
            None => Mark::Span,
            Some(other_label) if *other_label != labels[&span] => Mark::Label,
            Some(_) => Mark::None,
        })
        .collect();
    MarkedTree {
        constituents,
        marks,
    }
}
