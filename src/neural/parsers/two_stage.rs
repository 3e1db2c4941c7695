//! Wang et al. (2017): shift-reduce builds a bare tree, and then its nodes are labelled.

use crate::decode::shift_reduce::{self, GreedyParse};
use crate::error::Result;
use crate::neural::document::EncodedDocument;
use crate::neural::probabilities::probabilities;
use crate::parse::parsed::{NodeProbabilities, Parsed, PredictedNode};

pub fn parse(document: &EncodedDocument<'_>) -> Result<Parsed> {
    let bare = bare_tree(document)?;
    let scores = document.heads.relations()?.scores(
        &mut document.inference(),
        &document.edus,
        &bare.merges,
    )?;
    let label_probabilities = probabilities(&document.heads.backend, &scores)?;

    let nodes = bare.merges.iter().enumerate().map(|(index, &merge)| {
        let choice = document
            .labels()
            .choose_for_node(&label_probabilities[index], merge.nuclearity);
        PredictedNode {
            merge,
            relation: &choice.label.name,
            probabilities: NodeProbabilities::new(
                bare.probabilities[index],
                choice.class_probability,
            ),
        }
    });
    Ok(Parsed::from_nodes(document.edu_count(), nodes))
}

/// The scorer's table, which is large for a book, is freed before the second stage makes its own.
fn bare_tree(document: &EncodedDocument<'_>) -> Result<GreedyParse> {
    let scorer = document.heads.transitions()?.scorer(&document.edus)?;
    let nuclearities = document.labels().nuclearities();
    Ok(shift_reduce::decode(
        &document.edus.positions,
        &nuclearities,
        |state| scorer.scores(state),
    ))
}
