//! Logistic regression with an L2 penalty, plain or bagged.

use super::lbfgs;
use crate::decode::probability::softmax;
use crate::linear::store::{Case, Cases, Matrix};

pub fn loss(weights: &Matrix, cases: &[&Case], gradient: &mut [f32]) -> f64 {
    let one = |case: &&Case| {
        let mut slopes = weights.scores(&case.rows);
        let right = slopes[case.answer];
        let loss = softmax(&mut slopes) - right;
        slopes[case.answer] -= 1.0;
        weights.spread(&case.rows, &slopes, gradient);
        f64::from(loss)
    };
    cases.iter().map(one).sum()
}

/// A classifier, `[rows, outcomes]`. Of two outcomes, only the second has weights.
pub fn fit<'a>(cases: impl IntoIterator<Item = &'a Case>, shape: [usize; 2], cost: f32) -> Matrix {
    let cases = Vec::from_iter(cases);
    let seen = |case: &&'a Case| {
        let answer = if shape[1] == 2 { 1 } else { case.answer };
        case.rows.iter().map(move |&row| (row, answer))
    };
    let mut weights = lbfgs::support(shape, cases.iter().flat_map(seen));
    lbfgs::minimise(
        &mut weights,
        (&cases, &Cases::counts(shape[0], cases.iter().copied())),
        cost,
        loss,
    );
    weights
}

/// `[rows, bags]`: each column has the log-odds of answer 1, fitted on a sample drawn with replacement (Breiman 1996).
pub fn bag(cases: &Cases, bags: usize, cost: f32, seed: u64) -> Matrix {
    let (mut random, rows) = (fastrand::Rng::with_seed(seed), cases.index.len());
    let one = |_| {
        let mut sample: Vec<_> = cases
            .all
            .iter()
            .map(|_| random.usize(..cases.all.len()))
            .collect();
        sample.sort_unstable();
        fit(sample.into_iter().map(|at| &cases.all[at]), [rows, 2], cost)
    };
    let fitted: Vec<_> = (0..bags).map(one).collect();
    let row = |row: usize| {
        fitted
            .iter()
            .map(move |weights| weights.row(row).map(|own| own.1).sum())
            .enumerate()
    };
    Matrix::new(bags, (0..rows).map(row))
}

pub fn sigmoid(odds: f32) -> f32 {
    1.0 / (1.0 + (-odds).exp())
}

/// The bags' mean probability.
pub fn vote(scores: &[f32]) -> f32 {
    scores.iter().copied().map(sigmoid).sum::<f32>() / scores.len() as f32
}

/// A yes-or-no decision whose features have real values.
pub struct DenseCase {
    pub features: Vec<f32>,
    pub answer: bool,
}

/// For each feature, its weight in the log-odds of yes.
pub fn fit_dense(cases: &[DenseCase], features: usize, cost: f32) -> Vec<f32> {
    let mut weights = Matrix::new(1, (0..features).map(|_| [(0, 0.0)]));
    let counts = vec![cases.len() as u32; features];
    lbfgs::minimise(
        &mut weights,
        (cases, &counts),
        cost,
        |weights, cases, gradient| {
            let mut loss = 0.0;
            for case in cases {
                let odds = weights
                    .values
                    .iter()
                    .zip(&case.features)
                    .map(|(w, x)| w * x)
                    .sum();
                let mut scores = [0.0, odds];
                let right = scores[usize::from(case.answer)];
                loss += f64::from(softmax(&mut scores) - right);
                for (sum, x) in gradient.iter_mut().zip(&case.features) {
                    *sum += (scores[1] - f32::from(case.answer)) * x;
                }
            }
            loss
        },
    );
    weights.values
}
