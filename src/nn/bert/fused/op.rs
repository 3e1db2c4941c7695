//! A whole transformer layer as one candle op, whose inputs are the rows and the adapters' weights.

use std::sync::{Arc, Mutex, MutexGuard};

use candle_core::{CpuStorage, CustomOp2, Layout, Result, Shape, Tensor, bail};
use rayon::prelude::*;

use super::activations::WindowActivations;
use super::backward::{backward, sum_in_order};
use super::forward::forward;
use super::layer::Layer;
use super::lora::PackedLora;
use super::pass::WindowPass;
use crate::nn::kernels::storage::{floats, tensor_like, to_floats, with_floats};
use crate::nn::window::{Dropout, Window};

/// Runs a layer on `x`, the rows of all windows, `[subwords, hidden]`.
///
/// `adapter_weights` is `down` and `up` of each projection's adapter in one vector, or is empty.
/// Activations are kept only if it tracks gradients.
pub fn apply_layer(
    layer: &Arc<Layer>,
    x: &Tensor,
    adapter_weights: &Tensor,
    windows: &[Window],
) -> Result<Tensor> {
    let op = LayerOp {
        layer: Arc::clone(layer),
        windows: windows.iter().map(WindowSpec::new).collect(),
        keeps_activations: adapter_weights.track_op(),
        saved: Mutex::default(),
    };
    x.contiguous()?.apply_op2(adapter_weights, op)
}

struct LayerOp {
    layer: Arc<Layer>,
    windows: Vec<WindowSpec>,
    keeps_activations: bool,
    /// The forward pass sets this and the backward pass takes it. candle gives both only `&self`.
    saved: Mutex<Option<Saved>>,
}

/// What a layer needs to know of a window.
struct WindowSpec {
    subwords: usize,
    dropout: Option<Dropout>,
}

impl WindowSpec {
    fn new(window: &Window) -> Self {
        Self {
            subwords: window.ids.len(),
            dropout: window.dropout,
        }
    }
}

struct Saved {
    adapters: Vec<PackedLora>,
    /// One for each window.
    activations: Vec<WindowActivations>,
}

/// One window's pass, with its rows of the layer's input and of the buffer that is written.
struct Task<'a> {
    pass: WindowPass<'a>,
    x: &'a [f32],
    out: &'a mut [f32],
}

impl LayerOp {
    /// Splits `x` and `out`, both `[subwords, hidden]`, among the windows.
    fn tasks<'a>(
        &'a self,
        adapters: &'a [PackedLora],
        mut x: &'a [f32],
        mut out: &'a mut [f32],
    ) -> Vec<Task<'a>> {
        const ROWS_FIT: &str = "the rows are those of the windows";
        let mut tasks = Vec::with_capacity(self.windows.len());
        for window in &self.windows {
            let length = window.subwords * self.layer.hidden;
            tasks.push(Task {
                pass: WindowPass {
                    layer: &self.layer,
                    adapters,
                    subwords: window.subwords,
                    dropout: window.dropout,
                    keeps_activations: self.keeps_activations,
                },
                x: x.split_off(..length).expect(ROWS_FIT),
                out: out.split_off_mut(..length).expect(ROWS_FIT),
            });
        }
        tasks
    }

    fn saved(&self) -> MutexGuard<'_, Option<Saved>> {
        self.saved.lock().expect("no panic holds the lock")
    }
}

impl CustomOp2 for LayerOp {
    fn name(&self) -> &'static str {
        "transformer-layer"
    }

    fn cpu_fwd(
        &self,
        x: &CpuStorage,
        x_layout: &Layout,
        adapter_weights: &CpuStorage,
        adapter_layout: &Layout,
    ) -> Result<(CpuStorage, Shape)> {
        let x = floats(x, x_layout)?;
        let adapter_weights = floats(adapter_weights, adapter_layout)?;
        let adapters = self.layer.pack_adapters(adapter_weights);

        let mut y = vec![0.0; x.len()];
        let activations = self
            .tasks(&adapters, x, &mut y)
            .into_par_iter()
            .filter_map(|task| forward(task.pass, task.x, task.out))
            .collect();
        if self.keeps_activations {
            *self.saved() = Some(Saved {
                adapters,
                activations,
            });
        }
        Ok((CpuStorage::F32(y), x_layout.shape().clone()))
    }

    fn bwd(
        &self,
        x: &Tensor,
        adapter_weights: &Tensor,
        _y: &Tensor,
        grad_y: &Tensor,
    ) -> Result<(Option<Tensor>, Option<Tensor>)> {
        let Some(saved) = self.saved().take() else {
            bail!("gradients pass once through a fused layer, and only through one with adapters")
        };
        let adapters_len = adapter_weights.elem_count();

        let mut grad = to_floats(grad_y)?;
        let grad_adapters_by_window: Vec<Vec<f32>> = with_floats(x, |x| {
            self.tasks(&saved.adapters, x, &mut grad)
                .into_par_iter()
                .zip(saved.activations)
                .map(|(task, activations)| {
                    backward(task.pass, task.x, activations, task.out, adapters_len)
                })
                .collect()
        })?;
        let grad_adapters = sum_in_order(self.layer.isa(), grad_adapters_by_window);
        Ok((
            Some(tensor_like(x, grad)?),
            Some(tensor_like(adapter_weights, grad_adapters)?),
        ))
    }
}
