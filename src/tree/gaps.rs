//! A binary tree as what stands in each gap between two EDUs. Dropping gaps leaves the tree that it induces on a part
//! of the text, even where that part is no subtree.

use std::ops::Range;

use super::{Constituents, Nuclearity, Side, Tree};

/// The node whose children meet at a gap.
#[derive(Clone, Debug)]
pub struct Gap {
    /// Above that of every node below it.
    pub height: usize,
    pub nuclearity: Nuclearity,
    pub relation: String,
    /// The EDU that the node gives a head.
    pub dependent: usize,
}

/// The nodes over `gaps.len()` units, children first, each as its first unit, split and end. `gaps[unit]` lies before
/// that unit, so the first is not looked at.
pub fn joins<'a>(gaps: &[Option<&'a Gap>]) -> Vec<([usize; 3], &'a Gap)> {
    let mut order: Vec<_> = (1..gaps.len())
        .filter_map(|split| Some((split, gaps[split]?)))
        .collect();
    order.sort_by_key(|(_, gap)| gap.height);
    // Of the subtrees so far: the first unit by the last, and the last by the first.
    let (mut firsts, mut lasts): (Vec<usize>, Vec<usize>) =
        (0..gaps.len()).map(|unit| (unit, unit)).unzip();
    let join = |(split, gap): (usize, &'a Gap)| {
        let (first, last) = (firsts[split - 1], lasts[split]);
        (firsts[last], lasts[first]) = (first, last);
        ([first, split, last + 1], gap)
    };
    order.into_iter().map(join).collect()
}

fn tree_of(gaps: &[Option<&Gap>]) -> Tree {
    let (mut view, mut top): (_, Vec<usize>) =
        (Constituents::leaves(gaps.len()), (0..gaps.len()).collect());
    for ([first, split, _], gap) in joins(gaps) {
        top[first] = view.join_pair(top[first], top[split], gap.nuclearity, &gap.relation);
    }
    view.tree().flattened()
}

impl Tree {
    /// The gap before each EDU, in the projective, right-binarised tree; `None` where a tree of the forest starts.
    pub fn gaps(&self) -> Vec<Option<Gap>> {
        let (view, mut gaps) = (
            self.projective().binarised(Side::Right).constituents(),
            vec![None; self.len()],
        );
        for (height, node) in view.inner().iter().enumerate() {
            let ([left, right], (nuclearity, relation)) = (
                [0, 1].map(|side| &view.nodes[node.children[side]]),
                view.pair(node),
            );
            let dependent = left.head + right.head - node.head;
            gaps[right.first] = Some(Gap {
                height,
                nuclearity,
                relation: relation.to_owned(),
                dependent,
            });
        }
        gaps
    }

    /// A forest with one tree for each of `parts`, which cover the EDUs. A part with one exit keeps its own arcs.
    pub fn cut(&self, parts: &[Range<usize>]) -> Self {
        let gaps = self.gaps();
        let mut arcs = Vec::with_capacity(self.len());
        for part in parts {
            let own = |edu: usize| {
                self.arcs()[edu]
                    .clone()
                    .filter(|arc| part.contains(&arc.head))
            };
            if part.clone().filter(|&edu| own(edu).is_none()).count() == 1 {
                arcs.extend(part.clone().map(own));
                continue;
            }
            let induced = tree_of(
                &gaps[part.clone()]
                    .iter()
                    .map(Option::as_ref)
                    .collect::<Vec<_>>(),
            );
            arcs.extend_from_slice(induced.arcs());
            arcs[part.clone()]
                .iter_mut()
                .flatten()
                .for_each(|arc| arc.head += part.start);
        }
        Self::trusted(arcs)
    }

    /// The trees over some EDUs, which no arc may leave, numbered from 0.
    pub fn slice(&self, edus: Range<usize>) -> Self {
        let mut arcs = self.arcs()[edus.clone()].to_vec();
        arcs.iter_mut()
            .flatten()
            .for_each(|arc| arc.head -= edus.start);
        Self::trusted(arcs)
    }
}
