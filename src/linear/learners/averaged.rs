//! Weights that are updated online, and their mean over time (Collins 2002).

use std::ops::Range;

use crate::linear::store::{Matrix, Weight};
use crate::linear::vector::add_to;

/// `[rows, outcomes]`. A row takes memory only once it has been updated.
pub struct AveragedWeights {
    outcomes: usize,
    /// Where each row starts in `current` and `lag`.
    starts: Vec<Option<usize>>,
    current: Vec<f32>,
    /// The sum of each update times the examples before it. Divided by all examples, it is how far
    /// the mean lags behind the current weight.
    lag: Vec<f32>,
    examples_seen: usize,
}

impl AveragedWeights {
    pub fn new(outcomes: usize) -> Self {
        Self {
            outcomes,
            starts: Vec::new(),
            current: Vec::new(),
            lag: Vec::new(),
            examples_seen: 0,
        }
    }

    /// Empty for a row that was never updated.
    fn entries(&self, row: usize) -> Range<usize> {
        match self.starts.get(row) {
            Some(&Some(start)) => start..start + self.outcomes,
            _ => 0..0,
        }
    }

    /// The current weights of a row. It is empty if it was never updated.
    pub fn row(&self, row: u32) -> &[f32] {
        &self.current[self.entries(row as usize)]
    }

    pub fn get(&self, row: u32, outcome: usize) -> f32 {
        self.row(row).get(outcome).copied().unwrap_or(0.0)
    }

    /// By the current weights.
    pub fn scores(&self, rows: &[u32]) -> Vec<f32> {
        let mut scores = vec![0.0; self.outcomes];
        for &row in rows {
            add_to(&mut scores, self.row(row));
        }
        scores
    }

    pub fn update(&mut self, row: u32, outcome: usize, change: f32) {
        let entry = self.allocate(row as usize) + outcome;
        self.current[entry] += change;
        self.lag[entry] += change * self.examples_seen as f32;
    }

    /// Where a row starts, after making room for it if it has none.
    fn allocate(&mut self, row: usize) -> usize {
        if self.starts.len() <= row {
            self.starts.resize(row + 1, None);
        }
        if let Some(start) = self.starts[row] {
            return start;
        }
        let start = self.current.len();
        self.starts[row] = Some(start);
        self.current.resize(start + self.outcomes, 0.0);
        self.lag.resize(start + self.outcomes, 0.0);
        start
    }

    pub fn finish_example(&mut self) {
        self.examples_seen += 1;
    }

    /// The mean of the weights after each example.
    pub fn mean(&self, rows: usize) -> Matrix {
        let mut mean = Matrix::new(self.outcomes);
        for row in 0..rows {
            let values = self
                .entries(row)
                .map(|entry| self.current[entry] - self.lag[entry] / self.examples_seen as f32);
            mean.push_row(Weight::nonzero(values));
        }
        mean
    }
}
