//! The forward-backward algorithm. Potentials, beliefs and messages have a value for each state.

use super::layout::{BOTH_CONNECTED_ROW, CONNECTED_RELATION_ROW, transition_row};
use crate::linear::vector::{normalise, product};

/// Scores are floored at this, so that a few potentials still multiply to a normal number.
const MIN_LOG_POTENTIAL: f32 = -20.0;

fn floored_exp(score: f32) -> f32 {
    libm::expf(score.max(MIN_LOG_POTENTIAL))
}

/// From a score for each outcome: the exponential of each state's score, the highest scaled to 1.
pub fn potentials(scores: &[f32]) -> Vec<f32> {
    let (&connected_score, relation_scores) = scores
        .split_last()
        .expect("there is an outcome for connection");
    let max_relation_score = relation_scores.iter().copied().fold(f32::MIN, f32::max);
    let max_structure_score = connected_score.max(0.0);

    let relations: Vec<f32> = relation_scores
        .iter()
        .map(|score| floored_exp(score - max_relation_score))
        .collect();
    let apart = floored_exp(-max_structure_score);
    let connected = floored_exp(connected_score - max_structure_score);

    let mut potentials = Vec::with_capacity(2 * relations.len());
    potentials.extend(relations.iter().map(|relation| relation * apart));
    potentials.extend(relations.iter().map(|relation| relation * connected));
    potentials
}

/// The factors that link the two nodes of a gap, and the nodes of neighbouring gaps.
pub struct Links {
    relations: usize,
    /// For each state, the factor between its structure and its relation.
    pub within_gap: Vec<f32>,
    /// The factor for two neighbouring gaps that are both connected.
    pub(super) both_connected: f32,
    /// `[relation, next relation]`.
    pub(super) transitions: Vec<f32>,
    /// `[relation, previous relation]`.
    reverse_transitions: Vec<f32>,
}

#[derive(Clone, Copy)]
pub enum Direction {
    Forward,
    Backward,
}

/// A relation's mass in a belief, as it counts for each value of the neighbour's structure node.
struct Outflow {
    to_apart: f32,
    to_connected: f32,
}

/// The result of passing messages along a sequence.
pub struct Sweep {
    /// For each gap in turn, and for one more: the message from the gaps before it.
    pub messages: Vec<Vec<f32>>,
    /// The log of the sum over all states of the gaps.
    log_partition: f64,
}

pub struct Posteriors {
    /// `[gaps, states]`.
    pub marginals: Vec<Vec<f32>>,
    pub log_partition: f64,
}

/// The expected counts of the links between neighbouring gaps, summed over sequences.
pub(super) struct LinkExpectations {
    /// `[relation, next relation]`, still to be multiplied by [`Links::transitions`].
    pub transitions: Vec<f32>,
    pub both_connected: f32,
}

impl LinkExpectations {
    pub fn new(relations: usize) -> Self {
        Self {
            transitions: vec![0.0; relations * relations],
            both_connected: 0.0,
        }
    }
}

impl Links {
    /// `row_weights` gives a link row's weight for each outcome.
    pub fn new(relations: usize, row_weights: impl Fn(usize) -> Vec<f32>) -> Self {
        let factors = |row: usize| row_weights(row).into_iter().take(relations).map(libm::expf);

        let mut within_gap = vec![1.0; relations];
        within_gap.extend(factors(CONNECTED_RELATION_ROW));
        let transitions: Vec<f32> = (0..relations)
            .map(transition_row)
            .flat_map(factors)
            .collect();
        Self {
            relations,
            within_gap,
            both_connected: libm::expf(row_weights(BOTH_CONNECTED_ROW)[relations]),
            reverse_transitions: transposed(&transitions, relations),
            transitions,
        }
    }

    /// A gap's [`potentials`], with the link between its two nodes.
    pub fn gap_potentials(&self, scores: &[f32]) -> Vec<f32> {
        product(&potentials(scores), &self.within_gap)
    }

    fn outflow(&self, belief: &[f32], relation: usize) -> Outflow {
        let apart = belief[relation];
        let connected = belief[self.relations + relation];
        Outflow {
            to_apart: apart + connected,
            to_connected: apart + self.both_connected * connected,
        }
    }

    /// What a gap with this belief says of each state of its neighbour.
    pub fn message(&self, belief: &[f32], direction: Direction) -> Vec<f32> {
        let transitions = match direction {
            Direction::Forward => &self.transitions,
            Direction::Backward => &self.reverse_transitions,
        };
        let mut message = vec![0.0; 2 * self.relations];
        let (apart, connected) = message.split_at_mut(self.relations);
        for (relation, factors) in transitions.chunks_exact(self.relations).enumerate() {
            let outflow = self.outflow(belief, relation);
            for ((apart, connected), factor) in apart.iter_mut().zip(&mut *connected).zip(factors) {
                *apart += outflow.to_apart * factor;
                *connected += outflow.to_connected * factor;
            }
        }
        message
    }

    /// `gaps` has the potentials of each, in the order of `direction`.
    pub fn sweep<'a>(
        &self,
        gaps: impl Iterator<Item = &'a Vec<f32>>,
        direction: Direction,
    ) -> Sweep {
        let mut messages = vec![vec![1.0; 2 * self.relations]];
        let mut log_partition = 0.0;
        for gap in gaps {
            let mut belief = product(&messages[messages.len() - 1], gap);
            log_partition += libm::log(f64::from(normalise(&mut belief)));
            messages.push(self.message(&belief, direction));
        }
        Sweep {
            messages,
            log_partition,
        }
    }

    /// The posterior of each state at each gap, `[gaps, states]`.
    #[cfg(test)]
    pub fn marginals(&self, gaps: &[Vec<f32>]) -> Vec<Vec<f32>> {
        let mut expectations = LinkExpectations::new(self.relations);
        self.posteriors(gaps, &mut expectations).marginals
    }

    /// The posteriors of a sequence of one or more gaps. Those of its links go into `expectations`.
    pub(super) fn posteriors(
        &self,
        gaps: &[Vec<f32>],
        expectations: &mut LinkExpectations,
    ) -> Posteriors {
        let last = gaps.len() - 1;
        let forward = self.sweep(gaps[..last].iter(), Direction::Forward);
        let backward = self.sweep(gaps[1..].iter().rev(), Direction::Backward);

        let mut log_partition = forward.log_partition;
        let mut marginals = Vec::with_capacity(gaps.len());
        for (index, gap) in gaps.iter().enumerate() {
            let onward = product(gap, &backward.messages[last - index]);
            let mut marginal = product(&forward.messages[index], &onward);
            let normaliser = normalise(&mut marginal);
            marginals.push(marginal);
            if index == last {
                log_partition += libm::log(f64::from(normaliser));
            }
            if let Some(previous) = index.checked_sub(1) {
                let mut belief = product(&forward.messages[previous], &gaps[previous]);
                normalise(&mut belief);
                self.expect_links(&belief, &onward, normaliser, expectations);
            }
        }
        Posteriors {
            marginals,
            log_partition,
        }
    }

    /// Adds the posteriors of the links between two neighbouring gaps. `belief` is the first gap's
    /// forward belief, and `onward` the second's potentials times its backward message.
    fn expect_links(
        &self,
        belief: &[f32],
        onward: &[f32],
        normaliser: f32,
        expectations: &mut LinkExpectations,
    ) {
        let (onward_apart, onward_connected) = onward.split_at(self.relations);
        let sum_rows = expectations.transitions.chunks_exact_mut(self.relations);
        let factor_rows = self.transitions.chunks_exact(self.relations);
        for (relation, (sums, factors)) in sum_rows.zip(factor_rows).enumerate() {
            let outflow = self.outflow(belief, relation);
            let to_apart = outflow.to_apart / normaliser;
            let to_connected = outflow.to_connected / normaliser;
            let next_states = onward_apart.iter().zip(onward_connected);
            for (sum, (apart, connected)) in sums.iter_mut().zip(next_states) {
                *sum += to_apart * apart + to_connected * connected;
            }

            let is_connected = belief[self.relations + relation];
            let next_is_connected: f32 = factors
                .iter()
                .zip(onward_connected)
                .map(|(factor, connected)| factor * connected)
                .sum();
            expectations.both_connected +=
                is_connected * self.both_connected * next_is_connected / normaliser;
        }
    }
}

fn transposed(square: &[f32], size: usize) -> Vec<f32> {
    let mut transposed = Vec::with_capacity(square.len());
    for column in 0..size {
        transposed.extend((0..size).map(|row| square[row * size + column]));
    }
    transposed
}
