//! Attention with several heads, as one node of candle's graph.
//!
//! For each window and head:
//!
//! ```text
//! weights = softmax(scale * queries * keysᵀ + mask)    grad_values  = weightsᵀ * grad_context
//! context = weights * values                           grad_weights = grad_context * valuesᵀ
//!                                                      grad_queries = grad_scores * keys
//!                                                      grad_keys    = grad_scoresᵀ * queries
//! ```
//!
//! where `grad_scores` is what the softmax's backward pass makes of `grad_weights`.

use std::sync::Arc;

use candle_core::{Result, Tensor};

use super::gradient::with_gradient;
use super::ops::Operations;
use super::primitives::Heads;

impl Operations {
    /// From queries, keys and values side by side, `[windows * length, 3 * hidden]`, to
    /// `[windows * length, hidden]`. `mask`, `[windows, 1, 1, length]`, is added to the scores.
    pub fn attention(&self, projected: &Tensor, heads: Heads, mask: &Tensor) -> Result<Tensor> {
        let primitives = Arc::clone(&self.primitives);
        let parts = primitives.split_heads(&projected.detach(), heads)?;
        let (queries, keys, values) = (parts.get(0)?, parts.get(1)?, parts.get(2)?);
        let scale = (heads.size as f32).sqrt().recip();
        let weights = primitives.softmax(&queries.matmul(&keys.t()?)?, scale, mask)?;
        let context = primitives.merge_heads(&[weights.matmul(&values)?])?;

        with_gradient(projected, context, move |_, grad_context| {
            let grad_context = primitives.split_heads(grad_context, heads)?.get(0)?;
            let grad_weights = grad_context.matmul(&values.t()?)?;
            let grad_scores = primitives.softmax_backward(&weights, scale, &grad_weights)?;
            primitives.merge_heads(&[
                grad_scores.matmul(&keys)?,
                grad_scores.t()?.matmul(&queries)?,
                weights.t()?.matmul(&grad_context)?,
            ])
        })
    }
}
