//! Devices by name, and opening them.

use std::str::FromStr;

use candle_core::{DType, Tensor};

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
    /// The CPU, used just as a GPU is. It keeps `scripts/check-gpu.sh` working without one.
    #[doc(hidden)]
    Portable,
}

impl FromStr for Device {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "auto" => Ok(Self::Auto),
            "cpu" => Ok(Self::Cpu),
            "cuda" => Ok(Self::Cuda(0)),
            "metal" => Ok(Self::Metal),
            "portable" => Ok(Self::Portable),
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
            Self::Cpu | Self::Portable => Ok(candle_core::Device::Cpu),
            Self::Cuda(_) if !cfg!(feature = "cuda") => Err(not_compiled("cuda")),
            Self::Cuda(number) => open_cuda(number).map_err(|cause| cannot_open("cuda", &cause)),
            Self::Metal if !cfg!(feature = "metal") => Err(not_compiled("metal")),
            Self::Metal => open_metal().map_err(|cause| cannot_open("metal", &cause)),
        }
    }
}

/// Also runs a kernel. A driver opens a device whatever the program was built for, and refuses only
/// the first kernel.
fn open_cuda(number: usize) -> candle_core::Result<candle_core::Device> {
    // `new_cuda` would give each thread a stream, with nothing to order one's work after another's.
    let device = candle_core::Device::new_cuda_with_stream(number)?;
    Tensor::zeros(1, DType::F32, &device)?.affine(2.0, 1.0)?;
    device.synchronize()?;
    Ok(device)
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
    let cause = first_line(cause);
    let remedy = remedy(&cause);
    Error::Device(format!(
        "cannot open the {name} device ({cause}): {remedy}, or use `--device cpu`"
    ))
}

/// candle passes on only the driver's words.
fn remedy(cause: &str) -> &'static str {
    let is = |code| cause.contains(code);
    if is("CUDA_ERROR_UNSUPPORTED_PTX_VERSION") {
        "the driver is older than the CUDA toolkit that built rhetor. Update the driver, rebuild \
         with a toolkit no newer than the CUDA version that nvidia-smi shows"
    } else if is("CUDA_ERROR_INVALID_PTX") || is("CUDA_ERROR_NO_BINARY_FOR_GPU") {
        "rhetor was built for a newer GPU. Rebuild with CUDA_COMPUTE_CAP set to this one's compute \
         capability, such as 75 for 7.5"
    } else if is("CUDA_ERROR_INVALID_DEVICE") {
        "choose a GPU that `rhetor doctor` lists"
    } else if is("CUDA_ERROR_OUT_OF_MEMORY") || is("CUBLAS_STATUS_ALLOC_FAILED") {
        "free some of its memory, which other programs have taken"
    } else {
        "check the driver"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refused_kernel_names_its_remedy() {
        for (code, expected) in [
            ("CUDA_ERROR_UNSUPPORTED_PTX_VERSION", "Update the driver"),
            ("CUDA_ERROR_INVALID_PTX", "CUDA_COMPUTE_CAP"),
            ("CUDA_ERROR_STUB_LIBRARY", "check the driver"),
        ] {
            let cause = candle_core::Error::Cuda(format!("DriverError({code}, \"\")").into());
            let message = cannot_open("cuda", &cause.bt()).to_string();
            assert!(
                message.contains(code) && message.contains(expected),
                "{message}"
            );
        }
    }
}
