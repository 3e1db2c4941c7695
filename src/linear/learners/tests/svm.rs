//! The SVM against the conditions for a minimum.

use fastrand::Rng;

use super::helpers::{assert_near, letter_cases};
use crate::linear::learners::svm;
use crate::linear::store::Table;

#[test]
fn the_svm_finds_the_minimum() {
    // With n cases for it and m against, a lone feature's weight is
    // (n - m - 1 / (2 cost)) / (n + m), or else 0.
    let mut examples = vec![(1, "a"); 7];
    examples.extend([(0, "a"), (1, "b"), (1, "b"), (0, "b")]);
    let cases = letter_cases(&examples);
    let weights = svm::fit(&cases, 2, 0.25);
    assert_near(weights.scores(&[0])[1], 0.5, 1e-3);
    assert_near(weights.scores(&[0])[0], -0.5, 1e-3);

    let table = Table::pruned(&cases.index, &weights, vec![]);
    assert_eq!(table.index.lines(), "\tletter\ta\n");
}

#[test]
fn the_svm_meets_the_conditions_for_a_minimum_on_any_data() {
    let mut random = Rng::with_seed(2);
    let texts: Vec<String> = (0..200)
        .map(|_| (0..5).map(|_| random.char('a'..='l')).collect())
        .collect();
    let examples: Vec<(usize, &str)> = texts
        .iter()
        .map(|text| (usize::from(text.contains(['a', 'b'])), text.as_str()))
        .collect();
    let cases = letter_cases(&examples);
    let weights = svm::fit(&cases, 2, 0.5);

    // At a minimum, the loss's negative gradient is a subgradient of the L1 penalty.
    let mut negative_gradient = vec![0.0; cases.index.len()];
    for case in &cases.all {
        let sign = if case.answer == 1 { 1.0 } else { -1.0 };
        let slack = (1.0 - sign * weights.scores(&case.rows)[1]).max(0.0);
        for &row in &case.rows {
            negative_gradient[row as usize] += sign * slack;
        }
    }
    for (row, derivative) in (0..).zip(negative_gradient) {
        let weight = weights.scores(&[row])[1];
        if weight == 0.0 {
            assert_near(derivative, 0.0, 1.1);
        } else {
            assert_near(derivative, weight.signum(), 0.1);
        }
    }
}
