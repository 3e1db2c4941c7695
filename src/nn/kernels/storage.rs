//! The values of candle's CPU tensors, as the slices and views that the kernels take.

use candle_core::{CpuStorage, Layout, Result, Storage, Tensor, bail};

use super::matrix::Matrix;

/// The values of an op's input, which must be contiguous.
pub fn floats<'a>(storage: &'a CpuStorage, layout: &Layout) -> Result<&'a [f32]> {
    let Some((start, end)) = layout.contiguous_offsets() else {
        bail!("a fused op needs contiguous input")
    };
    Ok(&storage.as_slice::<f32>()?[start..end])
}

/// An op's input of two dimensions, with any strides.
pub(super) fn matrix<'a>(storage: &'a CpuStorage, layout: &Layout) -> Result<Matrix<'a>> {
    let (rows, columns) = layout.shape().dims2()?;
    Ok(Matrix {
        data: &storage.as_slice::<f32>()?[layout.start_offset()..],
        rows,
        columns,
        row_stride: layout.stride()[0],
        column_stride: layout.stride()[1],
    })
}

/// Lends out the values of a CPU tensor, copying only if they are not contiguous.
pub fn with_floats<T>(tensor: &Tensor, work: impl FnOnce(&[f32]) -> T) -> Result<T> {
    let tensor = tensor.contiguous()?;
    let (storage, layout) = tensor.storage_and_layout();
    let Storage::Cpu(storage) = &*storage else {
        bail!("a fused op runs on the CPU only")
    };
    Ok(work(floats(storage, layout)?))
}

/// A copy of the values of a CPU tensor.
pub fn to_floats(tensor: &Tensor) -> Result<Vec<f32>> {
    with_floats(tensor, <[f32]>::to_vec)
}

/// A tensor with the shape and the device of `like`.
#[allow(clippy::disallowed_methods, reason = "fused ops run on the host")]
pub fn tensor_like(like: &Tensor, values: Vec<f32>) -> Result<Tensor> {
    Tensor::from_vec(values, like.shape(), like.device())
}
