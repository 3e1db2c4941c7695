//! Charts over binary trees whose nodes are scored one by one, and the inside-outside algorithm
//! on them. It takes O(n³) for n units.

use std::cmp::Reverse;
use std::ops::Range;

/// A node that joins the units `first..split` and `split..end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Split {
    pub first: usize,
    pub split: usize,
    pub end: usize,
}

/// A node with the index of its label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LabelledSplit {
    pub node: Split,
    pub label: usize,
}

impl Split {
    /// The cells of the whole span, the left child and the right child.
    pub fn cells(self) -> [usize; 3] {
        [
            cell(self.first, self.end),
            cell(self.first, self.split),
            cell(self.split, self.end),
        ]
    }

    /// A key that sorts a tree's nodes into post-order, in which shift-reduce builds them.
    pub fn post_order(self) -> impl Ord {
        (self.end, Reverse(self.first))
    }
}

/// The index of the span `first..end` in a triangular table.
pub fn cell(first: usize, end: usize) -> usize {
    end * (end - 1) / 2 + first
}

/// The size of that table.
pub fn cell_count(units: usize) -> usize {
    cell(0, units + 1)
}

/// The spans of two or more units, shortest first.
pub(super) fn spans(units: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
    (2..=units).flat_map(move |width| (0..=units - width).map(move |first| first..first + width))
}

/// The ways to split a span in two.
pub(super) fn splits(span: &Range<usize>) -> impl Iterator<Item = Split> + use<> {
    let Range { start: first, end } = *span;
    (first + 1..end).map(move |split| Split { first, split, end })
}

/// Nodes that are less likely than this are left out of the marginals, with all below them.
const NEGLIGIBLE_PROBABILITY: f64 = 1e-9;

/// A term this far below the largest adds nothing to a log-sum-exp in f32.
const NEGLIGIBLE_LOG_RATIO: f32 = -20.0;

/// Visits each node with its marginal: the probability that a tree has it, where a tree's
/// probability is proportional to `exp` of the sum of its nodes' scores. Returns the log of the
/// partition function.
pub fn marginals(
    units: usize,
    score: impl Fn(Split) -> f32,
    mut visit: impl FnMut(Split, f32),
) -> f64 {
    let inside = inside_scores(units, &score);
    let root = cell(0, units);

    // From the top down, each span hands its marginal on to the children of its splits.
    let mut span_marginals = vec![0.0; cell_count(units)];
    span_marginals[root] = 1.0;
    for span in spans(units).rev() {
        let parent = cell(span.start, span.end);
        if span_marginals[parent] < NEGLIGIBLE_PROBABILITY {
            continue;
        }
        for node in splits(&span) {
            let log_conditional = inside_of_split(&inside, node, score(node)) - inside[parent];
            let marginal = span_marginals[parent] * libm::exp(log_conditional);
            if marginal >= NEGLIGIBLE_PROBABILITY {
                let [_, left, right] = node.cells();
                span_marginals[left] += marginal;
                span_marginals[right] += marginal;
                visit(node, marginal as f32);
            }
        }
    }
    inside[root]
}

/// For each cell, the log-sum-exp of the scores of all subtrees over its span.
fn inside_scores(units: usize, score: &impl Fn(Split) -> f32) -> Vec<f64> {
    let mut inside = vec![0.0; cell_count(units)];
    let mut terms = Vec::new();
    for span in spans(units) {
        terms.clear();
        terms.extend(splits(&span).map(|node| inside_of_split(&inside, node, score(node))));
        inside[cell(span.start, span.end)] = log_sum_exp(&terms);
    }
    inside
}

/// The inside score of the subtrees whose top node is `node`.
fn inside_of_split(inside: &[f64], node: Split, score: f32) -> f64 {
    let [_, left, right] = node.cells();
    f64::from(score) + inside[left] + inside[right]
}

fn log_sum_exp(terms: &[f64]) -> f64 {
    let max = terms.iter().copied().fold(f64::MIN, f64::max);
    let sum: f32 = terms
        .iter()
        .map(|term| (term - max) as f32)
        .filter(|&log_ratio| log_ratio > NEGLIGIBLE_LOG_RATIO)
        .map(libm::expf)
        .sum();
    max + libm::log(f64::from(sum))
}
