//! A frozen linear layer on weights packed once, and the low-rank adapter beside it.

use std::ops::Range;

use crate::nn::kernels::gemm::{add_product, gemm};
use crate::nn::kernels::pack::{Arithmetic, Left, Matrix, Right};

pub struct Linear {
    arithmetic: Arithmetic,
    weights: Right,
    /// Only for layers that gradients pass through.
    transposed: Option<Right>,
    bias: Vec<f32>,
    pub inputs: usize,
}

/// One step's adapter, packed for both passes: `y += x * down' * up`.
pub struct Adapter {
    down: Right,
    up: Right,
    down_backward: Right,
    up_backward: Right,
    rank: usize,
    /// Where `down` and then `up` lie among the layer's adapter weights.
    place: Range<usize>,
}

impl Linear {
    /// `weights` is `[outputs, inputs]`.
    pub fn new(arithmetic: Arithmetic, weights: &[f32], bias: Vec<f32>, backward: bool) -> Self {
        let inputs = weights.len() / bias.len();
        let matrix = Matrix::new(weights, inputs);
        let transposed = backward.then(|| Right::new(arithmetic, matrix));
        Self {
            arithmetic,
            weights: Right::new(arithmetic, matrix.t()),
            transposed,
            bias,
            inputs,
        }
    }

    pub fn outputs(&self) -> usize {
        self.bias.len()
    }

    /// Packs `down`, `[rank, inputs]`, and `up`, `[rank, outputs]`, which lie at `place` in `all`.
    pub fn adapter(&self, all: &[f32], place: Range<usize>) -> Adapter {
        let rank = place.len() / (self.inputs + self.outputs());
        let (down, up) = all[place.clone()].split_at(rank * self.inputs);
        let (down, up) = (
            Matrix::new(down, self.inputs),
            Matrix::new(up, self.outputs()),
        );
        let [down, up, down_backward, up_backward] =
            [down.t(), up, down, up.t()].map(|m| Right::new(self.arithmetic, m));
        Adapter {
            down,
            up,
            down_backward,
            up_backward,
            rank,
            place,
        }
    }

    /// Writes `y` and returns the adapter's middle, `[rows, rank]`, which the backward pass needs.
    pub fn forward(&self, x: &[f32], adapter: Option<&Adapter>, y: &mut [f32]) -> Vec<f32> {
        y.chunks_exact_mut(self.outputs())
            .for_each(|row| row.copy_from_slice(&self.bias));
        let x = Left::new(self.arithmetic, Matrix::new(x, self.inputs));
        gemm(&x, &self.weights, y);
        adapter.map_or_else(Vec::new, |adapter| {
            self.low_rank(&x, &adapter.down, &adapter.up, y)
        })
    }

    /// Adds the gradient of the input to `of_x`, and that of the adapter to its place in `of_adapters`.
    pub fn backward(
        &self,
        (x, middle): (&[f32], &[f32]),
        adapter: &Adapter,
        of_y: &[f32],
        of_x: &mut [f32],
        of_adapters: &mut [f32],
    ) {
        let (x, of_y) = (
            Matrix::new(x, self.inputs),
            Matrix::new(of_y, self.outputs()),
        );
        let packed = Left::new(self.arithmetic, of_y);
        gemm(
            &packed,
            self.transposed
                .as_ref()
                .expect("adapted layers are packed both ways"),
            of_x,
        );
        let of_middle = self.low_rank(&packed, &adapter.up_backward, &adapter.down_backward, of_x);
        let (of_down, of_up) =
            of_adapters[adapter.place.clone()].split_at_mut(adapter.rank * self.inputs);
        add_product(
            self.arithmetic,
            Matrix::new(&of_middle, adapter.rank).t(),
            x,
            of_down,
        );
        add_product(
            self.arithmetic,
            Matrix::new(middle, adapter.rank).t(),
            of_y,
            of_up,
        );
    }

    /// Adds `x * first * second` to `out` and returns `x * first`.
    fn low_rank(&self, x: &Left<'_>, first: &Right, second: &Right, out: &mut [f32]) -> Vec<f32> {
        let mut middle = vec![0.0; x.rows * first.columns];
        gemm(x, first, &mut middle);
        gemm(
            &Left::new(self.arithmetic, Matrix::new(&middle, first.columns)),
            second,
            out,
        );
        middle
    }
}
