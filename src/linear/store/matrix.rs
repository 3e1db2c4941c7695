//! The sparse matrix that holds a classifier's weights.

use std::ops::Range;

use crate::linear::vector::add_to;

#[derive(Clone, Copy)]
pub struct Shape {
    /// One for each feature.
    pub rows: usize,
    pub outcomes: usize,
}

/// An entry in a row.
#[derive(Clone, Copy)]
pub struct Weight {
    pub outcome: usize,
    pub value: f32,
}

impl Weight {
    /// The entries of a dense row, without its zeros.
    pub fn nonzero(values: impl Iterator<Item = f32>) -> impl Iterator<Item = Self> {
        values
            .enumerate()
            .map(|(outcome, value)| Self { outcome, value })
            .filter(|weight| weight.value != 0.0)
    }
}

/// `[rows, outcomes]`, in compressed sparse row form. Each row's columns ascend.
#[derive(Clone)]
pub struct Matrix {
    pub outcomes: usize,
    /// Where each row starts in `columns` and `values`, and then their length.
    pub starts: Vec<u32>,
    pub columns: Vec<u16>,
    pub values: Vec<f32>,
}

impl Matrix {
    /// A matrix without rows.
    pub fn new(outcomes: usize) -> Self {
        Self {
            outcomes,
            starts: vec![0],
            columns: Vec::new(),
            values: Vec::new(),
        }
    }

    pub fn push_row(&mut self, weights: impl IntoIterator<Item = Weight>) {
        for Weight { outcome, value } in weights {
            self.columns.push(outcome as u16);
            self.values.push(value);
        }
        self.starts.push(self.values.len() as u32);
    }

    /// Whether its parts fit together, and make so many rows.
    pub fn is_valid(&self, rows: usize) -> bool {
        let is_outcome = |&column: &u16| usize::from(column) < self.outcomes;
        self.starts.len() == rows + 1
            && self.starts.is_sorted()
            && self.columns.len() == self.starts[rows] as usize
            && self.values.len() == self.columns.len()
            && self.columns.iter().all(is_outcome)
    }

    /// Where a row is in `columns` and `values`.
    pub fn entries(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = Weight> {
        self.entries(row).map(|entry| Weight {
            outcome: self.columns[entry].into(),
            value: self.values[entry],
        })
    }

    /// The sum of some rows: a score for each outcome.
    pub fn scores(&self, rows: &[u32]) -> Vec<f32> {
        let mut scores = vec![0.0; self.outcomes];
        for &row in rows {
            let entries = self.entries(row as usize);
            let values = &self.values[entries.clone()];
            if values.len() == self.outcomes {
                add_to(&mut scores, values);
            } else {
                for (&column, value) in self.columns[entries].iter().zip(values) {
                    scores[usize::from(column)] += value;
                }
            }
        }
        scores
    }

    /// The backward pass of [`Self::scores`]. It adds to `gradient`, which is shaped like `values`.
    pub fn add_gradient(&self, rows: &[u32], grad_scores: &[f32], gradient: &mut [f32]) {
        for &row in rows {
            let entries = self.entries(row as usize);
            let grad_row = &mut gradient[entries.clone()];
            if grad_row.len() == self.outcomes {
                add_to(grad_row, grad_scores);
            } else {
                for (sum, &column) in grad_row.iter_mut().zip(&self.columns[entries]) {
                    *sum += grad_scores[usize::from(column)];
                }
            }
        }
    }
}
