//! Greedy shift-reduce parsing with labelled reductions.

use super::features::{DescribeState, TopRelations, describe_state};
use crate::decode::probability::softmax;
use crate::decode::shift_reduce::{self, Action};
use crate::error::Result;
use crate::linear::model::LinearModel;
use crate::linear::text::Text;
use crate::linear::vector::{argmax, scale};
use crate::model::labels::Labels;
use crate::parse::chart::joint_label_probabilities;
use crate::parse::parsed::{NodeProbabilities, Parsed, PredictedNode};

pub const TABLE: &str = "relations";

/// Turns the perceptron's scores into log-probabilities, roughly.
const SCORE_SCALE: f32 = 0.5;

/// The shift is the last outcome, after a reduction for each joint label.
pub fn shift_outcome(labels: &Labels) -> usize {
    labels.joint.len()
}

pub fn parse(model: &LinearModel, text: &Text) -> Result<Parsed> {
    decode(model, text, describe_state, SCORE_SCALE)
}

struct Reduction<'a> {
    relation: &'a str,
    probabilities: NodeProbabilities,
}

/// `score_scale` turns the table's scores into log-probabilities, roughly.
pub fn decode(
    model: &LinearModel,
    text: &Text,
    describe: DescribeState,
    score_scale: f32,
) -> Result<Parsed> {
    let table = model.table(TABLE)?;
    let labels = &model.config.labels;
    let mut relations = TopRelations::new(text.edus.len());
    let mut reductions = Vec::new();
    let merges = shift_reduce::run(&text.positions, |state| {
        let mut scores = table.scores(|features| describe(features, text, state, &relations));
        if !state.allows(Action::Shift) {
            scores.truncate(shift_outcome(labels));
        }
        let outcome = argmax(&scores);
        if outcome >= shift_outcome(labels) || !state.can_reduce() {
            return Action::Shift;
        }
        scale(&mut scores, score_scale);
        softmax(&mut scores);
        let relation = labels.joint_name(outcome);
        relations.record_reduction(state, relation);
        reductions.push(Reduction {
            relation,
            probabilities: joint_label_probabilities(labels, &scores, outcome),
        });
        Action::Reduce(labels.joint[outcome].nuclearity)
    });

    let nodes = merges
        .into_iter()
        .zip(reductions)
        .map(|(merge, reduction)| PredictedNode {
            merge,
            relation: reduction.relation,
            probabilities: reduction.probabilities,
        });
    Ok(Parsed::from_nodes(text.edus.len(), nodes))
}
