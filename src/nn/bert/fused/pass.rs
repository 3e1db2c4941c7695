//! One layer at work on one window: what its forward and backward passes have in common.

use std::ops::Range;

use super::attention::{AttentionHead, QKV_PARTS};
use super::layer::Layer;
use super::lora::PackedLora;
use crate::nn::bert::tensors::Sublayer;
use crate::nn::kernels::matrix::Matrix;
use crate::nn::window::Dropout;

/// The most rows in a block: enough to pay for fetching the weights, and few enough for the
/// second-level cache.
const MAX_BLOCK_ROWS: usize = 96;

#[derive(Clone, Copy)]
pub struct WindowPass<'a> {
    pub layer: &'a Layer,
    /// One for each projection, or none.
    pub adapters: &'a [PackedLora],
    pub subwords: usize,
    pub dropout: Option<Dropout>,
    /// Whether a backward pass will follow the forward one.
    pub keeps_activations: bool,
}

impl WindowPass<'_> {
    /// The rows in every block but the last. Blocks are about equal, and made of whole tiles.
    fn block_height(&self) -> usize {
        let block_count = self.subwords.div_ceil(MAX_BLOCK_ROWS);
        self.subwords
            .div_ceil(block_count)
            .next_multiple_of(self.layer.arithmetic.tile_rows())
    }

    /// The floats in such a block of `[subwords, hidden]`.
    pub fn block_len(&self) -> usize {
        self.block_height() * self.layer.hidden
    }

    /// The window's rows that are in one block.
    pub fn block_rows(&self, block: usize) -> Range<usize> {
        let height = self.block_height();
        let start = block * height;
        start..self.subwords.min(start + height)
    }

    /// Applies a sublayer's dropout mask to `values`, `[rows, hidden]`, which start at the window's
    /// row `first_row`. That is also its backward pass.
    pub fn apply_dropout(&self, sublayer: Sublayer, first_row: usize, values: &mut [f32]) {
        if let Some(dropout) = self.dropout {
            let site = sublayer.dropout_site(self.layer.index);
            let offset = first_row * self.layer.hidden;
            dropout.apply(self.layer.isa(), site, offset, values);
        }
    }

    /// `projected` is the window's queries, keys and values, `[subwords, 3 * hidden]`.
    pub fn head<'p>(&self, projected: &'p [f32], head: usize) -> AttentionHead<'p> {
        let projected = Matrix::new(projected, QKV_PARTS * self.layer.hidden);
        AttentionHead::new(self.layer.arithmetic, projected, head, self.layer.head_size)
    }

    /// Puts some rows of all heads side by side: from `[subwords, parts, head size]` for each head
    /// to `[rows, parts, hidden]`.
    pub fn merge_heads(&self, heads: &[Vec<f32>], parts: usize, rows: Range<usize>) -> Vec<f32> {
        let size = self.layer.head_size;
        let mut merged = Vec::with_capacity(rows.len() * parts * self.layer.hidden);
        for part in rows.start * parts..rows.end * parts {
            for head in heads {
                merged.extend_from_slice(&head[part * size..][..size]);
            }
        }
        merged
    }
}
