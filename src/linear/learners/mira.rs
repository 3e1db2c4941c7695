//! Online updates for whole structures: one-best MIRA (McDonald et al. 2005), and the structured
//! perceptron.

use super::averaged::AveragedWeights;
use crate::linear::settings::Learner;

/// Smaller than the plain perceptron's step, since a structure changes many more weights at once.
const PERCEPTRON_STEP: f32 = 0.02;

/// A term of the difference between the feature vectors of two structures.
#[derive(Clone, Copy)]
pub struct Term {
    pub row: u32,
    pub outcome: usize,
    /// Positive for the gold structure, and negative for the predicted one.
    pub count: f32,
}

impl Term {
    fn key(&self) -> (u32, usize) {
        (self.row, self.outcome)
    }
}

/// Learns from one prediction. MIRA makes the smallest change that puts the gold structure ahead by
/// `loss`.
pub fn update(weights: &mut AveragedWeights, learner: Learner, difference: Vec<Term>, loss: f32) {
    let difference = collect_like_terms(difference);
    let step = match learner {
        Learner::Mira => mira_step(weights, &difference, loss),
        Learner::Perceptron => PERCEPTRON_STEP,
    };
    for term in difference {
        weights.update(term.row, term.outcome, step * term.count);
    }
    weights.finish_example();
}

/// One term for each weight, without those that cancel.
fn collect_like_terms(mut terms: Vec<Term>) -> Vec<Term> {
    terms.sort_unstable_by_key(Term::key);
    let mut collected = Vec::new();
    for alike in terms.chunk_by(|a, b| a.key() == b.key()) {
        let count: f32 = alike.iter().map(|term| term.count).sum();
        if count != 0.0 {
            collected.push(Term { count, ..alike[0] });
        }
    }
    collected
}

fn mira_step(weights: &AveragedWeights, difference: &[Term], loss: f32) -> f32 {
    let margin: f32 = difference
        .iter()
        .map(|term| term.count * weights.get(term.row, term.outcome))
        .sum();
    let squared_norm: f32 = difference.iter().map(|term| term.count * term.count).sum();
    (loss - margin).max(0.0) / squared_norm
}
