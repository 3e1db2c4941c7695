//! L-BFGS (Nocedal 1980), with a diagonal preconditioner and a backtracking line search.

use std::collections::VecDeque;
use std::iter::repeat_n;

use rayon::prelude::*;

use crate::linear::store::Matrix;
use crate::linear::vector::{add_to, product, scale};

/// How many of the latest steps approximate the Hessian.
const MEMORY: usize = 6;

/// Until it remembers so many steps, a small gain does not mean that it has converged.
const MIN_HISTORY: usize = 3;

/// Scales the first step, for which no curvature has been measured.
const FIRST_STEP_SIZE: f64 = 0.01;

/// The fraction of the gain that the slope promises, which a step must reach (Armijo's condition).
const SUFFICIENT_DECREASE: f64 = 1e-4;
const MAX_HALVINGS: i32 = 20;

/// The examples are summed in so many shards. It is fixed, so that the sums, and with them the
/// model, do not depend on the number of threads.
const SHARDS: usize = 4;

/// Roughly what one occurrence of a sparse feature adds to the curvature in its weights.
pub const SPARSE_CURVATURE: f32 = 0.02;

/// When to stop. It also stops when the line search finds no lower value.
#[derive(Clone, Copy)]
pub struct Stopping {
    /// A step must gain this fraction of the objective.
    tolerance: f64,
    max_steps: usize,
}

impl Stopping {
    /// For large models, whose steps are costly.
    pub const LOOSE: Self = Self {
        tolerance: 2e-4,
        max_steps: 100,
    };

    /// As near to the optimum as a loss in f32 can tell.
    pub const TIGHT: Self = Self {
        tolerance: 1e-12,
        max_steps: 1000,
    };
}

/// The loss of the examples plus `|w|^2 / (2 cost)`.
pub struct Objective<'a, T> {
    pub examples: &'a [T],
    /// Returns the loss of some examples, and adds its gradient to the last argument.
    pub loss: fn(&Matrix, &[T], &mut [f32]) -> f64,
    pub cost: f32,
}

struct Evaluation {
    value: f64,
    gradient: Vec<f32>,
}

impl<T: Sync> Objective<'_, T> {
    fn evaluate(&self, weights: &Matrix) -> Evaluation {
        let shard_size = self.examples.len().div_ceil(SHARDS).max(1);
        let shards: Vec<Evaluation> = self
            .examples
            .par_chunks(shard_size)
            .map(|shard| self.evaluate_shard(weights, shard))
            .collect();

        let mut gradient: Vec<f32> = weights.values.iter().map(|w| w / self.cost).collect();
        let penalty = dot(&gradient, &weights.values) / 2.0;
        for shard in &shards {
            add_to(&mut gradient, &shard.gradient);
        }
        let loss: f64 = shards.iter().map(|shard| shard.value).sum();
        Evaluation {
            value: penalty + loss,
            gradient,
        }
    }

    fn evaluate_shard(&self, weights: &Matrix, shard: &[T]) -> Evaluation {
        let mut gradient = vec![0.0; weights.values.len()];
        let value = (self.loss)(weights, shard, &mut gradient);
        Evaluation { value, gradient }
    }

    /// Moves `weights` from `start` against `direction`, and halves the step until it gains enough.
    fn line_search(
        &self,
        weights: &mut Matrix,
        start: &[f32],
        at_start: &Evaluation,
        direction: &[f32],
    ) -> Option<Evaluation> {
        let slope = dot(&at_start.gradient, direction);
        for halvings in 0..MAX_HALVINGS {
            let length = libm::scalbn(1.0, -halvings);
            weights.values.copy_from_slice(start);
            add_scaled(&mut weights.values, -length, direction);
            let trial = self.evaluate(weights);
            if trial.value < at_start.value - SUFFICIENT_DECREASE * length * slope {
                return Some(trial);
            }
        }
        None
    }
}

/// Minimises the objective over the entries that `weights` has, starting from their values.
///
/// `curvatures` estimates the loss's second derivative in each row. Without it, the steep gradients
/// of common features would set the step size for all.
pub fn minimise<T: Sync>(
    objective: &Objective<'_, T>,
    mut weights: Matrix,
    curvatures: &[f32],
    stopping: Stopping,
) -> Matrix {
    let mut inverse_hessian = InverseHessian::new(&weights, curvatures, objective.cost);
    let mut current = objective.evaluate(&weights);
    for _ in 0..stopping.max_steps {
        let direction = inverse_hessian.times(&current.gradient);
        let start = weights.values.clone();
        let Some(next) = objective.line_search(&mut weights, &start, &current, &direction) else {
            weights.values = start;
            break;
        };
        let gain = current.value - next.value;
        if inverse_hessian.history.len() >= MIN_HISTORY && gain < stopping.tolerance * current.value
        {
            break;
        }
        inverse_hessian.remember(
            difference(&weights.values, &start),
            difference(&next.gradient, &current.gradient),
        );
        current = next;
    }
    weights
}

/// A step and the change in the gradient that it made, which are Nocedal's `s` and `y`.
struct Correction {
    step: Vec<f32>,
    gradient_change: Vec<f32>,
    /// Their dot product, which is positive.
    curvature: f64,
}

struct InverseHessian {
    /// The diagonal that the corrections are applied to.
    preconditioner: Vec<f32>,
    /// The oldest first.
    history: VecDeque<Correction>,
}

impl InverseHessian {
    fn new(weights: &Matrix, curvatures: &[f32], cost: f32) -> Self {
        let mut preconditioner = Vec::with_capacity(weights.values.len());
        for (row, curvature) in curvatures.iter().enumerate() {
            let inverse = 1.0 / (1.0 / cost + curvature);
            preconditioner.extend(repeat_n(inverse, weights.entries(row).len()));
        }
        Self {
            preconditioner,
            history: VecDeque::new(),
        }
    }

    fn remember(&mut self, step: Vec<f32>, gradient_change: Vec<f32>) {
        let curvature = dot(&step, &gradient_change);
        if curvature > 0.0 {
            self.history.push_back(Correction {
                step,
                gradient_change,
                curvature,
            });
        }
        if self.history.len() > MEMORY {
            self.history.pop_front();
        }
    }

    /// Its product with a gradient, by the two-loop recursion.
    fn times(&self, gradient: &[f32]) -> Vec<f32> {
        let mut direction = gradient.to_vec();
        let mut alphas = Vec::with_capacity(self.history.len());
        for correction in self.history.iter().rev() {
            let alpha = dot(&correction.step, &direction) / correction.curvature;
            add_scaled(&mut direction, -alpha, &correction.gradient_change);
            alphas.push(alpha);
        }

        let mut direction = product(&direction, &self.preconditioner);
        scale(&mut direction, self.step_size() as f32);

        for (correction, alpha) in self.history.iter().zip(alphas.into_iter().rev()) {
            let beta = dot(&correction.gradient_change, &direction) / correction.curvature;
            add_scaled(&mut direction, alpha - beta, &correction.step);
        }
        direction
    }

    /// The factor that fits the preconditioner to the latest step.
    fn step_size(&self) -> f64 {
        let Some(latest) = self.history.back() else {
            return FIRST_STEP_SIZE;
        };
        let preconditioned = product(&latest.gradient_change, &self.preconditioner);
        latest.curvature / dot(&latest.gradient_change, &preconditioned)
    }
}

fn dot(left: &[f32], right: &[f32]) -> f64 {
    left.iter().zip(right).map(|(a, b)| f64::from(a * b)).sum()
}

fn difference(left: &[f32], right: &[f32]) -> Vec<f32> {
    left.iter().zip(right).map(|(a, b)| a - b).collect()
}

fn add_scaled(sums: &mut [f32], factor: f64, terms: &[f32]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += factor as f32 * term;
    }
}
