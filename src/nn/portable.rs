//! The encoder in stock candle ops and f32: what GPUs run, and what the tuned path is tested against.

use candle_core::Tensor;

use super::backend::{Backend, softmax};
use super::cpu::isa::Isa;
use super::pretrained::{Architecture, Part};
use super::window::Window;
use crate::error::{Error, Result};

/// A weight and its bias.
type Pair = [Tensor; 2];

struct Layer {
    linears: Vec<Pair>,
    norms: Vec<Pair>,
}

pub struct Portable {
    backend: Backend,
    architecture: Architecture,
    words: Tensor,
    positions: Tensor,
    types: Tensor,
    norm: Pair,
    layers: Vec<Layer>,
}

impl Portable {
    /// `get` supplies a part of a layer, or of the embeddings, which count as part of layer 0.
    pub fn new(
        backend: &Backend,
        architecture: &Architecture,
        mut get: impl FnMut(usize, &Part) -> Result<Tensor>,
    ) -> Result<Self> {
        let parts = architecture.embeddings();
        let (words, positions, types) = (
            get(0, &parts.words)?,
            get(0, &parts.positions)?,
            get(0, &parts.types)?,
        );
        let mut pair = |layer: usize, [weight, bias]: &[Part; 2]| {
            Ok::<_, Error>([get(layer, weight)?, get(layer, bias)?])
        };
        let (norm, mut layers) = (pair(0, &parts.norm)?, Vec::new());
        for index in 0..architecture.num_hidden_layers {
            let parts = architecture.layer(index);
            let mut pairs = |parts: &[[Part; 2]]| {
                parts
                    .iter()
                    .map(|parts| pair(index, parts))
                    .collect::<Result<_>>()
            };
            layers.push(Layer {
                linears: pairs(&parts.linears)?,
                norms: pairs(&parts.norms)?,
            });
        }
        let backend = Backend {
            device: backend.device.clone(),
            tuned: None,
        };
        Ok(Self {
            backend,
            architecture: architecture.clone(),
            words,
            positions,
            types,
            norm,
            layers,
        })
    }

    fn norm(&self, x: &Tensor, [weight, bias]: &Pair) -> candle_core::Result<Tensor> {
        self.backend
            .normalise(x, self.architecture.layer_norm_eps)?
            .broadcast_mul(weight)?
            .broadcast_add(bias)
    }

    /// Runs the windows as one padded batch. Returns `[pieces, hidden]` for each wanted layer.
    pub fn forward(
        &self,
        windows: &[Window],
        adapters: &[Vec<Pair>],
        shapes: Option<&Tensor>,
        wanted: &[usize],
    ) -> candle_core::Result<Vec<Tensor>> {
        let (backend, hidden, size) = (
            &self.backend,
            self.architecture.hidden_size,
            self.architecture.head_size(),
        );
        let (count, length) = (
            windows.len(),
            windows
                .iter()
                .map(|window| window.ids.len())
                .max()
                .unwrap_or(0),
        );
        let padded = || {
            windows
                .iter()
                .flat_map(|window| (0..length).map(|at| window.ids.get(at)))
        };
        let mask = Tensor::from_iter(
            padded().map(|id| if id.is_some() { 0.0f32 } else { -1e9 }),
            &backend.device,
        )?;
        let mask = mask.reshape((count, 1, 1, length))?;
        let real = backend.indices(padded().enumerate().filter_map(|(row, id)| id.map(|_| row)))?;

        let words = backend.rows(
            &self.words,
            padded().map(|id| id.map_or(0, |&id| id as usize)),
        )?;
        let positions = backend.rows(
            &self.positions,
            (0..count * length).map(|row| self.architecture.first_position() + row % length),
        )?;
        let mut x = self.norm(
            &(words + positions)?.broadcast_add(&self.types.narrow(0, 0, 1)?)?,
            &self.norm,
        )?;
        if let Some(table) = shapes {
            let padded = windows
                .iter()
                .flat_map(|window| (0..length).map(|at| window.shapes.get(at)));
            x = (x + backend.rows(
                table,
                padded.map(|shape| shape.map_or(0, |&shape| shape.into())),
            )?)?;
        }
        let mut states = Vec::new();
        for (index, (layer, adapters)) in self.layers.iter().zip(adapters).enumerate() {
            let linear = |which: usize, x: &Tensor| {
                let [weight, bias] = &layer.linears[which];
                let y = x.matmul(&weight.t()?)?.broadcast_add(bias)?;
                adapters.get(which).map_or(Ok(y.clone()), |[down, up]| {
                    y + x.matmul(&down.t()?)?.matmul(up)?
                })
            };
            let add_and_norm = |site: usize, branch: Tensor, residual: &Tensor| {
                self.norm(
                    &(self.drop_out(windows, index, site, branch)? + residual)?,
                    &layer.norms[site],
                )
            };
            let projected = linear(0, &x)?;
            // [windows, heads, length, size]
            let part = |part: usize| {
                projected
                    .narrow(1, part * hidden, hidden)?
                    .reshape((count, length, hidden / size, size))?
                    .transpose(1, 2)?
                    .contiguous()
            };
            let scores = (part(0)? * (size as f64).powf(-0.5))?
                .matmul(&part(1)?.t()?)?
                .broadcast_add(&mask)?;
            let context = softmax(&scores)?
                .matmul(&part(2)?)?
                .transpose(1, 2)?
                .reshape((count * length, hidden))?;
            let attended = add_and_norm(0, linear(1, &context)?, &x)?;
            x = add_and_norm(
                1,
                linear(3, &backend.gelu(&linear(2, &attended)?)?)?,
                &attended,
            )?;
            if wanted.contains(&index) {
                states.push(x.index_select(&real, 0)?);
            }
        }
        Ok(states)
    }

    fn drop_out(
        &self,
        windows: &[Window],
        layer: usize,
        site: usize,
        x: Tensor,
    ) -> candle_core::Result<Tensor> {
        if windows
            .iter()
            .all(|window| window.dropout.is_none_or(|dropout| dropout.rate == 0.0))
        {
            return Ok(x);
        }
        let mut mask = vec![1.0f32; x.elem_count()];
        for (window, mask) in windows
            .iter()
            .zip(mask.chunks_mut(x.elem_count() / windows.len()))
        {
            if let Some(dropout) = window.dropout {
                dropout.apply(Isa::best(), layer, site, 0, mask);
            }
        }
        &x * Tensor::from_vec(mask, x.shape(), x.device())?
    }
}
