//! Self-attention for one head in one window, fused so that the scores never leave the cache.

use crate::nn::kernels::gemm::{add_product, gemm};
use crate::nn::kernels::pack::{Arithmetic, LINE, Left, Matrix, Right};
use crate::nn::kernels::rows;

/// Queries scored at a time in the forward pass.
const QUERIES: usize = 24;

/// Queries, keys and values, each `[pieces, size]`.
pub struct Head<'a> {
    arithmetic: Arithmetic,
    queries: Matrix<'a>,
    keys: Matrix<'a>,
    values: Matrix<'a>,
    /// Score rows are padded to whole vectors.
    stride: usize,
    scale: f32,
}

impl<'a> Head<'a> {
    /// `projected` is `[pieces, 3 * hidden]`.
    pub fn new(arithmetic: Arithmetic, projected: Matrix<'a>, head: usize, size: usize) -> Self {
        let [queries, keys, values] = [0, 1, 2]
            .map(|part| projected.column_range(part * projected.columns / 3 + head * size, size));
        let (stride, scale) = (
            projected.rows.next_multiple_of(LINE),
            (size as f32).powf(-0.5),
        );
        Self {
            arithmetic: arithmetic.float(),
            queries,
            keys,
            values,
            stride,
            scale,
        }
    }

    /// Fills `weights`, `[queries, stride]`, with the attention of `queries`.
    fn attend(&self, queries: Matrix<'_>, keys: &Right, weights: &mut [f32]) {
        weights.fill(0.0);
        gemm(&Left::new(self.arithmetic, queries), keys, weights);
        weights
            .chunks_exact_mut(self.stride)
            .for_each(|row| row[self.keys.rows..].fill(-1e30));
        rows::softmax(self.arithmetic.isa, weights, self.stride, self.scale);
    }

    fn unpadded<'s>(&self, scores: &'s [f32]) -> Matrix<'s> {
        Matrix::new(scores, self.stride).column_range(0, self.keys.rows)
    }

    /// Adds the result to `out`, `[pieces, size]`.
    pub fn forward(&self, out: &mut [f32]) {
        let (keys, values) = (
            Right::new(self.arithmetic, self.keys.t()),
            Right::new(self.arithmetic, self.values),
        );
        let mut weights = vec![0.0; QUERIES * self.stride];
        for (block, out) in out.chunks_mut(QUERIES * self.values.columns).enumerate() {
            let count = out.len() / self.values.columns;
            let weights = &mut weights[..count * self.stride];
            self.attend(
                self.queries.row_range(block * QUERIES, count),
                &keys,
                weights,
            );
            gemm(
                &Left::new(self.arithmetic, self.unpadded(weights)),
                &values,
                out,
            );
        }
    }

    /// The gradients of queries, keys and values, `[pieces, 3 * size]`, from that of the result, `[pieces, size]`.
    pub fn backward(&self, gradient: Matrix<'_>) -> Vec<f32> {
        let (arithmetic, pieces, size) = (self.arithmetic, self.keys.rows, self.keys.columns);
        let mut weights = vec![0.0; pieces * self.stride];
        self.attend(
            self.queries,
            &Right::new(arithmetic, self.keys.t()),
            &mut weights,
        );
        let mut of_scores = vec![0.0; pieces * self.stride];
        add_product(arithmetic, gradient, self.values.t(), &mut of_scores);
        rows::softmax_backward(
            arithmetic.isa,
            &mut of_scores,
            &weights,
            self.stride,
            self.scale,
        );

        let mut all = vec![0.0; pieces * 3 * size];
        add_product(arithmetic, self.unpadded(&of_scores), self.keys, &mut all);
        // Keys and values are found transposed, which spares transposing the square matrices.
        let mut transposed = vec![0.0; 2 * size * self.stride];
        let (of_keys, of_values) = transposed.split_at_mut(size * self.stride);
        add_product(
            arithmetic,
            self.queries.t(),
            self.unpadded(&of_scores),
            of_keys,
        );
        add_product(arithmetic, gradient.t(), self.unpadded(&weights), of_values);
        for (piece, row) in all.chunks_exact_mut(3 * size).enumerate() {
            row[size..]
                .iter_mut()
                .zip(transposed.chunks_exact(self.stride))
                .for_each(|(x, from)| *x = from[piece]);
        }
        all
    }
}
