//! From `parent` and `relname` to a tree.
//!
//! A node's core is its EDU, its `span` child or its nuclei. Its full tree is the core with the
//! satellites that point at it. Span groups thus add no constituent of their own, and a missing or
//! unary one does no harm.

use std::collections::HashMap;

use super::declarations::{AllowedRoles, Declarations};
use super::node::{Kind, Node};
use crate::error::{Error, Result, invalid};
use crate::tree::{Child, Constituents, find_cycle};

/// Stands in where a repair joins nodes that the file gives no relation.
const UNLABELLED: &str = "unlabelled";

/// How many of a cycle's nodes an error lists.
const MAX_LISTED_IDS: usize = 12;

/// The tree of a file, and where the file's nodes are in it.
pub struct Structure<'a> {
    pub constituents: Constituents,
    /// Each file node's index, by its id.
    pub node_by_id: HashMap<&'a str, usize>,
    /// For each file node; `None` if no text is below it.
    pub subtrees: Vec<Option<Subtree>>,
}

/// The constituents of a file node. They are the same if it has no satellites.
#[derive(Clone, Copy)]
pub struct Subtree {
    pub core: usize,
    pub full: usize,
}

/// A file node that has text below it, as its parent sees it.
#[derive(Clone, Copy)]
struct FileChild<'a> {
    /// Its full tree.
    constituent: usize,
    /// `None` for a `span` child.
    relation: Option<&'a str>,
}

/// The children of a file node, by role.
#[derive(Default)]
struct Children<'a> {
    nuclei: Vec<FileChild<'a>>,
    satellites: Vec<FileChild<'a>>,
}

/// Builds the tree from the bottom up, and warns of each repair.
pub fn build<'a>(
    nodes: &[Node<'a>],
    edu_count: usize,
    declarations: &Declarations,
    warnings: &mut Vec<String>,
) -> Result<Structure<'a>> {
    let node_by_id = index_nodes(nodes)?;
    let child_lists = child_lists(nodes, &node_by_id)?;
    let order = bottom_up_order(nodes, &child_lists, &node_by_id)?;

    let mut constituents = Constituents::leaves(edu_count);
    let mut subtrees: Vec<Option<Subtree>> = vec![None; nodes.len()];
    for index in order {
        let node = &nodes[index];
        let mut children = Vec::new();
        for &child in &child_lists[index] {
            if let Some(subtree) = subtrees[child] {
                children.push(FileChild {
                    constituent: subtree.full,
                    relation: nodes[child].relation(),
                });
            }
        }
        let children = assign_roles(node.kind, &children, declarations);
        if let Some(repair) = describe_repair(node.kind, &children) {
            warnings.push(format!("line {}: {} {repair}", node.line, node.name()));
        }
        subtrees[index] = build_subtree(node.kind, children, &mut constituents);
    }
    Ok(Structure {
        constituents,
        node_by_id,
        subtrees,
    })
}

fn index_nodes<'a>(nodes: &[Node<'a>]) -> Result<HashMap<&'a str, usize>> {
    let mut node_by_id = HashMap::new();
    for (index, &Node { id, line, .. }) in nodes.iter().enumerate() {
        if node_by_id.insert(id, index).is_some() {
            return Err(invalid!("line {line}: the id {id} is used twice"));
        }
    }
    Ok(node_by_id)
}

/// For each node, the nodes that name it as their parent.
fn child_lists(nodes: &[Node<'_>], node_by_id: &HashMap<&str, usize>) -> Result<Vec<Vec<usize>>> {
    let mut lists = vec![Vec::new(); nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        let Some(parent_id) = node.parent else {
            continue;
        };
        let Some(&parent) = node_by_id.get(parent_id) else {
            return Err(invalid!(
                "line {}: {} has the parent {parent_id}, which does not exist",
                node.line,
                node.name()
            ));
        };
        lists[parent].push(index);
    }
    Ok(lists)
}

/// The nodes with children before parents: a breadth-first search from the roots, reversed.
fn bottom_up_order(
    nodes: &[Node<'_>],
    child_lists: &[Vec<usize>],
    node_by_id: &HashMap<&str, usize>,
) -> Result<Vec<usize>> {
    let mut order: Vec<_> = (0..nodes.len())
        .filter(|&node| nodes[node].parent.is_none())
        .collect();
    let mut is_reached = vec![false; nodes.len()];
    let mut next = 0;
    while let Some(&node) = order.get(next) {
        is_reached[node] = true;
        order.extend(&child_lists[node]);
        next += 1;
    }
    if let Some(unreached) = is_reached.iter().position(|reached| !reached) {
        return Err(cycle_error(nodes, node_by_id, unreached));
    }
    order.reverse();
    Ok(order)
}

/// Names the cycle that the parents of a node with no root above it run into.
fn cycle_error(nodes: &[Node<'_>], node_by_id: &HashMap<&str, usize>, start: usize) -> Error {
    let members = find_cycle(nodes.len(), start, |node| {
        nodes[node].parent.map_or(node, |id| node_by_id[id])
    });
    let ids: Vec<_> = members
        .iter()
        .take(MAX_LISTED_IDS)
        .map(|&node| nodes[node].id)
        .collect();
    invalid!(
        "line {}: a cycle runs through nodes {}",
        nodes[members[0]].line,
        ids.join(", ")
    )
}

/// Sorts the children of a node of this kind into nuclei and satellites.
fn assign_roles<'a>(
    parent: Kind,
    children: &[FileChild<'a>],
    declarations: &Declarations,
) -> Children<'a> {
    let multinuclear_counts = multinuclear_counts(children, declarations);
    let mut by_role = Children::default();
    for &child in children {
        let is_nucleus = match child.relation {
            Some(name) => is_nucleus_relation(name, parent, declarations, &multinuclear_counts),
            // A segment with text is its own core, so it has no place for a `span` child.
            None => !matches!(parent, Kind::Segment(Some(_))),
        };
        if is_nucleus {
            by_role.nuclei.push(child);
        } else {
            by_role.satellites.push(child);
        }
    }
    by_role
}

/// An undeclared relation may have either role.
fn allowed_roles(name: &str, declarations: &Declarations) -> AllowedRoles {
    declarations.get(name).unwrap_or(AllowedRoles::BOTH)
}

/// How often the children bear each relation that can be multinuclear.
struct RelationCounts<'a> {
    by_name: HashMap<&'a str, usize>,
    highest: usize,
}

fn multinuclear_counts<'a>(
    children: &[FileChild<'a>],
    declarations: &Declarations,
) -> RelationCounts<'a> {
    let mut by_name = HashMap::new();
    for name in children.iter().filter_map(|child| child.relation) {
        if allowed_roles(name, declarations).nucleus {
            *by_name.entry(name).or_default() += 1;
        }
    }
    let highest = by_name.values().copied().max().unwrap_or(0);
    RelationCounts { by_name, highest }
}

/// Whether a child with this relation is a nucleus. If the name allows both roles, it is one only
/// in a multinuc group or a schema, and only if the name occurs twice there or none is commoner.
fn is_nucleus_relation(
    name: &str,
    parent: Kind,
    declarations: &Declarations,
    counts: &RelationCounts<'_>,
) -> bool {
    let roles = allowed_roles(name, declarations);
    if !(roles.nucleus && roles.satellite) {
        return roles.nucleus;
    }
    let count = counts.by_name[name];
    matches!(parent, Kind::Multinuc | Kind::Schema) && (count >= 2 || count == counts.highest)
}

/// What is irregular about a node with these children, and what is done about it.
fn describe_repair(kind: Kind, children: &Children<'_>) -> Option<&'static str> {
    let Children { nuclei, satellites } = children;
    let span_children = nuclei
        .iter()
        .filter(|child| child.relation.is_none())
        .count();
    let repair = match kind {
        Kind::Segment(None) => "has no text and is dropped",
        Kind::Segment(_) if !nuclei.is_empty() => {
            "has a multinuclear relation pointing at it, and is made one of the nuclei"
        }
        Kind::Segment(_) if satellites.iter().any(|child| child.relation.is_none()) => {
            "has a child without a relation, read as an unlabelled satellite"
        }
        Kind::Segment(_) => return None,
        _ if nuclei.is_empty() && satellites.is_empty() => "has no EDU below it and is dropped",
        _ if nuclei.is_empty() => "has no nucleus; its satellites take its place",
        Kind::Schema => "is a schema; its parts are read as nuclei",
        Kind::Span if span_children > 1 => "has several span children, read as nuclei",
        Kind::Span if span_children < nuclei.len() => {
            "is a span with a multinuclear relation pointing at it, and is read as multinuclear"
        }
        Kind::Multinuc if nuclei.len() == 1 => {
            "is multinuclear with one nucleus, whose relation is dropped"
        }
        Kind::Multinuc if span_children > 0 => {
            "is multinuclear with a span child, read as one of the nuclei"
        }
        Kind::Span | Kind::Multinuc => return None,
    };
    Some(repair)
}

/// Joins a node's children into its core and its full tree. `None` if no text is below it.
fn build_subtree(
    kind: Kind,
    mut children: Children<'_>,
    constituents: &mut Constituents,
) -> Option<Subtree> {
    if let Kind::Segment(Some(edu)) = kind {
        children.nuclei.push(FileChild {
            constituent: edu,
            relation: None,
        });
    } else if children.nuclei.is_empty() {
        children.nuclei.append(&mut children.satellites);
    }
    let core = match children.nuclei[..] {
        [] => return None,
        [only] => only.constituent,
        _ => join_nuclei(&children.nuclei, constituents),
    };
    let full = attach_satellites(core, &children.satellites, constituents);
    Some(Subtree { core, full })
}

/// A nucleus without a relation takes the first that another has.
fn join_nuclei(nuclei: &[FileChild<'_>], constituents: &mut Constituents) -> usize {
    let shared_relation = nuclei
        .iter()
        .find_map(|nucleus| nucleus.relation)
        .unwrap_or(UNLABELLED);
    let mut children = Vec::with_capacity(nuclei.len());
    for nucleus in nuclei {
        let relation = nucleus.relation.unwrap_or(shared_relation);
        children.push(Child::nucleus(nucleus.constituent, relation));
    }
    constituents.add_parent(children)
}

fn attach_satellites(
    core: usize,
    satellites: &[FileChild<'_>],
    constituents: &mut Constituents,
) -> usize {
    if satellites.is_empty() {
        return core;
    }
    let mut children = Vec::with_capacity(satellites.len() + 1);
    for satellite in satellites {
        let relation = satellite.relation.unwrap_or(UNLABELLED);
        children.push(Child::satellite(satellite.constituent, relation));
    }
    children.push(Child::span(core));
    constituents.add_parent(children)
}
