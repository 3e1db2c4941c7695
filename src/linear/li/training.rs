//! Online training: parse each tree, and move the weights from its errors towards the gold arcs.

use super::features::Templates;
use super::graph::{FeatureWeights, Graph, shared_outcome};
use super::parsing::TABLE;
use crate::linear::learners::averaged::AveragedWeights;
use crate::linear::learners::mira::{self, Term};
use crate::linear::outcomes::label_outcomes;
use crate::linear::store::{Features, Index, Table, Tables};
use crate::linear::training_set::{DependencyTree, LabelledArc, TrainingSet};
use crate::tree::DependencyScheme;

const WRONG_HEAD_LOSS: f32 = 1.0;
const WRONG_LABEL_LOSS: f32 = 0.5;

pub fn train(training_set: &TrainingSet<'_>) -> Tables {
    let mut outcomes = label_outcomes(training_set.labels);
    outcomes.push("any".into());
    let mut trainer = Trainer {
        training_set,
        index: Index::default(),
        weights: AveragedWeights::new(outcomes.len()),
    };
    let trees = training_set.dependency_trees(DependencyScheme::Chain);
    for tree in training_set.epochs.shuffled(&trees) {
        trainer.learn_from(tree);
    }
    let mean = trainer.weights.mean(trainer.index.len());
    let table = Table::pruned(&trainer.index, &mean, outcomes);
    Tables::from([(TABLE.into(), table)])
}

struct Trainer<'a> {
    training_set: &'a TrainingSet<'a>,
    /// A feature gets a row when it first occurs in an error.
    index: Index,
    weights: AveragedWeights,
}

impl FeatureWeights for Trainer<'_> {
    fn scores(&self, describe: impl FnOnce(&mut Features<'_>)) -> Vec<f32> {
        self.weights.scores(&self.index.look_up(describe))
    }
}

impl<'a> Trainer<'a> {
    fn templates(&self, tree: &DependencyTree<'a>) -> Templates<'a> {
        Templates {
            text: tree.text,
            settings: self.training_set.settings,
        }
    }

    fn predict(&self, tree: &DependencyTree<'a>) -> Vec<Option<LabelledArc>> {
        let TrainingSet { labels, parser, .. } = *self.training_set;
        let graph = Graph::new(self.templates(tree), &tree.edus, labels, self);
        graph.decode(parser).arcs
    }

    fn learn_from(&mut self, tree: &DependencyTree<'a>) {
        let mut difference = Vec::new();
        let mut loss = 0.0;
        for (node, predicted) in self.predict(tree).into_iter().enumerate() {
            let gold = tree.arcs[node];
            if predicted != gold {
                loss += error_loss(gold, predicted);
                self.add_terms(tree, node, gold, 1.0, &mut difference);
                self.add_terms(tree, node, predicted, -1.0, &mut difference);
            }
        }
        let learner = self.training_set.settings.learner;
        mira::update(&mut self.weights, learner, difference, loss);
    }

    /// Adds `count` times the features of a node's arc, for its label and for the shared outcome.
    fn add_terms(
        &mut self,
        tree: &DependencyTree<'a>,
        node: usize,
        arc: Option<LabelledArc>,
        count: f32,
        terms: &mut Vec<Term>,
    ) {
        let templates = self.templates(tree);
        let head = arc.map(|arc| tree.edus[arc.head]);
        let rows = self
            .index
            .intern(|features| templates.describe_arc(features, head, tree.edus[node]));

        let label = arc.map(|arc| arc.label);
        let shared = shared_outcome(self.training_set.labels);
        for outcome in label.into_iter().chain([shared]) {
            terms.extend(rows.iter().map(|&row| Term {
                row,
                outcome,
                count,
            }));
        }
    }
}

/// For two arcs that differ.
fn error_loss(gold: Option<LabelledArc>, predicted: Option<LabelledArc>) -> f32 {
    if gold.map(|arc| arc.head) == predicted.map(|arc| arc.head) {
        WRONG_LABEL_LOSS
    } else {
        WRONG_HEAD_LOSS
    }
}
