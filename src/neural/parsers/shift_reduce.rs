//! Sagae (2009): one pass of shifts and labelled reductions.

use crate::decode::shift_reduce::{self, Action, best_action};
use crate::error::Result;
use crate::neural::document::EncodedDocument;
use crate::parse::parsed::{NodeProbabilities, Parsed, PredictedNode};

pub fn parse(document: &EncodedDocument<'_>) -> Result<Parsed> {
    let labels = document.labels();
    let nuclearities = labels.nuclearities();
    let scorer = document
        .heads
        .labelled_transitions()?
        .scorer(&document.edus, labels)?;

    // The relation and the probabilities of each reduction.
    let mut reductions = Vec::new();
    let merges = shift_reduce::run(&document.edus.positions, |state| {
        let scores = scorer.scores(state);
        let best = best_action(state, scores.actions, &nuclearities);
        if let Action::Reduce(nuclearity) = best.action {
            let label_probabilities =
                labels.given_nuclearity(&scores.joint_probabilities, nuclearity);
            let choice = labels.choose_for_node(&label_probabilities, nuclearity);
            let probabilities = NodeProbabilities::new(best.probability, choice.class_probability);
            reductions.push((&choice.label.name, probabilities));
        }
        best.action
    });

    let nodes = merges
        .into_iter()
        .zip(reductions)
        .map(|(merge, (relation, probabilities))| PredictedNode {
            merge,
            relation,
            probabilities,
        });
    Ok(Parsed::from_nodes(document.edu_count(), nodes))
}
