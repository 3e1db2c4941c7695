//! Multinomial logistic regression with an L2 penalty, plain or bagged, over binary or real-valued
//! features.

use fastrand::Rng;

use super::lbfgs::{self, Objective, Stopping};
use super::support::{Coverage, Support};
use crate::decode::probability::softmax;
use crate::linear::store::{Case, Cases, Matrix, Shape, Weight};

/// Of two outcomes, the one that has weights. They are then its log-odds.
const YES: usize = 1;

pub struct FeatureValue {
    pub row: usize,
    pub value: f32,
}

/// A kind of case that a regression can learn from.
pub trait Example: Sync {
    const STOPPING: Stopping;

    /// A typical `p * (1 - p)`, which is the curvature of a case's loss in one of its scores.
    const CURVATURE: f32;

    fn answer(&self) -> usize;

    fn features(&self) -> impl Iterator<Item = FeatureValue>;

    /// A score for each outcome.
    fn scores(&self, weights: &Matrix) -> Vec<f32>;

    /// The backward pass of [`Self::scores`].
    fn add_gradient(&self, weights: &Matrix, grad_scores: &[f32], gradient: &mut [f32]);
}

impl Example for Case {
    const STOPPING: Stopping = Stopping::LOOSE;
    const CURVATURE: f32 = lbfgs::SPARSE_CURVATURE;

    fn answer(&self) -> usize {
        self.answer
    }

    fn features(&self) -> impl Iterator<Item = FeatureValue> {
        self.rows.iter().map(|&row| FeatureValue {
            row: row as usize,
            value: 1.0,
        })
    }

    fn scores(&self, weights: &Matrix) -> Vec<f32> {
        weights.scores(&self.rows)
    }

    fn add_gradient(&self, weights: &Matrix, grad_scores: &[f32], gradient: &mut [f32]) {
        weights.add_gradient(&self.rows, grad_scores, gradient);
    }
}

/// A decision with a few real-valued features.
pub struct DenseCase {
    /// One for each row.
    pub values: Vec<f32>,
    pub answer: usize,
}

impl Example for DenseCase {
    const STOPPING: Stopping = Stopping::TIGHT;
    /// The upper bound. A few features leave most cases uncertain.
    const CURVATURE: f32 = 0.25;

    fn answer(&self) -> usize {
        self.answer
    }

    fn features(&self) -> impl Iterator<Item = FeatureValue> {
        let values = self.values.iter().enumerate();
        values.map(|(row, &value)| FeatureValue { row, value })
    }

    fn scores(&self, weights: &Matrix) -> Vec<f32> {
        let mut scores = vec![0.0; weights.outcomes];
        for feature in self.features() {
            for weight in weights.row(feature.row) {
                scores[weight.outcome] += weight.value * feature.value;
            }
        }
        scores
    }

    fn add_gradient(&self, weights: &Matrix, grad_scores: &[f32], gradient: &mut [f32]) {
        for feature in self.features() {
            let grad_row = &mut gradient[weights.entries(feature.row)];
            for (sum, weight) in grad_row.iter_mut().zip(weights.row(feature.row)) {
                *sum += grad_scores[weight.outcome] * feature.value;
            }
        }
    }
}

/// The negative log-likelihood of the answers. Its gradient is added to `gradient`.
pub(super) fn loss<E: Example>(weights: &Matrix, cases: &[&E], gradient: &mut [f32]) -> f64 {
    let mut loss = 0.0;
    for case in cases {
        let mut scores = case.scores(weights);
        let answer_score = scores[case.answer()];
        let log_partition = softmax(&mut scores);
        loss += f64::from(log_partition - answer_score);

        let mut grad_scores = scores;
        grad_scores[case.answer()] -= 1.0;
        case.add_gradient(weights, &grad_scores, gradient);
    }
    loss
}

/// Minimises the [`loss`] plus `|w|^2 / (2 cost)`. Of two outcomes, only the second has weights.
pub fn fit<'a, E: Example + 'a>(
    cases: impl IntoIterator<Item = &'a E>,
    shape: Shape,
    cost: f32,
) -> Matrix {
    fit_covering(cases, shape, cost, Coverage::Seen)
}

/// As [`fit`], with a choice of weights where there are more than two outcomes.
pub fn fit_covering<'a, E: Example + 'a>(
    cases: impl IntoIterator<Item = &'a E>,
    shape: Shape,
    cost: f32,
    coverage: Coverage,
) -> Matrix {
    let cases = Vec::from_iter(cases);
    let is_binary = shape.outcomes == 2;
    let mut support = Support::new(shape);
    let mut sums_of_squares = vec![0.0; shape.rows];
    for case in &cases {
        let outcome = if is_binary { YES } else { case.answer() };
        for FeatureValue { row, value } in case.features() {
            support.insert(row, outcome);
            sums_of_squares[row] += f64::from(value * value);
        }
    }
    let curvatures: Vec<f32> = sums_of_squares
        .into_iter()
        .map(|sum| E::CURVATURE * sum as f32)
        .collect();
    let objective = Objective {
        examples: &cases,
        loss: loss::<E>,
        cost,
    };
    let zeros = support.zeros(if is_binary { Coverage::Seen } else { coverage });
    lbfgs::minimise(&objective, zeros, &curvatures, E::STOPPING)
}

/// For a regression with two outcomes: a feature's weight in the log-odds of the second.
pub fn coefficient(weights: &Matrix, row: usize) -> f32 {
    weights.row(row).next().map_or(0.0, |weight| weight.value)
}

/// Bagging (Breiman 1996) for two outcomes. The result is `[rows, bags]`: each column has the
/// [coefficients](coefficient) of a regression on a sample that was drawn with replacement.
pub fn fit_bagged(cases: &Cases, bags: usize, cost: f32, seed: u64) -> Matrix {
    let mut random = Rng::with_seed(seed);
    let shape = cases.shape(2);
    let regressions: Vec<Matrix> = (0..bags)
        .map(|_| fit(bootstrap_sample(&cases.all, &mut random), shape, cost))
        .collect();

    let mut bagged = Matrix::new(bags);
    for row in 0..shape.rows {
        let coefficients = regressions.iter().map(|weights| coefficient(weights, row));
        bagged.push_row(Weight::nonzero(coefficients));
    }
    bagged
}

/// As many cases as there are, drawn with replacement, in their original order.
fn bootstrap_sample<'a>(cases: &'a [Case], random: &mut Rng) -> Vec<&'a Case> {
    let mut sample: Vec<usize> = cases.iter().map(|_| random.usize(..cases.len())).collect();
    sample.sort_unstable();
    sample.into_iter().map(|index| &cases[index]).collect()
}

/// The mean of the bags' probabilities, from their log-odds.
pub fn bagged_probability(log_odds: &[f32]) -> f32 {
    log_odds.iter().copied().map(sigmoid).sum::<f32>() / log_odds.len() as f32
}

pub fn sigmoid(log_odds: f32) -> f32 {
    1.0 / (1.0 + libm::expf(-log_odds))
}
