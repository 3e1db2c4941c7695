//! Softmax over the last dimension.
//!
//! candle-nn's serves wherever no gradient is taken. In training it would send a gradient through
//! the maximum that it subtracts. That gradient is zero but for rounding, so it only costs passes
//! over the scores and perturbs the weights; the forms for training detach the maximum.

use candle_core::{D, Result, Tensor};

/// `[rows, columns]` of scores, as rows of probabilities on the host.
pub fn probabilities(scores: &Tensor) -> Result<Vec<Vec<f32>>> {
    candle_nn::ops::softmax(scores, D::Minus1)?.to_vec2()
}

/// The same, with the scores divided by a temperature first.
pub fn probabilities_with_temperature(scores: &Tensor, temperature: f32) -> Result<Vec<Vec<f32>>> {
    probabilities(&(scores / f64::from(temperature))?)
}

/// For training.
pub fn softmax(scores: &Tensor) -> Result<Tensor> {
    let powers = less_maximum(scores)?.exp()?;
    powers.broadcast_div(&powers.sum_keepdim(D::Minus1)?)
}

/// The cross-entropy of `scores` against soft `targets` of the same shape, summed over the rows.
pub fn cross_entropy(scores: &Tensor, targets: &Tensor) -> Result<Tensor> {
    let shifted = less_maximum(scores)?;
    let log_sum = shifted.exp()?.sum_keepdim(D::Minus1)?.log()?;
    let log_probabilities = shifted.broadcast_sub(&log_sum)?;
    (log_probabilities * targets)?.sum_all()?.neg()
}

fn less_maximum(scores: &Tensor) -> Result<Tensor> {
    scores.broadcast_sub(&scores.detach().max_keepdim(D::Minus1)?)
}
