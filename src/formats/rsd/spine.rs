//! How rsd refers to a node: by its head EDU, and by its height among the nodes with that head.

use std::iter;

use crate::tree::{Constituent, Constituents, Span};

/// The nodes that an EDU heads, from the EDU itself upwards. A node's index here is its height.
pub fn spine(constituents: &Constituents, edu: usize) -> impl Iterator<Item = Span> + '_ {
    let nodes = &constituents.nodes;
    iter::successors(Some(&nodes[edu]), |node| Some(&nodes[node.parent?]))
        .take_while(move |node| node.head == edu)
        .map(Constituent::span)
}
