//! Turns a tree into the nodes that original Parseval and RST-Parseval count (Morey et al. 2018).

use super::aligned::{AlignedAnalysis, Span};
use super::settings::Settings;
use crate::tree::{Constituent, Constituents, Role};

/// A constituent as a metric describes it.
pub struct ScoredNode {
    pub span: Span,
    /// In original Parseval, the children's roles, such as `NS`. In RST-Parseval, `N` or `S`.
    pub nuclearity: String,
    pub relation: String,
    /// The span of the head EDU.
    pub head: Span,
}

/// Original Parseval counts the inner nodes, and describes each by its children.
pub fn parseval_nodes(
    side: &AlignedAnalysis<'_>,
    tree: &Constituents,
    settings: &Settings,
) -> Vec<ScoredNode> {
    tree.inner()
        .iter()
        .map(|node| ScoredNode {
            span: side.span(node.first, node.last),
            nuclearity: nuclearity_of_children(tree, node),
            relation: relation_of_children(tree, node, settings),
            head: side.edu_span(node.head),
        })
        .collect()
}

/// RST-Parseval counts all nodes but the roots, and describes each by what it is to its parent.
pub fn rst_parseval_nodes(
    side: &AlignedAnalysis<'_>,
    tree: &Constituents,
    settings: &Settings,
) -> Vec<ScoredNode> {
    tree.nodes
        .iter()
        .filter(|node| node.parent.is_some())
        .map(|node| ScoredNode {
            span: side.span(node.first, node.last),
            nuclearity: role_letter(node).to_string(),
            relation: settings.label(node.label()),
            head: side.edu_span(node.head),
        })
        .collect()
}

fn role_letter(node: &Constituent) -> char {
    if node.role == Role::Satellite {
        'S'
    } else {
        'N'
    }
}

fn nuclearity_of_children(tree: &Constituents, node: &Constituent) -> String {
    let mut letters: String = node
        .children
        .iter()
        .map(|&child| role_letter(&tree.nodes[child]))
        .collect();
    // A multinuclear node is NN however many nuclei it has.
    if !letters.contains('S') {
        letters.truncate(2);
    }
    letters
}

/// The children's relations, joined by `+` where they differ.
fn relation_of_children(tree: &Constituents, node: &Constituent, settings: &Settings) -> String {
    let mut relations: Vec<String> = node
        .children
        .iter()
        .filter_map(|&child| tree.nodes[child].relation.as_deref())
        .map(|relation| settings.label(relation))
        .collect();
    relations.dedup();
    relations.join("+")
}
