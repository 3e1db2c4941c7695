//! The transition system of Wang et al. (2017), whose four actions build a bare tree: spans and
//! nuclearity, without relations.

use std::cmp::Ordering;
use std::ops::Range;

use super::chart::Split;
use super::probability::softmax;
use crate::text::Positions;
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

    /// Its index in [`Self::ALL`].
    pub fn index(self) -> usize {
        match self {
            Self::Shift => 0,
            Self::Reduce(nuclearity) => 1 + nuclearity as usize,
        }
    }
}

/// A score for each of [`Action::ALL`].
pub type ActionScores = [f32; 4];

/// A finished subtree on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Item {
    pub first: usize,
    pub last: usize,
    /// The EDU that is reached by always descending to the first nucleus.
    pub head: usize,
    /// `None` for an EDU.
    pub nuclearity: Option<Nuclearity>,
}

impl Item {
    fn leaf(edu: usize) -> Self {
        Self {
            first: edu,
            last: edu,
            head: edu,
            nuclearity: None,
        }
    }

    pub fn edus(self) -> Range<usize> {
        self.first..self.last + 1
    }
}

/// One node of a bare tree, with its two children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Merge {
    pub left: Item,
    pub right: Item,
    pub nuclearity: Nuclearity,
}

impl Merge {
    /// The subtree that it makes.
    pub fn item(&self) -> Item {
        Item {
            first: self.left.first,
            last: self.right.last,
            head: self.head(),
            nuclearity: Some(self.nuclearity),
        }
    }

    /// The head of the dependency arc that this node makes.
    pub fn head(&self) -> usize {
        match self.nuclearity {
            Nuclearity::NN | Nuclearity::NS => self.left.head,
            Nuclearity::SN => self.right.head,
        }
    }

    /// The dependent of that arc.
    pub fn dependent(&self) -> usize {
        match self.nuclearity {
            Nuclearity::NN | Nuclearity::NS => self.right.head,
            Nuclearity::SN => self.left.head,
        }
    }

    pub fn is_multinuclear(&self) -> bool {
        self.nuclearity == Nuclearity::NN
    }
}

#[derive(Clone, Debug)]
pub struct State {
    pub stack: Vec<Item>,
    pub queue: Range<usize>,
    /// The nodes so far, in post-order.
    pub merges: Vec<Merge>,
    /// Whether the top two items must be joined before the outline lets the next EDU in.
    must_reduce: bool,
}

impl State {
    pub fn new(edus: Range<usize>) -> Self {
        Self {
            stack: Vec::new(),
            queue: edus,
            merges: Vec::new(),
            must_reduce: false,
        }
    }

    /// The three items on top of the stack, the topmost first.
    pub fn top(&self) -> [Option<Item>; 3] {
        std::array::from_fn(|depth| self.stack.iter().rev().nth(depth).copied())
    }

    pub fn can_reduce(&self) -> bool {
        self.stack.len() > 1
    }

    pub fn allows(&self, action: Action) -> bool {
        match action {
            Action::Shift => !self.queue.is_empty() && !self.must_reduce,
            Action::Reduce(_) => self.can_reduce(),
        }
    }

    /// Does nothing if the action is not allowed.
    pub fn apply(&mut self, action: Action) {
        match action {
            Action::Shift => self.shift(),
            Action::Reduce(nuclearity) => self.reduce(nuclearity),
        }
    }

    fn shift(&mut self) {
        if let Some(edu) = self.queue.next() {
            self.stack.push(Item::leaf(edu));
        }
    }

    fn reduce(&mut self, nuclearity: Nuclearity) {
        let [.., left, right] = self.stack[..] else {
            return;
        };
        let merge = Merge {
            left,
            right,
            nuclearity,
        };
        self.stack.truncate(self.stack.len() - 2);
        self.stack.push(merge.item());
        self.merges.push(merge);
    }
}

/// Acts until one tree is left, and returns its nodes in post-order. `choose` is asked whenever a
/// reduction is possible, and must name an allowed action. The tree respects the outline.
pub fn run(positions: &Positions, mut choose: impl FnMut(&State) -> Action) -> Vec<Merge> {
    let edus = positions.edu_count();
    let mut state = State::new(0..edus);
    while state.merges.len() + 1 < edus {
        let next_gap = compare_next_gap(&state, positions);
        state.must_reduce = next_gap == Ordering::Less;
        let must_shift = !state.can_reduce() || next_gap == Ordering::Greater;
        let action = if must_shift {
            Action::Shift
        } else {
            choose(&state)
        };
        state.apply(action);
    }
    state.merges
}

/// How deep in the outline the gap after the top item is, compared with the gap before it. The
/// deeper of the two must be closed first.
fn compare_next_gap(state: &State, positions: &Positions) -> Ordering {
    match state.stack[..] {
        [.., _, top] if !state.queue.is_empty() => {
            let depths = &positions.outline_depth;
            depths[state.queue.start].cmp(&depths[top.first])
        }
        _ => Ordering::Equal,
    }
}

#[derive(Clone, Copy)]
pub struct ActionProbability {
    pub action: Action,
    pub probability: f32,
}

/// The softmax over the actions that the state allows. Only reductions with one of `nuclearities`
/// count, since a treebank may have no relation for the others.
pub fn action_probabilities(
    state: &State,
    scores: ActionScores,
    nuclearities: &[Nuclearity],
) -> Vec<ActionProbability> {
    let mut actions = vec![Action::Shift];
    actions.extend(nuclearities.iter().copied().map(Action::Reduce));
    actions.retain(|&action| state.allows(action));

    let mut probabilities: Vec<f32> = actions
        .iter()
        .map(|action| scores[action.index()])
        .collect();
    softmax(&mut probabilities);
    actions
        .into_iter()
        .zip(probabilities)
        .map(|(action, probability)| ActionProbability {
            action,
            probability,
        })
        .collect()
}

/// The most probable of [`action_probabilities`].
pub fn best_action(
    state: &State,
    scores: ActionScores,
    nuclearities: &[Nuclearity],
) -> ActionProbability {
    action_probabilities(state, scores, nuclearities)
        .into_iter()
        .max_by(|a, b| a.probability.total_cmp(&b.probability))
        .expect("a reduction is possible, and some nuclearity has a relation")
}

/// A tree from greedy decoding.
pub struct GreedyParse {
    /// In post-order.
    pub merges: Vec<Merge>,
    /// For each merge, the probability of the reduction that made it.
    pub probabilities: Vec<f32>,
}

/// Takes the best action at each step.
pub fn decode(
    positions: &Positions,
    nuclearities: &[Nuclearity],
    mut score: impl FnMut(&State) -> ActionScores,
) -> GreedyParse {
    let mut probabilities = Vec::new();
    let merges = run(positions, |state| {
        let best = best_action(state, score(state), nuclearities);
        if best.action != Action::Shift {
            probabilities.push(best.probability);
        }
        best.action
    });
    GreedyParse {
        merges,
        probabilities,
    }
}

/// A node of a bare tree, as a chart gives it.
#[derive(Clone, Copy)]
pub struct BareNode {
    pub node: Split,
    pub nuclearity: Nuclearity,
}

/// Builds the forest of `nodes`, which are in [post-order](Split::post_order), and returns a merge
/// for each. `visit` sees the state before each reduction.
pub fn replay(
    edus: usize,
    nodes: impl IntoIterator<Item = BareNode>,
    mut visit: impl FnMut(&State),
) -> Vec<Merge> {
    let mut state = State::new(0..edus);
    for BareNode { node, nuclearity } in nodes {
        for _ in state.queue.start..node.end {
            state.shift();
        }
        visit(&state);
        state.reduce(nuclearity);
    }
    state.merges
}

pub struct Transition<'a> {
    pub action: Action,
    /// The relation of a reduction.
    pub relation: Option<&'a str>,
}

/// The transitions that build the continuous binary tree under `root`.
pub fn oracle(tree: &Constituents, root: usize) -> Vec<Transition<'_>> {
    // Parents first and right children before left ones is post-order backwards.
    let mut transitions = Vec::new();
    let mut pending = vec![root];
    while let Some(index) = pending.pop() {
        let node = &tree.nodes[index];
        if node.children.is_empty() {
            transitions.push(Transition {
                action: Action::Shift,
                relation: None,
            });
        } else {
            let (nuclearity, relation) = tree.binary_label(node);
            transitions.push(Transition {
                action: Action::Reduce(nuclearity),
                relation: Some(relation),
            });
            pending.extend(&node.children);
        }
    }
    transitions.reverse();
    transitions
}

/// The tree of these merges, given in post-order and each with its relation.
pub fn build<'a>(edus: usize, merges: impl IntoIterator<Item = (Merge, &'a str)>) -> Constituents {
    let mut tree = Constituents::leaves(edus);
    // For each EDU, the highest node so far that starts there.
    let mut highest: Vec<usize> = (0..edus).collect();
    for (merge, relation) in merges {
        let left = highest[merge.left.first];
        let right = highest[merge.right.first];
        highest[merge.left.first] = tree.join_pair(left, right, merge.nuclearity, relation);
    }
    tree
}
