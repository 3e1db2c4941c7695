//! The parsers by name, and the heads that each needs.

use serde::{Deserialize, Serialize};

/// How a tree is built.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Algorithm {
    /// Shift-reduce builds a bare tree, which a relation head for each level labels (Wang et al. 2017)
    TwoStage,
    /// The best projective tree of labelled dependencies (Li et al. 2014)
    Eisner,
    /// The best tree of labelled dependencies, crossing arcs allowed (Li et al. 2014)
    Mst,
    /// One classifier shifts, or reduces with a nuclearity and a relation (Sagae 2009)
    ShiftReduce,
    /// The best labelled tree under a CRF, in each sentence and then over sentences (Joty et al. 2012)
    Chart,
    /// Eisner in and then between sentences, each nucleus on the one before (Morey et al. 2018)
    DepChain,
    /// Eisner in and then between sentences, later nuclei on the first (Morey et al. 2018)
    DepTree,
    /// The tree that the span, transition and arc heads agree on most; the most accurate
    Combined,
}

/// A part of a network that not every model has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Head {
    /// Each piece's case and spacing, added to its embedding.
    Shapes,
    /// With the relation heads.
    Transitions,
    LabelledTransitions,
    Spans,
    Arcs,
    TreeArcs,
    Order,
}

impl Algorithm {
    /// The default parser is the first that a model has.
    pub(crate) const ALL: [Self; 8] = [
        Self::Combined,
        Self::TwoStage,
        Self::Chart,
        Self::ShiftReduce,
        Self::Eisner,
        Self::Mst,
        Self::DepChain,
        Self::DepTree,
    ];

    pub(crate) fn heads(self) -> &'static [Head] {
        match self {
            Self::TwoStage => &[Head::Transitions],
            Self::ShiftReduce => &[Head::LabelledTransitions],
            Self::Chart => &[Head::Spans],
            Self::Eisner | Self::Mst | Self::DepChain => &[Head::Arcs],
            Self::DepTree => &[Head::Arcs, Head::TreeArcs],
            Self::Combined => &[
                Head::Transitions,
                Head::LabelledTransitions,
                Head::Spans,
                Head::Arcs,
            ],
        }
    }

    /// Whether a treebank without ranks can teach it.
    pub(crate) fn is_dependency_based(self) -> bool {
        self.heads()[0] == Head::Arcs
    }
}

impl std::fmt::Display for Algorithm {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(
            clap::ValueEnum::to_possible_value(self)
                .ok_or(std::fmt::Error)?
                .get_name(),
        )
    }
}
