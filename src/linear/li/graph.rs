//! Scores all the arcs among some EDUs, and finds the best tree.
//!
//! The weights have an outcome for each label, and a last one that all labels share. A labelled
//! arc's score is the sum of the two. The root has only the shared score.

use rayon::prelude::*;

use super::features::{Context, Role, Templates};
use crate::decode::{ArcScores, eisner, mst};
use crate::linear::store::{Features, Table};
use crate::linear::training_set::LabelledArc;
use crate::linear::vector::{add_to, argmax_where};
use crate::model::algorithm::Algorithm;
use crate::model::labels::Labels;

pub fn shared_outcome(labels: &Labels) -> usize {
    labels.len()
}

/// The weights of a finished model, or of one in training.
pub trait FeatureWeights: Sync {
    /// A score for each outcome, from the features that `describe` adds.
    fn scores(&self, describe: impl FnOnce(&mut Features<'_>)) -> Vec<f32>;
}

impl FeatureWeights for Table {
    fn scores(&self, describe: impl FnOnce(&mut Features<'_>)) -> Vec<f32> {
        Table::scores(self, describe)
    }
}

/// The complete graph over some EDUs of a text. Its nodes are the indices of `edus`.
pub struct Graph<'a, W> {
    templates: Templates<'a>,
    edus: &'a [usize],
    labels: &'a Labels,
    weights: &'a W,
    /// `[nodes, contexts]`.
    node_scores: Vec<[NodeScores; Context::ALL.len()]>,
}

/// The scores of an EDU's own features in one context.
struct NodeScores {
    as_head: Vec<f32>,
    as_dependent: Vec<f32>,
}

impl NodeScores {
    fn new(
        templates: Templates<'_>,
        weights: &impl FeatureWeights,
        edu: usize,
        context: Context,
    ) -> Self {
        let scores =
            |role| weights.scores(|features| templates.describe_edu(features, edu, role, context));
        Self {
            as_head: scores(Role::Head),
            as_dependent: scores(Role::Dependent),
        }
    }
}

pub struct BestTree {
    /// For each node; `None` for the root.
    pub arcs: Vec<Option<LabelledArc>>,
    /// Of every possible arc, with its best label.
    pub scores: ArcScores,
}

impl<'a, W: FeatureWeights> Graph<'a, W> {
    pub fn new(
        templates: Templates<'a>,
        edus: &'a [usize],
        labels: &'a Labels,
        weights: &'a W,
    ) -> Self {
        let node_scores = edus
            .par_iter()
            .map(|&edu| {
                Context::ALL.map(|context| NodeScores::new(templates, weights, edu, context))
            })
            .collect();
        Self {
            templates,
            edus,
            labels,
            weights,
            node_scores,
        }
    }

    /// The arc's score with each label.
    pub fn label_scores(&self, head: usize, dependent: usize) -> Vec<f32> {
        let templates = &self.templates;
        let head_edu = self.edus[head];
        let dependent_edu = self.edus[dependent];
        let context = templates.context(head_edu, dependent_edu) as usize;

        let mut scores = self
            .weights
            .scores(|features| templates.describe_pair(features, head_edu, dependent_edu));
        add_to(&mut scores, &self.node_scores[head][context].as_head);
        add_to(
            &mut scores,
            &self.node_scores[dependent][context].as_dependent,
        );
        let shared_score = scores.pop().unwrap_or_default();
        for score in &mut scores {
            *score += shared_score;
        }
        scores
    }

    /// The first nucleus heads a multinuclear relation, so an arc to the left needs another label.
    /// `None` if the model has no other.
    fn best_label(&self, head: usize, dependent: usize, label_scores: &[f32]) -> Option<usize> {
        let is_allowed = |label: usize| head < dependent || !self.labels.all[label].multinuclear;
        let label = argmax_where(label_scores, is_allowed);
        is_allowed(label).then_some(label)
    }

    /// With its best label. As in [`ArcScores`], a node that heads itself is the root.
    fn arc_score(&self, head: usize, dependent: usize) -> f32 {
        if head == dependent {
            let as_root = &self.node_scores[dependent][Context::Root as usize].as_dependent;
            return as_root[shared_outcome(self.labels)];
        }
        let scores = self.label_scores(head, dependent);
        match self.best_label(head, dependent, &scores) {
            Some(label) => scores[label],
            None => ArcScores::FORBIDDEN,
        }
    }

    fn arc_scores(&self) -> ArcScores {
        let nodes = self.edus.len();
        let scores = (0..nodes)
            .into_par_iter()
            .flat_map_iter(|dependent| (0..nodes).map(move |head| self.arc_score(head, dependent)))
            .collect();
        ArcScores {
            edus: nodes,
            scores,
        }
    }

    fn label_arc(&self, head: usize, dependent: usize) -> LabelledArc {
        let scores = self.label_scores(head, dependent);
        let label = self.best_label(head, dependent, &scores).unwrap_or(0);
        LabelledArc { head, label }
    }

    pub fn decode(&self, algorithm: Algorithm) -> BestTree {
        let scores = self.arc_scores();
        let heads = match algorithm {
            Algorithm::Mst => mst::decode(&scores),
            _ => eisner::decode(&scores),
        };
        let arcs = heads
            .into_iter()
            .enumerate()
            .map(|(dependent, head)| Some(self.label_arc(head?, dependent)))
            .collect();
        BestTree { arcs, scores }
    }
}
