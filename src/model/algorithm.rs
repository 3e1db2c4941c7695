//! The parsers by name.

use clap::ValueEnum;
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

    /// Whether it needs only dependencies to learn from, and no constituents.
    pub(crate) fn is_dependency_based(self) -> bool {
        matches!(
            self,
            Self::Eisner | Self::Mst | Self::DepChain | Self::DepTree
        )
    }
}

impl std::fmt::Display for Algorithm {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let value = self.to_possible_value().ok_or(std::fmt::Error)?;
        out.pad(value.get_name())
    }
}
