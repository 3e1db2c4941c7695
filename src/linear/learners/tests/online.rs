//! The perceptron, MIRA, and the averaging that they share.

use fastrand::Rng;

use super::helpers::{assert_near, letter_cases};
use crate::linear::learners::averaged::AveragedWeights;
use crate::linear::learners::epochs::Epochs;
use crate::linear::learners::mira::{self, Term};
use crate::linear::learners::perceptron;
use crate::linear::settings::Learner;
use crate::linear::vector::{add_to, argmax};

#[test]
fn the_perceptron_separates_what_can_be_separated() {
    let cases = letter_cases(&[(0, "a"), (1, "ab"), (2, "abc"), (0, "ac"), (1, "b")]);
    let epochs = Epochs {
        count: 200,
        seed: 1,
    };
    let weights = perceptron::fit(&cases.all, cases.shape(3), epochs);
    for case in &cases.all {
        assert_eq!(argmax(&weights.scores(&case.rows)), case.answer);
    }
}

#[test]
fn the_average_is_that_of_the_weights_after_each_example() {
    let mut random = Rng::with_seed(1);
    let mut weights = AveragedWeights::new(2);
    let mut sums = [[0.0; 2]; 3];
    for _ in 0..50 {
        weights.update(random.u32(..3), random.usize(..2), random.f32() - 0.5);
        weights.finish_example();
        for (row, row_sums) in (0..).zip(&mut sums) {
            add_to(row_sums, weights.row(row));
        }
    }
    let means = weights.mean(3);
    for (row, row_sums) in (0..).zip(sums) {
        for (mean, sum) in means.scores(&[row]).into_iter().zip(row_sums) {
            assert_near(mean, sum / 50.0, 1e-5);
        }
    }
}

fn term(row: u32, count: f32) -> Term {
    Term {
        row,
        outcome: 0,
        count,
    }
}

#[test]
fn mira_makes_the_smallest_change_that_gives_the_margin() {
    let mut weights = AveragedWeights::new(1);
    // Row 0 is in both structures, row 1 twice in the gold one, and row 2 in the predicted one.
    let difference = vec![
        term(0, 1.0),
        term(1, 1.0),
        term(2, -1.0),
        term(1, 1.0),
        term(0, -1.0),
    ];
    for loss in [10.0, 4.0] {
        mira::update(&mut weights, Learner::Mira, difference.clone(), loss);
        let scores = [0, 1, 2].map(|row| weights.scores(&[row])[0]);
        assert_eq!(scores, [0.0, 4.0, -2.0]);
    }
    mira::update(&mut weights, Learner::Perceptron, difference, 0.0);
    assert!(weights.row(1)[0] > 4.0);
}
