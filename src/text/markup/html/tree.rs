//! A page's elements and text in one list, in document order, so that no nesting is too deep.

use std::iter::successors;
use std::ops::Range;

use super::element::Element;

/// The index of the nameless element that holds all others.
pub const ROOT: usize = 0;

/// The limits of [`Tree::short_text`], which keep it from taking quadratic time on nested elements.
const MAX_SHORT_NODES: usize = 32;
const MAX_SHORT_BYTES: usize = 400;

pub struct Tree {
    pub nodes: Vec<Node>,
    /// Whether it has a doctype, a head or a body, which a fragment lacks.
    pub is_full_page: bool,
}

pub struct Node {
    /// The root is its own parent.
    pub parent: usize,
    /// The index after its last descendant.
    pub end: usize,
    pub content: Content,
}

pub enum Content {
    Element(Element),
    Text(Text),
}

pub struct Text {
    /// With its references resolved.
    pub value: String,
    pub in_source: Range<usize>,
}

impl Tree {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn parent(&self, node: usize) -> usize {
        self.nodes[node].parent
    }

    /// The node and its descendants.
    pub fn subtree(&self, node: usize) -> Range<usize> {
        node..self.nodes[node].end
    }

    pub fn element(&self, node: usize) -> Option<&Element> {
        match &self.nodes[node].content {
            Content::Element(element) => Some(element),
            Content::Text(_) => None,
        }
    }

    pub fn text(&self, node: usize) -> Option<&Text> {
        match &self.nodes[node].content {
            Content::Text(text) => Some(text),
            Content::Element(_) => None,
        }
    }

    /// Whether the node is an element with one of these names.
    pub fn is(&self, node: usize, names: &[&str]) -> bool {
        self.element(node).is_some_and(|element| element.is(names))
    }

    pub fn elements(&self, nodes: Range<usize>) -> impl Iterator<Item = (usize, &Element)> {
        nodes.filter_map(|node| Some((node, self.element(node)?)))
    }

    /// The node, its parent, and so on up to the root.
    pub fn ancestry(&self, node: usize) -> impl Iterator<Item = usize> {
        successors(Some(node), |&node| {
            (node != ROOT).then(|| self.parent(node))
        })
    }

    /// The text in a small element, with single spaces between its words.
    pub fn short_text(&self, node: usize) -> Option<String> {
        if self.subtree(node).len() > MAX_SHORT_NODES {
            return None;
        }
        let mut joined = String::new();
        for text in self.subtree(node).filter_map(|node| self.text(node)) {
            if joined.len() + text.value.len() > MAX_SHORT_BYTES {
                return None;
            }
            joined.push_str(&text.value);
        }
        Some(joined.split_whitespace().collect::<Vec<_>>().join(" "))
    }

    /// Turns a number for each node into the total for each subtree.
    pub fn totals(&self, mut values: Vec<usize>) -> Vec<usize> {
        for node in (1..self.len()).rev() {
            values[self.parent(node)] += values[node];
        }
        values
    }

    /// For each node, the nearest of itself and its ancestors that passes the test, or the root.
    pub fn nearest(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut nearest = vec![ROOT; self.len()];
        for node in 1..self.len() {
            nearest[node] = if test(node) {
                node
            } else {
                nearest[self.parent(node)]
            };
        }
        nearest
    }
}
