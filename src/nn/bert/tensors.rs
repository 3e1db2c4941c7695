//! The tensors of an encoder: their shapes, and their names in rhetor's models and in Hugging Face
//! checkpoints.

use std::ops::Index;

use super::architecture::Architecture;
use crate::error::Result;
use crate::nn::encoder::PREFIX;
use crate::nn::weights::Shards;

pub struct TensorSpec {
    /// Its name in a rhetor model.
    pub name: String,
    pub shape: Vec<usize>,
    /// The tensors of a Hugging Face checkpoint that are stacked to make it.
    sources: Vec<String>,
}

impl TensorSpec {
    /// What this checkpoint calls the tensors that are stacked to make it.
    pub fn names_in(&self, checkpoint: &Shards) -> Vec<String> {
        self.sources
            .iter()
            .map(|source| name_in(checkpoint, source))
            .collect()
    }
}

/// Checkpoints with a task head prefix their names, and old ones say gamma and beta.
fn name_in(checkpoint: &Shards, usual_name: &str) -> String {
    let old_name = usual_name
        .replace("LayerNorm.weight", "LayerNorm.gamma")
        .replace("LayerNorm.bias", "LayerNorm.beta");
    ["", "bert.", "roberta."]
        .into_iter()
        .flat_map(|prefix| {
            [
                format!("{prefix}{usual_name}"),
                format!("{prefix}{old_name}"),
            ]
        })
        .find(|name| checkpoint.has(name))
        .unwrap_or_else(|| usual_name.to_owned())
}

/// The two tensors of a linear layer, whose weight is `[outputs, inputs]`, or of a layer norm.
pub struct Affine<T> {
    pub weight: T,
    pub bias: T,
}

impl Affine<TensorSpec> {
    /// `modules` are the checkpoint's, and `shape` is the weight's.
    fn new(name: &str, modules: &[String], shape: &[usize]) -> Self {
        Self {
            weight: parameter(name, modules, "weight", shape),
            bias: parameter(name, modules, "bias", &shape[..1]),
        }
    }

    pub fn load<T>(&self, load: &impl Fn(&TensorSpec) -> Result<T>) -> Result<Affine<T>> {
        Ok(Affine {
            weight: load(&self.weight)?,
            bias: load(&self.bias)?,
        })
    }
}

fn parameter(name: &str, modules: &[String], kind: &str, shape: &[usize]) -> TensorSpec {
    TensorSpec {
        name: format!("{PREFIX}{name}.{kind}"),
        shape: shape.into(),
        sources: modules
            .iter()
            .map(|module| format!("{module}.{kind}"))
            .collect(),
    }
}

pub struct EmbeddingSpecs {
    pub words: TensorSpec,
    pub positions: TensorSpec,
    pub types: TensorSpec,
    pub norm: Affine<TensorSpec>,
}

impl EmbeddingSpecs {
    pub fn new(architecture: &Architecture) -> Self {
        let hidden = architecture.hidden_size;
        Self {
            words: embedding_table("words", "word", architecture.vocab_size, hidden),
            positions: embedding_table(
                "positions",
                "position",
                architecture.max_position_embeddings,
                hidden,
            ),
            types: embedding_table("types", "token_type", architecture.type_vocab_size, hidden),
            norm: Affine::new("norm", &["embeddings.LayerNorm".into()], &[hidden]),
        }
    }
}

fn embedding_table(name: &str, kind: &str, rows: usize, hidden: usize) -> TensorSpec {
    TensorSpec {
        name: format!("{PREFIX}{name}"),
        shape: vec![rows, hidden],
        sources: vec![format!("embeddings.{kind}_embeddings.weight")],
    }
}

/// The linear layers of a transformer layer, in order.
#[derive(Clone, Copy)]
pub enum Projection {
    /// Queries, keys and values in one.
    QueryKeyValue,
    AttentionOutput,
    FeedForwardIn,
    FeedForwardOut,
}

/// The halves of a transformer layer. Each ends in dropout, a residual connection and a layer norm.
#[derive(Clone, Copy)]
pub enum Sublayer {
    Attention,
    FeedForward,
}

impl Sublayer {
    /// Its number among all places in the encoder that have dropout.
    pub fn dropout_site(self, layer: usize) -> usize {
        2 * layer + self as usize
    }
}

/// The tensors of one transformer layer, as specs or as values.
pub struct LayerTensors<T> {
    /// One for each [`Projection`].
    pub linears: [Affine<T>; 4],
    /// One for each [`Sublayer`].
    pub norms: [Affine<T>; 2],
}

impl<T> Index<Projection> for LayerTensors<T> {
    type Output = Affine<T>;

    fn index(&self, projection: Projection) -> &Affine<T> {
        &self.linears[projection as usize]
    }
}

impl<T> Index<Sublayer> for LayerTensors<T> {
    type Output = Affine<T>;

    fn index(&self, sublayer: Sublayer) -> &Affine<T> {
        &self.norms[sublayer as usize]
    }
}

impl LayerTensors<TensorSpec> {
    pub fn new(architecture: &Architecture, layer: usize) -> Self {
        let hidden = architecture.hidden_size;
        let wide = architecture.intermediate_size;
        let query_key_value = [
            "attention.self.query",
            "attention.self.key",
            "attention.self.value",
        ];
        Self {
            linears: [
                in_layer(layer, "project", &query_key_value, &[3 * hidden, hidden]),
                in_layer(
                    layer,
                    "merge",
                    &["attention.output.dense"],
                    &[hidden, hidden],
                ),
                in_layer(layer, "expand", &["intermediate.dense"], &[wide, hidden]),
                in_layer(layer, "contract", &["output.dense"], &[hidden, wide]),
            ],
            norms: [
                in_layer(
                    layer,
                    "first_norm",
                    &["attention.output.LayerNorm"],
                    &[hidden],
                ),
                in_layer(layer, "second_norm", &["output.LayerNorm"], &[hidden]),
            ],
        }
    }

    pub fn load<T>(&self, load: &impl Fn(&TensorSpec) -> Result<T>) -> Result<LayerTensors<T>> {
        Ok(LayerTensors {
            linears: [
                self[Projection::QueryKeyValue].load(load)?,
                self[Projection::AttentionOutput].load(load)?,
                self[Projection::FeedForwardIn].load(load)?,
                self[Projection::FeedForwardOut].load(load)?,
            ],
            norms: [
                self[Sublayer::Attention].load(load)?,
                self[Sublayer::FeedForward].load(load)?,
            ],
        })
    }
}

fn in_layer(layer: usize, name: &str, modules: &[&str], shape: &[usize]) -> Affine<TensorSpec> {
    let modules: Vec<String> = modules
        .iter()
        .map(|module| format!("encoder.layer.{layer}.{module}"))
        .collect();
    Affine::new(&format!("{layer}.{name}"), &modules, shape)
}

/// Every tensor of an encoder.
pub fn all(architecture: &Architecture) -> Vec<TensorSpec> {
    let EmbeddingSpecs {
        words,
        positions,
        types,
        norm,
    } = EmbeddingSpecs::new(architecture);
    let mut specs = vec![words, positions, types, norm.weight, norm.bias];
    for layer in 0..architecture.num_hidden_layers {
        let LayerTensors { linears, norms } = LayerTensors::new(architecture, layer);
        for Affine { weight, bias } in linears.into_iter().chain(norms) {
            specs.extend([weight, bias]);
        }
    }
    specs
}
