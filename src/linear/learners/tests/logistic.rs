//! Logistic regression, over binary and over real-valued features.

use fastrand::Rng;

use super::helpers::{assert_gradient, assert_near, letter_cases, random_weights};
use crate::linear::learners::logistic::{self, DenseCase};
use crate::linear::store::Shape;

#[test]
fn two_outcomes_get_their_frequencies_with_and_without_bagging() {
    let cases = letter_cases(&[(1, "a"), (1, "a"), (1, "a"), (0, "a")].repeat(100));
    let weights = logistic::fit(&cases.all, cases.shape(2), 1e3);
    assert_near(weights.scores(&[0])[1], 3f32.ln(), 0.01);

    let log_odds = logistic::fit_bagged(&cases, 8, 1e3, 1).scores(&[0]);
    assert_ne!(log_odds[0], log_odds[1]);
    assert_near(logistic::bagged_probability(&log_odds), 0.75, 0.02);
}

/// Each outcome is twice as frequent as the one before.
const DOUBLING: [(usize, &str); 7] = [
    (0, "a"),
    (1, "a"),
    (1, "a"),
    (2, "a"),
    (2, "a"),
    (2, "a"),
    (2, "a"),
];

#[test]
fn three_outcomes_get_their_frequencies() {
    let cases = letter_cases(&DOUBLING);
    let scores = logistic::fit(&cases.all, cases.shape(3), 1e3).scores(&[0]);
    for pair in scores.windows(2) {
        assert_near(pair[1] - pair[0], 2f32.ln(), 0.02);
    }
}

#[test]
fn the_sparse_gradient_agrees_with_finite_differences() {
    let cases = letter_cases(&DOUBLING);
    let cases = Vec::from_iter(&cases.all);
    let weights = random_weights(&mut Rng::with_seed(1), 1, 3);
    assert_gradient(weights, |weights, gradient| {
        logistic::loss(weights, &cases, gradient)
    });
}

const DENSE_SHAPE: Shape = Shape {
    rows: 6,
    outcomes: 2,
};

/// Its features are as awkward as a calibration's: a bias, two that are correlated, one on a larger
/// scale, one that is rare, and one that is always 0.
fn dense_case(random: &mut Rng) -> DenseCase {
    let signal = 2.0 * random.f32() - 1.0;
    let correlated = signal + 0.3 * random.f32();
    let large = 5.0 * random.f32();
    let rare = f32::from(random.f32() < 0.01);
    let probability = logistic::sigmoid(0.5 + 2.0 * signal - 0.4 * large + rare);
    DenseCase {
        values: vec![1.0, signal, correlated, large, rare, 0.0],
        answer: usize::from(random.f32() < probability),
    }
}

fn dense_cases(count: usize) -> Vec<DenseCase> {
    let mut random = Rng::with_seed(3);
    (0..count).map(|_| dense_case(&mut random)).collect()
}

#[test]
fn the_dense_gradient_agrees_with_finite_differences() {
    let cases = dense_cases(20);
    let cases = Vec::from_iter(&cases);
    let weights = random_weights(&mut Rng::with_seed(1), DENSE_SHAPE.rows, 2);
    assert_gradient(weights, |weights, gradient| {
        logistic::loss(weights, &cases, gradient)
    });
}

#[test]
fn a_dense_fit_reaches_the_optimum() {
    const COST: f32 = 1.0;
    for count in [1, 50, 5000] {
        let cases = dense_cases(count);
        let weights = logistic::fit(&cases, DENSE_SHAPE, COST);

        // It starts as the penalty's. That of the loss is in the hundreds at the start of a fit.
        let mut gradient: Vec<f32> = weights.values.iter().map(|weight| weight / COST).collect();
        logistic::loss(&weights, &Vec::from_iter(&cases), &mut gradient);
        for derivative in gradient {
            assert_near(derivative, 0.0, 1e-3 * (count as f32).sqrt());
        }
    }
}

#[test]
fn a_dense_fit_without_cases_gives_zeros() {
    let weights = logistic::fit(&dense_cases(0), DENSE_SHAPE, 1.0);
    for row in 0..DENSE_SHAPE.rows {
        assert_eq!(logistic::coefficient(&weights, row), 0.0);
    }
}
