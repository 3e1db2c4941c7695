//! Chart parsing after Joty et al. (2012): the best trees of each block, and from those the best
//! trees of the document.

use std::collections::HashMap;

use super::parsed::{NodeProbabilities, Parsed, PredictedNode};
use crate::decode::chart::{LabelledSplit, Split};
use crate::decode::k_best::{self, Scorer};
use crate::decode::sections::{Block, blocks};
use crate::decode::shift_reduce::{BareNode, replay};
use crate::model::labels::{JointLabel, Labels};
use crate::text::Positions;

#[derive(Clone, Copy)]
pub struct ChartOptions {
    /// How many trees are wanted.
    pub count: usize,
    /// Build a tree in each sentence, and nothing above.
    pub sentences_only: bool,
}

impl ChartOptions {
    /// The blocks of a document that get a chart.
    pub fn blocks(self, positions: &Positions, max_units: usize) -> Vec<Block> {
        let mut blocks = blocks(positions, 0..positions.edu_count(), max_units);
        if self.sentences_only {
            blocks.retain(|block| block.within_sentence);
        }
        blocks
    }
}

/// A probability distribution over the trees of one block. Its labels are [`Labels::joint`].
pub trait TreeDistribution: Scorer {
    /// Visits each node with its marginal, and returns the log of the partition function.
    fn marginals(&self, visit: impl FnMut(Split, f32)) -> f64;

    /// The probability of each label at a node, given that the tree has the node.
    fn label_posterior(&self, node: Split) -> Vec<f32>;
}

/// A tree over one block.
pub struct BlockTree {
    log_probability: f64,
    nodes: Vec<BlockNode>,
}

struct BlockNode {
    /// Over EDUs, and not over the block's units.
    node: Split,
    /// An index into [`Labels::joint`].
    label: usize,
    probabilities: NodeProbabilities,
}

/// A tree over the whole document.
pub struct RankedTree {
    pub parsed: Parsed,
    pub log_probability: f64,
}

/// The `count` most probable trees of a block, best first.
pub fn block_trees(
    block: &Block,
    chart: &impl TreeDistribution,
    labels: &Labels,
    count: usize,
) -> Vec<BlockTree> {
    let trees = k_best::trees(block.units(), count, chart);

    let used_nodes = trees.iter().flat_map(|tree| &tree.nodes);
    let mut marginals: HashMap<Split, f32> = used_nodes.map(|used| (used.node, 0.0)).collect();
    let log_partition = chart.marginals(|node, marginal| {
        if let Some(wanted) = marginals.get_mut(&node) {
            *wanted = marginal;
        }
    });

    let mut block_trees = Vec::with_capacity(trees.len());
    for tree in trees {
        let mut nodes = Vec::with_capacity(tree.nodes.len());
        for LabelledSplit { node, label } in tree.nodes {
            let mut probabilities =
                joint_label_probabilities(labels, &chart.label_posterior(node), label);
            probabilities.structure *= marginals[&node];
            nodes.push(BlockNode {
                node: block.to_edus(node),
                label,
                probabilities,
            });
        }
        block_trees.push(BlockTree {
            log_probability: tree.score - log_partition,
            nodes,
        });
    }
    block_trees
}

/// From a posterior over [`Labels::joint`]: the probability of the nuclearity of the `chosen` joint
/// label, and that of its class given the nuclearity.
pub fn joint_label_probabilities(
    labels: &Labels,
    posterior: &[f32],
    chosen: usize,
) -> NodeProbabilities {
    let JointLabel { nuclearity, label } = labels.joint[chosen];
    let structure = labels.nuclearity_probabilities(posterior)[nuclearity as usize];
    let class = labels.class_probability(&labels.given_nuclearity(posterior, nuclearity), label);
    NodeProbabilities::new(structure, class)
}

/// The `count` most probable trees that take one of the [`block_trees`] of each block.
pub fn document_trees(
    edus: usize,
    labels: &Labels,
    blocks: &[Vec<BlockTree>],
    count: usize,
) -> Vec<RankedTree> {
    let log_probabilities: Vec<Vec<f64>> = blocks
        .iter()
        .map(|trees| trees.iter().map(|tree| tree.log_probability).collect())
        .collect();
    let mut ranked = Vec::new();
    for combination in k_best::combinations(&log_probabilities, count) {
        let chosen = blocks.iter().zip(combination.choices);
        let nodes = chosen.flat_map(|(trees, choice)| &trees[choice].nodes);
        ranked.push(RankedTree {
            parsed: assemble(edus, labels, nodes.collect()),
            // Rounding may leave a certain tree just above 0.
            log_probability: combination.score.min(0.0),
        });
    }
    ranked
}

fn assemble(edus: usize, labels: &Labels, mut nodes: Vec<&BlockNode>) -> Parsed {
    nodes.sort_by_key(|node| node.node.post_order());
    let bare_nodes = nodes.iter().map(|node| BareNode {
        node: node.node,
        nuclearity: labels.joint[node.label].nuclearity,
    });
    let merges = replay(edus, bare_nodes, |_| {});
    let predicted = merges
        .into_iter()
        .zip(nodes)
        .map(|(merge, node)| PredictedNode {
            merge,
            relation: labels.joint_name(node.label),
            probabilities: node.probabilities,
        });
    Parsed::from_nodes(edus, predicted)
}
