//! The embeddings and the layers, on one padded batch of windows.

use candle_core::{Result, Tensor};

use super::batch::Batch;
use crate::nn::backend::Backend;
use crate::nn::bert::architecture::Architecture;
use crate::nn::bert::tensors::{
    Affine, EmbeddingSpecs, LayerTensors, Projection, Sublayer, TensorSpec,
};
use crate::nn::encoder::EncoderInput;
use crate::nn::lora::LoraAdapter;
use crate::nn::portable::ops;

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
        load: impl Fn(usize, &TensorSpec) -> crate::error::Result<Tensor>,
    ) -> crate::error::Result<Self> {
        let specs = EmbeddingSpecs::new(architecture);
        let mut stack = Self {
            backend: backend.clone(),
            architecture: architecture.clone(),
            words: load(0, &specs.words)?,
            positions: load(0, &specs.positions)?,
            types: load(0, &specs.types)?,
            norm: specs.norm.load(&|spec| load(0, spec))?,
            layers: Vec::new(),
        };
        for (index, adapters) in adapters.into_iter().enumerate() {
            let weights = LayerTensors::new(architecture, index).load(&|spec| load(index, spec))?;
            stack.layers.push(Layer {
                index,
                weights,
                adapters,
            });
        }
        Ok(stack)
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
        let positions = batch.values(|_, column| first_position + column);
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
        let projected = layer.project(Projection::QueryKeyValue, x)?;
        let context = self.attend(&projected, batch, mask)?;
        let branch = layer.project(Projection::AttentionOutput, &context)?;
        let x = self.add_and_norm(layer, Sublayer::Attention, &branch, x, batch)?;

        let expanded = layer.project(Projection::FeedForwardIn, &x)?.gelu_erf()?;
        let branch = layer.project(Projection::FeedForwardOut, &expanded)?;
        self.add_and_norm(layer, Sublayer::FeedForward, &branch, &x, batch)
    }

    /// From queries, keys and values side by side, `[windows * length, 3 * hidden]`.
    fn attend(&self, projected: &Tensor, batch: &Batch<'_>, mask: &Tensor) -> Result<Tensor> {
        let queries = self.split_heads(projected, 0, batch)?;
        let keys = self.split_heads(projected, 1, batch)?;
        let values = self.split_heads(projected, 2, batch)?;
        let scale = (self.architecture.head_size() as f64).sqrt().recip();
        // [windows, heads, length, length]
        let scores = (queries * scale)?.matmul(&keys.t()?)?;
        let context = ops::masked_softmax(&scores, mask)?.matmul(&values)?;
        context
            .transpose(1, 2)?
            .reshape(((), self.architecture.hidden_size))
    }

    /// One third of `projected`, as `[windows, heads, length, head size]`.
    fn split_heads(&self, projected: &Tensor, third: usize, batch: &Batch<'_>) -> Result<Tensor> {
        let hidden = self.architecture.hidden_size;
        let heads = self.architecture.num_attention_heads;
        projected
            .narrow(1, third * hidden, hidden)?
            .reshape((batch.windows.len(), batch.length, heads, hidden / heads))?
            .transpose(1, 2)?
            .contiguous()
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
        let normalised = ops::layer_norm(x, self.architecture.layer_norm_eps)?;
        ops::scale_and_shift(&normalised, &norm.weight, &norm.bias)
    }
}

impl Layer {
    fn project(&self, projection: Projection, x: &Tensor) -> Result<Tensor> {
        let Affine { weight, bias } = &self.weights[projection];
        let y = ops::linear(x, weight, bias)?;
        match self.adapters.get(projection as usize) {
            Some(adapter) => y + adapter.forward(x)?,
            None => Ok(y),
        }
    }
}
