//! Online updates for whole structures: one-best MIRA (McDonald et al. 2005), and the perceptron beside it.

use super::perceptron::Averaged;
use crate::linear::settings::Learner;

/// As in the perceptron's own file, but a structure changes many more weights at once.
const PERCEPTRON_STEP: f32 = 0.02;

/// Learns from one prediction. `difference` has a row, an outcome and +1 for each feature of the right structure, and
/// -1 for each of the predicted one. MIRA makes the smallest change that puts the right one ahead by `loss`.
pub fn update(
    weights: &mut Averaged,
    learner: Learner,
    mut difference: Vec<(u32, usize, f32)>,
    loss: f32,
) {
    difference.sort_unstable_by_key(|term| (term.0, term.1));
    let sum = |same: &[(u32, usize, f32)]| {
        (
            same[0].0,
            same[0].1,
            same.iter().map(|term| term.2).sum::<f32>(),
        )
    };
    let terms: Vec<_> = difference
        .chunk_by(|a, b| (a.0, a.1) == (b.0, b.1))
        .map(sum)
        .filter(|t| t.2 != 0.0)
        .collect();
    let margin: f32 = terms
        .iter()
        .map(|&(row, at, count)| count * weights.row(row).get(at).unwrap_or(&0.0))
        .sum();
    let step = match learner {
        Learner::Mira => {
            (loss - margin).max(0.0) / terms.iter().map(|term| term.2 * term.2).sum::<f32>()
        }
        Learner::Perceptron => PERCEPTRON_STEP,
    };
    terms
        .into_iter()
        .for_each(|(row, outcome, count)| weights.change(row, outcome, step * count));
    weights.tick();
}
