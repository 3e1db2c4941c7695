//! A binary tree encoded by its split points.
//!
//! Each gap between two neighbouring EDUs is the split point of exactly one node, so a height and a
//! label for each gap give the whole tree. Keeping only some of the gaps leaves the tree that is
//! induced on a part of the text, even where that part is not a subtree.

use std::ops::Range;

use super::constituents::Constituents;
use super::dependencies::{Attachment, Tree};
use super::nuclearity::Nuclearity;
use super::transform::Side;

/// The node whose two children meet at a gap.
#[derive(Clone, Debug)]
pub struct Gap {
    /// Greater than the height of every node below it.
    pub height: usize,
    pub nuclearity: Nuclearity,
    pub relation: String,
    /// The EDU that gets its head at this node.
    pub dependent: usize,
}

/// A binary node whose children are the units `first..split` and `split..end`.
pub struct Join<'a> {
    pub first: usize,
    pub split: usize,
    pub end: usize,
    /// The gap at its split.
    pub gap: &'a Gap,
}

/// The nodes over `gaps.len()` units, children first.
///
/// `gaps[unit]` lies before that unit, so `gaps[0]` is ignored.
pub fn joins<'a>(gaps: &[Option<&'a Gap>]) -> Vec<Join<'a>> {
    let mut splits: Vec<(usize, &Gap)> = (1..gaps.len())
        .filter_map(|split| Some((split, gaps[split]?)))
        .collect();
    splits.sort_by_key(|(_, gap)| gap.height);

    // The two ends of each subtree built so far point at each other.
    let mut first_by_last: Vec<usize> = (0..gaps.len()).collect();
    let mut last_by_first: Vec<usize> = (0..gaps.len()).collect();
    let mut nodes = Vec::with_capacity(splits.len());
    for (split, gap) in splits {
        let first = first_by_last[split - 1];
        let last = last_by_first[split];
        first_by_last[last] = first;
        last_by_first[first] = last;
        nodes.push(Join {
            first,
            split,
            end: last + 1,
            gap,
        });
    }
    nodes
}

/// The tree that a run of gaps encodes, flattened, with its EDUs numbered from 0.
fn induced_tree(gaps: &[Option<Gap>]) -> Tree {
    let gaps: Vec<Option<&Gap>> = gaps.iter().map(Option::as_ref).collect();
    let mut constituents = Constituents::leaves(gaps.len());
    // For each EDU, the highest node so far that starts there.
    let mut subtrees: Vec<usize> = (0..gaps.len()).collect();
    for Join {
        first, split, gap, ..
    } in joins(&gaps)
    {
        let left = subtrees[first];
        let right = subtrees[split];
        subtrees[first] = constituents.join_pair(left, right, gap.nuclearity, &gap.relation);
    }
    constituents.tree().flattened()
}

impl Tree {
    /// The gap before each EDU in the projective, right-binarised tree, or `None` where a tree of
    /// the forest starts.
    pub fn gaps(&self) -> Vec<Option<Gap>> {
        let binary = self.projective().binarised(Side::Right).constituents();
        let mut gaps = vec![None; self.len()];
        for (height, node) in binary.inner().iter().enumerate() {
            let left = &binary.nodes[node.children[0]];
            let right = &binary.nodes[node.children[1]];
            let (nuclearity, relation) = binary.binary_label(node);
            let dependent = if left.head == node.head {
                right.head
            } else {
                left.head
            };
            gaps[right.first] = Some(Gap {
                height,
                nuclearity,
                relation: relation.to_owned(),
                dependent,
            });
        }
        gaps
    }

    /// A forest with one tree for each of `parts`, which cover the EDUs in order.
    ///
    /// A part keeps its arcs if just one of its EDUs has no head inside it. Any other part gets the
    /// tree that its gaps induce.
    pub fn cut(&self, parts: &[Range<usize>]) -> Self {
        let gaps = self.gaps();
        let mut arcs = Vec::with_capacity(self.len());
        for part in parts {
            let local_roots = part
                .clone()
                .filter(|&edu| self.arc_within(edu, part).is_none())
                .count();
            if local_roots == 1 {
                arcs.extend(part.clone().map(|edu| self.arc_within(edu, part).cloned()));
            } else {
                arcs.extend_from_slice(induced_tree(&gaps[part.clone()]).arcs());
                for arc in arcs[part.clone()].iter_mut().flatten() {
                    arc.head += part.start;
                }
            }
        }
        Self::new_unchecked(arcs)
    }

    /// The arc into `edu`, if its head is in `part`.
    fn arc_within(&self, edu: usize, part: &Range<usize>) -> Option<&Attachment> {
        self.arc(edu).filter(|arc| part.contains(&arc.head))
    }

    /// The forest over `edus`, renumbered from 0. None of them may have a head outside the range.
    pub fn slice(&self, edus: Range<usize>) -> Self {
        let mut arcs = self.arcs()[edus.clone()].to_vec();
        for arc in arcs.iter_mut().flatten() {
            arc.head -= edus.start;
        }
        Self::new_unchecked(arcs)
    }
}
