//! Linear SVMs with squared hinge loss and an L1 penalty, one for each outcome against the rest.
//!
//! Each minimises `|w| + cost * sum of max(0, 1 - y w.x)^2` by coordinate descent (Yuan et al.
//! 2010).

use fastrand::Rng;
use rayon::prelude::*;

use crate::linear::store::{Cases, Matrix, Weight};

const MAX_SWEEPS: usize = 200;

/// Most weights stay 0, so only one sweep in so many visits those.
const FULL_SWEEP_INTERVAL: usize = 5;

/// It stops when a full sweep's violation has fallen to this fraction of the first sweep's.
const TOLERANCE: f32 = 1e-3;

/// The line search gives up on steps of this size.
const NEGLIGIBLE_STEP: f32 = 1e-5;

/// Keeps a Newton step finite where no case is inside the margin.
const MIN_CURVATURE: f32 = 1e-9;

pub fn fit(cases: &Cases, outcomes: usize, cost: f32) -> Matrix {
    let occurrences = occurrences(cases);
    let classifiers: Vec<Vec<f32>> = (0..outcomes)
        .into_par_iter()
        .map(|outcome| BinarySvm::new(cases, &occurrences, outcome, cost).solve())
        .collect();

    let mut weights = Matrix::new(outcomes);
    for row in 0..occurrences.len() {
        let values = classifiers.iter().map(|classifier| classifier[row]);
        weights.push_row(Weight::nonzero(values));
    }
    weights
}

/// A case that has some feature.
#[derive(Clone)]
struct Occurrence {
    case: u32,
    /// How often it has the feature, which is the feature's value `x`.
    count: f32,
}

/// For each row, the cases that have it.
fn occurrences(cases: &Cases) -> Vec<Vec<Occurrence>> {
    let mut by_row: Vec<Vec<Occurrence>> = vec![Vec::new(); cases.index.len()];
    for (case, number) in cases.all.iter().zip(0..) {
        for &row in &case.rows {
            let occurrences = &mut by_row[row as usize];
            match occurrences.last_mut() {
                Some(last) if last.case == number => last.count += 1.0,
                _ => occurrences.push(Occurrence {
                    case: number,
                    count: 1.0,
                }),
            }
        }
    }
    by_row
}

/// Those of the loss in one weight, without the penalty.
struct Derivatives {
    gradient: f32,
    curvature: f32,
}

/// One outcome against the rest.
struct BinarySvm<'a> {
    occurrences: &'a [Vec<Occurrence>],
    cost: f32,
    /// Each case's `y`, which is 1 or -1.
    signs: Vec<f32>,
    /// Each case's `1 - y w.x`, which is positive inside the margin.
    slacks: Vec<f32>,
    weights: Vec<f32>,
}

impl<'a> BinarySvm<'a> {
    fn new(cases: &Cases, occurrences: &'a [Vec<Occurrence>], outcome: usize, cost: f32) -> Self {
        let signs = cases
            .all
            .iter()
            .map(|case| if case.answer == outcome { 1.0 } else { -1.0 })
            .collect();
        Self {
            occurrences,
            cost,
            signs,
            slacks: vec![1.0; cases.all.len()],
            weights: vec![0.0; occurrences.len()],
        }
    }

    /// The weight of each row.
    fn solve(mut self) -> Vec<f32> {
        let mut random = Rng::with_seed(1);
        let mut active_rows: Vec<usize> = Vec::new();
        let mut first_violation = None;
        for sweep in 0..MAX_SWEEPS {
            let is_full = sweep % FULL_SWEEP_INTERVAL == 0;
            if is_full {
                active_rows.clear();
                active_rows.extend(0..self.weights.len());
            } else {
                active_rows.retain(|&row| self.weights[row] != 0.0);
            }
            random.shuffle(&mut active_rows);

            let violation = self.sweep(&active_rows);
            if is_full && violation <= TOLERANCE * *first_violation.get_or_insert(violation) {
                break;
            }
        }
        self.weights
    }

    /// Improves each of some weights, and returns the sum of their [violations](violation) before.
    fn sweep(&mut self, rows: &[usize]) -> f32 {
        let mut total_violation = 0.0;
        for &row in rows {
            let derivatives = self.derivatives(row);
            total_violation += violation(self.weights[row], derivatives.gradient);
            self.line_search(row, newton_step(self.weights[row], &derivatives));
        }
        total_violation
    }

    /// The `y x` of an occurrence.
    fn signed_value(&self, occurrence: &Occurrence) -> f32 {
        self.signs[occurrence.case as usize] * occurrence.count
    }

    fn derivatives(&self, row: usize) -> Derivatives {
        let mut gradient = 0.0;
        let mut curvature = MIN_CURVATURE;
        for occurrence in &self.occurrences[row] {
            let value = self.signed_value(occurrence);
            let slack = self.slacks[occurrence.case as usize];
            gradient -= 2.0 * self.cost * value * slack.max(0.0);
            curvature += if slack > 0.0 {
                2.0 * self.cost * value * value
            } else {
                0.0
            };
        }
        Derivatives {
            gradient,
            curvature,
        }
    }

    /// Halves the step until it does not raise the objective, and takes it. A Newton step is exact
    /// only until it brings further cases inside the margin.
    fn line_search(&mut self, row: usize, mut step: f32) {
        while step.abs() > NEGLIGIBLE_STEP {
            if self.change_in_objective(row, step) <= 0.0 {
                self.take_step(row, step);
                return;
            }
            step /= 2.0;
        }
    }

    fn change_in_objective(&self, row: usize, step: f32) -> f32 {
        let mut change_in_loss = 0.0;
        for occurrence in &self.occurrences[row] {
            let slack = self.slacks[occurrence.case as usize];
            let new_slack = slack - step * self.signed_value(occurrence);
            change_in_loss += squared_hinge(new_slack) - squared_hinge(slack);
        }
        let weight = self.weights[row];
        (weight + step).abs() - weight.abs() + self.cost * change_in_loss
    }

    fn take_step(&mut self, row: usize, step: f32) {
        for occurrence in &self.occurrences[row] {
            self.slacks[occurrence.case as usize] -= step * self.signed_value(occurrence);
        }
        self.weights[row] += step;
    }
}

fn squared_hinge(slack: f32) -> f32 {
    let hinge = slack.max(0.0);
    hinge * hinge
}

/// How far a weight is from optimal: the size of the objective's smallest subgradient there.
fn violation(weight: f32, gradient: f32) -> f32 {
    if weight == 0.0 {
        (gradient.abs() - 1.0).max(0.0)
    } else {
        (gradient + weight.signum()).abs()
    }
}

/// The step to the minimum of a quadratic model of the loss, with the penalty as a soft threshold.
fn newton_step(weight: f32, derivatives: &Derivatives) -> f32 {
    let unpenalised = weight - derivatives.gradient / derivatives.curvature;
    let magnitude = (unpenalised.abs() - 1.0 / derivatives.curvature).max(0.0);
    unpenalised.signum() * magnitude - weight
}
