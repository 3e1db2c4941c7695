//! What the learners' tests share.

use fastrand::Rng;

use crate::linear::store::{Cases, Features, Matrix, Weight, add};

/// Each case is given as its answer and its features, which are letters.
pub fn letter_cases(answers_and_letters: &[(usize, &str)]) -> Cases {
    let mut cases = Cases::default();
    for &(answer, letters) in answers_and_letters {
        cases.push(answer, |features| describe_letters(features, letters));
    }
    cases
}

fn describe_letters(features: &mut Features<'_>, letters: &str) {
    for letter in letters.chars() {
        add!(features, "letter", letter.to_string().as_str());
    }
}

/// A full matrix of values between -1 and 1.
pub fn random_weights(random: &mut Rng, rows: usize, outcomes: usize) -> Matrix {
    let mut weights = Matrix::new(outcomes);
    for _ in 0..rows {
        weights.push_row((0..outcomes).map(|outcome| Weight {
            outcome,
            value: 2.0 * random.f32() - 1.0,
        }));
    }
    weights
}

#[track_caller]
pub fn assert_near(actual: f32, expected: f32, tolerance: f32) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not {expected}"
    );
}

/// Compares the gradient that `loss` gives with central finite differences.
#[track_caller]
pub fn assert_gradient(mut weights: Matrix, loss: impl Fn(&Matrix, &mut [f32]) -> f64) {
    const STEP: f32 = 0.01;
    let mut gradient = vec![0.0; weights.values.len()];
    loss(&weights, &mut gradient);

    let mut unused = gradient.clone();
    for (entry, derivative) in gradient.into_iter().enumerate() {
        let value = weights.values[entry];
        weights.values[entry] = value + STEP;
        let above = loss(&weights, &mut unused);
        weights.values[entry] = value - STEP;
        let below = loss(&weights, &mut unused);
        weights.values[entry] = value;
        assert_near(derivative, (above - below) as f32 / (2.0 * STEP), 2e-3);
    }
}
