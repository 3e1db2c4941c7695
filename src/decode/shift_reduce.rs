//! The four-action transition system that builds a bare tree: spans and nuclearity (Wang et al. 2017).

use std::ops::Range;

use crate::tree::{Constituents, Nuclearity};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Shift,
    Reduce(Nuclearity),
}

impl Action {
    pub const ALL: [Self; 4] =
        [Self::Shift, Self::Reduce(Nuclearity::Both), Self::Reduce(Nuclearity::Left), Self::Reduce(Nuclearity::Right)];

    pub fn index(self) -> usize {
        match self {
            Self::Shift => 0,
            Self::Reduce(nuclearity) => 1 + nuclearity as usize,
        }
    }
}

/// A finished subtree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    pub first: usize,
    pub last: usize,
    pub head: usize,
    /// `None` for an EDU.
    pub nuclearity: Option<Nuclearity>,
}

/// One node of a bare tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Merge {
    pub left: Item,
    pub right: Item,
    pub nuclearity: Nuclearity,
}

impl Merge {
    pub fn item(&self) -> Item {
        let head = if self.nuclearity == Nuclearity::Right { self.right.head } else { self.left.head };
        Item { first: self.left.first, last: self.right.last, head, nuclearity: Some(self.nuclearity) }
    }

    /// The EDU that this node gives a head.
    pub fn dependent(&self) -> usize {
        self.left.head + self.right.head - self.item().head
    }
}

#[derive(Clone, Debug)]
pub struct State {
    pub stack: Vec<Item>,
    pub queue: Range<usize>,
    /// The nodes so far, children first.
    pub merges: Vec<Merge>,
}

impl State {
    pub fn new(edus: Range<usize>) -> Self {
        Self { stack: Vec::new(), queue: edus, merges: Vec::new() }
    }

    pub fn allows(&self, action: Action) -> bool {
        if action == Action::Shift { !self.queue.is_empty() } else { self.stack.len() > 1 }
    }

    /// Does nothing if the action is not allowed.
    pub fn apply(&mut self, action: Action) {
        match (action, &self.stack[..]) {
            (Action::Shift, _) => self.stack.extend(self.queue.next().map(|edu| Item {
                first: edu,
                last: edu,
                head: edu,
                nuclearity: None,
            })),
            (Action::Reduce(nuclearity), &[.., left, right]) => {
                let merge = Merge { left, right, nuclearity };
                self.stack.splice(self.stack.len() - 2.., [merge.item()]);
                self.merges.push(merge);
            }
            (Action::Reduce(_), _) => {}
        }
    }
}

/// Takes the best allowed action until one tree is left. Returns its nodes, each with the probability of the
/// reduction that made it.
pub fn decode(edus: usize, mut score: impl FnMut(&State) -> [f32; 4]) -> Vec<(Merge, f32)> {
    let (mut state, mut probabilities) = (State::new(0..edus), Vec::new());
    while state.merges.len() + 1 < edus {
        if state.stack.len() < 2 {
            state.apply(Action::Shift);
            continue;
        }
        let scores = score(&state);
        let allowed = || {
            Action::ALL
                .into_iter()
                .filter(|&action| state.allows(action))
                .map(|action| (action, scores[action.index()]))
        };
        let (action, best) = allowed().max_by(|a, b| a.1.total_cmp(&b.1)).expect("two items can be reduced");
        if action != Action::Shift {
            probabilities.push(1.0 / allowed().map(|(_, score)| (score - best).exp()).sum::<f32>());
        }
        state.apply(action);
    }
    state.merges.into_iter().zip(probabilities).collect()
}

/// The actions that build the continuous binary tree under `root`, each reduction with its relation.
pub fn oracle(tree: &Constituents, root: usize) -> Vec<(Action, Option<&str>)> {
    let (mut actions, mut pending) = (Vec::new(), vec![root]);
    while let Some(node) = pending.pop().map(|node| &tree.nodes[node]) {
        let pair = (!node.children.is_empty()).then(|| tree.pair(node));
        actions.push(
            pair.map_or((Action::Shift, None), |(nuclearity, relation)| (Action::Reduce(nuclearity), Some(relation))),
        );
        pending.extend(&node.children);
    }
    actions.reverse();
    actions
}

/// The tree of these labelled nodes, children first.
pub fn build<'a>(edus: usize, merges: impl IntoIterator<Item = (Merge, &'a str)>) -> Constituents {
    let (mut tree, mut top): (_, Vec<usize>) = (Constituents::leaves(edus), (0..edus).collect());
    for (merge, relation) in merges {
        top[merge.left.first] =
            tree.join_pair(top[merge.left.first], top[merge.right.first], merge.nuclearity, relation);
    }
    tree
}
