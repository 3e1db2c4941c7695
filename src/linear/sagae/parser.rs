//! Sagae 2009: an averaged perceptron shifts, or reduces with a nuclearity and a relation.

use super::features as sagae;
use crate::decode::probability::softmax;
use crate::decode::shift_reduce::{Action, Item, State, run};
use crate::error::Result;
use crate::linear::learners::perceptron;
use crate::linear::model::LinearModel;
use crate::linear::store::{Cases, Features, Symbol, Table, best};
use crate::linear::syntax::Tables;
use crate::linear::text::Text;
use crate::linear::training_set::Course;
use crate::model::labels::JointLabel;
use crate::parse::chart::joint_label_probabilities;
use crate::parse::oracle::{Derivation, Step};
use crate::parse::parsed::{Parsed, PredictedNode};

pub const TABLE: &str = "relations";

/// Adds a state's features. The slice has, for each EDU, the relation of the highest node so far that starts there.
pub type Describe = fn(&mut Features<'_>, &Text, &State, &[Symbol]);

fn describe(features: &mut Features<'_>, text: &Text, state: &State, relations: &[Symbol]) {
    sagae::action(features, text, state, |item: Item| relations[item.first]);
}

fn no_relations(text: &Text) -> Vec<Symbol> {
    vec!["EDU".into(); text.edus.len()]
}

/// The right actions, and their names: the reductions as in [`Labels::joint`](crate::model::labels::Labels), and the
/// shift.
pub fn cases(course: &Course<'_>, describe: Describe) -> (Cases, Vec<String>) {
    let (mut cases, labels) = (Cases::default(), course.labels);
    for &(text, tree) in &course.lessons {
        let (gold, mut relations) = (Derivation::of(tree), no_relations(text));
        for Step {
            state,
            action,
            relation,
        } in &gold.steps
        {
            let answer = match (*action, relation) {
                (Action::Reduce(nuclearity), Some(relation)) => {
                    labels.joint_index(relation, nuclearity)
                }
                _ => Some(labels.joint.len()),
            };
            answer.into_iter().for_each(|answer| {
                cases.push(answer, |features| {
                    describe(features, text, state, &relations)
                })
            });
            if let (Some(relation), Some(left)) = (relation, state.top()[1]) {
                relations[left.first] = relation.as_str().into();
            }
        }
    }
    (
        cases.pruned(),
        course
            .joint_relations()
            .into_iter()
            .chain(["shift".into()])
            .collect(),
    )
}

pub fn learn(course: &Course<'_>) -> Tables {
    let (cases, actions) = cases(course, describe);
    let weights = perceptron::fit(
        &cases.all,
        [cases.index.len(), actions.len()],
        course.passes,
    );
    [(TABLE.into(), Table::new(&cases.index, &weights, actions))].into()
}

/// `scale` turns the table's scores into log-probabilities, roughly.
pub fn decode(model: &LinearModel, text: &Text, describe: Describe, scale: f32) -> Result<Parsed> {
    let (table, labels) = (model.table(TABLE)?, &model.config.labels);
    let (mut relations, mut chosen) = (no_relations(text), Vec::new());
    let merges = run(text.edus.len(), |state| {
        let mut scores = table.scores(|features| describe(features, text, state, &relations));
        let action = best(&scores, |action| {
            action < labels.joint.len() || state.allows(Action::Shift)
        });
        let (Some(&JointLabel { nuclearity, label }), Some(left)) =
            (labels.joint.get(action), state.top()[1])
        else {
            return Action::Shift;
        };
        scores.truncate(labels.joint.len() + usize::from(state.allows(Action::Shift)));
        scores.iter_mut().for_each(|score| *score *= scale);
        softmax(&mut scores);
        chosen.push((
            &*labels.all[label].name,
            joint_label_probabilities(labels, &scores, action),
        ));
        relations[left.first] = labels.all[label].name.as_str().into();
        Action::Reduce(nuclearity)
    });
    let node = |(merge, (relation, probabilities))| PredictedNode {
        merge,
        relation,
        probabilities,
    };
    Ok(Parsed::from_nodes(
        text.edus.len(),
        merges.into_iter().zip(chosen).map(node),
    ))
}

pub fn parse(model: &LinearModel, text: &Text) -> Result<Parsed> {
    decode(model, text, describe, 0.5)
}
