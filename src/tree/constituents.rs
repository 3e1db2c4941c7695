//! The constituency view: a forest of nodes over the EDUs, built bottom-up.

use std::collections::HashMap;
use std::ops::Range;

use super::nuclearity::{Nuclearity, Role};

/// A node's first and last EDU. Annotations refer to nodes this way, so that they stay valid after
/// renumbering and binarising.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub first: usize,
    pub last: usize,
}

impl Span {
    /// The span of a single EDU.
    pub fn leaf(edu: usize) -> Self {
        Self {
            first: edu,
            last: edu,
        }
    }

    pub fn edus(self) -> Range<usize> {
        self.first..self.last + 1
    }
}

/// A node of the constituency view. It refers to others by index in [`Constituents::nodes`].
#[derive(Clone, Debug, PartialEq)]
pub struct Constituent {
    pub parent: Option<usize>,
    /// In text order.
    pub children: Vec<usize>,
    pub role: Role,
    /// `None` on a root and on a nucleus that only has satellites beside it (`span` in files).
    pub relation: Option<String>,
    /// The first EDU below it.
    pub first: usize,
    /// The last EDU below it.
    pub last: usize,
    /// The number of EDUs below it: fewer than `first..=last` if it is discontinuous.
    pub size: usize,
    /// The EDU reached by always descending into the first nucleus.
    pub head: usize,
}

impl Constituent {
    fn leaf(edu: usize) -> Self {
        Self {
            parent: None,
            children: Vec::new(),
            role: Role::Root,
            relation: None,
            first: edu,
            last: edu,
            size: 1,
            head: edu,
        }
    }

    pub fn span(&self) -> Span {
        Span {
            first: self.first,
            last: self.last,
        }
    }

    /// Its relation as files write it.
    pub fn label(&self) -> &str {
        self.relation.as_deref().unwrap_or("span")
    }

    pub fn is_continuous(&self) -> bool {
        self.size == self.last - self.first + 1
    }

    pub fn is_leaf(&self) -> bool {
        self.children.is_empty()
    }
}

/// A root that is about to get a parent, with the role and relation that it will have there.
pub struct Child {
    pub node: usize,
    pub role: Role,
    pub relation: Option<String>,
}

impl Child {
    /// The nucleus of a mononuclear relation, whose label is on the satellite.
    pub fn span(node: usize) -> Self {
        Self {
            node,
            role: Role::Nucleus,
            relation: None,
        }
    }

    /// One nucleus of a multinuclear relation.
    pub fn nucleus(node: usize, relation: &str) -> Self {
        Self {
            node,
            role: Role::Nucleus,
            relation: Some(relation.to_owned()),
        }
    }

    pub fn satellite(node: usize, relation: &str) -> Self {
        Self {
            node,
            role: Role::Satellite,
            relation: Some(relation.to_owned()),
        }
    }

    pub fn is_nucleus(&self) -> bool {
        self.role == Role::Nucleus
    }
}

/// A node in [`Constituents::preorder`].
#[derive(Clone, Copy)]
pub struct Visit {
    /// Its index in [`Constituents::nodes`].
    pub node: usize,
    /// 0 for a root.
    pub depth: usize,
}

/// A node in [`Constituents::listing`].
pub struct ListedNode<'a> {
    pub node: &'a Constituent,
    /// The position of its parent in the listing.
    pub parent: Option<usize>,
}

/// A constituency forest.
#[derive(Clone, Debug, PartialEq)]
pub struct Constituents {
    /// Children come before their parents, and the leaves come first: node `i` is EDU `i`.
    pub nodes: Vec<Constituent>,
    /// The number of leaves.
    pub edus: usize,
}

impl Constituents {
    /// A forest in which every EDU is still a root.
    pub fn leaves(edus: usize) -> Self {
        Self {
            nodes: (0..edus).map(Constituent::leaf).collect(),
            edus,
        }
    }

    /// Puts a new node over some roots, at least one of them a nucleus, and returns it.
    pub fn add_parent(&mut self, mut children: Vec<Child>) -> usize {
        children.sort_by_key(|child| self.nodes[child.node].first);
        let leftmost = &children[0];
        let first_nucleus = children
            .iter()
            .find(|child| child.is_nucleus())
            .unwrap_or(leftmost);
        let first = self.nodes[leftmost.node].first;

        let parent_index = self.nodes.len();
        let mut parent = Constituent {
            parent: None,
            children: Vec::with_capacity(children.len()),
            role: Role::Root,
            relation: None,
            first,
            last: first,
            size: 0,
            head: self.nodes[first_nucleus.node].head,
        };
        for child in children {
            let node = &mut self.nodes[child.node];
            node.parent = Some(parent_index);
            node.role = child.role;
            node.relation = child.relation;
            parent.children.push(child.node);
            parent.last = parent.last.max(node.last);
            parent.size += node.size;
        }
        self.nodes.push(parent);
        parent_index
    }

    /// Puts a binary node over two roots, and returns it.
    pub fn join_pair(
        &mut self,
        left: usize,
        right: usize,
        nuclearity: Nuclearity,
        relation: &str,
    ) -> usize {
        let children = match nuclearity {
            Nuclearity::NN => vec![
                Child::nucleus(left, relation),
                Child::nucleus(right, relation),
            ],
            Nuclearity::NS => vec![Child::span(left), Child::satellite(right, relation)],
            Nuclearity::SN => vec![Child::satellite(left, relation), Child::span(right)],
        };
        self.add_parent(children)
    }

    /// The nodes that are not leaves, children before parents.
    pub fn inner(&self) -> &[Constituent] {
        &self.nodes[self.edus..]
    }

    /// The children of `node`, in text order.
    pub fn children<'a>(&'a self, node: &'a Constituent) -> impl Iterator<Item = &'a Constituent> {
        node.children.iter().map(|&child| &self.nodes[child])
    }

    /// The nuclearity and relation of a node with two children.
    pub fn binary_label(&self, node: &Constituent) -> (Nuclearity, &str) {
        let left = &self.nodes[node.children[0]];
        let right = &self.nodes[node.children[1]];
        match (left.role, right.role) {
            (Role::Satellite, _) => (Nuclearity::SN, left.label()),
            (_, Role::Satellite) => (Nuclearity::NS, right.label()),
            _ => (Nuclearity::NN, right.label()),
        }
    }

    /// The nodes without a parent, in text order.
    pub fn roots(&self) -> Vec<usize> {
        let mut roots: Vec<usize> = (0..self.nodes.len())
            .filter(|&node| self.nodes[node].parent.is_none())
            .collect();
        roots.sort_by_key(|&node| self.nodes[node].first);
        roots
    }

    /// Every node with its depth, parents first and in text order.
    pub fn preorder(&self) -> Vec<Visit> {
        let mut order = Vec::new();
        let mut stack = Vec::new();
        for root in self.roots().into_iter().rev() {
            stack.push(Visit {
                node: root,
                depth: 0,
            });
        }
        while let Some(visit) = stack.pop() {
            order.push(visit);
            for &child in self.nodes[visit.node].children.iter().rev() {
                stack.push(Visit {
                    node: child,
                    depth: visit.depth + 1,
                });
            }
        }
        order
    }

    /// The nodes in preorder and renumbered in that order, as they are shown outside the crate.
    pub fn listing(&self) -> impl Iterator<Item = ListedNode<'_>> {
        let preorder = self.preorder();
        let mut positions = vec![0; self.nodes.len()];
        for (position, visit) in preorder.iter().enumerate() {
            positions[visit.node] = position;
        }
        preorder.into_iter().map(move |visit| {
            let node = &self.nodes[visit.node];
            let parent = node.parent.map(|parent| positions[parent]);
            ListedNode { node, parent }
        })
    }

    /// The discontinuous node that starts first, and the lowest one if several start there.
    pub fn discontinuity(&self) -> Option<&Constituent> {
        self.nodes
            .iter()
            .filter(|node| !node.is_continuous())
            .min_by_key(|node| node.first)
    }

    /// Finds nodes by their span. Where discontinuous nodes share one, the highest wins.
    pub fn by_span(&self) -> HashMap<Span, usize> {
        self.nodes
            .iter()
            .enumerate()
            .map(|(index, node)| (node.span(), index))
            .collect()
    }
}
