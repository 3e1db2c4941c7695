//! The stack of fused layers, as an [`Encoder`].

use std::sync::Arc;

use candle_core::backprop::GradStore;
use candle_core::{DType, Device, Tensor};
use rayon::prelude::*;

use super::embeddings::Embeddings;
use super::layer::Layer;
use super::linear::Directions;
use super::op::apply_layer;
use crate::error::Result;
use crate::nn::backend::Backend;
use crate::nn::bert::tensors::LayerTensors;
use crate::nn::encoder::{Encoder, EncoderInput};
use crate::nn::kernels::embedding_bag::Bags;
use crate::nn::kernels::pack::Arithmetic;
use crate::nn::lora::LoraAdapter;
use crate::nn::pretrained::Pretrained;

pub struct FusedBert {
    backend: Backend,
    embeddings: Embeddings,
    layers: Vec<Arc<Layer>>,
    /// For each layer: one for each of its projections, or none.
    adapters: Vec<Vec<LoraAdapter>>,
}

impl FusedBert {
    pub fn new(
        arithmetic: Arithmetic,
        pretrained: &Arc<Pretrained>,
        adapters: Vec<Vec<LoraAdapter>>,
    ) -> Result<Self> {
        let layers = (0..adapters.len())
            .into_par_iter()
            .map(|index| load_layer(arithmetic, pretrained, index, &adapters[index]))
            .collect::<Result<_>>()?;
        Ok(Self {
            backend: Backend::cpu(Some(arithmetic)),
            embeddings: Embeddings::new(arithmetic.isa(), pretrained)?,
            layers,
            adapters,
        })
    }

    fn has_adapters(&self) -> bool {
        self.adapters.iter().any(|layer| !layer.is_empty())
    }

    /// `weights`, detached unless gradients will pass through the layers. A layer keeps its
    /// activations only if its weights track gradients.
    fn tracked_in_training(&self, weights: &Tensor, input: EncoderInput<'_>) -> Tensor {
        if self.has_adapters() && input.is_training() {
            weights.clone()
        } else {
            weights.detach()
        }
    }

    /// `[subwords of all windows, hidden]`.
    fn embed(&self, input: EncoderInput<'_>) -> Result<Tensor> {
        let x = self.embeddings.forward(input.windows)?;
        let Some(table) = input.shape_embeddings else {
            return Ok(x);
        };
        let table = self.tracked_in_training(table, input);
        let shapes = input.windows.iter().flat_map(|window| &window.shapes);
        let bags = Bags::of_single_rows(shapes.map(|&shape| shape.into()));
        Ok((x + self.backend.embedding_bag(&table, bags)?)?)
    }
}

impl Encoder for FusedBert {
    fn forward(&self, input: EncoderInput<'_>) -> Result<Vec<Tensor>> {
        let mut x = self.embed(input)?;
        let mut states = Vec::new();
        for (layer, adapters) in self.layers.iter().zip(&self.adapters) {
            let adapter_weights = self.tracked_in_training(&concatenate(adapters)?, input);
            x = apply_layer(layer, &x, &adapter_weights, input.windows)?;
            if input.layers.contains(&layer.index) {
                states.push(x.clone());
            }
        }
        Ok(states)
    }

    fn backward(&self, loss: &Tensor, _: EncoderInput<'_>, _: &[Tensor]) -> Result<GradStore> {
        Ok(loss.backward()?)
    }

    fn suits_parallel_documents(&self) -> bool {
        true
    }
}

fn load_layer(
    arithmetic: Arithmetic,
    pretrained: &Pretrained,
    index: usize,
    adapters: &[LoraAdapter],
) -> Result<Arc<Layer>> {
    let architecture = &pretrained.architecture;
    let tensors = LayerTensors::new(architecture, index).load(&|spec| pretrained.read(spec))?;
    let directions = if adapters.is_empty() {
        Directions::Forward
    } else {
        Directions::ForwardAndBackward
    };
    let layer = Layer::new(arithmetic, architecture, index, tensors, directions);
    Ok(Arc::new(layer))
}

/// `down` and `up` of each adapter in one vector, since a candle op takes at most three tensors.
fn concatenate(adapters: &[LoraAdapter]) -> candle_core::Result<Tensor> {
    if adapters.is_empty() {
        return Tensor::zeros(0, DType::F32, &Device::Cpu);
    }
    let mut factors = Vec::new();
    for adapter in adapters {
        factors.push(adapter.down.flatten_all()?);
        factors.push(adapter.up.flatten_all()?);
    }
    Tensor::cat(&factors, 0)
}
