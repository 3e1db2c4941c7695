//! The backward pass of a layer over one window: the steps of `forward.rs` in reverse.
//!
//! One buffer, `grad`, follows the residual connections down from the layer's output to its input,
//! and each branch adds its gradient to it. Of the weights, only the adapters get gradients.

use std::ops::Range;

use rayon::prelude::*;

use super::activations::{BlockActivations, WindowActivations};
use super::attention::QKV_PARTS;
use super::lora::LoraActivations;
use super::pass::WindowPass;
use crate::nn::bert::tensors::{Projection, Sublayer};
use crate::nn::kernels::isa::Isa;
use crate::nn::kernels::matrix::Matrix;
use crate::nn::kernels::rows;

/// Turns `grad`, `[subwords, hidden]`, from the gradient of the layer's output into that of its
/// input `x`. Returns the gradient of the adapters' weights, of which there are `adapters_len`.
pub fn backward(
    pass: WindowPass<'_>,
    x: &[f32],
    activations: WindowActivations,
    grad: &mut [f32],
    adapters_len: usize,
) -> Vec<f32> {
    let block_len = pass.block_len();

    let mut grad_context = vec![0.0; x.len()];
    let mut blocks: Vec<BlockBackward<'_>> = grad
        .par_chunks_mut(block_len)
        .zip(grad_context.par_chunks_mut(block_len))
        .zip(&activations.blocks)
        .enumerate()
        .map(|(index, ((grad, grad_context), activations))| {
            let mut block = BlockBackward::new(pass, index, activations, adapters_len);
            block.feed_forward(grad);
            block.attention_output(grad, grad_context);
            block
        })
        .collect();

    let grad_heads = attention(pass, &activations.projected, &grad_context);

    x.par_chunks(block_len)
        .zip(grad.par_chunks_mut(block_len))
        .zip(&mut blocks)
        .for_each(|((x, grad), block)| block.query_key_value(x, &grad_heads, grad));

    let grad_adapters = blocks.into_iter().map(|block| block.grad_adapters);
    sum_in_order(pass.layer.isa(), grad_adapters)
}

/// Adds up vectors in the order given, so that it does not matter which thread finished first.
pub fn sum_in_order(isa: Isa, parts: impl IntoIterator<Item = Vec<f32>>) -> Vec<f32> {
    let mut parts = parts.into_iter();
    let mut sum = parts.next().unwrap_or_default();
    for part in parts {
        rows::add(isa, &mut sum, &part);
    }
    sum
}

/// For each head, the gradients of its queries, keys and values, `[subwords, 3 * head size]`.
fn attention(pass: WindowPass<'_>, projected: &[f32], grad_context: &[f32]) -> Vec<Vec<f32>> {
    let size = pass.layer.head_size;
    let grad_context = Matrix::new(grad_context, pass.layer.hidden);
    (0..pass.layer.head_count())
        .into_par_iter()
        .map(|head| {
            let grad_head = grad_context.narrow_columns(head * size, size);
            pass.head(projected, head).backward(grad_head)
        })
        .collect()
}

/// The backward pass over one block of rows. Methods are named after the forward steps.
struct BlockBackward<'a> {
    pass: WindowPass<'a>,
    rows: Range<usize>,
    activations: &'a BlockActivations,
    /// What these rows add to the gradient of the adapters' weights.
    grad_adapters: Vec<f32>,
}

impl<'a> BlockBackward<'a> {
    fn new(
        pass: WindowPass<'a>,
        index: usize,
        activations: &'a BlockActivations,
        adapters_len: usize,
    ) -> Self {
        Self {
            pass,
            rows: pass.block_rows(index),
            activations,
            grad_adapters: vec![0.0; adapters_len],
        }
    }

    /// Turns `grad` from the gradient of `y` into that of `attended`.
    fn feed_forward(&mut self, grad: &mut [f32]) {
        let BlockActivations {
            attended,
            expanded,
            gelu_derivatives,
            ..
        } = self.activations;
        let grad_branch = self.add_and_norm(Sublayer::FeedForward, grad);
        let mut grad_expanded = vec![0.0; expanded.len()];
        self.project(
            Projection::FeedForwardOut,
            expanded,
            &grad_branch,
            &mut grad_expanded,
        );
        rows::multiply(self.pass.layer.isa(), &mut grad_expanded, gelu_derivatives);
        self.project(Projection::FeedForwardIn, attended, &grad_expanded, grad);
    }

    /// Turns `grad` from the gradient of `attended` into that of its residual, and adds the rest to
    /// `grad_context`.
    fn attention_output(&mut self, grad: &mut [f32], grad_context: &mut [f32]) {
        let grad_branch = self.add_and_norm(Sublayer::Attention, grad);
        self.project(
            Projection::AttentionOutput,
            &self.activations.context,
            &grad_branch,
            grad_context,
        );
    }

    /// Adds what comes through attention to `grad`, which completes the gradient of `x`.
    fn query_key_value(&mut self, x: &[f32], grad_heads: &[Vec<f32>], grad: &mut [f32]) {
        let rows = self.rows.clone();
        let grad_projected = self.pass.merge_heads(grad_heads, QKV_PARTS, rows);
        self.project(Projection::QueryKeyValue, x, &grad_projected, grad);
    }

    /// Adds to `grad_x` and to the gradient of the projection's adapter. `x` was its input.
    fn project(&mut self, projection: Projection, x: &[f32], grad_y: &[f32], grad_x: &mut [f32]) {
        let bottleneck = &self.activations.bottlenecks[projection as usize];
        self.pass.layer.linear(projection).backward(
            &self.pass.adapters[projection as usize],
            LoraActivations { x, bottleneck },
            grad_y,
            grad_x,
            &mut self.grad_adapters,
        );
    }

    /// Turns `grad` into the gradient of the residual, and returns that of the branch.
    fn add_and_norm(&self, sublayer: Sublayer, grad: &mut [f32]) -> Vec<f32> {
        let isa = self.pass.layer.isa();
        let norm = &self.activations.norms[sublayer as usize];
        rows::multiply(isa, grad, &self.pass.layer.norm(sublayer).weight);
        rows::layer_norm_backward(isa, grad, &norm.normalised, &norm.inverse_deviations);

        let mut grad_branch = grad.to_vec();
        self.pass
            .apply_dropout(sublayer, self.rows.start, &mut grad_branch);
        grad_branch
    }
}
