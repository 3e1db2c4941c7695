//! Reshaping nodes with more than two children: binarising, flattening and dependency schemes.

use clap::ValueEnum;
use serde::Serialize;

use super::constituents::{Child, Constituent, Constituents};
use super::dependencies::Tree;
use super::nuclearity::Role;
use crate::text::Positions;

/// The way that a flat node branches when it is binarised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Side {
    /// A B C becomes (A B) C
    Left,
    /// A B C becomes A (B C)
    Right,
}

/// Where the nuclei of a multinuclear relation attach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum DependencyScheme {
    /// Later nuclei attach to the first, as in GUM (Morey's tree transformation)
    Tree,
    /// Each nucleus attaches to the one before (Morey's chain transformation)
    Chain,
    /// All nuclei attach where the first does (Hirao et al. 2013)
    Hirao,
}

impl Tree {
    /// The tree with two children in every node. A node's nuclei join first. Then its satellites
    /// do, from the inside out, those on `side` before the others.
    pub fn binarised(&self, side: Side) -> Self {
        self.rebuild(|forest, children| binarise_node(forest, children, side))
    }

    /// Makes one flat node of each right-branching chain of one multinuclear relation.
    pub fn flattened(&self) -> Self {
        self.flattened_where(|_, _| true)
    }

    /// The same, but a node that is a unit of the outline stays.
    pub fn flattened_within_outline(&self, positions: &Positions) -> Self {
        let depths = &positions.outline_depth;
        self.flattened_where(|outer_gap, inner_gap| depths[outer_gap] == depths[inner_gap])
    }

    /// `may_merge` is asked about the EDUs before which a node and its last child are split.
    fn flattened_where(&self, may_merge: impl Fn(usize, usize) -> bool) -> Self {
        let constituents = self.constituents();
        let mut arcs = constituents.tree().arcs().to_vec();
        // Parents first, so that the arc at the top of a chain is handed all the way down.
        for node in constituents.inner().iter().rev() {
            let Some(relation) = multinuclear_relation(&constituents, node) else {
                continue;
            };
            let last_child = constituents
                .children(node)
                .last()
                .expect("an inner node has children");
            if multinuclear_relation(&constituents, last_child) != Some(relation) {
                continue;
            }
            for later_nucleus in constituents.children(last_child).skip(1) {
                if may_merge(last_child.first, later_nucleus.first) {
                    arcs[later_nucleus.head] = arcs[last_child.head].clone();
                }
            }
        }
        Self::new_unchecked(arcs)
    }

    /// Converts from [`DependencyScheme::Tree`], in which trees are stored, to `scheme`.
    pub fn with_scheme(&self, scheme: DependencyScheme) -> Self {
        match scheme {
            DependencyScheme::Tree => self.clone(),
            DependencyScheme::Chain => self.rebuild(chain_node),
            DependencyScheme::Hirao => self.with_nuclei_as_siblings(),
        }
    }

    /// Gives every later nucleus the arc of the first, from the top down.
    fn with_nuclei_as_siblings(&self) -> Self {
        let mut arcs = self.arcs().to_vec();
        for edu in self.top_down(&self.dependents()) {
            if let Some(arc) = self.arc(edu)
                && arc.nucleus
            {
                arcs[edu] = arcs[arc.head].clone();
            }
        }
        Self::new_unchecked(arcs)
    }

    /// Rebuilds the tree bottom-up. For each node, `rebuild_node` adds one or more nodes over its
    /// rebuilt children to the new forest, and returns the topmost.
    fn rebuild(
        &self,
        mut rebuild_node: impl FnMut(&mut Constituents, Vec<Child>) -> usize,
    ) -> Self {
        let old = self.constituents();
        let mut new = Constituents::leaves(self.len());
        // For each old node so far, its index in `new`.
        let mut new_indices: Vec<usize> = (0..self.len()).collect();
        for node in old.inner() {
            let children = node.children.iter().map(|&child| Child {
                node: new_indices[child],
                role: old.nodes[child].role,
                relation: old.nodes[child].relation.clone(),
            });
            let rebuilt = rebuild_node(&mut new, children.collect());
            new_indices.push(rebuilt);
        }
        new.tree()
    }
}

/// The relation of a node whose children are all nuclei with the same label.
fn multinuclear_relation<'a>(forest: &'a Constituents, node: &'a Constituent) -> Option<&'a str> {
    let relation = forest.children(node).next()?.relation.as_deref()?;
    let is_uniform = forest
        .children(node)
        .all(|child| child.role == Role::Nucleus && child.relation.as_deref() == Some(relation));
    is_uniform.then_some(relation)
}

/// Joins `children` two at a time, and returns the topmost node.
fn binarise_node(forest: &mut Constituents, children: Vec<Child>, side: Side) -> usize {
    let Core { node, satellites } = join_nuclei(forest, children, side);
    let core_start = forest.nodes[node].first;
    let (mut left, right): (Vec<Child>, Vec<Child>) = satellites
        .into_iter()
        .partition(|satellite| forest.nodes[satellite.node].first < core_start);
    // Both sides now run from the inside out.
    left.reverse();
    let in_joining_order = match side {
        Side::Left => left.into_iter().chain(right),
        Side::Right => right.into_iter().chain(left),
    };

    let mut top = node;
    for satellite in in_joining_order {
        top = forest.add_parent(vec![Child::span(top), satellite]);
    }
    top
}

/// Makes the nuclei among `children` a right-branching chain and puts the satellites beside it in
/// one flat node. Returns the topmost node.
fn chain_node(forest: &mut Constituents, children: Vec<Child>) -> usize {
    let core = join_nuclei(forest, children, Side::Right);
    if core.satellites.is_empty() {
        return core.node;
    }
    let mut children = core.satellites;
    children.push(Child::span(core.node));
    forest.add_parent(children)
}

/// The children of a node after its nuclei have been joined.
struct Core {
    /// The node over all the nuclei.
    node: usize,
    /// The satellites before and after it, in text order.
    satellites: Vec<Child>,
}

/// Joins the nuclei among `children` two at a time, branching to `side`.
fn join_nuclei(forest: &mut Constituents, children: Vec<Child>, side: Side) -> Core {
    let last_nucleus = children.iter().rposition(Child::is_nucleus).unwrap_or(0);
    let mut nuclei: Vec<Child> = Vec::new();
    let mut satellites = Vec::new();
    for (index, child) in children.into_iter().enumerate() {
        if child.is_nucleus() {
            nuclei.push(child);
        } else if index < last_nucleus
            && let Some(previous) = nuclei.last_mut()
        {
            // A satellite between two nuclei joins the one before it, so that the node over the
            // nuclei stays continuous.
            previous.node = forest.add_parent(vec![Child::span(previous.node), child]);
        } else {
            satellites.push(child);
        }
    }

    if side == Side::Right {
        nuclei.reverse();
    }
    let mut nuclei = nuclei.into_iter();
    let mut joined = nuclei.next().expect("a node has a nucleus");
    for next in nuclei {
        // Each added node is a nucleus with the label of its left child.
        let relation = match side {
            Side::Left => joined.relation.clone(),
            Side::Right => next.relation.clone(),
        };
        joined = Child {
            node: forest.add_parent(vec![joined, next]),
            role: Role::Nucleus,
            relation,
        };
    }
    Core {
        node: joined.node,
        satellites,
    }
}
