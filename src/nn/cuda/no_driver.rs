//! Stands in for `driver.rs` in a build without the `cuda` feature, which opens no such device.

use candle_core::{Device, Error, Result, Tensor};

use super::launch::{Argument, Grid};

pub fn open(_number: usize) -> Result<Device> {
    Err(Error::NotCompiledWithCudaSupport)
}

pub fn allow_tf32(_: &Device) -> Result<()> {
    Err(Error::NotCompiledWithCudaSupport)
}

pub fn free_bytes(_: &Device) -> Result<usize> {
    Err(Error::NotCompiledWithCudaSupport)
}

pub(super) fn address(_: &Tensor) -> Result<u64> {
    Err(Error::NotCompiledWithCudaSupport)
}

pub(super) unsafe fn launch(_: &Device, _name: &str, _: Grid, _: &[Argument<'_>]) -> Result<()> {
    Err(Error::NotCompiledWithCudaSupport)
}
