//! Trains the perceptron on the oracle's actions.

use super::features::{DescribeState, TopRelations, describe_state};
use super::parsing::{TABLE, shift_outcome};
use crate::decode::shift_reduce::Action;
use crate::linear::learners::perceptron;
use crate::linear::outcomes::joint_label_outcomes;
use crate::linear::store::{Cases, Tables};
use crate::linear::training_set::{GoldDocument, TrainingSet};
use crate::model::labels::Labels;
use crate::parse::oracle::{Derivation, Step};

pub fn train(training_set: &TrainingSet<'_>) -> Tables {
    let cases = action_cases(training_set, describe_state);
    let outcomes = action_outcomes(training_set.labels);
    let table = perceptron::fit_table(&cases, outcomes, training_set.epochs);
    Tables::from([(TABLE.into(), table)])
}

/// A reduction for each of [`Labels::joint`], and then the shift.
pub fn action_outcomes(labels: &Labels) -> Vec<String> {
    let mut outcomes = joint_label_outcomes(labels);
    outcomes.push("shift".into());
    outcomes
}

/// A case for each step of the oracle, whose answer is one of the [`action_outcomes`].
pub fn action_cases(training_set: &TrainingSet<'_>, describe: DescribeState) -> Cases {
    let mut cases = Cases::default();
    for &GoldDocument { text, tree } in &training_set.documents {
        let mut relations = TopRelations::new(text.edus.len());
        for step in &Derivation::of(tree).steps {
            if let Some(answer) = answer(step, training_set.labels) {
                cases.push(answer, |features| {
                    describe(features, text, &step.state, &relations)
                });
            }
            if let Some(relation) = &step.relation {
                relations.record_reduction(&step.state, relation);
            }
        }
    }
    cases.without_singletons()
}

/// `None` for a reduction with a label that the model lacks.
fn answer(step: &Step, labels: &Labels) -> Option<usize> {
    match (step.action, &step.relation) {
        (Action::Reduce(nuclearity), Some(relation)) => labels.joint_index(relation, nuclearity),
        _ => Some(shift_outcome(labels)),
    }
}
