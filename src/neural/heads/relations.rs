//! The second stage of Wang et al. (2017), which labels the nodes of a bare tree.
//!
//! A node's scores are the sum of a shared output layer and of one for its level: within a
//! sentence, across sentences or across paragraphs.

use candle_core::{Module, Result, Tensor};
use candle_nn::VarBuilder;

use super::buckets::{BUCKETS, bucket, feature_row};
use super::edus::EduVectors;
use super::label_tensors::{LabelLayout, LabelTensor};
use super::slots::{SlotInput, SlotLayer, concatenate};
use super::transitions::{ItemSlots, item_features};
use crate::decode::ancestry::{Ancestry, ancestries};
use crate::decode::shift_reduce::{Item, Merge};
use crate::model::labels::Labels;
use crate::neural::config::HeadConfig;
use crate::neural::context::ForwardContext;
use crate::nn::backend::Backend;
use crate::nn::kernels::embedding_bag::Bags;
use crate::nn::linear::Linear;
use crate::nn::vars::uniform;
use crate::parse::oracle::Derivation;
use crate::text::Positions;

const SLOTS: usize = 8;
const PAIRS: usize = 2;
const FEATURES: usize = 14;
const LEVELS: usize = 3;

// The features that have their own table of embeddings, which format version 1 lacks.
const HEIGHT: usize = 0;
const PARENT_ROLE: usize = 1;
const ANCESTRY_FEATURES: usize = 2;

pub struct RelationHead {
    hidden: SlotLayer<SLOTS, PAIRS, FEATURES>,
    shared_output: Linear,
    /// The outputs of all levels side by side.
    level_outputs: Option<Linear>,
    /// `[ANCESTRY_FEATURES * BUCKETS, hidden]`.
    ancestry_embeddings: Option<Tensor>,
    /// Whether it sees the tree above and below a node.
    sees_tree: bool,
}

impl RelationHead {
    pub fn new(vars: VarBuilder<'_>, backend: &Backend, config: &HeadConfig) -> Result<Self> {
        let hidden = config.network.hidden;
        let labels = config.labels.len();
        let sees_tree = config.network.tree_features;
        let has_ancestry = sees_tree && config.format_version > 1;
        Ok(Self {
            hidden: SlotLayer::new(&vars, backend, hidden, hidden)?,
            shared_output: Linear::new(vars.pp("shared"), backend, hidden, labels)?,
            level_outputs: config
                .network
                .levels
                .then(|| Linear::new(vars.pp("levels"), backend, hidden, LEVELS * labels))
                .transpose()?,
            ancestry_embeddings: has_ancestry
                .then(|| {
                    vars.get_with_hints(
                        (ANCESTRY_FEATURES * BUCKETS, hidden),
                        "ancestry",
                        uniform(0.25),
                    )
                })
                .transpose()?,
            sees_tree,
        })
    }

    pub fn label_tensors(&self) -> impl Iterator<Item = LabelTensor<'_>> {
        let outputs = std::iter::once(&self.shared_output).chain(&self.level_outputs);
        outputs.flat_map(|output| LabelLayout::PLAIN.of_linear(output))
    }

    /// `[merges, labels]`, for nodes in post-order.
    pub fn scores(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &EduVectors,
        merges: &[Merge],
    ) -> Result<Tensor> {
        let hidden = self.hidden_layer(context, edus, merges)?;
        let shared = self.shared_output.forward(&hidden)?;
        let Some(level_outputs) = &self.level_outputs else {
            return Ok(shared);
        };
        let all_levels = level_outputs
            .forward(&hidden)?
            .reshape((LEVELS * merges.len(), ()))?;
        let rows = merges.iter().enumerate().map(|(node, merge)| {
            LEVELS * node + edus.positions.level(merge.left.first, merge.right.last) as usize
        });
        shared
            + context
                .backend
                .embedding_bag(&all_levels, Bags::of_single_rows(rows))?
    }

    /// `None` if no node has a label that the model has. Only a node whose nuclei bear different
    /// relations can have another.
    pub fn loss(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &EduVectors,
        gold: &Derivation,
        labels: &Labels,
    ) -> Result<Option<Tensor>> {
        if gold.merges.is_empty() {
            return Ok(None);
        }
        let scores = self.scores(context, edus, &gold.merges)?;
        let nodes = gold.merges.iter().zip(gold.relations());
        let gold_labels: Vec<Option<usize>> = nodes
            .map(|(merge, relation)| labels.index(relation, merge.is_multinuclear()))
            .collect();
        context.partial_cross_entropy("relations", &scores, &gold_labels)
    }

    /// `[merges, hidden]`.
    fn hidden_layer(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &EduVectors,
        merges: &[Merge],
    ) -> Result<Tensor> {
        let ancestries = if self.sees_tree {
            ancestries(merges)
        } else {
            vec![Ancestry::default(); merges.len()]
        };
        let nodes = merges.iter().zip(&ancestries);
        let inputs: Vec<_> = nodes
            .map(|(merge, ancestry)| self.input(merge, ancestry, &edus.positions))
            .collect();
        let mut hidden = self
            .hidden
            .forward(&self.hidden.table(&edus.vectors)?, &inputs)?;

        if let Some(table) = &self.ancestry_embeddings {
            let backend = context.backend;
            let heights = ancestries
                .iter()
                .map(|node| feature_row(HEIGHT, bucket(node.height)));
            let parent_roles = ancestries
                .iter()
                .map(|node| feature_row(PARENT_ROLE, node.parent_role));
            hidden = (hidden + backend.embedding_bag(table, Bags::of_single_rows(heights))?)?;
            hidden =
                (hidden + backend.embedding_bag(table, Bags::of_single_rows(parent_roles))?)?;
        }
        context.activate(&hidden)
    }

    fn input(
        &self,
        merge: &Merge,
        ancestry: &Ancestry,
        positions: &Positions,
    ) -> SlotInput<SLOTS, PAIRS, FEATURES> {
        let left = ItemSlots::new(Some(merge.left));
        let right = ItemSlots::new(Some(merge.right));
        let node_features = [
            merge.nuclearity as usize,
            positions.boundary_before(merge.right.last + 1) as usize,
            bucket(ancestry.depth),
            ancestry.role,
        ];
        SlotInput {
            pairs: [
                [left.head.clone(), right.head.clone()],
                [left.all.clone(), right.all.clone()],
            ],
            slots: [
                left.first,
                left.last,
                left.head,
                left.all,
                right.first,
                right.last,
                right.head,
                right.all,
            ],
            features: concatenate(&[
                &self.child_features(merge.left, positions),
                &self.child_features(merge.right, positions),
                &node_features,
            ]),
        }
    }

    fn child_features(&self, mut child: Item, positions: &Positions) -> [usize; 5] {
        if !self.sees_tree {
            child.nuclearity = None;
        }
        item_features(Some(child), positions)
    }
}
