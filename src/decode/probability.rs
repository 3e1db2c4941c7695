//! From scores to probabilities and back, on the host.

/// Turns scores into probabilities in place, and returns their log-sum-exp.
pub fn softmax(scores: &mut [f32]) -> f32 {
    let max = scores.iter().copied().fold(f32::MIN, f32::max);
    for score in scores.iter_mut() {
        *score = libm::expf(*score - max);
    }
    let sum: f32 = scores.iter().sum();
    for score in scores.iter_mut() {
        *score /= sum;
    }
    max + libm::logf(sum)
}

/// The log of a probability, kept finite so that any two trees can be compared.
pub fn finite_log(probability: f32) -> f32 {
    libm::logf(probability.max(1e-30))
}
