//! The scores that the library gives as values.

use super::constituency::ParsevalCounts;
use super::counts::Counts;
use super::scores::Scores;

/// The main scores of [`score`](crate::score), pooled over all documents.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The starts of EDUs.
    pub segmentation: Counts,
    /// `None` unless some document has a tree on both sides.
    pub trees: Option<TreeScores>,
}

/// The scores that need a tree on both sides.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TreeScores {
    /// Original Parseval, over the nodes above the EDUs.
    pub parseval: Parseval,
    /// RST-Parseval, over all nodes but the root.
    pub rst_parseval: Parseval,
    /// The EDUs with the right head.
    pub uas: Counts,
    /// The EDUs with the right head and relation.
    pub las: Counts,
}

/// The nodes of two trees, matched in four ways.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parseval {
    /// By their span (S).
    pub span: Counts,
    /// By their span and nuclearity (N).
    pub nuclearity: Counts,
    /// By their span and relation (R).
    pub relation: Counts,
    /// By all three (Full).
    pub full: Counts,
}

impl Evaluation {
    pub(super) fn new(total: &Scores) -> Self {
        Self {
            segmentation: total.segmentation,
            trees: total.has_trees().then(|| TreeScores {
                parseval: Parseval::new(total.parseval),
                rst_parseval: Parseval::new(total.rst_parseval),
                uas: total.dependency.uas,
                las: total.dependency.las_relation,
            }),
        }
    }
}

impl Parseval {
    fn new(counts: ParsevalCounts) -> Self {
        Self {
            span: counts.span,
            nuclearity: counts.nuclearity,
            relation: counts.relation,
            full: counts.full,
        }
    }
}
