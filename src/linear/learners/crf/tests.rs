//! The DCRF against enumeration and finite differences.

use fastrand::Rng;

use super::inference::Links;
use super::layout::State;
use super::training::{fit, loss};
use crate::linear::learners::support::Coverage;
use crate::linear::learners::tests::helpers::{assert_gradient, assert_near, random_weights};
use crate::linear::store::{Case, Matrix};

const RELATIONS: usize = 3;
const STATES: usize = 2 * RELATIONS;
const OUTCOMES: usize = RELATIONS + 1;

/// Rows 0 to 4 are the links, and 5 to 8 the features.
const ROWS: usize = 9;

fn random_sequence(random: &mut Rng, gaps: usize) -> Vec<Case> {
    (0..gaps)
        .map(|_| Case {
            rows: vec![random.u32(5..9), random.u32(5..9)],
            answer: random.usize(..STATES),
        })
        .collect()
}

/// The score of a state for each gap, from the model's definition.
fn score(weights: &Matrix, gaps: &[Case], states: &[usize]) -> f32 {
    let link = |row: usize, outcome: usize| weights.scores(&[row as u32])[outcome];
    let mut score = 0.0;
    for (gap, &state) in gaps.iter().zip(states) {
        let scores = weights.scores(&gap.rows);
        score += scores[state % RELATIONS];
        if state >= RELATIONS {
            score += scores[RELATIONS] + link(0, state % RELATIONS);
        }
    }
    for pair in states.windows(2) {
        score += link(2 + pair[0] % RELATIONS, pair[1] % RELATIONS);
        if pair[0] >= RELATIONS && pair[1] >= RELATIONS {
            score += link(1, RELATIONS);
        }
    }
    score
}

/// Every way to give each gap a state.
fn assignments(gaps: u32) -> impl Iterator<Item = Vec<usize>> {
    (0..STATES.pow(gaps)).map(move |code| {
        let digits = (0..gaps).map(|gap| code / STATES.pow(gap) % STATES);
        digits.collect()
    })
}

fn marginals(weights: &Matrix, gaps: &[Case]) -> Vec<Vec<f32>> {
    let links = Links::new(RELATIONS, |row| weights.scores(&[row as u32]));
    let potentials: Vec<Vec<f32>> = gaps
        .iter()
        .map(|gap| links.gap_potentials(&weights.scores(&gap.rows)))
        .collect();
    links.marginals(&potentials)
}

#[test]
fn the_crf_agrees_with_enumeration() {
    for seed in 0..12 {
        let mut random = Rng::with_seed(seed);
        let length = 1 + seed as u32 % 4;
        let weights = random_weights(&mut random, ROWS, OUTCOMES);
        let gaps = random_sequence(&mut random, length as usize);

        let mut masses = vec![vec![0.0; STATES]; gaps.len()];
        let mut partition = 0.0;
        for states in assignments(length) {
            let mass = score(&weights, &gaps, &states).exp();
            for (gap, state) in states.into_iter().enumerate() {
                masses[gap][state] += mass;
            }
            partition += mass;
        }
        let marginals = marginals(&weights, &gaps).concat();
        for (marginal, mass) in marginals.into_iter().zip(masses.concat()) {
            assert_near(marginal, mass / partition, 1e-4);
        }

        let gold: Vec<usize> = gaps.iter().map(|gap| gap.answer).collect();
        let expected_loss = partition.ln() - score(&weights, &gaps, &gold);
        let actual_loss = loss(&weights, &[&gaps], &mut [0.0; ROWS * OUTCOMES]);
        assert_near(actual_loss as f32, expected_loss, 1e-3);
    }
}

#[test]
fn the_crfs_gradient_agrees_with_finite_differences() {
    let mut random = Rng::with_seed(5);
    let sequences = [1, 2, 6, 9].map(|gaps| random_sequence(&mut random, gaps));
    let sequences = sequences.each_ref().map(Vec::as_slice);
    let weights = random_weights(&mut random, ROWS, OUTCOMES);
    assert_gradient(weights, |weights, gradient| {
        loss(weights, &sequences, gradient)
    });
}

/// Only the first gap shows its relation. The relations then go round, and every second gap is
/// connected.
fn cyclic_sequence(first_relation: usize) -> Vec<Case> {
    let mut sequence = Vec::new();
    for gap in 0..5 {
        let state = State {
            is_connected: gap % 2 == 0,
            relation: (first_relation + gap) % RELATIONS,
        };
        let row = if gap == 0 { 5 + first_relation } else { 8 };
        sequence.push(Case {
            rows: vec![row as u32],
            answer: state.index(RELATIONS),
        });
    }
    sequence
}

#[test]
fn the_crf_learns_what_only_its_links_can_say() {
    let sequences = [0, 1, 2].map(cyclic_sequence);
    let sequences = sequences.each_ref().map(Vec::as_slice);
    let weights = fit(&sequences, ROWS, RELATIONS, 100.0, Coverage::Seen);
    for gaps in sequences {
        let marginals = marginals(&weights, gaps);
        for (marginal, gap) in marginals.iter().zip(gaps) {
            assert!(marginal[gap.answer] > 0.9, "{marginals:?}");
        }
    }
}
