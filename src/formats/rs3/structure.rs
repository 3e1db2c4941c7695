//! From `parent` and `relname` to a tree.
//!
//! A node's core is its EDU, its `span` child or its nuclei. Its full tree is the core with the satellites that
//! point at it. Span groups thus add no node of their own, and a missing or unary one does no harm.

use std::collections::HashMap;

use crate::error::{Result, invalid};
use crate::tree::{Constituents, Role, cycle};

/// Stands in where a repair joins nodes that the file gives no relation.
const UNLABELLED: &str = "unlabelled";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// With its EDU, unless it has no text.
    Segment(Option<usize>),
    Span,
    Multinuc,
    Schema,
}

pub struct Node<'a> {
    pub id: &'a str,
    pub line: usize,
    pub kind: Kind,
    pub parent: Option<&'a str>,
    pub relname: Option<&'a str>,
}

impl Node<'_> {
    pub fn name(&self) -> String {
        format!(
            "{} {}",
            if matches!(self.kind, Kind::Segment(_)) {
                "segment"
            } else {
                "group"
            },
            self.id
        )
    }

    pub fn is_span(&self) -> bool {
        self.relname
            .is_none_or(|name| name.eq_ignore_ascii_case("span"))
    }
}

/// How a relation name is declared.
#[derive(Clone, Copy, Default)]
pub struct Declared {
    pub satellite: bool,
    pub nucleus: bool,
}

pub struct Structure<'a> {
    pub view: Constituents,
    pub index: HashMap<&'a str, usize>,
    /// Each file node's core and full tree in `view`, unless no text is below it.
    pub built: Vec<Option<(usize, usize)>>,
}

/// Each node's children, and an order with children before parents.
fn link(nodes: &[Node<'_>], index: &HashMap<&str, usize>) -> Result<(Vec<Vec<usize>>, Vec<usize>)> {
    let (mut children, mut order) = (vec![Vec::new(); nodes.len()], Vec::new());
    for (at, node) in nodes.iter().enumerate() {
        match node.parent.map(|parent| (parent, index.get(parent))) {
            None => order.push(at),
            Some((_, Some(&parent))) => children[parent].push(at),
            Some((parent, None)) => {
                return Err(invalid!(
                    "line {}: {} has the parent {parent}, which does not exist",
                    node.line,
                    node.name()
                ));
            }
        }
    }
    let (mut next, mut reached) = (0, vec![false; nodes.len()]);
    while let Some(&node) = order.get(next) {
        order.extend(&children[node]);
        (reached[node], next) = (true, next + 1);
    }
    if let Some(start) = reached.iter().position(|reached| !reached) {
        let cycle = cycle(nodes.len(), start, |node| {
            nodes[node].parent.map_or(node, |parent| index[parent])
        });
        let ids: Vec<_> = cycle.iter().take(12).map(|&node| nodes[node].id).collect();
        return Err(invalid!(
            "line {}: a cycle runs through nodes {}",
            nodes[cycle[0]].line,
            ids.join(", ")
        ));
    }
    order.reverse();
    Ok((children, order))
}

/// Which children are nuclei. In a multinuc group, a name of both types is a nucleus's if it occurs twice or none is
/// commoner; elsewhere it is a satellite's.
fn nuclei(
    parent: &Node<'_>,
    children: &[&Node<'_>],
    declared: &impl Fn(&str) -> Option<Declared>,
) -> Vec<bool> {
    let kind = |child: &Node<'_>| {
        child.relname.and_then(declared).unwrap_or(Declared {
            satellite: true,
            nucleus: true,
        })
    };
    let mut counts: HashMap<_, usize> = HashMap::new();
    children
        .iter()
        .filter(|child| !child.is_span() && kind(child).nucleus)
        .for_each(|child| *counts.entry(child.relname).or_default() += 1);
    let most = counts.values().copied().max().unwrap_or(0);
    let is_nucleus = |child: &&Node<'_>| match (parent.kind, kind(child)) {
        (Kind::Segment(Some(_)), _) if child.is_span() => false,
        _ if child.is_span() => true,
        (_, Declared { nucleus: false, .. }) => false,
        (
            _,
            Declared {
                satellite: false, ..
            },
        ) => true,
        (Kind::Multinuc | Kind::Schema, _) => counts[&child.relname] >= most.min(2),
        _ => false,
    };
    children.iter().map(is_nucleus).collect()
}

/// What is irregular about a node with these nuclei, and what is done about it.
fn irregularity(
    node: &Node<'_>,
    nuclei: &[&Node<'_>],
    satellites: &[&Node<'_>],
) -> Option<&'static str> {
    let spans = nuclei.iter().filter(|nucleus| nucleus.is_span()).count();
    Some(match node.kind {
        Kind::Segment(None) => "has no text and is dropped",
        Kind::Segment(_) if !nuclei.is_empty() => {
            "has a multinuclear relation pointing at it, and is made one of the nuclei"
        }
        Kind::Segment(_) if satellites.iter().any(|satellite| satellite.is_span()) => {
            "has a child without a relation, read as an unlabelled satellite"
        }
        Kind::Segment(_) => return None,
        _ if nuclei.is_empty() && satellites.is_empty() => "has no EDU below it and is dropped",
        _ if nuclei.is_empty() => "has no nucleus; its satellites take its place",
        Kind::Schema => "is a schema; its parts are read as nuclei",
        Kind::Span if spans > 1 => "has several span children, read as nuclei",
        Kind::Span if spans < nuclei.len() => {
            "is a span with a multinuclear relation pointing at it, and is read as multinuclear"
        }
        Kind::Multinuc if nuclei.len() == 1 => {
            "is multinuclear with one nucleus, whose relation is dropped"
        }
        Kind::Multinuc if spans > 0 => {
            "is multinuclear with a span child, read as one of the nuclei"
        }
        Kind::Span | Kind::Multinuc => return None,
    })
}

pub fn build<'a>(
    nodes: &[Node<'a>],
    edus: usize,
    declared: impl Fn(&str) -> Option<Declared>,
    warnings: &mut Vec<String>,
) -> Result<Structure<'a>> {
    let mut index = HashMap::new();
    if let Some((_, twin)) = nodes
        .iter()
        .enumerate()
        .find(|(at, node)| index.insert(node.id, *at).is_some())
    {
        return Err(invalid!(
            "line {}: the id {} is used twice",
            twin.line,
            twin.id
        ));
    }
    let (children, order) = link(nodes, &index)?;
    let (mut view, mut built) = (
        Constituents::leaves(edus),
        vec![None::<(usize, usize)>; nodes.len()],
    );
    for at in order {
        let node = &nodes[at];
        let (present, trees): (Vec<_>, Vec<_>) = children[at]
            .iter()
            .filter_map(|&child| Some((&nodes[child], built[child]?.1)))
            .unzip();
        let (mut inner, mut outer): ((Vec<_>, Vec<_>), (Vec<_>, Vec<_>)) = Default::default();
        for ((child, tree), nucleus) in present
            .iter()
            .zip(trees)
            .zip(nuclei(node, &present, &declared))
        {
            if nucleus { &mut inner } else { &mut outer }
                .extend([(*child, (tree, child.relname.filter(|_| !child.is_span())))]);
        }
        warnings.extend(
            irregularity(node, &inner.0, &outer.0)
                .map(|what| format!("line {}: {} {what}", node.line, node.name())),
        );
        let (mut inner, mut outer) = (inner.1, outer.1);
        if let Kind::Segment(Some(edu)) = node.kind {
            inner.push((edu, None));
        } else if inner.is_empty() {
            std::mem::swap(&mut inner, &mut outer);
        }
        let shared = inner
            .iter()
            .find_map(|nucleus| nucleus.1)
            .unwrap_or(UNLABELLED);
        let core = match inner[..] {
            [] => continue,
            [(only, _)] => only,
            _ => view.join(
                inner
                    .iter()
                    .map(|&(tree, name)| {
                        (tree, Role::Nucleus, Some(name.unwrap_or(shared).to_owned()))
                    })
                    .collect(),
            ),
        };
        let satellites = outer.iter().map(|&(tree, name)| {
            (
                tree,
                Role::Satellite,
                Some(name.unwrap_or(UNLABELLED).to_owned()),
            )
        });
        let full = if outer.is_empty() {
            core
        } else {
            view.join(satellites.chain([(core, Role::Nucleus, None)]).collect())
        };
        built[at] = Some((core, full));
    }
    Ok(Structure { view, index, built })
}
