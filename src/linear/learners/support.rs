//! The pairs of a row and an outcome that get a weight: mostly those that were seen together.

use crate::linear::settings::Settings;
use crate::linear::store::{Matrix, Shape, Weight};

/// Which outcomes a rare feature has weights for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    /// Those that it was seen with.
    Seen,
    All,
}

impl Coverage {
    pub fn of(settings: &Settings) -> Self {
        if settings.dense {
            Self::All
        } else {
            Self::Seen
        }
    }
}

pub struct Support {
    outcomes: usize,
    /// The outcomes of each row, in ascending order.
    rows: Vec<Vec<u16>>,
}

impl Support {
    pub fn new(shape: Shape) -> Self {
        Self {
            outcomes: shape.outcomes,
            rows: vec![Vec::new(); shape.rows],
        }
    }

    pub fn insert(&mut self, row: usize, outcome: usize) {
        let columns = &mut self.rows[row];
        let column = outcome as u16;
        if let Err(position) = columns.binary_search(&column) {
            columns.insert(position, column);
        }
    }

    /// A weight of 0 for each pair. A row with many outcomes gets all, since full rows are faster.
    pub fn zeros(self, coverage: Coverage) -> Matrix {
        let max_sparse_outcomes = (self.outcomes / 4).max(4);
        let mut weights = Matrix::new(self.outcomes);
        for columns in self.rows {
            if coverage == Coverage::All || columns.len() > max_sparse_outcomes {
                weights.push_row((0..self.outcomes).map(zero));
            } else {
                weights.push_row(columns.into_iter().map(usize::from).map(zero));
            }
        }
        weights
    }
}

fn zero(outcome: usize) -> Weight {
    Weight {
        outcome,
        value: 0.0,
    }
}
