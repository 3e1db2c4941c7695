//! Where tensors live, and the operations that have both a fused and a portable form.
//!
//! Heads must use these and not candle's own, whose rounding depends on the platform.
#![allow(clippy::disallowed_methods)]

use std::num::NonZeroUsize;
use std::sync::Arc;

use candle_core::{D, DeviceLocation, Result, Tensor};

use super::bus::Bus;
use super::cuda::{self, CudaPrimitives};
use super::device::Device;
use super::kernels::embedding_bag::Bags;
use super::kernels::isa::Isa;
use super::kernels::pack::{Arithmetic, Number};
use super::kernels::{ops, rows};
use super::portable::Operations;
use super::portable::primitives::{Masks, Norm, Primitives};
use super::portable::stock::StockPrimitives;
use super::softmax::{self, less_maximum};

/// Where the device's memory is not known.
const DEFAULT_BATCH: usize = 3;

/// It holds any usual document whole. A larger batch is no faster.
const DEFAULT_CUDA_BATCH: usize = 16;

#[derive(Clone)]
pub struct Backend {
    pub bus: Bus,
    /// The encoder's arithmetic on the fused path. `None` is the portable path.
    pub fused: Option<Arithmetic>,
    /// The portable path's operations. Full fine-tuning uses them beside the fused heads.
    pub portable: Operations,
    /// See [`Self::batch`]. `None` is the default.
    chosen_batch: Option<NonZeroUsize>,
}

impl Backend {
    /// The fused path if the device is the CPU and the encoder's type of number is given. An NVIDIA
    /// GPU multiplies in TF32 in the place of any type that is narrower than f32.
    pub fn new(device: Device, number: Option<Number>) -> crate::error::Result<Self> {
        let opened = device.open()?;
        if opened.is_cpu() && device != Device::Portable {
            let fused = number.map(|number| Arithmetic::new(Isa::best(), number));
            return Ok(Self::cpu(fused));
        }
        if opened.is_cuda() && number.is_some_and(|number| number != Number::F32) {
            cuda::driver::allow_tf32(&opened)?;
        }
        Bus::confined(opened).map(Self::portable)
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
        let primitives: Arc<dyn Primitives> = if bus.device.is_cuda() {
            Arc::new(CudaPrimitives { bus: bus.clone() })
        } else {
            Arc::new(StockPrimitives::new(bus.clone()))
        };
        Self {
            bus,
            fused: None,
            portable: Operations { primitives },
            chosen_batch: None,
        }
    }

    pub fn with_batch(self, chosen_batch: Option<NonZeroUsize>) -> Self {
        Self {
            chosen_batch,
            ..self
        }
    }

    /// How many windows the portable encoder takes at once.
    pub fn batch(&self) -> usize {
        match self.chosen_batch {
            Some(batch) => batch.get(),
            None if self.device().is_cuda() => DEFAULT_CUDA_BATCH,
            None => DEFAULT_BATCH,
        }
    }

    /// Lowers a batch that the user did not choose to what `fitting` gives for the free bytes of a
    /// device that tells them.
    pub fn with_batch_that_fits(self, fitting: impl FnOnce(usize) -> usize) -> Result<Self> {
        if self.chosen_batch.is_some() || !self.device().is_cuda() {
            return Ok(self);
        }
        let batch = fitting(cuda::driver::free_bytes(self.device())?).clamp(1, self.batch());
        Ok(self.with_batch(NonZeroUsize::new(batch)))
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
        if self.bus.is_confined() {
            return self.clone();
        }
        Self::cpu(Some(Arithmetic::new(Isa::best(), Number::Int8)))
    }

    /// The CPU beside a GPU, or else this backend itself.
    pub fn host(&self) -> Self {
        if self.bus.is_confined() {
            return Self::cpu(Some(Arithmetic::new(Isa::best(), Number::F32)));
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
            None => self.portable.embedding_bag(table, bags),
        }
    }

    /// Drops the fraction `rate` of the values. The same key drops the same ones, on the fused path
    /// and on an NVIDIA GPU alike.
    pub fn dropout(&self, x: &Tensor, key: u32, rate: f32) -> Result<Tensor> {
        let Some(isa) = self.isa() else {
            let keys = vec![key];
            return self.portable.dropout(x, Masks { keys, rate });
        };
        let mut mask = vec![1.0f32; x.elem_count()];
        rows::dropout(isa, &mut mask, 0, key, rate);
        x * self.bus.upload(mask, x.shape())?
    }

    /// `[m, k]` times `[k, n]`.
    pub fn matmul(&self, a: &Tensor, b: &Tensor) -> Result<Tensor> {
        match self.isa() {
            Some(isa) => a.apply_op2(b, ops::MatMul { isa }),
            None => a.matmul(b),
        }
    }

    /// `x * weight + bias`, from `[rows, inputs]` to `[rows, outputs]`.
    pub fn linear(&self, x: &Tensor, weight: &Tensor, bias: &Tensor) -> Result<Tensor> {
        match self.isa() {
            Some(isa) => self
                .matmul(x, weight)?
                .apply_op2(bias, ops::AddBias { isa }),
            None => self.portable.linear(x, weight, bias),
        }
    }

    /// `sum + weight * x`, for matrices and a weight of one element.
    pub fn add_scaled(&self, sum: &Tensor, weight: &Tensor, x: &Tensor) -> Result<Tensor> {
        match self.isa() {
            Some(isa) => sum.apply_op3(weight, x, ops::AddScaled { isa }),
            // With a weight for each column, the gradient is not one sum over the whole of `x`,
            // which a GPU would leave to one block of threads.
            None => sum + x.broadcast_mul(&weight.broadcast_as(x.dim(1)?)?)?,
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
            None => self.portable.gelu(x),
        }
    }

    /// Layer norm without a weight or a bias, which candle-nn does not offer with a backward pass.
    pub fn layer_norm(&self, x: &Tensor) -> Result<Tensor> {
        const EPSILON: f64 = 1e-5;
        if let Some(isa) = self.isa() {
            let epsilon = EPSILON as f32;
            return x.contiguous()?.apply_op1(ops::LayerNorm { isa, epsilon });
        }
        let norm = Norm {
            weight_and_bias: None,
            epsilon: EPSILON,
        };
        self.portable.layer_norm(x, norm)
    }

    /// Of `scores` against soft `targets` of the same shape, summed over the rows.
    pub fn cross_entropy(&self, scores: &Tensor, targets: Vec<f32>) -> Result<Tensor> {
        let targets = self.bus.upload(targets, scores.shape())?;
        match self.fused {
            Some(_) => softmax::cross_entropy(scores, &targets),
            None => self.portable.cross_entropy(scores, targets),
        }
    }

    /// The inner product of a matrix and a constant with as many values.
    pub fn inner_product(&self, x: &Tensor, constant: Vec<f32>) -> Result<Tensor> {
        let constant = self.bus.upload(constant, x.shape())?;
        match self.fused {
            Some(_) => (x.flatten_all()? * constant.flatten_all()?)?.sum_all(),
            None => self.portable.inner_product(x, constant),
        }
    }
}
