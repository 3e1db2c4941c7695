//! The transformer encoder: windows of pieces in, states of chosen layers out, on either path.

use std::sync::Arc;

use candle_core::backprop::GradStore;
use candle_core::{DType, Tensor, Var};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::backend::Backend;
use super::cpu::layer::Layer;
use super::cpu::ops::{Bag, Sums};
use super::cpu::pack::Arithmetic;
use super::cpu::rows;
use super::params::{Params, Supply};
use super::portable::Portable;
use super::pretrained::{Norm, Pretrained};
use super::window::Window;
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Tuning {
    Frozen,
    Adapters,
    Full,
}

/// What training changes in the encoder.
pub struct Trainable<'a> {
    pub params: &'a mut Params,
    pub tuning: Tuning,
    pub first_layer: usize,
    pub rank: usize,
}

struct Tuned {
    arithmetic: Arithmetic,
    /// Word vectors are read from here as they are needed.
    pretrained: Arc<Pretrained>,
    /// With the first token type added.
    positions: Vec<f32>,
    norm: Norm,
    layers: Vec<Arc<Layer>>,
}

enum Path {
    Tuned(Tuned),
    Portable(Portable),
}

pub struct Encoder {
    path: Path,
    /// Per layer, `down` and `up` for each linear layer, or nothing.
    adapters: Vec<Vec<[Tensor; 2]>>,
    /// `[shapes, hidden]`, added to the embeddings. It can be trained only with the lowest layer.
    pub shapes: Option<Tensor>,
    learns: bool,
    /// Windows in one batch of the portable path, whose graph holds about 1 GB a window for RoBERTa-base.
    batch: usize,
}

impl Encoder {
    pub fn new(
        backend: &Backend,
        pretrained: &Arc<Pretrained>,
        trainable: Option<Trainable<'_>>,
    ) -> Result<Self> {
        let architecture = &pretrained.architecture;
        let mut trainable = trainable.filter(|trainable| trainable.tuning != Tuning::Frozen);
        let mut adapters = vec![Vec::new(); architecture.num_hidden_layers];
        if let Some(Trainable {
            params,
            tuning: Tuning::Adapters,
            first_layer,
            rank,
        }) = &mut trainable
        {
            for (index, adapters) in adapters.iter_mut().enumerate().skip(*first_layer) {
                for [weight, _] in architecture.layer(index).linears {
                    let [(down, down_shape), (up, up_shape)] = weight.adapter(*rank);
                    let bound = (weight.shape[1] as f32).powf(-0.5);
                    adapters.push([
                        params.get(&down, &down_shape, bound)?,
                        params.get(&up, &up_shape, 0.0)?,
                    ]);
                }
            }
        }
        let learns = trainable.is_some();
        let mut full = trainable.filter(|trainable| trainable.tuning == Tuning::Full);
        // Full tuning also holds gradients and moments for every weight.
        let batch = if full.is_some() { 2 } else { 3 };
        let path =
            match backend.tuned {
                Some(arithmetic) if full.is_none() => {
                    Path::Tuned(Tuned::new(arithmetic, pretrained, &adapters)?)
                }
                _ => Path::Portable(Portable::new(backend, architecture, |layer, part| {
                    match &mut full {
                        Some(full) if layer >= full.first_layer => {
                            full.params
                                .insert(&part.name, &part.shape, pretrained.read(part)?)
                        }
                        _ => Ok(Tensor::from_vec(
                            pretrained.read(part)?,
                            &part.shape[..],
                            &backend.device,
                        )?),
                    }
                })?),
            };
        Ok(Self {
            path,
            adapters,
            shapes: None,
            learns,
            batch,
        })
    }

    pub fn is_tuned(&self) -> bool {
        matches!(self.path, Path::Tuned(_))
    }

    /// The states of the `wanted` layers (ascending), each `[pieces of all windows, hidden]`. For windows with
    /// dropout, gradients of the states reach the encoder's weights through [`Self::backward`].
    pub fn forward(&self, windows: &[Window], wanted: &[usize]) -> Result<Vec<Tensor>> {
        let training = self.learns && windows.iter().any(|window| window.dropout.is_some());
        let shapes = self.shapes.as_ref();
        match &self.path {
            Path::Tuned(tuned) => tuned.forward(windows, &self.adapters, shapes, wanted, training),
            Path::Portable(portable) if training && windows.len() <= self.batch => {
                Ok(portable.forward(windows, &self.adapters, shapes, wanted)?)
            }
            Path::Portable(portable) => {
                let mut parts = vec![Vec::new(); wanted.len()];
                for batch in windows.chunks(self.batch) {
                    let states = portable.forward(batch, &self.adapters, shapes, wanted)?;
                    parts
                        .iter_mut()
                        .zip(states)
                        .for_each(|(parts, state)| parts.push(state.detach()));
                }
                let join = |parts: &Vec<Tensor>| {
                    let state = Tensor::cat(parts, 0)?;
                    Ok(if training {
                        Var::from_tensor(&state)?.into_inner()
                    } else {
                        state
                    })
                };
                parts.iter().map(join).collect()
            }
        }
    }

    /// All gradients of a loss over `states`. A long document on the portable path had its graph cut at the states to
    /// bound memory; here each batch is run again to carry the gradient on.
    pub fn backward(
        &self,
        loss: &Tensor,
        windows: &[Window],
        wanted: &[usize],
        states: &[Tensor],
    ) -> Result<GradStore> {
        let mut gradients = loss.backward()?;
        let Path::Portable(portable) = &self.path else {
            return Ok(gradients);
        };
        if !states.iter().any(Tensor::is_variable) {
            return Ok(gradients);
        }
        let mut start = 0;
        for batch in windows.chunks(self.batch) {
            let (again, mut terms) = (
                portable.forward(batch, &self.adapters, self.shapes.as_ref(), wanted)?,
                Vec::new(),
            );
            for (state, again) in states.iter().zip(&again) {
                if let Some(gradient) = gradients.get(state) {
                    terms.push(
                        (again * gradient.detach().narrow(0, start, again.dim(0)?)?)?.sum_all()?,
                    );
                }
            }
            start += again[0].dim(0)?;
            let batch = Tensor::stack(&terms, 0)?.sum_all()?;
            let found = batch.backward()?;
            // Only the weights' gradients are kept, detached: the store also holds some for every constant.
            for weight in batch
                .sorted_nodes()
                .into_iter()
                .filter(|node| node.is_variable())
            {
                if let Some(new) = found.get(weight).map(Tensor::detach) {
                    let sum = gradients
                        .remove(weight)
                        .map_or(Ok(new.clone()), |old| old + new)?;
                    gradients.insert(weight, sum);
                }
            }
        }
        Ok(gradients)
    }
}

impl Tuned {
    fn new(
        arithmetic: Arithmetic,
        pretrained: &Arc<Pretrained>,
        adapters: &[Vec<[Tensor; 2]>],
    ) -> Result<Self> {
        let (architecture, parts) = (
            &pretrained.architecture,
            pretrained.architecture.embeddings(),
        );
        let layer = |(index, adapters): (usize, &Vec<_>)| {
            Ok(Arc::new(Layer::new(
                arithmetic,
                architecture,
                index,
                pretrained.layer(index)?,
                !adapters.is_empty(),
            )))
        };
        let layers = adapters
            .par_iter()
            .enumerate()
            .map(layer)
            .collect::<Result<_>>()?;
        let mut positions = pretrained.read(&parts.positions)?;
        rows::add(
            arithmetic.isa,
            &mut positions,
            1.0,
            &pretrained.look_up(&parts.types, 0..1)?,
        );
        positions.drain(..architecture.first_position() * architecture.hidden_size);
        Ok(Self {
            arithmetic,
            pretrained: Arc::clone(pretrained),
            positions,
            norm: pretrained.norm(&parts.norm)?,
            layers,
        })
    }

    fn embed(&self, window: &Window) -> Result<Vec<f32>> {
        let (isa, architecture) = (self.arithmetic.isa, &self.pretrained.architecture);
        let mut x = self.pretrained.look_up(
            &architecture.embeddings().words,
            window.ids.iter().map(|&id| id as usize),
        )?;
        let positions = &self.positions[..x.len()];
        rows::add(isa, &mut x, 1.0, positions);
        rows::normalise(
            isa,
            &mut x,
            architecture.hidden_size,
            architecture.layer_norm_eps as f32,
        );
        rows::multiply(isa, &mut x, &self.norm.weight);
        rows::add(isa, &mut x, 1.0, &self.norm.bias);
        Ok(x)
    }

    fn forward(
        &self,
        windows: &[Window],
        adapters: &[Vec<[Tensor; 2]>],
        shapes: Option<&Tensor>,
        wanted: &[usize],
        training: bool,
    ) -> Result<Vec<Tensor>> {
        let cpu = &candle_core::Device::Cpu;
        let x = windows
            .par_iter()
            .map(|window| self.embed(window))
            .collect::<Result<Vec<_>>>()?
            .concat();
        let mut x = Tensor::from_vec(x, ((), self.pretrained.architecture.hidden_size), cpu)?;
        if let Some(table) = shapes {
            let shapes = windows.iter().flat_map(|window| &window.shapes).enumerate();
            let bag = Bag {
                outputs: x.dim(0)?,
                terms: shapes
                    .map(|(row, &shape)| (row, shape.into(), 1.0))
                    .collect(),
            };
            x = (x + if training {
                table.clone()
            } else {
                table.detach()
            }
            .apply_op1(Sums(self.arithmetic.isa, bag))?)?;
        }
        let mut states = Vec::new();
        for (index, (layer, adapters)) in self.layers.iter().zip(adapters).enumerate() {
            let flat = adapters
                .iter()
                .flatten()
                .map(Tensor::flatten_all)
                .collect::<candle_core::Result<Vec<_>>>()?;
            let flat = if flat.is_empty() {
                Tensor::zeros(0, DType::F32, cpu)
            } else {
                Tensor::cat(&flat, 0)
            }?;
            x = layer.forward(&x, &if training { flat } else { flat.detach() }, windows)?;
            if wanted.contains(&index) {
                states.push(x.clone());
            }
        }
        Ok(states)
    }
}
