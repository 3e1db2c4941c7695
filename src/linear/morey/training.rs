//! Trains the attachment models on every possible arc, and the labelling models on the gold arcs.

use std::iter::successors;

use super::features::Candidate;
use super::table_names;
use crate::linear::learners::logistic;
use crate::linear::learners::support::Coverage;
use crate::linear::outcomes::label_outcomes;
use crate::linear::scope::Scope;
use crate::linear::settings::Settings;
use crate::linear::store::{Cases, Table, Tables, binary_outcomes};
use crate::linear::training_set::{DependencyTree, LabelledArc, TrainingSet};
use crate::tree::DependencyScheme;

pub fn train(training_set: &TrainingSet<'_>) -> Tables {
    let settings = training_set.settings;
    let mut tables = Tables::new();
    for scheme in [DependencyScheme::Chain, DependencyScheme::Tree] {
        let trees = training_set.dependency_trees(scheme);
        for scope in Scope::ALL {
            let cases = ArcCases::of(&trees, scope);
            let attachments = fit(cases.attachments, binary_outcomes(), settings);
            let relations = fit(
                cases.relations,
                label_outcomes(training_set.labels),
                settings,
            );
            tables.insert(table_names::attachments(scheme, scope), attachments);
            tables.insert(table_names::relations(scheme, scope), relations);
        }
    }
    tables
}

fn fit(cases: Cases, outcomes: Vec<String>, settings: &Settings) -> Table {
    let cases = cases.without_singletons();
    let shape = cases.shape(outcomes.len());
    let coverage = Coverage::of(settings);
    let weights = logistic::fit_covering(&cases.all, shape, settings.cost(), coverage);
    Table::pruned(&cases.index, &weights, outcomes)
}

#[derive(Default)]
struct ArcCases {
    attachments: Cases,
    relations: Cases,
}

impl ArcCases {
    fn of(trees: &[DependencyTree<'_>], scope: Scope) -> Self {
        let mut cases = Self::default();
        for tree in trees {
            for group in groups(tree, scope) {
                for &dependent in &group {
                    cases.add(tree, scope, &group, dependent);
                }
            }
        }
        cases
    }

    /// A case for each other node of the group as the head, and one for being the group's root.
    fn add(&mut self, tree: &DependencyTree<'_>, scope: Scope, group: &[usize], dependent: usize) {
        let gold = arc_in_group(tree, scope, group, dependent);
        for &node in group {
            let head = (node != dependent).then_some(node);
            let candidate = Candidate {
                text: tree.text,
                scope,
                head: head.map(|head| tree.edus[head]),
                dependent: tree.edus[dependent],
            };
            let is_gold = head == gold.map(|arc| arc.head);
            self.attachments
                .push(is_gold.into(), |features| candidate.describe(features));
            if is_gold && let Some(arc) = gold {
                self.relations
                    .push(arc.label, |features| candidate.describe(features));
            }
        }
    }
}

/// The sets of two or more nodes that one stage joins: those of each sentence, or the sentences'
/// heads. A sentence that is no subtree makes no group, and is headed by its highest node.
fn groups(tree: &DependencyTree<'_>, scope: Scope) -> Vec<Vec<usize>> {
    let nodes: Vec<usize> = (0..tree.edus.len()).collect();
    let sentences = nodes.chunk_by(|&node, &next| in_same_sentence(tree, node, next));
    let mut groups: Vec<Vec<usize>> = match scope {
        Scope::WithinSentence => sentences
            .filter(|sentence| is_subtree(tree, sentence))
            .map(Vec::from)
            .collect(),
        Scope::BetweenSentences => {
            let heads = sentences.filter_map(|sentence| highest_node(tree, sentence));
            vec![heads.collect()]
        }
    };
    groups.retain(|group| group.len() > 1);
    groups
}

/// A node's gold arc, with the member of the group that stands for its head. `None` if none does.
fn arc_in_group(
    tree: &DependencyTree<'_>,
    scope: Scope,
    group: &[usize],
    dependent: usize,
) -> Option<LabelledArc> {
    let arc = tree.arcs[dependent]?;
    let head = group.iter().copied().find(|&node| match scope {
        Scope::WithinSentence => node == arc.head,
        Scope::BetweenSentences => in_same_sentence(tree, node, arc.head),
    })?;
    Some(LabelledArc { head, ..arc })
}

fn in_same_sentence(tree: &DependencyTree<'_>, node: usize, other: usize) -> bool {
    let sentences = &tree.text.positions.sentence;
    sentences[tree.edus[node]] == sentences[tree.edus[other]]
}

/// Whether all but one of a sentence's nodes have their heads in it.
fn is_subtree(tree: &DependencyTree<'_>, sentence: &[usize]) -> bool {
    let local_roots = sentence
        .iter()
        .filter(|&&node| tree.arcs[node].is_none_or(|arc| !in_same_sentence(tree, node, arc.head)));
    local_roots.count() == 1
}

fn highest_node(tree: &DependencyTree<'_>, nodes: &[usize]) -> Option<usize> {
    let depth = |node: usize| successors(tree.arcs[node], |arc| tree.arcs[arc.head]).count();
    nodes.iter().copied().min_by_key(|&node| depth(node))
}
