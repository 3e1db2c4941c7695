//! Losses over the last dimension, in stock candle ops.
//!
//! candle-nn's softmax would send a gradient through the maximum that it subtracts. That gradient is zero
//! but for rounding, so it only costs passes over the scores and perturbs the weights.
#![allow(clippy::disallowed_methods)]

use candle_core::{D, Result, Tensor};

/// The cross-entropy of `scores` against soft `targets` of the same shape, summed over the rows.
pub fn cross_entropy(scores: &Tensor, targets: &Tensor) -> Result<Tensor> {
    let shifted = less_maximum(scores)?;
    let log_sum = shifted.exp()?.sum_keepdim(D::Minus1)?.log()?;
    let log_probabilities = shifted.broadcast_sub(&log_sum)?;
    (log_probabilities * targets)?.sum_all()?.neg()
}

/// The cross-entropy of log-odds against a target of 0 to 1 for each, summed.
pub fn binary_cross_entropy(scores: &Tensor, targets: &Tensor) -> Result<Tensor> {
    // ln(1 + e^x), in a form that cannot overflow.
    let softplus = (scores.relu()? + (scores.abs()?.neg()?.exp()? + 1.0)?.log()?)?;
    (softplus - (scores * targets)?)?.sum_all()
}

pub(super) fn less_maximum(scores: &Tensor) -> Result<Tensor> {
    scores.broadcast_sub(&scores.detach().max_keepdim(D::Minus1)?)
}
