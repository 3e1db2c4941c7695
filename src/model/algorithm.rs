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
    /// Builds the tree from left to right, then names its relations (Wang et al. 2017)
    TwoStage,
    /// Links each EDU (clause) to the one it depends on, with no crossing links (Li et al. 2014)
    Eisner,
    /// Like eisner, but links may cross (Li et al. 2014)
    Mst,
    /// Builds the tree from left to right, naming relations as it goes (Sagae 2009)
    ShiftReduce,
    /// Finds the most probable tree in each sentence, then over the sentences (Joty et al. 2012)
    Chart,
    /// Like eisner, but sentences first; a list item links to the one before (Morey et al. 2018)
    DepChain,
    /// Like dep-chain, but every list item links to the first (Morey et al. 2018)
    DepTree,
    /// Builds the tree that the other parsers agree on most; the most accurate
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
