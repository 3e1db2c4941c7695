//! The optional parts of a network by name, as its config lists them.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::model::algorithm::Algorithm;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum HeadKind {
    /// Embeddings of each subword's case and spacing, at the encoder's input.
    Shapes,
    /// With the relation heads.
    Transitions,
    LabelledTransitions,
    Spans,
    /// Arcs in the chain scheme, and the labels of any arc.
    Arcs,
    /// Arcs in the tree scheme.
    TreeArcs,
    Order,
}

impl HeadKind {
    pub fn needed_by(algorithm: Algorithm) -> &'static [Self] {
        match algorithm {
            Algorithm::TwoStage => &[Self::Transitions],
            Algorithm::ShiftReduce => &[Self::LabelledTransitions],
            Algorithm::Chart => &[Self::Spans],
            Algorithm::Eisner | Algorithm::Mst | Algorithm::DepChain => &[Self::Arcs],
            Algorithm::DepTree => &[Self::Arcs, Self::TreeArcs],
            Algorithm::Combined => &[
                Self::Transitions,
                Self::LabelledTransitions,
                Self::Spans,
                Self::Arcs,
            ],
        }
    }

    /// Whether it learns in which order a head EDU takes its dependents.
    pub fn learns_ranks(self) -> bool {
        match self {
            Self::Transitions | Self::LabelledTransitions | Self::Spans | Self::Order => true,
            Self::Shapes | Self::Arcs | Self::TreeArcs => false,
        }
    }

    /// Those of every model of format version 1.
    pub fn of_version_1() -> BTreeSet<Self> {
        [Self::Transitions, Self::Arcs].into()
    }
}
