//! Changes of shape: binarising, flattening, other head conventions, and removing crossings.

use super::{Constituents, Role, Tree};

/// The way that a flat node branches when it is binarised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Side {
    /// A B C becomes (A B) C
    Left,
    /// A B C becomes A (B C)
    Right,
}

/// Where the nuclei of a multinuclear relation attach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum DependencyScheme {
    /// Later nuclei attach to the first, as in GUM (Morey's tree transformation)
    Tree,
    /// Each nucleus attaches to the one before (Morey's chain transformation)
    Chain,
    /// All nuclei attach where the first does (Hirao et al. 2013)
    Hirao,
}

type Part = (usize, Role, Option<String>);

impl Tree {
    /// Rebuilds the tree bottom-up; `join` makes one node, or several, from the rebuilt children of each.
    fn rebuild(&self, mut join: impl FnMut(&mut Constituents, Vec<Part>) -> usize) -> Self {
        let (old, mut new) = (self.constituents(), Constituents::leaves(self.len()));
        let mut renamed: Vec<usize> = (0..self.len()).collect();
        for node in old.inner() {
            let parts = node.children.iter().map(|&child| {
                (
                    renamed[child],
                    old.nodes[child].role,
                    old.nodes[child].relation.clone(),
                )
            });
            let node = join(&mut new, parts.collect());
            renamed.push(node);
        }
        new.tree()
    }

    /// Nuclei join first. Then satellites do, from the inside out, those on `side` before the others.
    pub fn binarised(&self, side: Side) -> Self {
        self.rebuild(|new, parts| {
            let (mut top, satellites) = join_nuclei(new, parts, side);
            let (mut left, right): (Vec<_>, Vec<_>) = satellites
                .into_iter()
                .partition(|part| new.nodes[part.0].first < new.nodes[top].first);
            left.reverse();
            for satellite in if side == Side::Left {
                [left, right]
            } else {
                [right, left]
            }
            .into_iter()
            .flatten()
            {
                top = new.join(vec![(top, Role::Nucleus, None), satellite]);
            }
            top
        })
    }

    /// Makes one flat node of each right-branching chain of one multinuclear relation.
    pub fn flattened(&self) -> Self {
        let view = self.constituents();
        let chain_label = |node: usize| {
            let mut children = view.nodes[node]
                .children
                .iter()
                .map(|&child| &view.nodes[child]);
            let label = children.clone().next()?.relation.as_ref()?;
            children
                .all(|child| child.role == Role::Nucleus && child.relation.as_ref() == Some(label))
                .then_some(label)
        };
        let mut arcs = view.tree().arcs().to_vec();
        for node in (view.edus..view.nodes.len()).rev() {
            let last = *view.nodes[node]
                .children
                .last()
                .expect("an inner node has children");
            if chain_label(node).is_some() && chain_label(node) == chain_label(last) {
                for &child in &view.nodes[last].children[1..] {
                    arcs[view.nodes[child].head] = arcs[view.nodes[last].head].clone();
                }
            }
        }
        Self::trusted(arcs)
    }

    pub fn with_scheme(&self, heads: DependencyScheme) -> Self {
        match heads {
            DependencyScheme::Tree => self.clone(),
            DependencyScheme::Chain => self.rebuild(|new, parts| {
                let (core, mut satellites) = join_nuclei(new, parts, Side::Right);
                satellites.push((core, Role::Nucleus, None));
                if satellites.len() == 1 {
                    core
                } else {
                    new.join(satellites)
                }
            }),
            DependencyScheme::Hirao => {
                let mut arcs = self.arcs().to_vec();
                for edu in self.top_down(&self.dependents()) {
                    if let Some(arc) = self.arcs()[edu].as_ref().filter(|arc| arc.nucleus) {
                        arcs[edu] = arcs[arc.head].clone();
                    }
                }
                Self::trusted(arcs)
            }
        }
    }

    /// The nearest tree whose nodes have no gaps: an arc over an EDU that its head does not dominate is lifted to the
    /// head's head, shortest first (Nivre and Nilsson 2005), and ranks are raised so that none falls with distance.
    pub fn projective(&self) -> Self {
        if self.constituents().discontinuity().is_none() {
            return self.clone();
        }
        let mut tree = self.clone();
        while let Some(edu) = tree.shortest_crossing() {
            let mut arcs = tree.arcs().to_vec();
            let lifted = arcs[edu].take().and_then(|arc| {
                let above = arcs[arc.head].as_ref()?;
                Some(super::Attachment::new(
                    above.head,
                    arc.relation,
                    arc.nucleus,
                    above.order,
                ))
            });
            arcs[edu] = lifted;
            tree = Self::trusted(arcs);
        }
        let mut arcs = tree.arcs().to_vec();
        for (head, mut dependents) in tree.dependents().into_iter().enumerate() {
            dependents.sort_by_key(|edu| edu.abs_diff(head));
            let mut floors = [0, 0];
            for edu in dependents {
                let (floor, arc) = (
                    &mut floors[usize::from(edu > head)],
                    arcs[edu].as_mut().expect("a dependent has a head"),
                );
                *floor = arc.order.max(*floor);
                arc.order = *floor;
            }
        }
        Self::trusted(arcs)
    }

    fn shortest_crossing(&self) -> Option<usize> {
        // In a depth-first numbering, a head dominates the `size` EDUs from its own number on.
        let dependents = self.dependents();
        let order = self.top_down(&dependents);
        let (mut size, mut number, mut next_root) = (vec![1; self.len()], vec![0; self.len()], 0);
        for &edu in order.iter().rev() {
            size[edu] += dependents[edu]
                .iter()
                .map(|&dependent| size[dependent])
                .sum::<usize>();
        }
        for &edu in &order {
            if self.head(edu).is_none() {
                (number[edu], next_root) = (next_root, next_root + size[edu]);
            }
            let mut next = number[edu] + 1;
            for &dependent in &dependents[edu] {
                (number[dependent], next) = (next, next + size[dependent]);
            }
        }
        let crosses = |&(edu, head): &(usize, usize)| {
            (edu.min(head) + 1..edu.max(head)).any(|between| {
                !(number[head]..number[head] + size[head]).contains(&number[between])
            })
        };
        self.attached()
            .map(|(edu, arc)| (edu, arc.head))
            .filter(crosses)
            .min_by_key(|&(edu, head)| edu.abs_diff(head))
            .map(|(edu, _)| edu)
    }
}

/// Joins the nuclei two at a time, and returns their node and the satellites around it. Each added node is a nucleus
/// with the label of its first part. A satellite between two nuclei joins the one before it, so that no gap opens.
fn join_nuclei(new: &mut Constituents, parts: Vec<Part>, side: Side) -> (usize, Vec<Part>) {
    let last = parts
        .iter()
        .rposition(|part| part.1 == Role::Nucleus)
        .unwrap_or(0);
    let (mut nuclei, mut satellites): (Vec<Part>, Vec<Part>) = Default::default();
    for (index, part) in parts.into_iter().enumerate() {
        match nuclei.last_mut() {
            _ if part.1 == Role::Nucleus => nuclei.push(part),
            Some(before) if index < last => {
                before.0 = new.join(vec![(before.0, Role::Nucleus, None), part])
            }
            _ => satellites.push(part),
        }
    }
    if side == Side::Right {
        nuclei.reverse();
    }
    let join = |joined: Part, next: Part| {
        let label = if side == Side::Right {
            next.2.clone()
        } else {
            joined.2.clone()
        };
        (new.join(vec![joined, next]), Role::Nucleus, label)
    };
    (
        nuclei
            .into_iter()
            .reduce(join)
            .expect("a node has a nucleus")
            .0,
        satellites,
    )
}
