//! Where tensors live, and the operations that have both a tuned and a portable form.

use std::str::FromStr;

use candle_core::{D, Tensor};

use super::cpu::isa::Isa;
use super::cpu::ops;
use super::cpu::pack::{Arithmetic, Number};
use crate::error::{Error, Result, invalid};

#[doc(hidden)]
impl From<candle_core::Error> for Error {
    fn from(error: candle_core::Error) -> Self {
        Self::Device(
            error
                .to_string()
                .lines()
                .next()
                .unwrap_or_default()
                .to_owned(),
        )
    }
}

/// Where a model runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// The first GPU if support for one is compiled in and one is present, else the CPU.
    #[default]
    Auto,
    /// The CPU.
    Cpu,
    /// The NVIDIA GPU with this number. Needs the `cuda` feature.
    Cuda(usize),
    /// The Apple GPU. Needs the `metal` feature.
    Metal,
}

impl Device {
    pub(crate) fn allows_cpu(self) -> bool {
        matches!(self, Self::Auto | Self::Cpu)
    }
}

impl FromStr for Device {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "auto" => Some(Self::Auto),
            "cpu" => Some(Self::Cpu),
            "cuda" => Some(Self::Cuda(0)),
            "metal" => Some(Self::Metal),
            _ => name
                .strip_prefix("cuda:")
                .and_then(|number| number.parse().ok())
                .map(Self::Cuda),
        }
        .ok_or_else(|| invalid!("unknown device {name}; choose auto, cpu, cuda, cuda:N or metal"))
    }
}

fn open_metal() -> candle_core::Result<candle_core::Device> {
    // candle panics if there is none, as in some virtual machines.
    #[cfg(feature = "metal")]
    if candle_metal_kernels::metal::Device::all().is_empty() {
        candle_core::bail!("this machine has none");
    }
    candle_core::Device::new_metal(0)
}

impl Device {
    /// Why `Auto` will use the CPU although GPU support is compiled in.
    pub(crate) fn gpu_passed_over(self) -> Option<Error> {
        let gpu = [
            (cfg!(feature = "cuda"), Self::Cuda(0)),
            (cfg!(feature = "metal"), Self::Metal),
        ]
        .into_iter()
        .find(|gpu| gpu.0)?;
        (self == Self::Auto).then(|| gpu.1.open().err())?
    }

    fn open(self) -> Result<candle_core::Device> {
        let gpu = |name: &str,
                   compiled: bool,
                   open: &dyn Fn() -> candle_core::Result<candle_core::Device>| {
            if !compiled {
                let advice = format!(
                    "rebuild with `cargo build --release --features {name}`, or use `--device cpu`"
                );
                return Err(Error::Device(format!(
                    "this build has no {name} support: {advice}"
                )));
            }
            open().map_err(|cause| {
                Error::Device(format!(
                    "cannot open the {name} device ({}): check the driver, or use `--device cpu`",
                    Error::from(cause)
                ))
            })
        };
        match self {
            Self::Auto => Self::Cuda(0)
                .open()
                .or_else(|_| Self::Metal.open())
                .or_else(|_| Self::Cpu.open()),
            Self::Cpu => Ok(candle_core::Device::Cpu),
            Self::Cuda(number) => gpu("cuda", cfg!(feature = "cuda"), &|| {
                candle_core::Device::new_cuda(number)
            }),
            Self::Metal => gpu("metal", cfg!(feature = "metal"), &open_metal),
        }
    }
}

#[derive(Clone)]
pub struct Backend {
    pub device: candle_core::Device,
    /// The encoder's arithmetic on the tuned path. `None` is the portable path: stock candle ops in f32.
    pub tuned: Option<Arithmetic>,
}

type Computed = candle_core::Result<Tensor>;

impl Backend {
    /// The tuned path if the device is the CPU and the encoder's numbers are given.
    pub fn new(device: Device, number: Option<Number>) -> Result<Self> {
        Ok(Self::on(device.open()?, number))
    }

    /// The same, for a device that is already open.
    pub fn on(device: candle_core::Device, number: Option<Number>) -> Self {
        let tuned = number
            .filter(|_| device.is_cpu())
            .map(|number| Arithmetic::new(Isa::best(), number));
        Self { device, tuned }
    }

    #[cfg(test)]
    pub fn cpu(tuned: Option<Arithmetic>) -> Self {
        Self {
            device: candle_core::Device::Cpu,
            tuned,
        }
    }

    pub fn isa(&self) -> Option<Isa> {
        self.tuned.map(|arithmetic| arithmetic.isa)
    }

    pub fn indices(&self, indices: impl IntoIterator<Item = usize>) -> Computed {
        Tensor::from_iter(indices.into_iter().map(|index| index as u32), &self.device)
    }

    /// The chosen rows of `table`.
    pub fn rows(&self, table: &Tensor, indices: impl IntoIterator<Item = usize>) -> Computed {
        table.contiguous()?.index_select(&self.indices(indices)?, 0)
    }

    /// `[rows, width]` to `[bag.outputs, width]`.
    pub fn sums(&self, table: &Tensor, bag: ops::Bag) -> Computed {
        if let Some(isa) = self.isa() {
            return table.contiguous()?.apply_op1(ops::Sums(isa, bag));
        }
        let weights =
            Tensor::from_iter(bag.terms.iter().map(|term| term.2), &self.device)?.unsqueeze(1)?;
        let rows = self
            .rows(table, bag.terms.iter().map(|term| term.1))?
            .broadcast_mul(&weights)?;
        let zeros = Tensor::zeros((bag.outputs, table.dim(1)?), table.dtype(), &self.device)?;
        zeros.index_add(
            &self.indices(bag.terms.iter().map(|term| term.0))?,
            &rows,
            0,
        )
    }

    /// `[m, k] * [k, n]`.
    pub fn product(&self, a: &Tensor, b: &Tensor) -> Computed {
        self.isa()
            .map_or_else(|| a.matmul(b), |isa| a.apply_op2(b, ops::Product(isa)))
    }

    /// `[rows, n] + [n]`.
    pub fn add_bias(&self, x: &Tensor, bias: &Tensor) -> Computed {
        self.isa().map_or_else(
            || x.broadcast_add(bias),
            |isa| x.contiguous()?.apply_op2(bias, ops::AddBias(isa)),
        )
    }

    /// `sum + weight * x` for a weight of one element.
    pub fn add_scaled(&self, sum: &Tensor, weight: &Tensor, x: &Tensor) -> Computed {
        self.isa().map_or_else(
            || sum + x.broadcast_mul(weight)?,
            |isa| sum.apply_op3(weight, x, ops::AddScaled(isa)),
        )
    }

    pub fn gelu(&self, x: &Tensor) -> Computed {
        self.isa().map_or_else(
            || x.gelu_erf(),
            |isa| x.contiguous()?.apply_op1(ops::Gelu(isa)),
        )
    }

    /// Layer norm without weights. candle's fused one has no backward pass and stops gradients silently.
    pub fn normalise(&self, x: &Tensor, epsilon: f64) -> Computed {
        if let Some(isa) = self.isa() {
            return x
                .contiguous()?
                .apply_op1(ops::Normalise(isa, epsilon as f32));
        }
        let centred = x.broadcast_sub(&x.mean_keepdim(D::Minus1)?)?;
        centred.broadcast_div(&(centred.sqr()?.mean_keepdim(D::Minus1)? + epsilon)?.sqrt()?)
    }
}

/// Over the last dimension, from ops that have backward passes, unlike `softmax_last_dim`.
pub fn softmax(x: &Tensor) -> Computed {
    let powers = x
        .broadcast_sub(&x.detach().max_keepdim(D::Minus1)?)?
        .exp()?;
    powers.broadcast_div(&powers.sum_keepdim(D::Minus1)?)
}

pub fn log_softmax(x: &Tensor) -> Computed {
    let shifted = x.broadcast_sub(&x.detach().max_keepdim(D::Minus1)?)?;
    shifted.broadcast_sub(&shifted.exp()?.sum_keepdim(D::Minus1)?.log()?)
}
