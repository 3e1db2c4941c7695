//! Gives any computation a backward pass, on any device.

use std::sync::Mutex;

use candle_core::backend::BackendStorage;
use candle_core::{
    CpuStorage, CudaStorage, CustomOp1, Layout, MetalStorage, Result, Shape, Storage, Tensor, bail,
};

/// What a backward pass is given.
pub struct Saved<'a> {
    pub x: &'a Tensor,
    pub y: &'a Tensor,
    pub grad_y: &'a Tensor,
}

/// `y = forward(x)`, as one node of the graph. `backward` returns the gradient of `x`.
pub fn with_gradient(
    x: &Tensor,
    forward: impl FnOnce(&Tensor) -> Result<Tensor>,
    backward: impl Fn(Saved<'_>) -> Result<Tensor> + Send + Sync + 'static,
) -> Result<Tensor> {
    let mut y = forward(&x.detach())?;
    if !x.track_op() {
        return Ok(y);
    }
    if !y.is_contiguous() || y.layout().start_offset() > 0 {
        y = y.force_contiguous()?;
    }
    x.apply_op1(Computed {
        y: Mutex::new(Some(y)),
        backward,
    })
}

/// A custom op needs a kernel for each device. This one's result is there already, so its kernels
/// only copy that.
struct Computed<F> {
    /// The forward pass takes it, so that the graph does not hold it twice.
    y: Mutex<Option<Tensor>>,
    backward: F,
}

impl<F> Computed<F> {
    /// `on_device` picks out the storage of the device that the op runs on.
    fn take_result<S: BackendStorage>(
        &self,
        on_device: impl FnOnce(&Storage) -> Option<&S>,
    ) -> Result<(S, Shape)> {
        let taken = self.y.lock().expect("no panic holds the lock").take();
        let y = taken.expect("an op is applied once");
        let (storage, layout) = y.storage_and_layout();
        let Some(storage) = on_device(&storage) else {
            bail!("a result must be on the device of its input")
        };
        Ok((storage.try_clone(layout)?, y.shape().clone()))
    }
}

impl<F: Fn(Saved<'_>) -> Result<Tensor>> CustomOp1 for Computed<F> {
    fn name(&self) -> &'static str {
        "computed"
    }

    fn cpu_fwd(&self, _: &CpuStorage, _: &Layout) -> Result<(CpuStorage, Shape)> {
        self.take_result(|storage| match storage {
            Storage::Cpu(storage) => Some(storage),
            _ => None,
        })
    }

    fn cuda_fwd(&self, _: &CudaStorage, _: &Layout) -> Result<(CudaStorage, Shape)> {
        self.take_result(|storage| match storage {
            Storage::Cuda(storage) => Some(storage),
            _ => None,
        })
    }

    fn metal_fwd(&self, _: &MetalStorage, _: &Layout) -> Result<(MetalStorage, Shape)> {
        self.take_result(|storage| match storage {
            Storage::Metal(storage) => Some(storage),
            _ => None,
        })
    }

    fn bwd(&self, x: &Tensor, y: &Tensor, grad_y: &Tensor) -> Result<Option<Tensor>> {
        let saved = Saved {
            x: &x.detach(),
            y: &y.detach(),
            grad_y: &grad_y.contiguous()?,
        };
        (self.backward)(saved).map(Some)
    }
}
