//! The embeddings, and the stack of fused layers.

use std::sync::Arc;

use candle_core::backprop::GradStore;
use candle_core::{DType, Device, Tensor};
use rayon::prelude::*;

use super::layer::Layer;
use crate::error::Result;
use crate::nn::backend::Backend;
use crate::nn::bert::tensors::{Affine, EmbeddingSpecs, LayerTensors, TensorSpec};
use crate::nn::encoder::{Encoder, EncoderInput};
use crate::nn::kernels::embedding_bag::Bags;
use crate::nn::kernels::isa::Isa;
use crate::nn::kernels::pack::Arithmetic;
use crate::nn::kernels::rows;
use crate::nn::lora::LoraAdapter;
use crate::nn::pretrained::Pretrained;
use crate::nn::window::Window;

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
            .map(|index| load_layer(arithmetic, pretrained, index, !adapters[index].is_empty()))
            .collect::<Result<_>>()?;
        Ok(Self {
            backend: Backend {
                device: Device::Cpu,
                fused: Some(arithmetic),
            },
            embeddings: Embeddings::new(arithmetic.isa, pretrained)?,
            layers,
            adapters,
        })
    }

    fn has_adapters(&self) -> bool {
        self.adapters.iter().any(|layer| !layer.is_empty())
    }
}

fn load_layer(
    arithmetic: Arithmetic,
    pretrained: &Pretrained,
    index: usize,
    has_adapters: bool,
) -> Result<Arc<Layer>> {
    let architecture = &pretrained.architecture;
    let weights = LayerTensors::new(architecture, index).load(&|spec| pretrained.read(spec))?;
    Ok(Arc::new(Layer::new(
        arithmetic,
        architecture,
        index,
        weights,
        has_adapters,
    )))
}

impl Encoder for FusedBert {
    fn forward(&self, input: EncoderInput<'_>) -> Result<Vec<Tensor>> {
        // A layer keeps its activations only if its weights track gradients.
        let is_training = self.has_adapters() && input.is_training();
        let tracked = |weights: &Tensor| {
            if is_training {
                weights.clone()
            } else {
                weights.detach()
            }
        };

        let mut x = self.embeddings.forward(input.windows)?;
        if let Some(table) = input.shape_embeddings {
            let shapes = input.windows.iter().flat_map(|window| &window.shapes);
            let bags = Bags::of_single_rows(shapes.map(|&shape| shape.into()));
            x = (x + self.backend.embedding_bag(&tracked(table), bags)?)?;
        }

        let mut states = Vec::new();
        for (index, layer) in self.layers.iter().enumerate() {
            let adapters = concatenate(&self.adapters[index])?;
            x = layer.forward(&x, &tracked(&adapters), input.windows)?;
            if input.layers.contains(&index) {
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

struct Embeddings {
    isa: Isa,
    /// Word vectors are read from here as they are needed.
    pretrained: Arc<Pretrained>,
    words: TensorSpec,
    /// `[longest window, hidden]`, with the embedding of the first token type added.
    positions: Vec<f32>,
    norm: Affine<Vec<f32>>,
}

impl Embeddings {
    fn new(isa: Isa, pretrained: &Arc<Pretrained>) -> Result<Self> {
        let architecture = &pretrained.architecture;
        let specs = EmbeddingSpecs::new(architecture);
        let mut positions = pretrained.read(&specs.positions)?;
        let first_type = pretrained.read_rows(&specs.types, [0])?;
        rows::add(isa, &mut positions, 1.0, &first_type);
        positions.drain(..architecture.first_position() * architecture.hidden_size);
        Ok(Self {
            isa,
            pretrained: Arc::clone(pretrained),
            words: specs.words,
            positions,
            norm: specs.norm.load(&|spec| pretrained.read(spec))?,
        })
    }

    /// `[subwords of all windows, hidden]`.
    fn forward(&self, windows: &[Window]) -> Result<Tensor> {
        let embedded: Vec<Vec<f32>> = windows
            .par_iter()
            .map(|window| self.embed(window))
            .collect::<Result<_>>()?;
        let hidden = self.pretrained.architecture.hidden_size;
        Ok(Tensor::from_vec(
            embedded.concat(),
            ((), hidden),
            &Device::Cpu,
        )?)
    }

    fn embed(&self, window: &Window) -> Result<Vec<f32>> {
        let architecture = &self.pretrained.architecture;
        let ids = window.ids.iter().map(|&id| id as usize);
        let mut x = self.pretrained.read_rows(&self.words, ids)?;
        let positions = &self.positions[..x.len()];
        rows::add(self.isa, &mut x, 1.0, positions);
        rows::normalise(
            self.isa,
            &mut x,
            architecture.hidden_size,
            architecture.layer_norm_eps as f32,
        );
        rows::multiply(self.isa, &mut x, &self.norm.weight);
        rows::add(self.isa, &mut x, 1.0, &self.norm.bias);
        Ok(x)
    }
}
