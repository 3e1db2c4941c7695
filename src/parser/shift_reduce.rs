//! Sagae 2009: one pass of shifts and labelled reductions.

use super::parsed::{Parsed, of_node};
use super::scene::{Scene, head};
use crate::decode::shift_reduce;
use crate::error::Result;
use crate::tree::Nuclearity;

pub fn parse(scene: &Scene<'_>) -> Result<Parsed> {
    let (
        Scene {
            network,
            vectors,
            positions,
        },
        labels,
    ) = (scene, scene.labels());
    let scorer = head(&network.labelled_transitions)?.scorer(
        &network.backend,
        vectors,
        positions,
        labels,
    )?;
    let nodes = shift_reduce::decode(scene.edus(), scene.possible(), |state| {
        let choice = scorer(state);
        (choice.actions, choice.joint)
    });
    let labelled = nodes.into_iter().map(|(merge, certainty, joint)| {
        let (label, of_class) = labels.choose(
            &labels.given(&joint, merge.nuclearity),
            Some(merge.nuclearity == Nuclearity::NN),
        );
        (merge, &*label.name, of_node(&merge, certainty, of_class))
    });
    Ok(Parsed::from_nodes(scene.edus(), labelled))
}
