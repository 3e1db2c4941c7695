//! Self-attention for one head in one window, fused so that the scores never leave the cache.
//!
//! ```text
//! scores  = queries * keysᵀ             grad_weights = grad_context * valuesᵀ
//! weights = softmax(scale * scores)     grad_scores  = the backward pass of softmax
//! context = weights * values            grad_queries = grad_scores * keys
//!                                       grad_keys    = grad_scoresᵀ * queries
//!                                       grad_values  = weightsᵀ * grad_context
//! ```

use crate::nn::kernels::gemm::{add_matmul, gemm};
use crate::nn::kernels::matrix::Matrix;
use crate::nn::kernels::pack::{Arithmetic, PackedLeft, PackedRight, padded_width};
use crate::nn::kernels::rows;

/// Queries, keys and values, which lie side by side in this order.
pub const QKV_PARTS: usize = 3;

/// The queries that the forward pass scores at a time, before rounding up to whole tiles.
const QUERY_BLOCK: usize = 24;

/// The score of padding, which softmax gives next to no weight.
const MASKED: f32 = -1e30;

pub struct AttentionHead<'a> {
    arithmetic: Arithmetic,
    /// `[subwords, size]`, as are the keys and the values.
    queries: Matrix<'a>,
    keys: Matrix<'a>,
    values: Matrix<'a>,
    subwords: usize,
    size: usize,
    /// The length of a row of scores: `subwords`, padded to whole vectors.
    stride: usize,
    scale: f32,
}

impl<'a> AttentionHead<'a> {
    /// `projected` is the queries, keys and values of all heads, `[subwords, 3 * hidden]`.
    pub fn new(arithmetic: Arithmetic, projected: Matrix<'a>, head: usize, size: usize) -> Self {
        let hidden = projected.columns / QKV_PARTS;
        let first_column = head * size;
        Self {
            arithmetic: arithmetic.unquantised(),
            queries: projected.narrow_columns(first_column, size),
            keys: projected.narrow_columns(hidden + first_column, size),
            values: projected.narrow_columns(2 * hidden + first_column, size),
            subwords: projected.rows,
            size,
            stride: padded_width(projected.rows),
            scale: (size as f64).sqrt().recip() as f32,
        }
    }

    /// Adds the result to `context`, `[subwords, size]`.
    pub fn forward(&self, context: &mut [f32]) {
        let keys_transposed = PackedRight::new(self.arithmetic, self.keys.t());
        let values = PackedRight::new(self.arithmetic, self.values);
        let height = QUERY_BLOCK.next_multiple_of(self.arithmetic.tile_rows());
        let mut buffer = vec![0.0; height * self.stride];
        for (block, context) in context.chunks_mut(height * self.size).enumerate() {
            let count = context.len() / self.size;
            let queries = self.queries.narrow_rows(block * height, count);
            let weights = &mut buffer[..count * self.stride];
            self.write_weights(queries, &keys_transposed, weights);
            let weights = PackedLeft::new(self.arithmetic, self.unpadded(weights));
            gemm(&weights, &values, context);
        }
    }

    /// From `grad_context`, `[subwords, size]`, to the gradients of the queries, keys and values
    /// side by side, `[subwords, 3 * size]`.
    pub fn backward(&self, grad_context: Matrix<'_>) -> Vec<f32> {
        let arithmetic = self.arithmetic;
        let weights = self.recompute_weights();
        let grad_scores = self.grad_scores(&weights, grad_context);
        let weights = self.unpadded(&weights);
        let grad_scores = self.unpadded(&grad_scores);

        // The gradient of the queries goes straight into the first `size` columns.
        let mut grad_projected = vec![0.0; self.subwords * QKV_PARTS * self.size];
        add_matmul(arithmetic, grad_scores, self.keys, &mut grad_projected);

        // The other two are computed transposed, as `[size, stride]` each, which spares transposing
        // the square matrices.
        let mut transposed = vec![0.0; 2 * self.size * self.stride];
        let (grad_keys, grad_values) = transposed.split_at_mut(self.size * self.stride);
        add_matmul(arithmetic, self.queries.t(), grad_scores, grad_keys);
        add_matmul(arithmetic, grad_context.t(), weights, grad_values);

        let grad_rows = grad_projected.chunks_exact_mut(QKV_PARTS * self.size);
        for (subword, row) in grad_rows.enumerate() {
            let columns = transposed.chunks_exact(self.stride);
            // The compiler unrolls a strided copy more readily as `for_each` than as a `for` loop.
            let grads = row[self.size..].iter_mut().zip(columns);
            grads.for_each(|(grad, column)| *grad = column[subword]);
        }
        grad_projected
    }

    /// Overwrites `weights`, `[queries, stride]`, with the attention weights of `queries`.
    fn write_weights(
        &self,
        queries: Matrix<'_>,
        keys_transposed: &PackedRight,
        weights: &mut [f32],
    ) {
        weights.fill(0.0);
        let queries = PackedLeft::new(self.arithmetic, queries);
        gemm(&queries, keys_transposed, weights);
        for row in weights.chunks_exact_mut(self.stride) {
            row[self.subwords..].fill(MASKED);
        }
        rows::softmax(self.arithmetic.isa(), weights, self.stride, self.scale);
    }

    /// The attention weights of all queries, `[subwords, stride]`. The forward pass keeps none.
    fn recompute_weights(&self) -> Vec<f32> {
        let mut weights = vec![0.0; self.subwords * self.stride];
        let keys_transposed = PackedRight::new(self.arithmetic, self.keys.t());
        self.write_weights(self.queries, &keys_transposed, &mut weights);
        weights
    }

    /// `[subwords, stride]`.
    fn grad_scores(&self, weights: &[f32], grad_context: Matrix<'_>) -> Vec<f32> {
        let isa = self.arithmetic.isa();
        let mut grad = vec![0.0; self.subwords * self.stride];
        add_matmul(self.arithmetic, grad_context, self.values.t(), &mut grad);
        rows::softmax_backward(isa, &mut grad, weights, self.stride, self.scale);
        grad
    }

    /// `[queries, stride]` as `[queries, subwords]`.
    fn unpadded<'s>(&self, padded: &'s [f32]) -> Matrix<'s> {
        Matrix::new(padded, self.stride).narrow_columns(0, self.subwords)
    }
}
