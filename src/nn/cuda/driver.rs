//! All calls to CUDA that do not go through candle's tensors.

use candle_core::cuda::cudarc::cublas::sys::{cublasMath_t, cublasSetMathMode};
use candle_core::cuda::cudarc::driver::sys::CUmemPool_attribute;
use candle_core::cuda::cudarc::driver::{DevicePtr, LaunchConfig, PushKernelArg, result};
use candle_core::cuda::{CudaStorageSlice, WrapErr};
use candle_core::{CudaDevice, DType, Device, Result, Storage, Tensor, bail};

use super::launch::{Argument, BLOCK, Grid};

const MODULE: &str = "rhetor";
const PTX: &str = include_str!(concat!(env!("OUT_DIR"), "/kernels.ptx"));

/// Also runs a kernel of candle's and loads rhetor's. A driver opens a device whatever it was built
/// for, and refuses only the first kernel.
pub fn open(number: usize) -> Result<Device> {
    // `new_cuda` would give each thread a stream, with nothing to order one's work after another's.
    let device = Device::new_cuda_with_stream(number)?;
    let cuda = device.as_cuda_device()?;
    // SAFETY: the events order work among streams, and this device has only one.
    unsafe { cuda.disable_event_tracking() };
    keep_freed_memory(cuda)?;

    Tensor::zeros(1, DType::F32, &device)?.affine(2.0, 1.0)?;
    cuda.get_or_load_custom_func("gelu", MODULE, PTX)?;
    device.synchronize()?;
    Ok(device)
}

/// By default the driver's pool gives all its free memory back whenever the host waits for the GPU,
/// and must then map it again.
fn keep_freed_memory(device: &CudaDevice) -> Result<()> {
    let stream = device.cuda_stream();
    let context = stream.context();
    if !context.has_async_alloc() {
        return Ok(());
    }
    let mut kept_bytes = u64::MAX;
    // SAFETY: the device is open and has pools, and this attribute is a u64.
    unsafe {
        let pool = result::device::get_mem_pool(context.cu_device()).w()?;
        let threshold = CUmemPool_attribute::CU_MEMPOOL_ATTR_RELEASE_THRESHOLD;
        result::mem_pool::set_attribute(pool, threshold, (&raw mut kept_bytes).cast()).w()
    }
}

/// Lets this device's products run on tensor cores, which keep 10 bits of each factor's mantissa.
/// candle's own switch would hold for every model in the process.
pub fn allow_tf32(device: &Device) -> Result<()> {
    let cublas = device.as_cuda_device()?.cublas_handle();
    // SAFETY: the handle lives as long as `cublas`.
    unsafe { cublasSetMathMode(*cublas.handle(), cublasMath_t::CUBLAS_TF32_TENSOR_OP_MATH) }
        .result()
        .w()
}

pub fn free_bytes(device: &Device) -> Result<usize> {
    let stream = device.as_cuda_device()?.cuda_stream();
    let (free, _total) = stream.context().mem_get_info().w()?;
    Ok(free)
}

/// Where a contiguous tensor's first value lies on its device.
pub(super) fn address(tensor: &Tensor) -> Result<u64> {
    let (storage, layout) = tensor.storage_and_layout();
    let (Storage::Cuda(storage), true) = (&*storage, layout.is_contiguous()) else {
        bail!("a kernel takes contiguous tensors on its GPU")
    };
    let stream = storage.device.cuda_stream();
    let start = match &storage.slice {
        CudaStorageSlice::F32(values) => values.device_ptr(&stream).0,
        CudaStorageSlice::U32(values) => values.device_ptr(&stream).0,
        _ => bail!("a kernel takes f32 and u32, not {:?}", tensor.dtype()),
    };
    Ok(start + (layout.start_offset() * tensor.dtype().size_in_bytes()) as u64)
}

/// Queues a kernel of `kernels.cu`.
///
/// # Safety
///
/// The arguments must be those that it declares, and each tensor as large as it takes that to be.
pub(super) unsafe fn launch(
    device: &Device,
    name: &str,
    grid: Grid,
    arguments: &[Argument<'_>],
) -> Result<()> {
    if grid.x == 0 || grid.y == 0 {
        return Ok(());
    }
    let addresses: Vec<u64> = arguments
        .iter()
        .map(|argument| match argument {
            Argument::Pointer(Some(tensor)) => address(tensor),
            _ => Ok(0),
        })
        .collect::<Result<_>>()?;

    let kernel = device
        .as_cuda_device()?
        .get_or_load_custom_func(name, MODULE, PTX)?;
    let mut call = kernel.builder();
    for (argument, address) in arguments.iter().zip(&addresses) {
        match argument {
            Argument::Pointer(_) => call.arg(address),
            Argument::Size(size) => call.arg(size),
            Argument::Float(value) => call.arg(value),
            Argument::Keys(keys) => call.arg(*keys),
        };
    }
    let config = LaunchConfig {
        grid_dim: (grid.x as u32, grid.y as u32, 1),
        block_dim: (BLOCK as u32, 1, 1),
        shared_mem_bytes: 0,
    };
    // SAFETY: by this function's contract.
    unsafe { call.launch(config) }.w()?;
    Ok(())
}
