//! The embeddings and the layers, on one padded batch of windows.

use candle_core::{Device, Result, Tensor};
use candle_nn::ops::layer_norm_slow;

use crate::nn::bert::architecture::Architecture;
use crate::nn::bert::tensors::{
    Affine, EmbeddingSpecs, LayerTensors, Projection, Sublayer, TensorSpec,
};
use crate::nn::encoder::EncoderInput;
use crate::nn::kernels::isa::Isa;
use crate::nn::lora::LoraAdapter;
use crate::nn::softmax::softmax;
use crate::nn::window::Window;

/// Added to the attention scores of padding.
const MASKED: f32 = -1e9;

pub struct Stack {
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
        architecture: &Architecture,
        adapters: Vec<Vec<LoraAdapter>>,
        load: impl Fn(usize, &TensorSpec) -> crate::error::Result<Tensor>,
    ) -> crate::error::Result<Self> {
        let specs = EmbeddingSpecs::new(architecture);
        let mut stack = Self {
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
        let batch = Batch::new(input.windows, self.words.device());
        let mask = batch.attention_mask()?;
        let real_rows = batch.real_rows()?;

        let mut x = self.embed(&batch, input.shape_embeddings)?;
        let mut states = Vec::new();
        for layer in &self.layers {
            x = self.transform(layer, &x, &batch, &mask)?;
            if input.layers.contains(&layer.index) {
                states.push(x.index_select(&real_rows, 0)?);
            }
        }
        Ok(states)
    }

    /// `[windows * length, hidden]`, as is every `x` below.
    fn embed(&self, batch: &Batch<'_>, shape_embeddings: Option<&Tensor>) -> Result<Tensor> {
        let first_position = self.architecture.first_position() as u32;
        let ids = batch.tensor(|window, column| window.ids.get(column).copied().unwrap_or(0))?;
        let positions = batch.tensor(|_, column| first_position + column as u32)?;
        let sum =
            (self.words.index_select(&ids, 0)? + self.positions.index_select(&positions, 0)?)?;
        let x = self.layer_norm(
            &sum.broadcast_add(&self.types.narrow(0, 0, 1)?)?,
            &self.norm,
        )?;
        let Some(table) = shape_embeddings else {
            return Ok(x);
        };
        let shapes = batch
            .tensor(|window, column| u32::from(window.shapes.get(column).copied().unwrap_or(0)))?;
        x + table.index_select(&shapes, 0)?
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
        let scores = (queries * scale)?.matmul(&keys.t()?)?.broadcast_add(mask)?;
        let context = softmax(&scores)?.matmul(&values)?;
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

    /// candle-nn's fused layer norm would stop gradients without an error.
    fn layer_norm(&self, x: &Tensor, norm: &Affine<Tensor>) -> Result<Tensor> {
        layer_norm_slow(
            x,
            &norm.weight,
            &norm.bias,
            self.architecture.layer_norm_eps as f32,
        )
    }
}

impl Layer {
    fn project(&self, projection: Projection, x: &Tensor) -> Result<Tensor> {
        let Affine { weight, bias } = &self.weights[projection];
        let y = x.matmul(&weight.t()?)?.broadcast_add(bias)?;
        match self.adapters.get(projection as usize) {
            Some(adapter) => y + adapter.forward(x)?,
            None => Ok(y),
        }
    }
}

/// Windows that are padded to one length.
struct Batch<'a> {
    windows: &'a [Window],
    length: usize,
    device: &'a Device,
}

impl<'a> Batch<'a> {
    fn new(windows: &'a [Window], device: &'a Device) -> Self {
        let length = windows
            .iter()
            .map(|window| window.ids.len())
            .max()
            .unwrap_or(0);
        Self {
            windows,
            length,
            device,
        }
    }

    /// `[windows * length]`, with a value for each window and column.
    fn tensor<T: candle_core::WithDType>(
        &self,
        value: impl Fn(&Window, usize) -> T,
    ) -> Result<Tensor> {
        let mut values = Vec::with_capacity(self.windows.len() * self.length);
        for window in self.windows {
            values.extend((0..self.length).map(|column| value(window, column)));
        }
        Tensor::from_iter(values, self.device)
    }

    /// `[windows, 1, 1, length]`.
    fn attention_mask(&self) -> Result<Tensor> {
        self.tensor(|window, column| {
            if column < window.ids.len() {
                0.0
            } else {
                MASKED
            }
        })?
        .reshape((self.windows.len(), 1, 1, self.length))
    }

    /// The indices of the rows that are no padding.
    fn real_rows(&self) -> Result<Tensor> {
        let mut rows = Vec::new();
        for (index, window) in self.windows.iter().enumerate() {
            let first_row = index * self.length;
            rows.extend(first_row as u32..(first_row + window.ids.len()) as u32);
        }
        Tensor::from_iter(rows, self.device)
    }

    fn dropout(&self, x: &Tensor, site: usize) -> Result<Tensor> {
        let mut dropouts = self.windows.iter().filter_map(|window| window.dropout);
        if dropouts.all(|dropout| dropout.rate == 0.0) {
            return Ok(x.clone());
        }
        let mut mask = vec![1.0f32; x.elem_count()];
        let window_size = x.elem_count() / self.windows.len();
        for (window, window_mask) in self.windows.iter().zip(mask.chunks_mut(window_size)) {
            if let Some(dropout) = window.dropout {
                dropout.apply(Isa::best(), site, 0, window_mask);
            }
        }
        x * Tensor::from_vec(mask, x.shape(), x.device())?
    }
}
