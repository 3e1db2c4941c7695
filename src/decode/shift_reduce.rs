//! The four-action transition system that builds a bare tree: spans and nuclearity (Wang et al. 2017).

use std::ops::Range;

use super::chart::Split;
use crate::tree::{Constituents, Nuclearity};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Shift,
    Reduce(Nuclearity),
}

impl Action {
    pub const ALL: [Self; 4] = [
        Self::Shift,
        Self::Reduce(Nuclearity::NN),
        Self::Reduce(Nuclearity::NS),
        Self::Reduce(Nuclearity::SN),
    ];

    pub fn index(self) -> usize {
        match self {
            Self::Shift => 0,
            Self::Reduce(nuclearity) => 1 + nuclearity as usize,
        }
    }
}

/// A finished subtree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
        let head = if self.nuclearity == Nuclearity::SN {
            self.right.head
        } else {
            self.left.head
        };
        Item {
            first: self.left.first,
            last: self.right.last,
            head,
            nuclearity: Some(self.nuclearity),
        }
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
        Self {
            stack: Vec::new(),
            queue: edus,
            merges: Vec::new(),
        }
    }

    /// The three items on top of the stack, the topmost first.
    pub fn top(&self) -> [Option<Item>; 3] {
        [0, 1, 2].map(|depth| self.stack.iter().rev().nth(depth).copied())
    }

    pub fn allows(&self, action: Action) -> bool {
        if action == Action::Shift {
            !self.queue.is_empty()
        } else {
            self.stack.len() > 1
        }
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
                let merge = Merge {
                    left,
                    right,
                    nuclearity,
                };
                self.stack.splice(self.stack.len() - 2.., [merge.item()]);
                self.merges.push(merge);
            }
            (Action::Reduce(_), _) => {}
        }
    }
}

/// Acts until one tree is left, and returns its nodes. `choose` is asked whenever a reduction is possible, and must
/// name an allowed action.
pub fn run(edus: usize, mut choose: impl FnMut(&State) -> Action) -> Vec<Merge> {
    let mut state = State::new(0..edus);
    while state.merges.len() + 1 < edus {
        state.apply(if state.stack.len() < 2 {
            Action::Shift
        } else {
            choose(&state)
        });
    }
    state.merges
}

/// The actions that the state and `possible` allow, with their probabilities under `scores`.
pub fn options(state: &State, scores: [f32; 4], possible: [bool; 3]) -> Vec<(Action, f32)> {
    let is_open = |action: &Action| {
        state.allows(*action) && (*action == Action::Shift || possible[action.index() - 1])
    };
    let (actions, mut scores): (Vec<_>, Vec<_>) = Action::ALL
        .into_iter()
        .filter(is_open)
        .map(|action| (action, scores[action.index()]))
        .unzip();
    super::normalise(&mut scores);
    actions.into_iter().zip(scores).collect()
}

/// Takes the best action at each step, with the `possible` nuclearities only. Returns the nodes, each with the
/// probability of the reduction that made it and whatever else `score` said then.
pub fn decode<T>(
    edus: usize,
    possible: [bool; 3],
    mut score: impl FnMut(&State) -> ([f32; 4], T),
) -> Vec<(Merge, f32, T)> {
    let mut reductions = Vec::new();
    let merges = run(edus, |state| {
        let (scores, more) = score(state);
        let best = options(state, scores, possible)
            .into_iter()
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let (action, probability) = best.expect("some nuclearity is possible");
        reductions.extend((action != Action::Shift).then_some((probability, more)));
        action
    });
    merges
        .into_iter()
        .zip(reductions)
        .map(|(merge, (probability, more))| (merge, probability, more))
        .collect()
}

/// Builds the forest of these nodes, given in any order, and shows `visit` the state before each reduction.
pub fn replay<T: Copy>(
    edus: usize,
    mut nodes: Vec<(Split, Nuclearity, T)>,
    mut visit: impl FnMut(&State),
) -> Vec<(Merge, T)> {
    nodes.sort_by_key(|node| (node.0.end, std::cmp::Reverse(node.0.first)));
    let mut state = State::new(0..edus);
    for (node, nuclearity, _) in &nodes {
        (state.queue.start..node.end).for_each(|_| state.apply(Action::Shift));
        visit(&state);
        state.apply(Action::Reduce(*nuclearity));
    }
    state
        .merges
        .into_iter()
        .zip(nodes.into_iter().map(|node| node.2))
        .collect()
}

/// The actions that build the continuous binary tree under `root`, each reduction with its relation.
pub fn oracle(tree: &Constituents, root: usize) -> Vec<(Action, Option<&str>)> {
    let (mut actions, mut pending) = (Vec::new(), vec![root]);
    while let Some(node) = pending.pop().map(|node| &tree.nodes[node]) {
        let pair = (!node.children.is_empty()).then(|| tree.pair(node));
        actions.push(
            pair.map_or((Action::Shift, None), |(nuclearity, relation)| {
                (Action::Reduce(nuclearity), Some(relation))
            }),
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
        top[merge.left.first] = tree.join_pair(
            top[merge.left.first],
            top[merge.right.first],
            merge.nuclearity,
            relation,
        );
    }
    tree
}
