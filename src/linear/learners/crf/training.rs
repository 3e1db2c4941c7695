//! Fits the DCRF by maximum likelihood. A sequence has a case for each gap, whose answer is the
//! index of a [`State`].

use super::inference::{LinkExpectations, Links};
use super::layout::{BOTH_CONNECTED_ROW, CONNECTED_RELATION_ROW, State, link_rows, transition_row};
use crate::linear::learners::lbfgs::{self, Objective, SPARSE_CURVATURE, Stopping};
use crate::linear::learners::support::{Coverage, Support};
use crate::linear::store::{Case, Matrix, Shape, row_counts};
use crate::linear::vector::{add_to, product};

/// Weights of the shape `[rows, relations + 1]`.
pub fn fit(
    sequences: &[&[Case]],
    rows: usize,
    relations: usize,
    cost: f32,
    coverage: Coverage,
) -> Matrix {
    let objective = Objective {
        examples: sequences,
        loss,
        cost,
    };
    let zeros = support(sequences, rows, relations).zeros(coverage);
    let curvatures = curvatures(sequences, rows, relations);
    lbfgs::minimise(&objective, zeros, &curvatures, Stopping::LOOSE)
}

/// A feature has weights for connection and for the relations that it was seen with. A link has
/// all.
fn support(sequences: &[&[Case]], rows: usize, relations: usize) -> Support {
    let outcomes = relations + 1;
    let connected = relations;
    let mut support = Support::new(Shape { rows, outcomes });
    for case in sequences.iter().copied().flatten() {
        let gold = State::from_index(case.answer, relations);
        for &row in &case.rows {
            support.insert(row as usize, gold.relation);
            support.insert(row as usize, connected);
        }
    }
    for row in 0..link_rows(relations) {
        for outcome in 0..outcomes {
            support.insert(row, outcome);
        }
    }
    support
}

/// From how often each row occurs. The relations are taken to be equally common.
fn curvatures(sequences: &[&[Case]], rows: usize, relations: usize) -> Vec<f32> {
    let gaps: usize = sequences.iter().map(|sequence| sequence.len()).sum();
    let mut counts = row_counts(rows, sequences.iter().copied().flatten());
    counts[CONNECTED_RELATION_ROW] = gaps as u32;
    counts[BOTH_CONNECTED_ROW] = gaps as u32;
    counts[transition_row(0)..link_rows(relations)].fill((gaps / relations) as u32);
    counts
        .into_iter()
        .map(|count| SPARSE_CURVATURE * count as f32)
        .collect()
}

/// The negative log-likelihood of the sequences. Its gradient is added to `gradient`.
pub(super) fn loss(weights: &Matrix, sequences: &[&[Case]], gradient: &mut [f32]) -> f64 {
    let mut sum = LossSum::new(weights, gradient);
    for sequence in sequences {
        sum.add_gaps(sequence);
        sum.add_gold_links(sequence);
    }
    sum.finish()
}

/// The loss and its gradient over the sequences so far. A weight's gradient is its expected count
/// less its gold count.
struct LossSum<'a> {
    weights: &'a Matrix,
    relations: usize,
    links: Links,
    loss: f64,
    gradient: &'a mut [f32],
    /// `[link rows, outcomes]`. It joins `gradient` at the end, together with `expectations`.
    grad_links: Vec<Vec<f32>>,
    expectations: LinkExpectations,
}

impl<'a> LossSum<'a> {
    fn new(weights: &'a Matrix, gradient: &'a mut [f32]) -> Self {
        let relations = weights.outcomes - 1;
        Self {
            weights,
            relations,
            links: Links::new(relations, |row| weights.scores(&[row as u32])),
            loss: 0.0,
            gradient,
            grad_links: vec![vec![0.0; weights.outcomes]; link_rows(relations)],
            expectations: LinkExpectations::new(relations),
        }
    }

    /// Adds the partition function, and the gold state of each gap.
    fn add_gaps(&mut self, sequence: &[Case]) {
        let gaps: Vec<Vec<f32>> = sequence
            .iter()
            .map(|case| self.links.gap_potentials(&self.weights.scores(&case.rows)))
            .collect();
        let posteriors = self.links.posteriors(&gaps, &mut self.expectations);
        self.loss += posteriors.log_partition;

        for ((case, gap), marginal) in sequence.iter().zip(&gaps).zip(posteriors.marginals) {
            self.loss -= libm::log(f64::from(gap[case.answer]));
            let mut grad_states = marginal;
            grad_states[case.answer] -= 1.0;
            self.add_gap_gradient(&case.rows, &grad_states);
        }
    }

    fn add_gap_gradient(&mut self, rows: &[u32], grad_states: &[f32]) {
        let (grad_apart, grad_connected) = grad_states.split_at(self.relations);
        let mut grad_scores = Vec::with_capacity(self.weights.outcomes);
        grad_scores.extend_from_slice(grad_apart);
        add_to(&mut grad_scores, grad_connected);
        grad_scores.push(grad_connected.iter().sum());
        self.weights.add_gradient(rows, &grad_scores, self.gradient);
        add_to(&mut self.grad_links[CONNECTED_RELATION_ROW], grad_connected);
    }

    /// Adds the links between the gold states of neighbouring gaps.
    fn add_gold_links(&mut self, sequence: &[Case]) {
        let relations = self.relations;
        for pair in sequence.windows(2) {
            let first = State::from_index(pair[0].answer, relations);
            let second = State::from_index(pair[1].answer, relations);
            let transition = self.links.transitions[first.relation * relations + second.relation];
            self.loss -= libm::log(f64::from(transition));
            self.grad_links[transition_row(first.relation)][second.relation] -= 1.0;
            if first.is_connected && second.is_connected {
                self.loss -= libm::log(f64::from(self.links.both_connected));
                self.grad_links[BOTH_CONNECTED_ROW][relations] -= 1.0;
            }
        }
    }

    /// Completes the links' gradient, and returns the loss.
    fn finish(mut self) -> f64 {
        let relations = self.relations;
        self.grad_links[BOTH_CONNECTED_ROW][relations] += self.expectations.both_connected;
        let expected = product(&self.expectations.transitions, &self.links.transitions);
        for (relation, counts) in expected.chunks_exact(relations).enumerate() {
            add_to(&mut self.grad_links[transition_row(relation)], counts);
        }
        for (grad_scores, row) in self.grad_links.iter().zip(0..) {
            self.weights
                .add_gradient(&[row], grad_scores, self.gradient);
        }
        self.loss
    }
}
