//! The forward pass of a layer over one window.
//!
//! ```text
//! projected = QueryKeyValue(x)
//! context   = attention(projected)
//! attended  = layer_norm(dropout(AttentionOutput(context)) + x)
//! expanded  = gelu(FeedForwardIn(attended))
//! y         = layer_norm(dropout(FeedForwardOut(expanded)) + attended)
//! ```
//!
//! Only attention looks across rows. It runs a head at a time, and the rest a block at a time.

use std::ops::Range;

use rayon::prelude::*;

use super::activations::{BlockActivations, NormActivations, WindowActivations};
use super::attention::QKV_PARTS;
use super::pass::WindowPass;
use crate::nn::bert::tensors::{Projection, Sublayer};
use crate::nn::kernels::rows;

/// Overwrites `y`. It and `x` are `[subwords, hidden]`. Returns activations if the pass keeps them.
pub fn forward(pass: WindowPass<'_>, x: &[f32], y: &mut [f32]) -> Option<WindowActivations> {
    let block_len = pass.block_len();
    let mut blocks: Vec<BlockActivations> = x
        .chunks(block_len)
        .map(|_| BlockActivations::default())
        .collect();

    let mut projected = vec![0.0; QKV_PARTS * x.len()];
    x.par_chunks(block_len)
        .zip(projected.par_chunks_mut(QKV_PARTS * block_len))
        .zip(&mut blocks)
        .enumerate()
        .for_each(|(index, ((x, projected), activations))| {
            let mut block = BlockForward::new(pass, index, activations);
            block.project(Projection::QueryKeyValue, x, projected);
        });

    let heads = attend(pass, &projected);

    x.par_chunks(block_len)
        .zip(y.par_chunks_mut(block_len))
        .zip(&mut blocks)
        .enumerate()
        .for_each(|(index, ((x, y), activations))| {
            BlockForward::new(pass, index, activations).after_attention(&heads, x, y);
        });

    pass.keeps_activations
        .then_some(WindowActivations { projected, blocks })
}

/// The result of each head, `[subwords, head size]`.
fn attend(pass: WindowPass<'_>, projected: &[f32]) -> Vec<Vec<f32>> {
    let head_len = pass.subwords * pass.layer.head_size;
    let mut heads = vec![vec![0.0; head_len]; pass.layer.head_count()];
    heads
        .par_iter_mut()
        .enumerate()
        .for_each(|(head, context)| pass.head(projected, head).forward(context));
    heads
}

/// The forward pass over one block of rows.
struct BlockForward<'a> {
    pass: WindowPass<'a>,
    rows: Range<usize>,
    activations: &'a mut BlockActivations,
}

impl<'a> BlockForward<'a> {
    fn new(pass: WindowPass<'a>, index: usize, activations: &'a mut BlockActivations) -> Self {
        Self {
            pass,
            rows: pass.block_rows(index),
            activations,
        }
    }

    /// From the heads' results for the whole window and the block's `x`, to the block's `y`.
    fn after_attention(&mut self, heads: &[Vec<f32>], x: &[f32], y: &mut [f32]) {
        let context = self.pass.merge_heads(heads, 1, self.rows.clone());
        let mut attended = vec![0.0; x.len()];
        self.project(Projection::AttentionOutput, &context, &mut attended);
        self.add_and_norm(Sublayer::Attention, &mut attended, x);

        let intermediate = self.pass.layer.linear(Projection::FeedForwardIn).outputs();
        let mut expanded = vec![0.0; self.rows.len() * intermediate];
        self.project(Projection::FeedForwardIn, &attended, &mut expanded);
        self.gelu(&mut expanded);
        self.project(Projection::FeedForwardOut, &expanded, y);
        self.add_and_norm(Sublayer::FeedForward, y, &attended);

        if self.pass.keeps_activations {
            self.activations.context = context;
            self.activations.attended = attended;
            self.activations.expanded = expanded;
        }
    }

    fn project(&mut self, projection: Projection, x: &[f32], y: &mut [f32]) {
        let linear = self.pass.layer.linear(projection);
        let adapter = self.pass.adapters.get(projection as usize);
        self.activations.bottlenecks[projection as usize] = linear.forward(x, adapter, y);
    }

    fn gelu(&mut self, values: &mut [f32]) {
        let isa = self.pass.layer.isa();
        if self.pass.keeps_activations {
            self.activations.gelu_derivatives = rows::gelu_with_derivatives(isa, values);
        } else {
            rows::gelu(isa, values);
        }
    }

    /// Replaces `branch` by `layer_norm(dropout(branch) + residual)`.
    fn add_and_norm(&mut self, sublayer: Sublayer, branch: &mut [f32], residual: &[f32]) {
        let layer = self.pass.layer;
        let isa = layer.isa();
        self.pass.apply_dropout(sublayer, self.rows.start, branch);
        rows::add(isa, branch, residual);

        let inverse_deviations = rows::layer_norm(isa, branch, layer.hidden, layer.epsilon);
        if self.pass.keeps_activations {
            self.activations.norms[sublayer as usize] = NormActivations {
                normalised: branch.to_vec(),
                inverse_deviations,
            };
        }
        let norm = layer.norm(sublayer);
        rows::multiply(isa, branch, &norm.weight);
        rows::add(isa, branch, &norm.bias);
    }
}
