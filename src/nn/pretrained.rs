//! An encoder's architecture and weights, from a Hugging Face checkpoint, a rhetor model, or one laid over the other.

use std::borrow::Cow;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::cpu::gemm::add_product;
use super::cpu::isa::Isa;
use super::cpu::pack::{Arithmetic, Matrix, Number};
use super::hub;
pub use super::hub::OnDownload;
use super::weights::{Arrays, Weights};
use crate::error::{Error, Result};
use crate::files;

/// The part of a checkpoint's `config.json` that matters here.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Architecture {
    pub model_type: String,
    pub vocab_size: usize,
    pub hidden_size: usize,
    pub num_hidden_layers: usize,
    pub num_attention_heads: usize,
    pub intermediate_size: usize,
    pub max_position_embeddings: usize,
    pub type_vocab_size: usize,
    pub hidden_act: String,
    #[serde(default = "usual_epsilon")]
    pub layer_norm_eps: f64,
    #[serde(default)]
    pub pad_token_id: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub position_embedding_type: Option<String>,
}

fn usual_epsilon() -> f64 {
    1e-12
}

/// One tensor: its name in a rhetor model, the checkpoint's tensors that are stacked to make it, and its shape.
pub struct Part {
    pub name: String,
    sources: Vec<String>,
    pub shape: Vec<usize>,
}

impl Part {
    fn new(name: &str, sources: &[&str], shape: &[usize]) -> Self {
        Self {
            name: name.into(),
            sources: sources.iter().map(|&source| source.into()).collect(),
            shape: shape.into(),
        }
    }

    /// The weight and the bias of a linear layer or a layer norm.
    fn pair(name: &str, prefix: &str, sources: &[&str], shape: &[usize]) -> [Self; 2] {
        [("weight", shape), ("bias", &shape[..1])].map(|(kind, shape)| Self {
            name: format!("{name}.{kind}"),
            sources: sources
                .iter()
                .map(|source| format!("{prefix}.{source}.{kind}"))
                .collect(),
            shape: shape.into(),
        })
    }

    /// The names and shapes of `down` and `up` in this matrix's adapter.
    pub fn adapter(&self, rank: usize) -> [(String, [usize; 2]); 2] {
        [
            (format!("{}.down", self.name), [rank, self.shape[1]]),
            (format!("{}.up", self.name), [rank, self.shape[0]]),
        ]
    }
}

pub struct EmbeddingParts {
    pub words: Part,
    pub positions: Part,
    pub types: Part,
    pub norm: [Part; 2],
}

pub struct LayerParts {
    /// Queries, keys and values in one; attention output; feed-forward in; feed-forward out.
    pub linears: [[Part; 2]; 4],
    pub norms: [[Part; 2]; 2],
}

impl Architecture {
    pub fn check(&self) -> Result<()> {
        let sizes = [
            self.vocab_size,
            self.hidden_size,
            self.num_hidden_layers,
            self.num_attention_heads,
            self.intermediate_size,
            self.type_vocab_size,
        ];
        let fault = if !["bert", "roberta", "xlm-roberta"].contains(&&*self.model_type) {
            format!(
                "the model type is {}; rhetor runs bert, roberta and xlm-roberta",
                self.model_type
            )
        } else if self.hidden_act != "gelu" {
            format!("the activation is {}; rhetor runs gelu", self.hidden_act)
        } else if self
            .position_embedding_type
            .as_ref()
            .is_some_and(|kind| kind != "absolute")
        {
            "rhetor runs absolute position embeddings only".into()
        } else if sizes.contains(&0)
            || self.num_hidden_layers > 1000
            || !self.hidden_size.is_multiple_of(self.num_attention_heads)
            || self.longest_window() < 3
        {
            "the encoder's sizes are impossible".into()
        } else {
            return Ok(());
        };
        Err(Error::Model(fault))
    }

    pub fn head_size(&self) -> usize {
        self.hidden_size / self.num_attention_heads
    }

    /// RoBERTa and XLM-R count positions from after the padding id.
    pub fn first_position(&self) -> usize {
        if self.model_type == "bert" {
            0
        } else {
            self.pad_token_id.saturating_add(1)
        }
    }

    pub fn longest_window(&self) -> usize {
        self.max_position_embeddings
            .saturating_sub(self.first_position())
    }

    pub fn embeddings(&self) -> EmbeddingParts {
        let hidden = self.hidden_size;
        EmbeddingParts {
            words: Part::new(
                "encoder.words",
                &["embeddings.word_embeddings.weight"],
                &[self.vocab_size, hidden],
            ),
            positions: Part::new(
                "encoder.positions",
                &["embeddings.position_embeddings.weight"],
                &[self.max_position_embeddings, hidden],
            ),
            types: Part::new(
                "encoder.types",
                &["embeddings.token_type_embeddings.weight"],
                &[self.type_vocab_size, hidden],
            ),
            norm: Part::pair("encoder.norm", "embeddings", &["LayerNorm"], &[hidden]),
        }
    }

    pub fn layer(&self, index: usize) -> LayerParts {
        let (hidden, wide, prefix) = (
            self.hidden_size,
            self.intermediate_size,
            format!("encoder.layer.{index}"),
        );
        let pair = |name: &str, sources: &[&str], shape: &[usize]| {
            Part::pair(&format!("encoder.{index}.{name}"), &prefix, sources, shape)
        };
        LayerParts {
            linears: [
                pair(
                    "project",
                    &[
                        "attention.self.query",
                        "attention.self.key",
                        "attention.self.value",
                    ],
                    &[3 * hidden, hidden],
                ),
                pair("merge", &["attention.output.dense"], &[hidden, hidden]),
                pair("expand", &["intermediate.dense"], &[wide, hidden]),
                pair("contract", &["output.dense"], &[hidden, wide]),
            ],
            norms: [
                pair("first_norm", &["attention.output.LayerNorm"], &[hidden]),
                pair("second_norm", &["output.LayerNorm"], &[hidden]),
            ],
        }
    }

    pub fn parts(&self) -> Vec<Part> {
        let EmbeddingParts {
            words,
            positions,
            types,
            norm,
        } = self.embeddings();
        let layers = (0..self.num_hidden_layers).map(|index| self.layer(index));
        let layers =
            layers.flat_map(|layer| layer.linears.into_iter().chain(layer.norms).flatten());
        [words, positions, types]
            .into_iter()
            .chain(norm)
            .chain(layers)
            .collect()
    }
}

pub struct Norm {
    pub weight: Vec<f32>,
    pub bias: Vec<f32>,
}

pub struct LayerWeights {
    /// `[outputs, inputs]` and the bias.
    pub linears: [(Vec<f32>, Vec<f32>); 4],
    pub norms: [Norm; 2],
}

pub struct Pretrained {
    pub architecture: Architecture,
    /// The contents of `tokenizer.json`.
    pub tokenizer: Cow<'static, [u8]>,
    /// The commit, for an encoder from the hub.
    pub revision: Option<String>,
    pub checkpoint: Option<Arc<Weights>>,
    /// A rhetor model's weights. They replace the checkpoint's, and their adapters are merged in.
    pub trained: Option<Weights>,
}

impl Pretrained {
    /// Opens a folder, or a repository of the hub.
    pub fn open(name: &str, revision: Option<&str>, progress: OnDownload) -> Result<Self> {
        let (folder, revision) = hub::locate(name, revision, progress)?;
        Self::in_folder(&folder, revision.clone()).map_err(|error| {
            match (error, folder.ancestors().nth(2)) {
                (Error::Model(cause), Some(cached))
                    if revision.is_some() && cause.contains("damaged") =>
                {
                    Error::Model(format!(
                        "{cause}; delete {} to download it again",
                        cached.display()
                    ))
                }
                (error, _) => error,
            }
        })
    }

    fn in_folder(folder: &std::path::Path, revision: Option<String>) -> Result<Self> {
        let [config, tokenizer, weights] = hub::FILES.map(|file| folder.join(file));
        let architecture = serde_json::from_slice::<Architecture>(&files::read(&config)?)
            .map_err(|cause| {
                Error::Model(format!(
                    "not the config of a BERT, RoBERTa or XLM-R encoder: {cause}"
                ))
            })
            .and_then(|architecture| architecture.check().map(|()| architecture))
            .map_err(|error| error.at(config.display()))?;
        let (tokenizer, checkpoint) = (
            files::read(&tokenizer)?.into(),
            Some(Arc::new(Weights::open(&weights)?)),
        );
        Ok(Self {
            architecture,
            tokenizer,
            revision,
            checkpoint,
            trained: None,
        })
    }

    /// The same checkpoint under other trained weights.
    pub fn under(&self, trained: &Arrays) -> Result<Self> {
        Ok(Self {
            trained: Some(Weights::from_arrays(trained)?),
            ..self.on(self.checkpoint.clone())
        })
    }

    /// With all that was trained merged in, as a checkpoint to train further.
    pub fn settled(&self) -> Result<Self> {
        Ok(self.on(Some(Arc::new(Weights::from_arrays(&self.merged()?)?))))
    }

    fn on(&self, checkpoint: Option<Arc<Weights>>) -> Self {
        let (architecture, tokenizer) = (self.architecture.clone(), self.tokenizer.clone());
        Self {
            architecture,
            tokenizer,
            revision: self.revision.clone(),
            checkpoint,
            trained: None,
        }
    }

    /// The file that holds a part, and the names that are stacked to make it.
    fn find(&self, part: &Part) -> Result<(&Weights, Vec<String>)> {
        match (&self.trained, &self.checkpoint) {
            (Some(own), checkpoint) if checkpoint.is_none() || own.shape(&part.name).is_some() => {
                Ok((own, vec![part.name.clone()]))
            }
            (_, Some(merged)) if merged.shape(&part.name).is_some() => {
                Ok((merged, vec![part.name.clone()]))
            }
            (_, Some(checkpoint)) => {
                // Checkpoints with a task head prefix their names, and old ones say gamma and beta.
                let resolve = |source: &String| {
                    let old = source
                        .replace("LayerNorm.weight", "LayerNorm.gamma")
                        .replace("LayerNorm.bias", "LayerNorm.beta");
                    let mut names = ["", "bert.", "roberta."]
                        .into_iter()
                        .flat_map(|prefix| [format!("{prefix}{source}"), format!("{prefix}{old}")]);
                    names
                        .find(|name| checkpoint.shape(name).is_some())
                        .unwrap_or_else(|| source.clone())
                };
                Ok((checkpoint, part.sources.iter().map(resolve).collect()))
            }
            _ => Err(Error::Model("the encoder has no weights".into())),
        }
    }

    pub fn read(&self, part: &Part) -> Result<Vec<f32>> {
        let (weights, names) = self.find(part)?;
        let shape = [&[part.shape[0] / names.len()], &part.shape[1..]].concat();
        let mut values = weights.read(&names[0], &shape)?;
        for name in &names[1..] {
            values.extend(weights.read(name, &shape)?);
        }
        if let Some(own) = &self.trained
            && let (Some(&[rank, _]), 2) =
                (own.shape(&format!("{}.down", part.name)), part.shape.len())
        {
            let [down, up] = part
                .adapter(rank)
                .map(|(name, shape)| own.read(&name, &shape));
            let (down, up, exact) = (down?, up?, Arithmetic::new(Isa::best(), Number::F32));
            add_product(
                exact,
                Matrix::new(&up, part.shape[0]).t(),
                Matrix::new(&down, part.shape[1]),
                &mut values,
            );
        }
        Ok(values)
    }

    /// Rows of an embedding table, so that the table need not be loaded.
    pub fn look_up(&self, table: &Part, rows: impl Iterator<Item = usize>) -> Result<Vec<f32>> {
        let ((weights, names), mut values) = (self.find(table)?, Vec::new());
        for row in rows {
            values.extend(weights.read_rows(&names[0], &table.shape, row..row + 1)?);
        }
        Ok(values)
    }

    pub fn norm(&self, [weight, bias]: &[Part; 2]) -> Result<Norm> {
        Ok(Norm {
            weight: self.read(weight)?,
            bias: self.read(bias)?,
        })
    }

    pub fn layer(&self, index: usize) -> Result<LayerWeights> {
        let LayerParts { linears, norms } = self.architecture.layer(index);
        let [a, b, c, d] =
            linears.map(|[weight, bias]| Ok::<_, Error>((self.read(&weight)?, self.read(&bias)?)));
        Ok(LayerWeights {
            linears: [a?, b?, c?, d?],
            norms: [self.norm(&norms[0])?, self.norm(&norms[1])?],
        })
    }

    /// The whole encoder, with adapters merged.
    pub fn merged(&self) -> Result<Arrays> {
        let read = |part: Part| {
            self.read(&part)
                .map(|values| (part.name, (part.shape, values)))
        };
        self.architecture.parts().into_iter().map(read).collect()
    }
}
