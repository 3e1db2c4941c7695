//! The stored names of the outcomes that are relations: the relation, a tab, and what the outcome
//! says of its nuclearity.

use super::templates::nuclearity_name;
use crate::model::labels::Labels;

/// One for each of [`Labels::all`]. Only a multinuclear label has a nuclearity.
pub fn label_outcomes(labels: &Labels) -> Vec<String> {
    let mut outcomes = Vec::new();
    for label in &labels.all {
        let nuclearity = if label.multinuclear { "NN" } else { "" };
        outcomes.push(format!("{}\t{nuclearity}", label.name));
    }
    outcomes
}

/// One for each of [`Labels::joint`].
pub fn joint_label_outcomes(labels: &Labels) -> Vec<String> {
    let mut outcomes = Vec::new();
    for (index, joint) in labels.joint.iter().enumerate() {
        let nuclearity = nuclearity_name(joint.nuclearity);
        outcomes.push(format!("{}\t{nuclearity}", labels.joint_name(index)));
    }
    outcomes
}

pub struct RelationOutcome<'a> {
    pub relation: &'a str,
    pub nuclearity: &'a str,
}

impl<'a> RelationOutcome<'a> {
    /// Both parts are empty for an outcome that is no relation, such as `shift`.
    pub fn parse(outcome: &'a str) -> Self {
        let (relation, nuclearity) = outcome.split_once('\t').unwrap_or_default();
        Self {
            relation,
            nuclearity,
        }
    }
}
