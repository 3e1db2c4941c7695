//! The averaged perceptron (Collins 2002).

use super::averaged::AveragedWeights;
use super::epochs::Epochs;
use crate::linear::store::{Case, Cases, Matrix, Shape, Table};
use crate::linear::vector::argmax_where;

/// The size of an update changes no decision. This one keeps scores in the range of
/// log-probabilities.
const STEP: f32 = 0.1;

pub fn fit<'a>(cases: impl IntoIterator<Item = &'a Case>, shape: Shape, epochs: Epochs) -> Matrix {
    let cases = Vec::from_iter(cases);
    let mut weights = AveragedWeights::new(shape.outcomes);
    for case in epochs.shuffled(&cases) {
        let scores = weights.scores(&case.rows);
        let rival = argmax_where(&scores, |outcome| outcome != case.answer);
        if rival != case.answer && scores[rival] >= scores[case.answer] {
            for &row in &case.rows {
                weights.update(row, case.answer, STEP);
                weights.update(row, rival, -STEP);
            }
        }
        weights.finish_example();
    }
    weights.mean(shape.rows)
}

/// Fits all the cases, and prunes the result.
pub fn fit_table(cases: &Cases, outcomes: Vec<String>, epochs: Epochs) -> Table {
    let weights = fit(&cases.all, cases.shape(outcomes.len()), epochs);
    Table::pruned(&cases.index, &weights, outcomes)
}
