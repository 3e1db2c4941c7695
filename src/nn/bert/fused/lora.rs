//! The packed form of a [`LoraAdapter`](crate::nn::lora::LoraAdapter), with both of its passes.
//!
//! With `down` as `[rank, inputs]` and `up` as `[rank, outputs]`:
//!
//! ```text
//! bottleneck = x * downᵀ             grad_bottleneck = grad_y * upᵀ
//! y += bottleneck * up               grad_x    += grad_bottleneck * down
//!                                    grad_down += grad_bottleneckᵀ * x
//!                                    grad_up   += bottleneckᵀ * grad_y
//! ```

use std::ops::Range;

use crate::nn::kernels::gemm::{add_matmul, gemm};
use crate::nn::kernels::matrix::Matrix;
use crate::nn::kernels::pack::{Arithmetic, PackedLeft, PackedRight};

/// An adapter's weights as they are in one training step.
pub struct PackedLora {
    arithmetic: Arithmetic,
    down: PackedRight,
    down_transposed: PackedRight,
    up: PackedRight,
    up_transposed: PackedRight,
    rank: usize,
    /// Where `down` and then `up` lie among the weights of all of the layer's adapters.
    range: Range<usize>,
}

/// What an adapter's backward pass needs from its forward pass.
#[derive(Clone, Copy)]
pub struct LoraActivations<'a> {
    /// `[rows, inputs]`.
    pub x: &'a [f32],
    /// `[rows, rank]`.
    pub bottleneck: &'a [f32],
}

impl PackedLora {
    /// Packs the adapter that lies at `range` among the weights of all of a layer's adapters.
    pub fn new(
        arithmetic: Arithmetic,
        inputs: usize,
        outputs: usize,
        layer_weights: &[f32],
        range: Range<usize>,
    ) -> Self {
        let rank = range.len() / (inputs + outputs);
        let (down, up) = layer_weights[range.clone()].split_at(rank * inputs);
        let down = Matrix::new(down, inputs);
        let up = Matrix::new(up, outputs);
        Self {
            arithmetic,
            down: PackedRight::new(arithmetic, down),
            down_transposed: PackedRight::new(arithmetic, down.t()),
            up: PackedRight::new(arithmetic, up),
            up_transposed: PackedRight::new(arithmetic, up.t()),
            rank,
            range,
        }
    }

    /// Adds the adapter's output to `y`, and returns the bottleneck.
    pub fn forward(&self, x: &PackedLeft<'_>, y: &mut [f32]) -> Vec<f32> {
        self.add_low_rank_product(x, &self.down_transposed, &self.up, y)
    }

    /// Adds the adapter's part of the gradient to `grad_x`, and returns that of the bottleneck.
    pub fn backward(&self, grad_y: &PackedLeft<'_>, grad_x: &mut [f32]) -> Vec<f32> {
        self.add_low_rank_product(grad_y, &self.up_transposed, &self.down, grad_x)
    }

    /// Adds the gradients of `down` and `up` to their range of `grad_adapters`, which is laid out
    /// as the weights of all of the layer's adapters are.
    pub fn add_weight_gradients(
        &self,
        activations: LoraActivations<'_>,
        grad_bottleneck: &[f32],
        grad_y: Matrix<'_>,
        grad_adapters: &mut [f32],
    ) {
        let inputs = self.down.columns();
        let x = Matrix::new(activations.x, inputs);
        let bottleneck = Matrix::new(activations.bottleneck, self.rank);
        let grad_bottleneck = Matrix::new(grad_bottleneck, self.rank);
        let grad_weights = &mut grad_adapters[self.range.clone()];
        let (grad_down, grad_up) = grad_weights.split_at_mut(self.rank * inputs);
        let arithmetic = self.arithmetic.unquantised();
        add_matmul(arithmetic, grad_bottleneck.t(), x, grad_down);
        add_matmul(arithmetic, bottleneck.t(), grad_y, grad_up);
    }

    /// Adds `x * first * second` to `out`. Returns `x * first`, which is `[rows, rank]`.
    fn add_low_rank_product(
        &self,
        x: &PackedLeft<'_>,
        first: &PackedRight,
        second: &PackedRight,
        out: &mut [f32],
    ) -> Vec<f32> {
        let mut narrow = vec![0.0; x.rows() * self.rank];
        gemm(x, first, &mut narrow);
        let packed = PackedLeft::new(self.arithmetic, Matrix::new(&narrow, self.rank));
        gemm(&packed, second, out);
        narrow
    }
}
