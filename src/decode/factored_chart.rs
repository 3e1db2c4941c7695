//! A chart in which a node's score for a label is the sum of three scores of spans: its whole
//! span's as a parent, and its children's as a left and as a right child. So O(n²) scores serve
//! O(n³) nodes.

use super::chart::{self, LabelledSplit, Split};
use super::k_best::Scorer;
use super::probability::softmax;

/// The roles that a span is scored in: parent, left child and right child.
pub const ROLES: usize = 3;

/// The floor under shifted scores, which keeps a product of three of their powers a normal number.
const MIN_SHIFTED_SCORE: f32 = -28.0;

/// Nodes that are less likely than this add nothing to the expected counts.
const MIN_COUNTED_MARGINAL: f32 = 1e-6;

pub struct FactoredChart {
    units: usize,
    labels: usize,
    /// `[cells * ROLES, labels]`.
    scores: Vec<f32>,
    /// The highest score in each row.
    row_maxima: Vec<f32>,
    /// `exp(score - row maximum)`, so that a sum over a node's labels takes no `exp`.
    powers: Vec<f32>,
}

impl FactoredChart {
    /// How many scores a chart holds.
    pub fn size(units: usize, labels: usize) -> usize {
        chart::cell_count(units) * ROLES * labels
    }

    /// `scores` is `[cells * ROLES, labels]`, and is divided by the temperature.
    pub fn new(units: usize, labels: usize, scores: &[f32], temperature: f32) -> Self {
        let scores: Vec<f32> = scores.iter().map(|score| score / temperature).collect();
        let mut row_maxima = Vec::with_capacity(scores.len() / labels);
        let mut powers = Vec::with_capacity(scores.len());
        for row in scores.chunks(labels) {
            let max = row.iter().copied().fold(f32::MIN, f32::max);
            row_maxima.push(max);
            powers.extend(
                row.iter()
                    .map(|score| libm::expf((score - max).max(MIN_SHIFTED_SCORE))),
            );
        }
        Self {
            units,
            labels,
            scores,
            row_maxima,
            powers,
        }
    }

    /// As [`chart::marginals`], with the labels summed out.
    pub fn marginals(&self, visit: impl FnMut(Split, f32)) -> f64 {
        chart::marginals(self.units, |node| self.log_sum_over_labels(node), visit)
    }

    /// The probability of each label at a node, given that the tree has the node.
    pub fn label_posterior(&self, node: Split) -> Vec<f32> {
        let mut scores = self.label_scores(node);
        softmax(&mut scores);
        scores
    }

    /// Adds how often a tree is expected to use each score to `counts`, which is laid out like the
    /// scores. Returns the log of the partition function.
    pub fn add_expected_counts(&self, counts: &mut [f32]) -> f64 {
        let mut products = vec![0.0; self.labels];
        self.marginals(|node, marginal| {
            if marginal > MIN_COUNTED_MARGINAL {
                self.add_counts_of_node(node, marginal, &mut products, counts);
            }
        })
    }

    /// A label's share of the node is that of its product of powers, which takes no `exp`. Early in
    /// training nearly every node counts, and a GPU would wait for them.
    fn add_counts_of_node(
        &self,
        node: Split,
        marginal: f32,
        products: &mut [f32],
        counts: &mut [f32],
    ) {
        let [parent, left, right] = self.rows_of(&self.powers, node);
        for (product, ((a, b), c)) in products.iter_mut().zip(parent.iter().zip(left).zip(right)) {
            *product = a * b * c;
        }
        let sum = self.sum_of_products(node);
        for row in rows(node) {
            for (count, product) in counts[row * self.labels..].iter_mut().zip(&*products) {
                *count += marginal / sum * product;
            }
        }
    }

    /// Sets the counts of the scores that one tree uses to 1.
    pub fn set_counts_of_tree(&self, nodes: &[LabelledSplit], counts: &mut [f32]) {
        for &LabelledSplit { node, label } in nodes {
            for row in rows(node) {
                counts[row * self.labels + label] = 1.0;
            }
        }
    }

    fn log_sum_over_labels(&self, node: Split) -> f32 {
        let shift: f32 = rows(node).map(|row| self.row_maxima[row]).iter().sum();
        shift + libm::logf(self.sum_of_products(node))
    }

    fn sum_of_products(&self, node: Split) -> f32 {
        let powers = self.rows_of(&self.powers, node);
        map_reduce(powers, |a, b| a * b, 0.0, |a, b| a + b)
    }

    fn rows_of<'a>(&self, table: &'a [f32], node: Split) -> [&'a [f32]; ROLES] {
        rows(node).map(|row| &table[row * self.labels..][..self.labels])
    }
}

impl Scorer for FactoredChart {
    fn label_scores(&self, node: Split) -> Vec<f32> {
        let [parent, left, right] = self.rows_of(&self.scores, node);
        (0..self.labels)
            .map(|label| parent[label] + left[label] + right[label])
            .collect()
    }

    fn best_score(&self, node: Split) -> f32 {
        let scores = self.rows_of(&self.scores, node);
        // Unlike `f32::max`, this is one vector instruction.
        let larger = |a: f32, b: f32| if b > a { b } else { a };
        map_reduce(scores, |a, b| a + b, f32::NEG_INFINITY, larger)
    }
}

/// The row that a node uses in each role.
fn rows(node: Split) -> [usize; ROLES] {
    let cells = node.cells();
    std::array::from_fn(|role| ROLES * cells[role] + role)
}

/// Combines three rows element by element, and reduces the result to one number. It works in lanes,
/// so that the compiler can vectorise it.
#[inline(always)]
fn map_reduce(
    rows: [&[f32]; ROLES],
    combine: impl Fn(f32, f32) -> f32,
    identity: f32,
    reduce: impl Fn(f32, f32) -> f32,
) -> f32 {
    const LANES: usize = 8;
    let (a_chunks, a_rest) = rows[0].as_chunks::<LANES>();
    let (b_chunks, b_rest) = rows[1].as_chunks::<LANES>();
    let (c_chunks, c_rest) = rows[2].as_chunks::<LANES>();

    let mut lanes = [identity; LANES];
    for ((a, b), c) in a_chunks.iter().zip(b_chunks).zip(c_chunks) {
        for lane in 0..LANES {
            lanes[lane] = reduce(lanes[lane], combine(combine(a[lane], b[lane]), c[lane]));
        }
    }
    let mut result = lanes.into_iter().fold(identity, &reduce);
    for ((&a, &b), &c) in a_rest.iter().zip(b_rest).zip(c_rest) {
        result = reduce(result, combine(combine(a, b), c));
    }
    result
}
