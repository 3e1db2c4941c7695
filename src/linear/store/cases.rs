//! The decisions that a classifier learns from.

use super::index::{Features, Index};
use super::matrix::Shape;

/// A decision with binary features.
#[derive(Clone)]
pub struct Case {
    /// The features that it has. One that is listed twice counts twice.
    pub rows: Vec<u32>,
    /// The right outcome.
    pub answer: usize,
}

/// Cases, and the index that their rows refer to.
#[derive(Default)]
pub struct Cases {
    pub index: Index,
    pub all: Vec<Case>,
}

/// How often each of so many rows occurs.
pub fn row_counts<'a>(rows: usize, cases: impl IntoIterator<Item = &'a Case>) -> Vec<u32> {
    let mut counts = vec![0; rows];
    for case in cases {
        for &row in &case.rows {
            counts[row as usize] += 1;
        }
    }
    counts
}

impl Cases {
    pub fn push(&mut self, answer: usize, describe: impl FnOnce(&mut Features<'_>)) {
        let mut rows = self.index.intern(describe);
        rows.shrink_to_fit();
        self.all.push(Case { rows, answer });
    }

    /// That of a classifier for these cases.
    pub fn shape(&self, outcomes: usize) -> Shape {
        Shape {
            rows: self.index.len(),
            outcomes,
        }
    }

    /// Drops the features that occur only once, which are most of them and say little.
    pub fn without_singletons(self) -> Self {
        let counts = row_counts(self.index.len(), &self.all);
        self.with_rows(|row| counts[row] > 1)
    }

    /// Keeps only some features, and numbers their rows again from 0.
    pub fn with_rows(mut self, is_kept: impl Fn(usize) -> bool) -> Self {
        let mut new_rows = vec![None; self.index.len()];
        let kept_rows = (0..self.index.len()).filter(|&row| is_kept(row));
        for (old_row, new_row) in kept_rows.zip(0..) {
            new_rows[old_row] = Some(new_row);
        }
        for case in &mut self.all {
            renumber(&mut case.rows, &new_rows);
        }
        self.index = self.index.filtered(is_kept);
        self
    }
}

/// Drops the rows that have no new number.
fn renumber(rows: &mut Vec<u32>, new_rows: &[Option<u32>]) {
    rows.retain_mut(|row| match new_rows[*row as usize] {
        Some(new_row) => {
            *row = new_row;
            true
        }
        None => false,
    });
}

/// Cases whose outcomes are not known in advance, such as a treebank's tags.
#[derive(Default)]
pub struct NamedCases {
    pub cases: Cases,
    /// In the order in which they were first seen.
    pub outcomes: Vec<String>,
}

impl NamedCases {
    pub fn push(&mut self, answer: &str, describe: impl FnOnce(&mut Features<'_>)) {
        let outcome = match self.outcomes.iter().position(|known| known == answer) {
            Some(outcome) => outcome,
            None => {
                self.outcomes.push(answer.into());
                self.outcomes.len() - 1
            }
        };
        self.cases.push(outcome, describe);
    }
}
