//! Where tensors live, and the operations that have both a fused and a portable form.
//!
//! Heads must use these and not candle's own, whose rounding depends on the platform.
#![allow(clippy::disallowed_methods)]

use std::num::NonZeroUsize;
use std::sync::Arc;

use candle_core::{D, DeviceLocation, Result, Tensor};

use super::bus::Bus;
use super::device::Device;
use super::kernels::embedding_bag::Bags;
use super::kernels::isa::Isa;
use super::kernels::pack::{Arithmetic, Number};
use super::kernels::{ops, rows};
use super::portable::{self, dropout::DropoutMasks};
use super::softmax::less_maximum;

const DEFAULT_BATCH: usize = 3;

#[derive(Clone)]
pub struct Backend {
    pub bus: Bus,
    /// The encoder's arithmetic on the fused path. `None` is the portable path.
    pub fused: Option<Arithmetic>,
    /// How many windows the portable encoder takes at once.
    pub batch: usize,
    dropout_masks: Arc<DropoutMasks>,
}

impl Backend {
    /// The fused path if the device is the CPU and the encoder's type of number is given.
    pub fn new(device: Device, number: Option<Number>) -> crate::error::Result<Self> {
        let opened = device.open()?;
        if !opened.is_cpu() || device == Device::Portable {
            return Ok(Self::portable(Bus::confined(opened)?));
        }
        let fused = number.map(|number| Arithmetic::new(Isa::best(), number));
        Ok(Self::cpu(fused))
    }

    pub fn cpu(fused: Option<Arithmetic>) -> Self {
        Self {
            fused,
            ..Self::portable(Bus::new(candle_core::Device::Cpu))
        }
    }

    /// The CPU, used just as a GPU is.
    pub fn gpu_stand_in() -> crate::error::Result<Self> {
        Self::new(Device::Portable, None)
    }

    fn portable(bus: Bus) -> Self {
        Self {
            bus,
            fused: None,
            batch: DEFAULT_BATCH,
            dropout_masks: Arc::default(),
        }
    }

    pub fn with_batch(self, batch: Option<NonZeroUsize>) -> Self {
        Self {
            batch: batch.map_or(DEFAULT_BATCH, NonZeroUsize::get),
            ..self
        }
    }

    /// The same device and path, with another type of number if the path is the fused one.
    pub fn with_number(&self, number: Number) -> Self {
        Self {
            fused: self.isa().map(|isa| Arithmetic::new(isa, number)),
            ..self.clone()
        }
    }

    /// See [`Arithmetic::with_int8_weights`]. The portable path stays as it is.
    pub fn with_int8_weights(self) -> Self {
        Self {
            fused: self.fused.map(Arithmetic::with_int8_weights),
            ..self
        }
    }

    /// As users parse on this device by default.
    pub fn for_parsing(&self) -> Self {
        if self.device().is_cpu() {
            return Self::cpu(Some(Arithmetic::new(Isa::best(), Number::Int8)));
        }
        self.clone()
    }

    pub fn device(&self) -> &candle_core::Device {
        &self.bus.device
    }

    /// As `--device` takes it.
    pub fn device_name(&self) -> String {
        match self.device().location() {
            DeviceLocation::Cpu => "cpu".into(),
            DeviceLocation::Cuda { gpu_id } => format!("cuda:{gpu_id}"),
            DeviceLocation::Metal { .. } => "metal".into(),
        }
    }

    /// The instruction set of the fused path.
    pub fn isa(&self) -> Option<Isa> {
        self.fused.map(Arithmetic::isa)
    }

    /// The chosen rows of `table`.
    pub fn rows(&self, table: &Tensor, indices: impl IntoIterator<Item = usize>) -> Result<Tensor> {
        match self.fused {
            Some(_) => table
                .contiguous()?
                .index_select(&self.bus.indices(indices)?, 0),
            None => self.embedding_bag(table, Bags::of_single_rows(indices)),
        }
    }

    /// Weighted sums of a table's rows: `[rows, width]` to `[bags, width]`.
    pub fn embedding_bag(&self, table: &Tensor, bags: Bags) -> Result<Tensor> {
        match self.isa() {
            Some(isa) => table
                .contiguous()?
                .apply_op1(ops::EmbeddingBag { isa, bags }),
            None => portable::embedding_bag::embedding_bag(&self.bus, table, bags),
        }
    }

    /// Drops the fraction `rate` of the values. The same key drops the same ones, though not on
    /// both paths.
    pub fn dropout(&self, x: &Tensor, key: u32, rate: f32) -> Result<Tensor> {
        let Some(isa) = self.isa() else {
            let mask = self.portable_dropout_mask(key, rate, x.elem_count())?;
            return portable::ops::multiply(x, &mask.reshape(x.shape())?);
        };
        let mut mask = vec![1.0f32; x.elem_count()];
        rows::dropout(isa, &mut mask, 0, key, rate);
        x * self.bus.upload(mask, x.shape())?
    }

    /// See [`DropoutMasks::get`].
    pub fn portable_dropout_mask(&self, key: u32, rate: f32, length: usize) -> Result<Tensor> {
        self.dropout_masks.get(&self.bus, key, rate, length)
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
        portable::ops::layer_norm(x, EPSILON)
    }
}
