//! A trained classifier.

use std::collections::BTreeMap;

use super::index::{Features, Index};
use super::matrix::Matrix;

/// A weight is dropped unless it exceeds this fraction of the largest.
const NEGLIGIBLE_FRACTION: f32 = 2e-4;

/// A weight for each feature and outcome.
pub struct Table {
    pub index: Index,
    pub weights: Matrix,
    /// The name of each column.
    pub outcomes: Vec<String>,
}

/// Tables by their stored names.
pub type Tables = BTreeMap<String, Table>;

impl Table {
    /// Keeps the weights that are not negligible, and the features that have such a weight.
    pub fn pruned(index: &Index, weights: &Matrix, outcomes: Vec<String>) -> Self {
        let magnitudes = weights.values.iter().map(|weight| weight.abs());
        let threshold = NEGLIGIBLE_FRACTION * magnitudes.fold(0.0, f32::max);

        let mut kept_weights = Matrix::new(weights.outcomes);
        let mut is_kept = vec![false; index.len()];
        for (row, is_kept) in is_kept.iter_mut().enumerate() {
            let mut large = weights
                .row(row)
                .filter(|weight| weight.value.abs() > threshold)
                .peekable();
            if large.peek().is_some() {
                *is_kept = true;
                kept_weights.push_row(large);
            }
        }
        Self {
            index: index.filtered(|row| is_kept[row]),
            weights: kept_weights,
            outcomes,
        }
    }

    /// A score for each outcome, from the features that `describe` adds.
    pub fn scores(&self, describe: impl FnOnce(&mut Features<'_>)) -> Vec<f32> {
        self.weights.scores(&self.index.look_up(describe))
    }

    /// For a table with [`binary_outcomes`]: by how much it prefers yes.
    pub fn margin(&self, describe: impl FnOnce(&mut Features<'_>)) -> f32 {
        let scores = self.scores(describe);
        scores[usize::from(true)] - scores[usize::from(false)]
    }
}

pub fn binary_outcomes() -> Vec<String> {
    vec!["no".into(), "yes".into()]
}
