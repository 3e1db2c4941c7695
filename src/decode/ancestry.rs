//! Where each node stands in a bare tree, which the second stage of Wang et al. (2017) looks at.

use std::collections::HashMap;

use super::shift_reduce::Merge;
use crate::tree::Nuclearity;

#[derive(Clone, Copy, Default)]
pub struct Ancestry {
    /// 0 for a root.
    pub depth: usize,
    /// 0 if both children are EDUs.
    pub height: usize,
    /// What the node is to its parent, as a feature value: 0 for a root, 1 to 3 for the left child
    /// of an NN, NS or SN node, and 4 to 6 for the right child.
    pub role: usize,
    /// What its parent is to its grandparent, likewise.
    pub parent_role: usize,
}

/// One for each of `merges`, which are in post-order.
pub fn ancestries(merges: &[Merge]) -> Vec<Ancestry> {
    let children = children(merges);
    let mut ancestries = vec![Ancestry::default(); merges.len()];
    for node in 0..merges.len() {
        let inner_children = children[node].into_iter().flatten();
        let height = inner_children
            .map(|child| ancestries[child].height + 1)
            .max();
        ancestries[node].height = height.unwrap_or(0);
    }
    for node in (0..merges.len()).rev() {
        let parent = ancestries[node];
        for (side, child) in children[node].into_iter().enumerate() {
            let Some(child) = child else { continue };
            let child = &mut ancestries[child];
            child.depth = parent.depth + 1;
            child.role = 1 + side * Nuclearity::ALL.len() + merges[node].nuclearity as usize;
            child.parent_role = parent.role;
        }
    }
    ancestries
}

/// The indices of each merge's left and right child; `None` for an EDU.
fn children(merges: &[Merge]) -> Vec<[Option<usize>; 2]> {
    let by_span: HashMap<_, usize> = merges
        .iter()
        .enumerate()
        .map(|(index, merge)| (merge.item().edus(), index))
        .collect();
    merges
        .iter()
        .map(|merge| [merge.left, merge.right].map(|child| by_span.get(&child.edus()).copied()))
        .collect()
}
