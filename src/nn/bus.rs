//! The way between the host and a device. All of a parse's and a step's values cross it here, where
//! they are counted; clippy refuses candle's own ways.
#![allow(clippy::disallowed_methods)]

use std::sync::{Arc, Mutex};

use candle_core::{Device, Result, Shape, Tensor, WithDType, bail};
use rayon::ThreadPool;

use super::kernels::process::thread_pool;
use crate::error::Error;
use crate::interrupt;

#[derive(Clone)]
pub struct Bus {
    pub device: Device,
    /// The only thread that may use the device, or `None` if any may.
    thread: Option<Arc<ThreadPool>>,
    traffic: Arc<Mutex<Traffic>>,
}

/// What has crossed the bus.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traffic {
    pub uploads: Transfers,
    /// Each of these waits for all that the device has queued.
    pub downloads: Transfers,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Transfers {
    pub count: usize,
    pub bytes: usize,
}

impl Transfers {
    fn add(&mut self, tensor: &Tensor) {
        self.count += 1;
        self.bytes += tensor.elem_count() * tensor.dtype().size_in_bytes();
    }
}

impl Bus {
    /// For a device that any thread may use.
    pub fn new(device: Device) -> Self {
        Self {
            device,
            thread: None,
            traffic: Arc::default(),
        }
    }

    /// Keeps the device to one thread, which [`Self::run`] hands work to. So the device sees all
    /// operations in their order, and holds one document at a time.
    pub fn confined(device: Device) -> crate::error::Result<Self> {
        let thread = thread_pool(1)
            .map_err(|cause| Error::Device(format!("cannot start a thread: {cause}")))?;
        Ok(Self {
            thread: Some(Arc::new(thread)),
            ..Self::new(device)
        })
    }

    /// Runs work that uses the device. Where that is confined, rayon's parallel loops within the
    /// work stay on its thread too.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.thread {
            Some(thread) => thread.install(interrupt::carried(work)),
            None => work(),
        }
    }

    pub fn upload<T: WithDType>(&self, values: Vec<T>, shape: impl Into<Shape>) -> Result<Tensor> {
        self.check_thread()?;
        let tensor = Tensor::from_vec(values, shape.into(), &self.device)?;
        self.traffic().uploads.add(&tensor);
        Ok(tensor)
    }

    /// Uploads them as the vector of u32 that gathers take.
    pub fn indices(&self, indices: impl IntoIterator<Item = usize>) -> Result<Tensor> {
        let indices: Vec<u32> = indices.into_iter().map(|index| index as u32).collect();
        let length = indices.len();
        self.upload(indices, length)
    }

    /// The same tensor in the host's memory. One that is there already is not copied.
    pub fn to_host(&self, tensor: &Tensor) -> Result<Tensor> {
        self.check_thread()?;
        self.traffic().downloads.add(tensor);
        tensor.detach().to_device(&Device::Cpu)
    }

    /// All values, row by row.
    pub fn download(&self, tensor: &Tensor) -> Result<Vec<f32>> {
        self.to_host(tensor)?.flatten_all()?.to_vec1()
    }

    pub fn download_rows(&self, matrix: &Tensor) -> Result<Vec<Vec<f32>>> {
        self.to_host(matrix)?.to_vec2()
    }

    pub fn download_scalar(&self, scalar: &Tensor) -> Result<f32> {
        self.to_host(scalar)?.to_scalar()
    }

    /// What has crossed since the last call.
    #[cfg(any(test, feature = "bench"))]
    pub fn take_traffic(&self) -> Traffic {
        std::mem::take(&mut self.traffic())
    }

    fn traffic(&self) -> std::sync::MutexGuard<'_, Traffic> {
        self.traffic.lock().expect("no panic holds the lock")
    }

    /// A slip must be an error, since on a GPU it could as well be a wrong tree.
    fn check_thread(&self) -> Result<()> {
        match &self.thread {
            Some(thread) if thread.current_thread_index().is_none() => {
                bail!("the device was used outside its thread")
            }
            _ => Ok(()),
        }
    }
}
