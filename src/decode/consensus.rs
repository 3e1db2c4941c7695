//! The bare tree with the highest summed gain of its nodes and arcs, among given candidate spans.
//!
//! It is lexicalised CKY with a beam: each span keeps its best few head EDUs, since the arc that a
//! node makes depends on the heads of its children.

use std::collections::BTreeMap;

use super::arc_scores::ArcScores;
use super::chart::Split;
use super::shift_reduce::BareNode;
use crate::tree::Nuclearity;

/// The EDUs `first..end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub first: usize,
    pub end: usize,
}

/// What a node over a span gains with each of [`Nuclearity::ALL`]. `None` rules one out.
pub type NodeGains = [Option<f32>; 3];

/// The candidate spans.
pub type Gains = BTreeMap<Span, NodeGains>;

/// The best subtree over a span with a certain head.
#[derive(Clone, Copy)]
struct Subtree {
    head: usize,
    score: f32,
    /// `None` for an EDU.
    back_pointer: Option<BackPointer>,
}

#[derive(Clone, Copy)]
struct BackPointer {
    split: usize,
    nuclearity: Nuclearity,
    /// The index of each child in the beam of its span.
    left: usize,
    right: usize,
}

struct Cell {
    end: usize,
    beam: Vec<Subtree>,
}

/// For each first EDU, the finished spans in the order of their ends.
struct Chart(Vec<Vec<Cell>>);

/// The nodes in post-order, or `None` if the candidates make no whole tree. The result is exact if
/// `beam_size` is at least the number of EDUs.
pub fn decode(gains: &Gains, arcs: &ArcScores, beam_size: usize) -> Option<Vec<BareNode>> {
    let mut candidates: Vec<(&Span, &NodeGains)> = gains.iter().collect();
    candidates.sort_by_key(|(span, _)| span.end - span.first);

    let mut chart = Chart::of_leaves(arcs.edus);
    for (&span, node_gains) in candidates {
        let mut beam = chart.subtrees_over(span, node_gains, arcs);
        beam.sort_by(|a, b| b.score.total_cmp(&a.score));
        beam.truncate(beam_size);
        chart.0[span.first].push(Cell {
            end: span.end,
            beam,
        });
    }

    let whole = Span {
        first: 0,
        end: arcs.edus,
    };
    let trees = chart.beam(whole);
    let score_as_root = |index: usize| trees[index].score + arcs.get(None, trees[index].head);
    let best = (0..trees.len()).max_by(|&a, &b| score_as_root(a).total_cmp(&score_as_root(b)))?;
    Some(chart.nodes_of(whole, best))
}

impl Chart {
    fn of_leaves(edus: usize) -> Self {
        let mut rows = Vec::with_capacity(edus);
        for edu in 0..edus {
            let leaf = Subtree {
                head: edu,
                score: 0.0,
                back_pointer: None,
            };
            rows.push(vec![Cell {
                end: edu + 1,
                beam: vec![leaf],
            }]);
        }
        Self(rows)
    }

    /// Empty if the span is no candidate, or cannot be built.
    fn beam(&self, span: Span) -> &[Subtree] {
        let row = &self.0[span.first];
        match row.binary_search_by_key(&span.end, |cell| cell.end) {
            Ok(index) => &row[index].beam,
            Err(_) => &[],
        }
    }

    /// The best subtree over `span` for each head that it can have.
    fn subtrees_over(&self, span: Span, gains: &NodeGains, arcs: &ArcScores) -> Vec<Subtree> {
        let mut subtrees = Vec::new();
        for left_cell in &self.0[span.first] {
            let split = left_cell.end;
            let right_beam = self.beam(Span {
                first: split,
                ..span
            });
            for (right_index, right) in right_beam.iter().enumerate() {
                for (left_index, left) in left_cell.beam.iter().enumerate() {
                    for (nuclearity, gain) in Nuclearity::ALL.into_iter().zip(gains) {
                        let Some(gain) = *gain else { continue };
                        let back_pointer = BackPointer {
                            split,
                            nuclearity,
                            left: left_index,
                            right: right_index,
                        };
                        keep_best_for_head(
                            &mut subtrees,
                            join(left, right, back_pointer, gain, arcs),
                        );
                    }
                }
            }
        }
        subtrees
    }

    /// Follows the back pointers from the subtree at `index` in the beam of `span`.
    fn nodes_of(&self, span: Span, index: usize) -> Vec<BareNode> {
        let mut nodes = Vec::new();
        let mut pending = vec![(span, index)];
        while let Some((span, index)) = pending.pop() {
            let Some(pointer) = self.beam(span)[index].back_pointer else {
                continue;
            };
            let split = pointer.split;
            nodes.push(BareNode {
                node: Split {
                    first: span.first,
                    split,
                    end: span.end,
                },
                nuclearity: pointer.nuclearity,
            });
            pending.push((Span { end: split, ..span }, pointer.left));
            pending.push((
                Span {
                    first: split,
                    ..span
                },
                pointer.right,
            ));
        }
        nodes.reverse();
        nodes
    }
}

fn join(
    left: &Subtree,
    right: &Subtree,
    back_pointer: BackPointer,
    gain: f32,
    arcs: &ArcScores,
) -> Subtree {
    let (head, dependent) = match back_pointer.nuclearity {
        Nuclearity::NN | Nuclearity::NS => (left.head, right.head),
        Nuclearity::SN => (right.head, left.head),
    };
    Subtree {
        head,
        score: left.score + right.score + gain + arcs.get(Some(head), dependent),
        back_pointer: Some(back_pointer),
    }
}

fn keep_best_for_head(subtrees: &mut Vec<Subtree>, new: Subtree) {
    match subtrees.iter_mut().find(|old| old.head == new.head) {
        Some(old) if old.score < new.score => *old = new,
        Some(_) => {}
        None => subtrees.push(new),
    }
}
