//! What every parser returns, and how it is put together from nodes or from arcs.

use crate::decode::shift_reduce::{self, Merge};
use crate::error::Result;
use crate::model::confidence::{AttachmentFeatures, ConfidenceFeatures, EduProbabilities};
use crate::text::Positions;
use crate::tree::{Attachment, Tree};

/// A parser's tree, in which multinuclear nodes are still binary.
#[derive(Clone)]
pub struct Parsed {
    pub tree: Tree,
    /// For each EDU.
    pub features: Vec<AttachmentFeatures>,
}

/// A node from a constituency parser.
pub struct PredictedNode<'a> {
    pub merge: Merge,
    pub relation: &'a str,
    pub probabilities: NodeProbabilities,
}

#[derive(Clone, Copy)]
pub struct NodeProbabilities {
    /// That the tree has this node, with this nuclearity.
    pub structure: f32,
    /// That its relation is then in this class.
    pub class: f32,
    /// That the tree has the arc which the node makes, if the arc scorer was asked too.
    pub arc: Option<f32>,
}

impl NodeProbabilities {
    pub fn new(structure: f32, class: f32) -> Self {
        Self {
            structure,
            class,
            arc: None,
        }
    }
}

impl PredictedNode<'_> {
    fn features(&self) -> AttachmentFeatures {
        AttachmentFeatures::Arc {
            structure_probability: self.probabilities.structure,
            class_probability: self.probabilities.class,
            span_sizes: [self.merge.left.edus().len(), self.merge.right.edus().len()],
            arc_probability: self.probabilities.arc,
        }
    }
}

/// An arc from a dependency parser.
#[derive(Clone)]
pub struct PredictedArc {
    pub attachment: Attachment,
    pub features: AttachmentFeatures,
}

/// A tree as it is written.
pub struct FinishedTree {
    pub tree: Tree,
    /// For each EDU.
    pub features: Vec<ConfidenceFeatures>,
}

impl Parsed {
    /// The only tree over one EDU.
    pub fn single_edu() -> Self {
        Self::from_nodes(1, [])
    }

    /// From nodes in post-order.
    pub fn from_nodes<'a>(edus: usize, nodes: impl IntoIterator<Item = PredictedNode<'a>>) -> Self {
        let mut features = vec![AttachmentFeatures::document_root(edus); edus];
        let mut merges = Vec::new();
        for node in nodes {
            features[node.merge.dependent()] = node.features();
            merges.push((node.merge, node.relation));
        }
        let tree = shift_reduce::build(edus, merges).tree();
        Self { tree, features }
    }

    /// From each EDU's arc, which is `None` for the root.
    pub fn from_arcs(arcs: Vec<Option<PredictedArc>>) -> Result<Self> {
        let root = AttachmentFeatures::document_root(arcs.len());
        let features = arcs
            .iter()
            .map(|arc| arc.as_ref().map_or(root, |arc| arc.features))
            .collect();
        let attachments = arcs.into_iter().map(|arc| Some(arc?.attachment)).collect();
        Ok(Self {
            tree: Tree::new(attachments)?,
            features,
        })
    }

    /// The forest that this tree makes within the sentences.
    pub fn by_sentence(mut self, positions: &Positions) -> Self {
        let sentences = positions.sentences();
        self.tree = self.tree.cut(&sentences);
        for root in self.tree.roots() {
            let edus = sentences[positions.sentence[root]].len();
            self.features[root] = AttachmentFeatures::Root {
                edus,
                of_sentence: true,
            };
        }
        self
    }

    /// Flattens the multinuclear nodes, and adds what the segmenter thought of each arc's EDUs.
    pub fn finish(
        &self,
        positions: &Positions,
        edu_probabilities: &EduProbabilities,
    ) -> FinishedTree {
        let tree = self.tree.flattened_within_outline(positions);
        let features = (0..tree.len())
            .map(|edu| ConfidenceFeatures {
                attachment: self.features[edu],
                segmentation_probability: edu_probabilities.of_arc(edu, tree.head(edu)),
            })
            .collect();
        FinishedTree { tree, features }
    }
}
