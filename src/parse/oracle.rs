//! A gold tree as the decisions that each kind of parser is trained on.

use crate::decode::chart::{LabelledSplit, Split};
use crate::decode::sections::{Block, blocks};
use crate::decode::shift_reduce::{self, Action, Merge, State, Transition};
use crate::model::labels::Labels;
use crate::text::Positions;
use crate::tree::gaps::{Gap, Join, joins};
use crate::tree::{Side, Tree};

/// The gold transitions of a tree. A forest is built one tree at a time.
#[derive(Default)]
pub struct Derivation {
    /// Those where a reduction is possible; elsewhere there is no choice to learn.
    pub steps: Vec<Step>,
    /// One for each step that reduces.
    pub merges: Vec<Merge>,
}

pub struct Step {
    /// Without its merges, which would take quadratic memory.
    pub state: State,
    pub action: Action,
    /// The relation of a reduction.
    pub relation: Option<String>,
}

impl Derivation {
    pub fn of(tree: &Tree) -> Self {
        // Removing crossings can make flat nodes again.
        let projective = tree.binarised(Side::Right).projective();
        let constituents = projective.binarised(Side::Right).constituents();
        let mut derivation = Self::default();
        for root in constituents.roots() {
            let node = &constituents.nodes[root];
            let state = State::new(node.first..node.last + 1);
            derivation.follow(state, shift_reduce::oracle(&constituents, root));
        }
        derivation
    }

    fn follow(&mut self, mut state: State, transitions: Vec<Transition<'_>>) {
        for Transition { action, relation } in transitions {
            if state.can_reduce() {
                let relation = relation.map(str::to_owned);
                self.steps.push(Step {
                    state: state.clone(),
                    action,
                    relation,
                });
            }
            state.apply(action);
            self.merges.append(&mut state.merges);
        }
    }

    /// The relation of each merge.
    pub fn relations(&self) -> impl Iterator<Item = &str> {
        self.steps
            .iter()
            .filter_map(|step| step.relation.as_deref())
    }
}

/// The gold tree over the units of one block.
pub struct GoldChart {
    pub block: Block,
    /// Their labels are indices into [`Labels::joint`].
    pub nodes: Vec<LabelledSplit>,
}

/// The gold tree of each block. A sentence that is no subtree gets no chart of its own, and in the
/// chart over sentences it stands where its highest EDU does.
pub fn charts(
    tree: &Tree,
    positions: &Positions,
    labels: &Labels,
    max_units: usize,
) -> Vec<GoldChart> {
    let heights = Heights::of(tree);
    let tree_edges: Vec<usize> = (0..=tree.len())
        .filter(|&edu| heights.of_gap(edu) == ABOVE_ALL)
        .collect();
    tree_edges
        .windows(2)
        .flat_map(|edges| blocks(positions, edges[0]..edges[1], max_units))
        .filter(|block| !block.within_sentence || heights.is_subtree(block))
        .filter_map(|block| gold_chart(block, &heights, labels))
        .collect()
}

/// `None` if a node has a label that the model lacks.
fn gold_chart(block: Block, heights: &Heights, labels: &Labels) -> Option<GoldChart> {
    let gaps: Vec<Option<&Gap>> = (0..block.units())
        .map(|unit| heights.gap_before_unit(&block, unit))
        .collect();
    let mut nodes = Vec::new();
    for Join {
        first,
        split,
        end,
        gap,
    } in joins(&gaps)
    {
        nodes.push(LabelledSplit {
            node: Split { first, split, end },
            label: labels.joint_index(&gap.relation, gap.nuclearity)?,
        });
    }
    Some(GoldChart { block, nodes })
}

/// The height of a root, and of the gap between two trees of a forest.
const ABOVE_ALL: usize = usize::MAX;

/// How high in a tree each gap is closed, and each EDU is attached.
struct Heights {
    /// The node whose children meet before each EDU.
    gaps: Vec<Option<Gap>>,
    /// For each EDU, the height of the node that gives it a head.
    attachments: Vec<usize>,
}

impl Heights {
    fn of(tree: &Tree) -> Self {
        let gaps = tree.gaps();
        let mut attachments = vec![ABOVE_ALL; tree.len()];
        for gap in gaps.iter().flatten() {
            attachments[gap.dependent] = gap.height;
        }
        Self { gaps, attachments }
    }

    /// The height of the gap before an EDU, or of the end of the document.
    fn of_gap(&self, edu: usize) -> usize {
        match self.gaps.get(edu) {
            Some(Some(gap)) => gap.height,
            _ => ABOVE_ALL,
        }
    }

    /// Whether all of a block is joined before any of it joins something outside.
    fn is_subtree(&self, block: &Block) -> bool {
        let edus = block.edus(0..block.units());
        let lower_end = self.of_gap(edus.start).min(self.of_gap(edus.end));
        (edus.start + 1..edus.end).all(|edu| self.of_gap(edu) <= lower_end)
    }

    fn highest_edu(&self, block: &Block, unit: usize) -> Option<usize> {
        block
            .edus(unit..unit + 1)
            .max_by_key(|&edu| self.attachments[edu])
    }

    /// A unit meets the one before it at the highest node between their highest EDUs.
    fn gap_before_unit(&self, block: &Block, unit: usize) -> Option<&Gap> {
        let left = self.highest_edu(block, unit.checked_sub(1)?)?;
        let right = self.highest_edu(block, unit)?;
        let highest = (left + 1..=right).max_by_key(|&edu| self.of_gap(edu))?;
        self.gaps[highest].as_ref()
    }
}
