//! Joty et al. 2012: the best labelled trees under a CRF, in each sentence and then over sentences.

use std::collections::HashMap;

use super::parsed::{Parsed, of_node};
use super::scene::{Scene, head};
use crate::decode::chart::{self, Scored, Split};
use crate::decode::sections::{Block, blocks};
use crate::decode::shift_reduce::replay;
use crate::error::Result;
use crate::model::labels::Labels;
use crate::model::spans::MOST_UNITS;

/// A node over EDUs, its place in [`Labels::joint`], and the probabilities of its structure and its class.
pub type Node = (Split, usize, [f32; 2]);

/// The `count` best trees that take one of the alternatives for each block, with their log-probabilities.
pub fn assemble(
    edus: usize,
    labels: &Labels,
    blocks: &[Vec<(f64, Vec<Node>)>],
    count: usize,
) -> Vec<(Parsed, f64)> {
    let scores: Vec<Vec<f64>> = blocks
        .iter()
        .map(|trees| trees.iter().map(|tree| tree.0).collect())
        .collect();
    let tree = |(score, chosen): (f64, Vec<usize>)| {
        let nodes = blocks
            .iter()
            .zip(chosen)
            .flat_map(|(trees, chosen)| &trees[chosen].1);
        let merges = replay(
            edus,
            nodes
                .map(|node| (node.0, labels.joint[node.1].0, node))
                .collect(),
            |_| {},
        );
        let labelled = merges
            .into_iter()
            .map(|(merge, &(_, joint, [structure, class]))| {
                (
                    merge,
                    &*labels.all[labels.joint[joint].1].name,
                    of_node(&merge, structure, class),
                )
            });
        (Parsed::from_nodes(edus, labelled), score.min(0.0))
    };
    chart::best_combinations(&scores, count)
        .into_iter()
        .map(tree)
        .collect()
}

/// A node's nuclearity's share of `posterior`, and its class's share of that.
pub fn shares(labels: &Labels, posterior: &[f32], joint: usize) -> [f32; 2] {
    let (nuclearity, label) = labels.joint[joint];
    let alike = labels
        .joint
        .iter()
        .zip(posterior)
        .filter(|(other, _)| other.0 == nuclearity);
    [
        alike.map(|(_, p)| p).sum(),
        labels.of_classes(&labels.given(posterior, nuclearity))[labels.classes[label]],
    ]
}

/// A block's best `trees` as [`assemble`] takes them. `marginals` visits every node with its own, and returns the log
/// of the sum over all trees. `posterior` gives a node's probabilities over [`Labels::joint`].
pub fn alternatives(
    block: &Block,
    labels: &Labels,
    trees: Vec<Scored>,
    marginals: impl FnOnce(&mut dyn FnMut(Split, f32)) -> f64,
    posterior: impl Fn(Split) -> Vec<f32>,
) -> Vec<(f64, Vec<Node>)> {
    let mut own: HashMap<_, _> = trees
        .iter()
        .flat_map(|tree| &tree.1)
        .map(|node| (node.0, 0.0))
        .collect();
    let total = marginals(&mut |node, p| own.get_mut(&node).into_iter().for_each(|own| *own = p));
    let node = |(node, joint): (Split, usize)| {
        let [nuclearity, class] = shares(labels, &posterior(node), joint);
        (block.place(node), joint, [own[&node] * nuclearity, class])
    };
    trees
        .into_iter()
        .map(|tree| (tree.0 - total, tree.1.into_iter().map(node).collect()))
        .collect()
}

/// At least one tree. With `sentences`, nothing is built above them.
pub fn best(scene: &Scene<'_>, count: usize, sentences: bool) -> Result<Vec<(Parsed, f64)>> {
    let (
        Scene {
            network,
            vectors,
            positions,
        },
        labels,
    ) = (scene, scene.labels());
    let mut blocks = blocks(positions, 0..scene.edus(), MOST_UNITS);
    blocks.retain(|block| block.within_sentence || !sentences);
    let found = head(&network.spans)?.charts(
        &network.backend,
        (vectors, positions),
        &blocks,
        1.0,
        |block, chart| {
            let trees = chart::best(block.units(), count, &chart);
            alternatives(
                block,
                labels,
                trees,
                |visit| chart.marginals(visit),
                |node| chart.posterior(node),
            )
        },
    )?;
    Ok(assemble(scene.edus(), labels, &found, count))
}
