//! The small custom ops that the heads use on the CPU, each with its backward pass.
//!
//! candle gives `bwd` the op's inputs, its output `y` and the gradient `grad_y`, and takes back the
//! gradient of each input.

use candle_core::{
    CpuStorage, CustomOp1, CustomOp2, CustomOp3, D, Layout, Result, Shape, Tensor, bail,
};
use rayon::prelude::*;

use super::embedding_bag::Bags;
use super::gemm::gemm;
use super::isa::Isa;
use super::pack::{Arithmetic, Number, PackedLeft, PackedRight};
use super::storage::{floats, matrix, tensor_like, to_floats, with_floats};
use super::{reduce, rows};

/// The rows of a [`MatMul`] that a thread takes at a time.
const MATMUL_BLOCK_ROWS: usize = 48;

/// `[m, k]` times `[k, n]` in f32, for any strides.
pub struct MatMul {
    pub isa: Isa,
}

impl MatMul {
    /// `grad_y * bᵀ`, unless `a` needs no gradient.
    fn grad_a(&self, a: &Tensor, b: &Tensor, grad_y: &Tensor) -> Result<Option<Tensor>> {
        if !a.track_op() {
            return Ok(None);
        }
        grad_y.apply_op2_no_bwd(&b.t()?, self).map(Some)
    }

    /// `aᵀ * grad_y`, unless `b` needs no gradient.
    fn grad_b(&self, a: &Tensor, b: &Tensor, grad_y: &Tensor) -> Result<Option<Tensor>> {
        if !b.track_op() {
            return Ok(None);
        }
        a.t()?.apply_op2_no_bwd(grad_y, self).map(Some)
    }
}

impl CustomOp2 for MatMul {
    fn name(&self) -> &'static str {
        "matmul"
    }

    fn cpu_fwd(
        &self,
        a: &CpuStorage,
        a_layout: &Layout,
        b: &CpuStorage,
        b_layout: &Layout,
    ) -> Result<(CpuStorage, Shape)> {
        let a = matrix(a, a_layout)?;
        let b = matrix(b, b_layout)?;
        if a.columns != b.rows {
            bail!(
                "cannot multiply {:?} by {:?}",
                a_layout.shape(),
                b_layout.shape()
            );
        }

        let arithmetic = Arithmetic::new(self.isa, Number::F32);
        let mut y = vec![0.0; a.rows * b.columns];
        let packed_b = PackedRight::new(arithmetic, b);
        let blocks = y.par_chunks_mut(MATMUL_BLOCK_ROWS * b.columns);
        blocks.enumerate().for_each(|(block, y)| {
            let a_rows = a.narrow_rows(block * MATMUL_BLOCK_ROWS, y.len() / b.columns);
            gemm(&PackedLeft::new(arithmetic, a_rows), &packed_b, y);
        });
        Ok((CpuStorage::F32(y), (a.rows, b.columns).into()))
    }

    fn bwd(
        &self,
        a: &Tensor,
        b: &Tensor,
        _y: &Tensor,
        grad_y: &Tensor,
    ) -> Result<(Option<Tensor>, Option<Tensor>)> {
        let (grad_a, grad_b) =
            rayon::join(|| self.grad_a(a, b, grad_y), || self.grad_b(a, b, grad_y));
        Ok((grad_a?, grad_b?))
    }
}

/// `[rows, n]` plus `[n]`. The gradient of the bias is the sum of the rows of `grad_y`, which stock
/// candle adds up an element at a time.
pub struct AddBias {
    pub isa: Isa,
}

impl CustomOp2 for AddBias {
    fn name(&self) -> &'static str {
        "add-bias"
    }

    fn cpu_fwd(
        &self,
        x: &CpuStorage,
        x_layout: &Layout,
        bias: &CpuStorage,
        bias_layout: &Layout,
    ) -> Result<(CpuStorage, Shape)> {
        let mut y = floats(x, x_layout)?.to_vec();
        rows::add(self.isa, &mut y, floats(bias, bias_layout)?);
        Ok((CpuStorage::F32(y), x_layout.shape().clone()))
    }

    fn bwd(
        &self,
        _x: &Tensor,
        bias: &Tensor,
        _y: &Tensor,
        grad_y: &Tensor,
    ) -> Result<(Option<Tensor>, Option<Tensor>)> {
        let width = bias.elem_count();
        let mut grad_bias = vec![0.0; width];
        with_floats(grad_y, |grad_y| {
            for row in grad_y.chunks(width) {
                rows::add(self.isa, &mut grad_bias, row);
            }
        })?;
        Ok((Some(grad_y.clone()), Some(tensor_like(bias, grad_bias)?)))
    }
}

/// `sum + weight * x`, for a weight of one element.
pub struct AddScaled {
    pub isa: Isa,
}

impl CustomOp3 for AddScaled {
    fn name(&self) -> &'static str {
        "add-scaled"
    }

    fn cpu_fwd(
        &self,
        sum: &CpuStorage,
        sum_layout: &Layout,
        weight: &CpuStorage,
        weight_layout: &Layout,
        x: &CpuStorage,
        x_layout: &Layout,
    ) -> Result<(CpuStorage, Shape)> {
        let mut y = floats(sum, sum_layout)?.to_vec();
        let weight = floats(weight, weight_layout)?[0];
        rows::add_scaled(self.isa, &mut y, weight, floats(x, x_layout)?);
        Ok((CpuStorage::F32(y), sum_layout.shape().clone()))
    }

    fn bwd(
        &self,
        _sum: &Tensor,
        weight: &Tensor,
        x: &Tensor,
        _y: &Tensor,
        grad_y: &Tensor,
    ) -> Result<(Option<Tensor>, Option<Tensor>, Option<Tensor>)> {
        let grad_weight = with_floats(grad_y, |grad_y| {
            with_floats(x, |x| rows::inner_product(self.isa, grad_y, x))
        })??;
        let weight_value = with_floats(weight, |weight| weight[0])?;
        let grad_x = grad_y.affine(weight_value.into(), 0.0)?;
        Ok((
            Some(grad_y.clone()),
            Some(tensor_like(weight, vec![grad_weight])?),
            Some(grad_x),
        ))
    }
}

/// Weighted sums of a table's rows: `[rows, width]` to `[bags, width]`. The backward pass is the
/// same op with bags and rows swapped.
pub struct EmbeddingBag {
    pub isa: Isa,
    pub bags: Bags,
}

impl CustomOp1 for EmbeddingBag {
    fn name(&self) -> &'static str {
        "embedding-bag"
    }

    fn cpu_fwd(&self, table: &CpuStorage, layout: &Layout) -> Result<(CpuStorage, Shape)> {
        let (_, width) = layout.shape().dims2()?;
        let y = self.bags.sum(self.isa, floats(table, layout)?, width);
        Ok((CpuStorage::F32(y), (self.bags.count, width).into()))
    }

    fn bwd(&self, table: &Tensor, _y: &Tensor, grad_y: &Tensor) -> Result<Option<Tensor>> {
        let (table_rows, width) = table.dims2()?;
        let transposed = self.bags.transposed(table_rows);
        let grad_table = with_floats(grad_y, |grad_y| transposed.sum(self.isa, grad_y, width))?;
        tensor_like(table, grad_table).map(Some)
    }
}

/// The sums over the last dimension. candle adds in another order on each instruction set.
pub struct RowSums;

impl CustomOp1 for RowSums {
    fn name(&self) -> &'static str {
        "row-sums"
    }

    fn cpu_fwd(&self, x: &CpuStorage, layout: &Layout) -> Result<(CpuStorage, Shape)> {
        let Some((&width, outer_dims)) = layout.dims().split_last() else {
            bail!("a scalar has no rows to sum")
        };
        let y = floats(x, layout)?.chunks(width).map(reduce::sum).collect();
        Ok((CpuStorage::F32(y), outer_dims.into()))
    }

    fn bwd(&self, x: &Tensor, _y: &Tensor, grad_y: &Tensor) -> Result<Option<Tensor>> {
        let grad_x = grad_y.unsqueeze(D::Minus1)?.broadcast_as(x.shape())?;
        Ok(Some(grad_x))
    }
}

/// Functions that candle takes from the platform's maths library, whose last bits vary.
pub enum Elementwise {
    Exp,
    Tanh,
}

impl CustomOp1 for Elementwise {
    fn name(&self) -> &'static str {
        "elementwise"
    }

    fn cpu_fwd(&self, x: &CpuStorage, layout: &Layout) -> Result<(CpuStorage, Shape)> {
        let function = match self {
            Self::Exp => libm::expf,
            Self::Tanh => libm::tanhf,
        };
        let y = floats(x, layout)?.iter().copied().map(function).collect();
        Ok((CpuStorage::F32(y), layout.shape().clone()))
    }

    fn bwd(&self, _x: &Tensor, y: &Tensor, grad_y: &Tensor) -> Result<Option<Tensor>> {
        let derivative = match self {
            Self::Exp => y.clone(),
            Self::Tanh => (1.0 - y.sqr()?)?,
        };
        (grad_y * derivative).map(Some)
    }
}

pub struct Gelu {
    pub isa: Isa,
}

impl CustomOp1 for Gelu {
    fn name(&self) -> &'static str {
        "gelu"
    }

    fn cpu_fwd(&self, x: &CpuStorage, layout: &Layout) -> Result<(CpuStorage, Shape)> {
        let mut y = floats(x, layout)?.to_vec();
        rows::gelu(self.isa, &mut y);
        Ok((CpuStorage::F32(y), layout.shape().clone()))
    }

    fn bwd(&self, x: &Tensor, _y: &Tensor, grad_y: &Tensor) -> Result<Option<Tensor>> {
        let mut grad_x = rows::gelu_with_derivatives(self.isa, &mut to_floats(x)?);
        with_floats(grad_y, |grad_y| {
            rows::multiply(self.isa, &mut grad_x, grad_y)
        })?;
        tensor_like(x, grad_x).map(Some)
    }
}

/// Layer norm over the last dimension, without a weight or a bias.
pub struct LayerNorm {
    pub isa: Isa,
    pub epsilon: f32,
}

impl CustomOp1 for LayerNorm {
    fn name(&self) -> &'static str {
        "layer-norm"
    }

    fn cpu_fwd(&self, x: &CpuStorage, layout: &Layout) -> Result<(CpuStorage, Shape)> {
        let mut y = floats(x, layout)?.to_vec();
        rows::layer_norm(self.isa, &mut y, layout.dim(D::Minus1)?, self.epsilon);
        Ok((CpuStorage::F32(y), layout.shape().clone()))
    }

    fn bwd(&self, x: &Tensor, _y: &Tensor, grad_y: &Tensor) -> Result<Option<Tensor>> {
        // The forward pass runs again, since its deviations were not kept.
        let mut y = to_floats(x)?;
        let width = x.dim(D::Minus1)?;
        let inverse_deviations = rows::layer_norm(self.isa, &mut y, width, self.epsilon);

        let mut grad = to_floats(grad_y)?;
        rows::layer_norm_backward(self.isa, &mut grad, &y, &inverse_deviations);
        tensor_like(x, grad).map(Some)
    }
}
