//! Devices by name, and opening them.

use std::str::FromStr;

use crate::error::{Error, Result, first_line, invalid};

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

impl FromStr for Device {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "auto" => Ok(Self::Auto),
            "cpu" => Ok(Self::Cpu),
            "cuda" => Ok(Self::Cuda(0)),
            "metal" => Ok(Self::Metal),
            _ => match name.strip_prefix("cuda:").map(str::parse) {
                Some(Ok(number)) => Ok(Self::Cuda(number)),
                _ => Err(invalid!(
                    "unknown device {name}; choose auto, cpu, cuda, cuda:N or metal"
                )),
            },
        }
    }
}

impl Device {
    pub(crate) fn allows_cpu(self) -> bool {
        matches!(self, Self::Auto | Self::Cpu)
    }

    /// Why `Auto` will use the CPU although GPU support is compiled in.
    pub(crate) fn gpu_passed_over(self) -> Option<Error> {
        match self {
            Self::Auto if cfg!(feature = "cuda") => Self::Cuda(0).open().err(),
            Self::Auto if cfg!(feature = "metal") => Self::Metal.open().err(),
            _ => None,
        }
    }

    pub(super) fn open(self) -> Result<candle_core::Device> {
        match self {
            Self::Auto => Self::Cuda(0)
                .open()
                .or_else(|_| Self::Metal.open())
                .or_else(|_| Self::Cpu.open()),
            Self::Cpu => Ok(candle_core::Device::Cpu),
            Self::Cuda(_) if !cfg!(feature = "cuda") => Err(not_compiled("cuda")),
            // `new_cuda` would give each thread a stream, with nothing to order one's work after
            // another's.
            Self::Cuda(number) => candle_core::Device::new_cuda_with_stream(number)
                .map_err(|cause| cannot_open("cuda", &cause)),
            Self::Metal if !cfg!(feature = "metal") => Err(not_compiled("metal")),
            Self::Metal => open_metal().map_err(|cause| cannot_open("metal", &cause)),
        }
    }
}

fn open_metal() -> candle_core::Result<candle_core::Device> {
    // candle panics if there is none, as in some virtual machines.
    #[cfg(feature = "metal")]
    if candle_metal_kernels::metal::Device::all().is_empty() {
        candle_core::bail!("this machine has none");
    }
    // It also panics without residency sets.
    #[cfg(feature = "metal")]
    if objc2::runtime::AnyClass::get(c"MTLResidencySetDescriptor").is_none() {
        candle_core::bail!("it needs macOS 15 or later");
    }
    candle_core::Device::new_metal(0)
}

fn not_compiled(feature: &str) -> Error {
    Error::Device(format!(
        "this build has no {feature} support: rebuild with \
         `cargo build --release --features {feature}`, or use `--device cpu`"
    ))
}

fn cannot_open(name: &str, cause: &candle_core::Error) -> Error {
    Error::Device(format!(
        "cannot open the {name} device ({}): check the driver, or use `--device cpu`",
        first_line(cause)
    ))
}
