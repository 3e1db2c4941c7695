//! The stored form of a tree: each EDU's head, relation and rank.

use crate::error::{Result, invalid};

/// The nuclearity of a binary node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Nuclearity {
    /// Nucleus, nucleus.
    NN,
    /// Nucleus, satellite.
    NS,
    /// Satellite, nucleus.
    SN,
}

impl Nuclearity {
    pub const ALL: [Self; 3] = [Self::NN, Self::NS, Self::SN];
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attachment {
    pub head: usize,
    pub relation: String,
    /// A further nucleus of a multinuclear relation, as opposed to a satellite.
    pub nucleus: bool,
    /// Ranks the dependents of one head, lowest in the tree first. Equal ranks make one flat node.
    pub order: usize,
    /// The label of the head's own nucleus, in the rare node whose nuclei bear different ones.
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
}

/// The cycle that following `up` from `start` runs into, among `count` nodes.
pub fn cycle(count: usize, start: usize, up: impl Fn(usize) -> usize) -> Vec<usize> {
    let inside = (0..count).fold(start, |node, _| up(node));
    std::iter::successors(Some(inside), |&node| {
        Some(up(node)).filter(|&next| next != inside)
    })
    .collect()
}

/// A forest over EDUs numbered from 0. It has no cycles, and each head's ranks count from 0 without gaps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    arcs: Vec<Option<Attachment>>,
}

impl Tree {
    /// `None` marks a root. Errors count EDUs from 1.
    pub fn new(arcs: Vec<Option<Attachment>>) -> Result<Self> {
        let tree = Self { arcs };
        if let Some((edu, arc)) = tree.attached().find(|(_, arc)| arc.head >= tree.len()) {
            return Err(invalid!(
                "EDU {} depends on EDU {}, which does not exist",
                edu + 1,
                arc.head + 1
            ));
        }
        let mut reached = vec![false; tree.len()];
        tree.top_down(&tree.dependents())
            .into_iter()
            .for_each(|edu| reached[edu] = true);
        if let Some(edu) = reached.iter().position(|reached| !reached) {
            let mut cycle = cycle(tree.len(), edu, |edu| tree.head(edu).unwrap_or(edu));
            cycle.sort_unstable();
            let names: Vec<_> = cycle
                .iter()
                .take(12)
                .map(|edu| (edu + 1).to_string())
                .collect();
            return Err(invalid!("a cycle runs through EDU {}", names.join(", ")));
        }
        Ok(Self::trusted(tree.arcs))
    }

    /// For arcs that are known to form a forest.
    pub(super) fn trusted(arcs: Vec<Option<Attachment>>) -> Self {
        let mut tree = Self { arcs };
        for dependents in tree.dependents() {
            let (mut rank, mut previous) = (0, None);
            for edu in dependents {
                let arc = tree.arcs[edu].as_mut().expect("a dependent has a head");
                rank += usize::from(previous.is_some_and(|previous| previous != arc.order));
                previous = Some(std::mem::replace(&mut arc.order, rank));
            }
        }
        tree
    }

    pub fn len(&self) -> usize {
        self.arcs.len()
    }

    pub fn arcs(&self) -> &[Option<Attachment>] {
        &self.arcs
    }

    pub fn head(&self, edu: usize) -> Option<usize> {
        self.arcs[edu].as_ref().map(|arc| arc.head)
    }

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
        self.attached()
            .for_each(|(edu, arc)| dependents[arc.head].push(edu));
        dependents
            .iter_mut()
            .for_each(|all| all.sort_by_key(|&edu| self.arcs[edu].as_ref().map(|arc| arc.order)));
        dependents
    }

    /// The EDUs, each after its head.
    pub(super) fn top_down(&self, dependents: &[Vec<usize>]) -> Vec<usize> {
        let (mut order, mut next): (Vec<usize>, _) = (self.roots().collect(), 0);
        while let Some(&edu) = order.get(next) {
            order.extend(&dependents[edu]);
            next += 1;
        }
        order
    }

    pub fn relabel(&mut self, mut rename: impl FnMut(&str) -> String) {
        for arc in self.arcs.iter_mut().flatten() {
            arc.relation = rename(&arc.relation);
            arc.head_relation = arc
                .head_relation
                .as_deref()
                .map(&mut rename)
                .filter(|label| *label != arc.relation);
        }
    }
}
