//! Gives any computation a backward pass, on any device.

use std::sync::Mutex;

use candle_core::backend::{BackendDevice, BackendStorage};
use candle_core::{
    CpuStorage, CudaStorage, CustomOp1, CustomOp3, DType, InplaceOp1, Layout, MetalStorage, Result,
    Shape, Storage, Tensor, bail,
};

/// Makes `y`, which was computed from `x` outside the graph, one node of it. `backward` gets `x` and
/// the gradient of `y`, and returns that of `x`.
///
/// The node takes over the memory of `y`, so no other tensor may share that.
pub fn with_gradient(
    x: &Tensor,
    y: Tensor,
    backward: impl Fn(&Tensor, &Tensor) -> Result<Tensor> + Send + Sync + 'static,
) -> Result<Tensor> {
    if !x.track_op() {
        return Ok(y);
    }
    x.apply_op1(Node::new(y, backward)?)
}

/// The same for three inputs. `backward` may return `None` for one that tracks no gradient.
pub fn with_gradients(
    [first, second, third]: [&Tensor; 3],
    y: Tensor,
    backward: impl Fn(&[Tensor; 3], &Tensor) -> Result<[Option<Tensor>; 3]> + Send + Sync + 'static,
) -> Result<Tensor> {
    if ![first, second, third].into_iter().any(Tensor::track_op) {
        return Ok(y);
    }
    first.apply_op3(second, third, Node::new(y, backward)?)
}

/// A custom op needs a kernel for each device. This one's result is there already, so its kernels
/// only hand that over.
struct Node<F> {
    result: Handover,
    shape: Shape,
    backward: F,
}

impl<F> Node<F> {
    fn new(mut y: Tensor, backward: F) -> Result<Self> {
        if !y.is_contiguous() || y.layout().start_offset() > 0 {
            y = y.force_contiguous()?;
        }
        let result = Handover::default();
        y.inplace_op1(&result)?;
        Ok(Self {
            result,
            shape: y.shape().clone(),
            backward,
        })
    }

    fn on_cpu(&self) -> Result<(CpuStorage, Shape)> {
        match self.result.replace(None) {
            Some(Storage::Cpu(storage)) => Ok((storage, self.shape.clone())),
            _ => bail!("{WRONG_DEVICE}"),
        }
    }

    fn on_cuda(&self) -> Result<(CudaStorage, Shape)> {
        match self.result.replace(None) {
            Some(Storage::Cuda(storage)) => Ok((storage, self.shape.clone())),
            _ => bail!("{WRONG_DEVICE}"),
        }
    }

    fn on_metal(&self) -> Result<(MetalStorage, Shape)> {
        match self.result.replace(None) {
            Some(Storage::Metal(storage)) => Ok((storage, self.shape.clone())),
            _ => bail!("{WRONG_DEVICE}"),
        }
    }
}

const WRONG_DEVICE: &str = "a result must be on the device of its input";

/// As an op in place, it takes a tensor's memory and leaves the tensor none. candle has no other way
/// to that memory but a copy, which on a GPU costs as much as most operations do.
#[derive(Default)]
struct Handover(Mutex<Option<Storage>>);

impl Handover {
    fn replace(&self, storage: Option<Storage>) -> Option<Storage> {
        let mut held = self.0.lock().expect("no panic holds the lock");
        std::mem::replace(&mut held, storage)
    }
}

impl InplaceOp1 for Handover {
    fn name(&self) -> &'static str {
        "handover"
    }

    fn cpu_fwd(&self, storage: &mut CpuStorage, _: &Layout) -> Result<()> {
        let taken = std::mem::replace(storage, CpuStorage::F32(Vec::new()));
        self.replace(Some(Storage::Cpu(taken)));
        Ok(())
    }

    fn cuda_fwd(&self, storage: &mut CudaStorage, _: &Layout) -> Result<()> {
        let empty = storage.device().zeros_impl(&0.into(), DType::F32)?;
        self.replace(Some(Storage::Cuda(std::mem::replace(storage, empty))));
        Ok(())
    }

    /// Metal has no empty buffers, so this one is copied.
    fn metal_fwd(&self, storage: &mut MetalStorage, layout: &Layout) -> Result<()> {
        self.replace(Some(Storage::Metal(storage.try_clone(layout)?)));
        Ok(())
    }
}

impl<F: Fn(&Tensor, &Tensor) -> Result<Tensor>> CustomOp1 for Node<F> {
    fn name(&self) -> &'static str {
        "node"
    }

    fn cpu_fwd(&self, _: &CpuStorage, _: &Layout) -> Result<(CpuStorage, Shape)> {
        self.on_cpu()
    }

    fn cuda_fwd(&self, _: &CudaStorage, _: &Layout) -> Result<(CudaStorage, Shape)> {
        self.on_cuda()
    }

    fn metal_fwd(&self, _: &MetalStorage, _: &Layout) -> Result<(MetalStorage, Shape)> {
        self.on_metal()
    }

    fn bwd(&self, x: &Tensor, _y: &Tensor, grad_y: &Tensor) -> Result<Option<Tensor>> {
        (self.backward)(&x.detach(), &grad_y.contiguous()?).map(Some)
    }
}

impl<F: Fn(&[Tensor; 3], &Tensor) -> Result<[Option<Tensor>; 3]>> CustomOp3 for Node<F> {
    fn name(&self) -> &'static str {
        "node"
    }

    fn cpu_fwd(
        &self,
        _: &CpuStorage,
        _: &Layout,
        _: &CpuStorage,
        _: &Layout,
        _: &CpuStorage,
        _: &Layout,
    ) -> Result<(CpuStorage, Shape)> {
        self.on_cpu()
    }

    fn cuda_fwd(
        &self,
        _: &CudaStorage,
        _: &Layout,
        _: &CudaStorage,
        _: &Layout,
        _: &CudaStorage,
        _: &Layout,
    ) -> Result<(CudaStorage, Shape)> {
        self.on_cuda()
    }

    fn metal_fwd(
        &self,
        _: &MetalStorage,
        _: &Layout,
        _: &MetalStorage,
        _: &Layout,
        _: &MetalStorage,
        _: &Layout,
    ) -> Result<(MetalStorage, Shape)> {
        self.on_metal()
    }

    fn bwd(
        &self,
        first: &Tensor,
        second: &Tensor,
        third: &Tensor,
        _y: &Tensor,
        grad_y: &Tensor,
    ) -> Result<(Option<Tensor>, Option<Tensor>, Option<Tensor>)> {
        let inputs = [first, second, third].map(Tensor::detach);
        Ok((self.backward)(&inputs, &grad_y.contiguous()?)?.into())
    }
}
