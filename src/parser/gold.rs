//! A gold tree as the answers that each kind of parser is taught.

use crate::decode::chart::Split;
use crate::decode::sections::{Block, blocks};
use crate::decode::shift_reduce::{Action, Merge, State, oracle};
use crate::model::labels::Labels;
use crate::text::Positions;
use crate::tree::gaps::joins;
use crate::tree::{Side, Tree};

/// The right transitions, wherever there is a choice. A forest is built one tree at a time.
#[derive(Default)]
pub struct Derivation {
    pub states: Vec<State>,
    pub actions: Vec<Action>,
    /// For each action: the relation that it reduces with.
    pub relations: Vec<Option<String>>,
    /// One for each reduction.
    pub merges: Vec<Merge>,
}

pub fn derivation(tree: &Tree) -> Derivation {
    let (view, mut found) = (
        tree.binarised(Side::Right)
            .projective()
            .binarised(Side::Right)
            .constituents(),
        Derivation::default(),
    );
    for root in view.roots() {
        let mut state = State::new(view.nodes[root].first..view.nodes[root].last + 1);
        for (action, relation) in oracle(&view, root) {
            if state.stack.len() > 1 {
                found.states.push(state.clone());
                found.actions.push(action);
                found.relations.push(relation.map(str::to_owned));
            }
            state.apply(action);
            found.merges.append(&mut state.merges);
        }
    }
    found
}

/// The gold nodes in each chart, labelled by [`Labels::joint`]. A sentence that is no subtree gets no chart of its own,
/// and stands among the others where its highest EDU does.
pub fn charts(
    tree: &Tree,
    positions: &Positions,
    labels: &Labels,
    most: usize,
) -> Vec<(Block, Vec<(Split, usize)>)> {
    let (gaps, mut heights) = (tree.gaps(), vec![usize::MAX; tree.len()]);
    gaps.iter()
        .flatten()
        .for_each(|gap| heights[gap.dependent] = gap.height);
    let height = |edu: usize| {
        gaps.get(edu)
            .and_then(Option::as_ref)
            .map_or(usize::MAX, |gap| gap.height)
    };
    let edges: Vec<_> = (0..=tree.len())
        .filter(|&edu| height(edu) == usize::MAX)
        .collect();
    let gold = |block: Block| {
        let edus = block.edus(0..block.units());
        if block.within_sentence
            && (edus.start + 1..edus.end)
                .any(|edu| height(edu) > height(edus.start).min(height(edus.end)))
        {
            return None;
        }
        let top = |unit: usize| block.edus(unit..unit + 1).max_by_key(|&edu| heights[edu]);
        // Two units meet at the highest node between their top EDUs.
        let between = |unit: usize| {
            gaps[(top(unit.checked_sub(1)?)? + 1..=top(unit)?).max_by_key(|&edu| height(edu))?]
                .as_ref()
        };
        let node = |([first, split, end], gap): ([usize; 3], &crate::tree::gaps::Gap)| {
            Some((
                Split { first, split, end },
                labels.joint_index(&gap.relation, gap.nuclearity)?,
            ))
        };
        let nodes = joins(&(0..block.units()).map(between).collect::<Vec<_>>())
            .into_iter()
            .map(node)
            .collect::<Option<_>>()?;
        Some((block, nodes))
    };
    edges
        .windows(2)
        .flat_map(|tree| blocks(positions, tree[0]..tree[1], most))
        .filter_map(gold)
        .collect()
}
