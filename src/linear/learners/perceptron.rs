//! The averaged perceptron (Collins 2002).

use crate::linear::store::{Case, Matrix, best};

/// The size of an update changes no decision. This one keeps scores in the range of log-probabilities.
const STEP: f32 = 0.1;

/// Weights that are changed online, and their mean over time. A row takes room once it has been changed.
pub struct Averaged {
    outcomes: usize,
    /// Where each row starts in `now`.
    slots: Vec<Option<usize>>,
    now: Vec<f32>,
    /// The sum of each change times the time before it, by which the mean lags.
    lag: Vec<f32>,
    time: usize,
}

impl Averaged {
    pub fn new(outcomes: usize) -> Self {
        Self {
            outcomes,
            slots: Vec::new(),
            now: Vec::new(),
            lag: Vec::new(),
            time: 0,
        }
    }

    /// The row's current weights, or nothing if they are all 0.
    pub fn row(&self, row: u32) -> &[f32] {
        self.slots
            .get(row as usize)
            .copied()
            .flatten()
            .map_or(&[], |slot| &self.now[slot..slot + self.outcomes])
    }

    pub fn scores(&self, rows: &[u32]) -> Vec<f32> {
        let mut scores = vec![0.0; self.outcomes];
        for &row in rows {
            scores
                .iter_mut()
                .zip(self.row(row))
                .for_each(|(score, weight)| *score += weight);
        }
        scores
    }

    pub fn change(&mut self, row: u32, outcome: usize, by: f32) {
        self.slots
            .resize(self.slots.len().max(row as usize + 1), None);
        let slot = *self.slots[row as usize].get_or_insert(self.now.len());
        if slot == self.now.len() {
            self.now.resize(slot + self.outcomes, 0.0);
            self.lag.resize(slot + self.outcomes, 0.0);
        }
        self.now[slot + outcome] += by;
        self.lag[slot + outcome] += by * self.time as f32;
    }

    /// Ends an example.
    pub fn tick(&mut self) {
        self.time += 1;
    }

    /// The mean of the weights after each example.
    pub fn mean(&self, rows: usize) -> Matrix {
        let row = |row: usize| {
            let cells = self
                .slots
                .get(row)
                .copied()
                .flatten()
                .map_or(0..0, |slot| slot..slot + self.outcomes);
            cells
                .map(|cell| self.now[cell] - self.lag[cell] / self.time as f32)
                .enumerate()
                .filter(|own| own.1 != 0.0)
        };
        Matrix::new(self.outcomes, (0..rows).map(row))
    }
}

/// How long an online learner runs, and in what order it sees the examples.
#[derive(Clone, Copy)]
pub struct Passes {
    pub count: usize,
    pub seed: u64,
}

impl Passes {
    /// The places of so many examples, shuffled anew for each pass.
    pub fn over(self, examples: usize) -> impl Iterator<Item = usize> {
        let mut random = fastrand::Rng::with_seed(self.seed);
        (0..self.count).flat_map(move |_| {
            let mut order: Vec<_> = (0..examples).collect();
            random.shuffle(&mut order);
            order
        })
    }
}

/// A classifier, `[rows, outcomes]`.
pub fn fit<'a>(
    cases: impl IntoIterator<Item = &'a Case>,
    [rows, outcomes]: [usize; 2],
    passes: Passes,
) -> Matrix {
    let (cases, mut weights) = (Vec::from_iter(cases), Averaged::new(outcomes));
    for case in passes.over(cases.len()).map(|at| cases[at]) {
        let scores = weights.scores(&case.rows);
        let rival = best(&scores, |outcome| outcome != case.answer);
        if rival != case.answer && scores[rival] >= scores[case.answer] {
            for &row in &case.rows {
                weights.change(row, case.answer, STEP);
                weights.change(row, rival, -STEP);
            }
        }
        weights.tick();
    }
    weights.mean(rows)
}
