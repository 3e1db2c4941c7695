//! The stored form of a tree: each EDU's head, relation and rank.

use super::nuclearity::Role;
use crate::error::{Result, invalid};

/// An error message names at most this many EDUs of a cycle.
const MAX_NAMED_EDUS: usize = 12;

/// The arc into an EDU from its head.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attachment {
    pub head: usize,
    pub relation: String,
    /// Whether the EDU is a further nucleus of a multinuclear relation, as opposed to a satellite.
    pub nucleus: bool,
    /// Ranks the dependents of one head, lowest in the tree first. Equal ranks make one flat node.
    pub order: usize,
    /// The label of the head's own nucleus, in the rare node whose nuclei bear different labels.
    pub head_relation: Option<String>,
}

impl Attachment {
    pub fn new(head: usize, relation: impl Into<String>, nucleus: bool, order: usize) -> Self {
        Self {
            head,
            relation: relation.into(),
            nucleus,
            order,
            head_relation: None,
        }
    }

    /// The role of the dependent.
    pub fn role(&self) -> Role {
        if self.nucleus {
            Role::Nucleus
        } else {
            Role::Satellite
        }
    }
}

/// The cycle that following `parent` from `start` runs into, in a graph of `node_count` nodes.
pub fn find_cycle(node_count: usize, start: usize, parent: impl Fn(usize) -> usize) -> Vec<usize> {
    // After as many steps as there are nodes, the walk must be inside the cycle.
    let mut first = start;
    for _ in 0..node_count {
        first = parent(first);
    }
    let mut members = vec![first];
    let mut node = parent(first);
    while node != first {
        members.push(node);
        node = parent(node);
    }
    members
}

/// A dependency forest over EDUs numbered from 0. It has no cycles, and the ranks of each head's
/// dependents count from 0 without gaps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    arcs: Vec<Option<Attachment>>,
}

impl Tree {
    /// Takes an arc for each EDU, or `None` for a root. Error messages count EDUs from 1.
    pub fn new(arcs: Vec<Option<Attachment>>) -> Result<Self> {
        let mut tree = Self { arcs };
        tree.check_heads_exist()?;
        tree.check_acyclic()?;
        tree.renumber_ranks();
        Ok(tree)
    }

    /// For arcs that are known to form a forest. Their ranks may have gaps.
    pub(super) fn new_unchecked(arcs: Vec<Option<Attachment>>) -> Self {
        let mut tree = Self { arcs };
        tree.renumber_ranks();
        tree
    }

    fn check_heads_exist(&self) -> Result<()> {
        for (edu, arc) in self.attached() {
            if arc.head >= self.len() {
                return Err(invalid!(
                    "EDU {} depends on EDU {}, which does not exist",
                    edu + 1,
                    arc.head + 1
                ));
            }
        }
        Ok(())
    }

    /// An EDU that cannot be reached from a root is in a cycle or below one.
    fn check_acyclic(&self) -> Result<()> {
        let mut reached = vec![false; self.len()];
        for edu in self.top_down(&self.dependents()) {
            reached[edu] = true;
        }
        let Some(unreached) = reached.iter().position(|reached| !reached) else {
            return Ok(());
        };
        let mut members = find_cycle(self.len(), unreached, |edu| self.head(edu).unwrap_or(edu));
        members.sort_unstable();
        let names: Vec<String> = members
            .iter()
            .take(MAX_NAMED_EDUS)
            .map(|edu| (edu + 1).to_string())
            .collect();
        Err(invalid!("a cycle runs through EDU {}", names.join(", ")))
    }

    /// Makes each head's ranks count from 0 without gaps, keeping their order and their ties.
    fn renumber_ranks(&mut self) {
        for dependents in self.dependents() {
            let mut rank = 0;
            let mut previous_order = None;
            for edu in dependents {
                let arc = self.arcs[edu].as_mut().expect("a dependent has a head");
                if previous_order.is_some_and(|previous| previous != arc.order) {
                    rank += 1;
                }
                previous_order = Some(arc.order);
                arc.order = rank;
            }
        }
    }

    /// The number of EDUs.
    pub fn len(&self) -> usize {
        self.arcs.len()
    }

    /// The arc into each EDU, or `None` for a root.
    pub fn arcs(&self) -> &[Option<Attachment>] {
        &self.arcs
    }

    /// The arc into `edu`, unless it is a root.
    pub fn arc(&self, edu: usize) -> Option<&Attachment> {
        self.arcs[edu].as_ref()
    }

    /// The arc into an EDU that is known not to be a root.
    pub(super) fn attachment(&self, dependent: usize) -> &Attachment {
        self.arc(dependent).expect("a dependent has a head")
    }

    pub fn head(&self, edu: usize) -> Option<usize> {
        self.arc(edu).map(|arc| arc.head)
    }

    /// The EDUs that have a head, each with its arc, in text order.
    pub fn attached(&self) -> impl Iterator<Item = (usize, &Attachment)> {
        self.arcs
            .iter()
            .enumerate()
            .filter_map(|(edu, arc)| Some((edu, arc.as_ref()?)))
    }

    pub fn roots(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&edu| self.arcs[edu].is_none())
    }

    /// Each EDU's dependents, by rank and then position.
    pub(super) fn dependents(&self) -> Vec<Vec<usize>> {
        let mut dependents = vec![Vec::new(); self.len()];
        for (edu, arc) in self.attached() {
            dependents[arc.head].push(edu);
        }
        for siblings in &mut dependents {
            siblings.sort_by_key(|&edu| self.attachment(edu).order);
        }
        dependents
    }

    /// The EDUs breadth first, so each after its head. `dependents` is [`Self::dependents`].
    pub(super) fn top_down(&self, dependents: &[Vec<usize>]) -> Vec<usize> {
        let mut order: Vec<usize> = self.roots().collect();
        let mut next = 0;
        while let Some(&edu) = order.get(next) {
            order.extend(&dependents[edu]);
            next += 1;
        }
        order
    }

    /// Renames every relation.
    pub fn relabel(&mut self, mut rename: impl FnMut(&str) -> String) {
        for arc in self.arcs.iter_mut().flatten() {
            arc.relation = rename(&arc.relation);
            // The head's label is kept only as long as it differs.
            arc.head_relation = arc
                .head_relation
                .as_deref()
                .map(&mut rename)
                .filter(|label| *label != arc.relation);
        }
    }
}
