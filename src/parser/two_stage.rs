//! Wang et al. 2017: shift-reduce builds a bare tree, and then its nodes are labelled.

use super::parsed::{Parsed, of_node};
use super::scene::{Scene, head};
use crate::decode::shift_reduce;
use crate::error::Result;
use crate::nn::backend::softmax;
use crate::tree::Nuclearity;

pub fn parse(scene: &Scene<'_>) -> Result<Parsed> {
    let (
        Scene {
            network,
            vectors,
            positions,
        },
        (transitions, relations),
    ) = (scene, head(&scene.network.transitions)?);
    let scorer = transitions.scorer(&network.backend, vectors, positions)?;
    let nodes = shift_reduce::decode(scene.edus(), scene.possible(), move |state| {
        (scorer(state), ())
    });

    let merges: Vec<_> = nodes.iter().map(|node| node.0).collect();
    let probabilities =
        softmax(&relations.scores(&mut network.run(), vectors, positions, &merges)?)?.to_vec2()?;
    let labelled =
        nodes
            .into_iter()
            .zip(probabilities)
            .map(|((merge, certainty, ()), probabilities)| {
                let (label, of_class) = scene
                    .labels()
                    .choose(&probabilities, Some(merge.nuclearity == Nuclearity::NN));
                (merge, &*label.name, of_node(&merge, certainty, of_class))
            });
    Ok(Parsed::from_nodes(scene.edus(), labelled))
}
