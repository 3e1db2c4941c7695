//! Where tensors live, and the operations that have both a fused and a portable form.
//!
//! Heads must use these and not candle's own, whose rounding depends on the platform.
#![allow(clippy::disallowed_methods)]

use candle_core::{D, Result, Tensor};

use super::device::Device;
use super::kernels::embedding_bag::Bags;
use super::kernels::isa::Isa;
use super::kernels::ops;
use super::kernels::pack::{Arithmetic, Number};
use super::softmax::less_maximum;

#[derive(Clone)]
pub struct Backend {
    pub device: candle_core::Device,
    /// The encoder's arithmetic on the fused path. `None` is the portable path.
    pub fused: Option<Arithmetic>,
}

impl Backend {
    /// The fused path if the device is the CPU and the encoder's type of number is given.
    pub fn new(device: Device, number: Option<Number>) -> crate::error::Result<Self> {
        Ok(Self::on(device.open()?, number))
    }

    /// The same, for a device that is already open.
    pub fn on(device: candle_core::Device, number: Option<Number>) -> Self {
        let fused = match number {
            Some(number) if device.is_cpu() => Some(Arithmetic::new(Isa::best(), number)),
            _ => None,
        };
        Self { device, fused }
    }

    /// The same device and path, with another type of number if the path is the fused one.
    pub fn with_number(&self, number: Number) -> Self {
        Self::on(self.device.clone(), self.fused.map(|_| number))
    }

    #[cfg(test)]
    pub fn cpu(fused: Option<Arithmetic>) -> Self {
        Self {
            device: candle_core::Device::Cpu,
            fused,
        }
    }

    /// The instruction set of the fused path.
    pub fn isa(&self) -> Option<Isa> {
        self.fused.map(Arithmetic::isa)
    }

    pub fn indices(&self, indices: impl IntoIterator<Item = usize>) -> Result<Tensor> {
        Tensor::from_iter(indices.into_iter().map(|index| index as u32), &self.device)
    }

    /// The chosen rows of `table`.
    pub fn rows(&self, table: &Tensor, indices: impl IntoIterator<Item = usize>) -> Result<Tensor> {
        table.contiguous()?.index_select(&self.indices(indices)?, 0)
    }

    /// Weighted sums of a table's rows: `[rows, width]` to `[bags, width]`.
    pub fn embedding_bag(&self, table: &Tensor, bags: Bags) -> Result<Tensor> {
        if let Some(isa) = self.isa() {
            return table
                .contiguous()?
                .apply_op1(ops::EmbeddingBag { isa, bags });
        }
        let entries = || bags.entries.iter();
        let weights = Tensor::from_iter(entries().map(|entry| entry.weight), &self.device)?;
        let rows = self.rows(table, entries().map(|entry| entry.row))?;
        let weighted = rows.broadcast_mul(&weights.unsqueeze(1)?)?;
        let zeros = Tensor::zeros((bags.count, table.dim(1)?), table.dtype(), &self.device)?;
        zeros.index_add(
            &self.indices(entries().map(|entry| entry.bag))?,
            &weighted,
            0,
        )
    }

    /// `[m, k]` times `[k, n]`.
    pub fn matmul(&self, a: &Tensor, b: &Tensor) -> Result<Tensor> {
        match self.isa() {
            Some(isa) => a.apply_op2(b, ops::MatMul { isa }),
            None => a.matmul(b),
        }
    }

    /// `[rows, n]` plus `[n]`.
    pub fn add_bias(&self, x: &Tensor, bias: &Tensor) -> Result<Tensor> {
        match self.isa() {
            Some(isa) => x.contiguous()?.apply_op2(bias, ops::AddBias { isa }),
            None => x.broadcast_add(bias),
        }
    }

    /// `sum + weight * x`, for a weight of one element.
    pub fn add_scaled(&self, sum: &Tensor, weight: &Tensor, x: &Tensor) -> Result<Tensor> {
        match self.isa() {
            Some(isa) => sum.apply_op3(weight, x, ops::AddScaled { isa }),
            None => sum + x.broadcast_mul(weight)?,
        }
    }

    /// The sums over the last dimension, which is dropped.
    pub fn row_sums(&self, x: &Tensor) -> Result<Tensor> {
        match self.fused {
            Some(_) => x.contiguous()?.apply_op1(ops::RowSums),
            None => x.sum(D::Minus1),
        }
    }

    pub fn exp(&self, x: &Tensor) -> Result<Tensor> {
        match self.fused {
            Some(_) => x.contiguous()?.apply_op1(ops::Elementwise::Exp),
            None => x.exp(),
        }
    }

    pub fn tanh(&self, x: &Tensor) -> Result<Tensor> {
        match self.fused {
            Some(_) => x.contiguous()?.apply_op1(ops::Elementwise::Tanh),
            None => x.tanh(),
        }
    }

    /// Over the last dimension.
    pub fn softmax(&self, scores: &Tensor) -> Result<Tensor> {
        let powers = self.exp(&less_maximum(scores)?)?;
        powers.broadcast_div(&self.row_sums(&powers)?.unsqueeze(D::Minus1)?)
    }

    pub fn gelu(&self, x: &Tensor) -> Result<Tensor> {
        match self.isa() {
            Some(isa) => x.contiguous()?.apply_op1(ops::Gelu { isa }),
            None => x.gelu_erf(),
        }
    }

    /// Layer norm without a weight or a bias, which candle-nn does not offer with a backward pass.
    pub fn layer_norm(&self, x: &Tensor) -> Result<Tensor> {
        const EPSILON: f64 = 1e-5;
        if let Some(isa) = self.isa() {
            let epsilon = EPSILON as f32;
            return x.contiguous()?.apply_op1(ops::LayerNorm { isa, epsilon });
        }
        let centred = x.broadcast_sub(&x.mean_keepdim(D::Minus1)?)?;
        let variance = centred.sqr()?.mean_keepdim(D::Minus1)?;
        centred.broadcast_div(&(variance + EPSILON)?.sqrt()?)
    }
}
