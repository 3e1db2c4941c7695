//! Trains the action classifier on the oracle's actions, and the relation classifiers on the nodes
//! of the gold trees.

use super::features::{Node, describe_labelled_state, describe_state};
use super::parsing::ACTIONS_TABLE;
use super::relation_classifiers::RelationClassifier;
use crate::linear::learners::svm;
use crate::linear::outcomes::label_outcomes;
use crate::linear::sagae;
use crate::linear::settings::Settings;
use crate::linear::store::{Cases, Table, Tables};
use crate::linear::training_set::{GoldDocument, TrainingSet};
use crate::parse::oracle::Derivation;

/// By [`Action::index`](crate::decode::shift_reduce::Action::index).
const ACTION_NAMES: [&str; 4] = ["shift", "reduce NN", "reduce NS", "reduce SN"];

struct GoldNode<'a> {
    node: Node<'a>,
    label: usize,
}

pub fn train(training_set: &TrainingSet<'_>) -> Tables {
    if training_set.settings.has_two_stages() {
        train_two_stages(training_set)
    } else {
        train_one_stage(training_set)
    }
}

fn train_one_stage(training_set: &TrainingSet<'_>) -> Tables {
    let cases = sagae::action_cases(training_set, describe_labelled_state);
    let outcomes = sagae::action_outcomes(training_set.labels);
    let table = fit(&cases, outcomes, training_set.settings);
    Tables::from([(sagae::TABLE.into(), table)])
}

fn train_two_stages(training_set: &TrainingSet<'_>) -> Tables {
    let TrainingSet {
        labels, settings, ..
    } = *training_set;
    let mut action_cases = Cases::default();
    let mut gold_nodes = Vec::new();
    for &GoldDocument { text, tree } in &training_set.documents {
        let derivation = Derivation::of(tree);
        for step in &derivation.steps {
            action_cases.push(step.action.index(), |features| {
                describe_state(features, text, &step.state)
            });
        }
        let nodes = Node::of_tree(text, &derivation.merges, settings);
        for (node, relation) in nodes.into_iter().zip(derivation.relations()) {
            if let Some(label) = labels.index(relation, node.merge.is_multinuclear()) {
                gold_nodes.push(GoldNode { node, label });
            }
        }
    }

    let mut tables = Tables::new();
    let action_names = ACTION_NAMES.map(String::from).into();
    let action_table = fit(&action_cases.without_singletons(), action_names, settings);
    tables.insert(ACTIONS_TABLE.into(), action_table);
    for classifier in RelationClassifier::all(settings) {
        let cases = relation_cases(classifier, &gold_nodes);
        let table = fit(&cases, label_outcomes(labels), settings);
        tables.insert(classifier.table_name().into(), table);
    }
    tables
}

/// A treebank without paragraphs, say, has no nodes at one level, though texts will. That level's
/// classifier then learns from all nodes.
fn relation_cases(classifier: RelationClassifier, gold_nodes: &[GoldNode<'_>]) -> Cases {
    let is_served = |gold: &GoldNode<'_>| classifier.serves(gold.node.level());
    let takes_all = !gold_nodes.iter().any(is_served);
    let mut cases = Cases::default();
    for gold in gold_nodes {
        if takes_all || is_served(gold) {
            cases.push(gold.label, |features| {
                gold.node.describe(features, classifier.level)
            });
        }
    }
    cases.without_singletons()
}

fn fit(cases: &Cases, outcomes: Vec<String>, settings: &Settings) -> Table {
    let weights = svm::fit(cases, outcomes.len(), settings.cost());
    Table::pruned(&cases.index, &weights, outcomes)
}
