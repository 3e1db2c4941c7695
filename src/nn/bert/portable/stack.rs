//! The embeddings and the layers, on one padded batch of windows.

use candle_core::{Result, Tensor};
use rayon::prelude::*;

use super::batch::Batch;
use crate::nn::backend::Backend;
use crate::nn::bert::architecture::Architecture;
use crate::nn::bert::tensors::{
    Affine, EmbeddingSpecs, LayerTensors, Projection, Sublayer, TensorSpec,
};
use crate::nn::encoder::EncoderInput;
use crate::nn::lora::LoraAdapter;
use crate::nn::portable::primitives::{Heads, Norm};

pub struct Stack {
    backend: Backend,
    architecture: Architecture,
    words: Tensor,
    positions: Tensor,
    types: Tensor,
    norm: Affine<Tensor>,
    layers: Vec<Layer>,
}

struct Layer {
    index: usize,
    weights: LayerTensors<Tensor>,
    /// One for each projection, or none.
    adapters: Vec<LoraAdapter>,
}

impl Stack {
    /// `load` gives a tensor of a layer. The embeddings count as part of layer 0.
    pub fn new(
        backend: &Backend,
        architecture: &Architecture,
        adapters: Vec<Vec<LoraAdapter>>,
        load: impl Fn(usize, &TensorSpec) -> crate::error::Result<Tensor> + Sync,
    ) -> crate::error::Result<Self> {
        let specs = EmbeddingSpecs::new(architecture);
        let load_layer = |(index, adapters)| {
            let weights = LayerTensors::new(architecture, index).load(&|spec| load(index, spec))?;
            Ok(Layer {
                index,
                weights,
                adapters,
            })
        };
        let layers = adapters.into_par_iter().enumerate().map(load_layer);
        let (words, layers) = rayon::join(
            || load(0, &specs.words),
            || layers.collect::<crate::error::Result<_>>(),
        );
        Ok(Self {
            backend: backend.clone(),
            architecture: architecture.clone(),
            words: words?,
            positions: load(0, &specs.positions)?,
            types: load(0, &specs.types)?,
            norm: specs.norm.load(&|spec| load(0, spec))?,
            layers: layers?,
        })
    }

    /// For each wanted layer, `[subwords, hidden]` without the padding.
    pub fn forward(&self, input: EncoderInput<'_>) -> Result<Vec<Tensor>> {
        let batch = Batch::new(input.windows, &self.backend);
        let mask = batch.attention_mask()?;

        let mut x = self.embed(&batch, input.shape_embeddings)?;
        let mut states = Vec::new();
        for layer in &self.layers {
            x = self.transform(layer, &x, &batch, &mask)?;
            if input.layers.contains(&layer.index) {
                states.push(self.backend.rows(&x, batch.real_rows())?);
            }
        }
        Ok(states)
    }

    /// `[windows * length, hidden]`, as is every `x` below.
    fn embed(&self, batch: &Batch<'_>, shape_embeddings: Option<&Tensor>) -> Result<Tensor> {
        let first_position = self.architecture.first_position();
        let ids =
            batch.values(|window, column| window.ids.get(column).map_or(0, |&id| id as usize));
        // Padding may lie beyond the last position.
        let positions =
            batch.values(|window, column| first_position + column.min(window.ids.len() - 1));
        let sum = (self.backend.rows(&self.words, ids)?
            + self.backend.rows(&self.positions, positions)?)?;
        let x = self.layer_norm(
            &sum.broadcast_add(&self.types.narrow(0, 0, 1)?)?,
            &self.norm,
        )?;
        let Some(table) = shape_embeddings else {
            return Ok(x);
        };
        let shapes = batch
            .values(|window, column| window.shapes.get(column).map_or(0, |&shape| shape.into()));
        x + self.backend.rows(table, shapes)?
    }

    fn transform(
        &self,
        layer: &Layer,
        x: &Tensor,
        batch: &Batch<'_>,
        mask: &Tensor,
    ) -> Result<Tensor> {
        let operations = &self.backend.portable;
        let heads = Heads {
            windows: batch.windows.len(),
            count: self.architecture.num_attention_heads,
            length: batch.length,
            size: self.architecture.head_size(),
        };
        let projected = self.project(layer, Projection::QueryKeyValue, x)?;
        let context = operations.attention(&projected, heads, mask)?;
        let branch = self.project(layer, Projection::AttentionOutput, &context)?;
        let x = self.add_and_norm(layer, Sublayer::Attention, &branch, x, batch)?;

        let expanded = operations.gelu(&self.project(layer, Projection::FeedForwardIn, &x)?)?;
        let branch = self.project(layer, Projection::FeedForwardOut, &expanded)?;
        self.add_and_norm(layer, Sublayer::FeedForward, &branch, &x, batch)
    }

    fn project(&self, layer: &Layer, projection: Projection, x: &Tensor) -> Result<Tensor> {
        let operations = &self.backend.portable;
        let Affine { weight, bias } = &layer.weights[projection];
        match layer.adapters.get(projection as usize) {
            Some(adapter) => operations.adapted_linear(x, &weight.t()?, bias, adapter),
            None => operations.linear(x, &weight.t()?, bias),
        }
    }

    fn add_and_norm(
        &self,
        layer: &Layer,
        sublayer: Sublayer,
        branch: &Tensor,
        residual: &Tensor,
        batch: &Batch<'_>,
    ) -> Result<Tensor> {
        let dropped = batch.dropout(branch, sublayer.dropout_site(layer.index))?;
        self.layer_norm(&(dropped + residual)?, &layer.weights[sublayer])
    }

    fn layer_norm(&self, x: &Tensor, norm: &Affine<Tensor>) -> Result<Tensor> {
        let norm = Norm {
            weight_and_bias: Some((norm.weight.clone(), norm.bias.clone())),
            epsilon: self.architecture.layer_norm_eps,
        };
        self.backend.portable.layer_norm(x, norm)
    }
}
