//! A model's `config.json`.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::algorithm::{Algorithm, Head};
use super::confidence::Calibration;
use super::labels::Labels;
use crate::error::{Error, Result};
use crate::nn::pretrained::Architecture;

/// Version 1 differs only in lacking keys, whose defaults describe it.
pub const FORMAT_VERSION: u32 = 2;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    pub format_version: u32,
    pub encoder: EncoderConfig,
    pub network: Sizes,
    #[serde(default = "heads_of_version_1")]
    pub heads: BTreeSet<Head>,
    pub labels: Labels,
    #[serde(default)]
    pub mixture: Mixture,
    pub default_parser: Algorithm,
    /// The parsers that the model supports, and how each one's confidence is computed.
    pub parsers: BTreeMap<Algorithm, Calibration>,
    pub about: About,
    /// Percentages on the dev set, by parser and then by metric.
    pub dev_scores: BTreeMap<Algorithm, BTreeMap<String, f64>>,
}

pub fn heads_of_version_1() -> BTreeSet<Head> {
    [Head::Transitions, Head::Arcs].into()
}

/// How the combined parser weighs its evidence, beside a weight of 1 for the span head.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mixture {
    /// Divides every head's scores, which run high.
    pub temperature: f32,
    pub transitions: f32,
    pub labelled_transitions: f32,
    pub arcs: f32,
    /// What a right span is worth beside a wholly right node.
    pub bare_span: f32,
}

impl Default for Mixture {
    fn default() -> Self {
        Self {
            temperature: 1.5,
            transitions: 1.0,
            labelled_transitions: 0.5,
            arcs: 0.5,
            bare_span: 0.2,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EncoderConfig {
    pub name: String,
    pub revision: Option<String>,
    /// Whether the model's folder holds the whole encoder.
    pub included: bool,
    pub architecture: Architecture,
}

/// The shape of everything on top of the encoder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Sizes {
    /// Pieces in a window, with its context and marks.
    pub window: usize,
    /// Pieces of context on each side of a window.
    pub context: usize,
    /// The width of EDU vectors and of the heads' hidden layers.
    pub hidden: usize,
    /// One convolution across EDUs for each of these strides.
    pub dilations: Vec<usize>,
    /// Whether the two-stage parser has a relation head for each level.
    pub levels: bool,
    /// Whether its relation heads see the bare tree.
    pub tree_features: bool,
}

impl Default for Sizes {
    fn default() -> Self {
        Self {
            window: 320,
            context: 24,
            hidden: 256,
            dilations: vec![1, 2, 4, 8],
            levels: true,
            tree_features: true,
        }
    }
}

impl Sizes {
    pub fn check(&self, architecture: &Architecture) -> Result<()> {
        if self.window > architecture.longest_window()
            || self.window.saturating_sub(3) / 2 < self.context
            || self.window < 3
        {
            let longest = architecture.longest_window();
            return Err(Error::Model(format!(
                "network.window must exceed twice the context plus 2, and be at most {longest}"
            )));
        }
        if !(4..=8192).contains(&self.hidden)
            || self
                .dilations
                .iter()
                .any(|stride| !(1..=1024).contains(stride))
        {
            return Err(Error::Model(
                "network.hidden must be 4 to 8192, and each dilation 1 to 1024".into(),
            ));
        }
        Ok(())
    }
}

/// What the card and `rhetor models` say.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct About {
    pub languages: Vec<String>,
    pub corpus: String,
    pub credit: String,
    pub licence: String,
}

/// Any kind of config, once its version is known to be readable.
pub fn parse_versioned<T: serde::de::DeserializeOwned>(json: &[u8]) -> Result<T> {
    let damaged = |cause: serde_json::Error| {
        Error::Model(format!(
            "damaged config: {cause}; copy the model's whole folder again"
        ))
    };
    let value: serde_json::Value = serde_json::from_slice(json).map_err(damaged)?;
    match value["format_version"].as_u64() {
        None => Err(Error::Model(
            "this is not a rhetor model: it has no format_version".into(),
        )),
        Some(version) if !(1..=FORMAT_VERSION.into()).contains(&version) => {
            Err(Error::Model(format!(
                "the model has format version {version}, and this rhetor reads up to {FORMAT_VERSION}: upgrade rhetor"
            )))
        }
        Some(_) => serde_json::from_value(value).map_err(damaged),
    }
}

impl Config {
    pub fn parse(json: &[u8]) -> Result<Self> {
        if let Some(method) = parse_versioned::<serde_json::Value>(json)?["method"].as_str() {
            return Err(Error::Model(format!(
                "this needs a neural model, and it is one of the method {method}"
            )));
        }
        let config: Self = parse_versioned(json)?;
        config.encoder.architecture.check()?;
        config.network.check(&config.encoder.architecture)?;
        if config.labels.all.is_empty() {
            return Err(Error::Model("damaged config: it has no labels".into()));
        }
        let lacks_heads = |parser: &&Algorithm| {
            !parser
                .heads()
                .iter()
                .all(|head| config.heads.contains(head))
        };
        if let Some(parser) = config.parsers.keys().find(lacks_heads) {
            return Err(Error::Model(format!(
                "damaged config: it lacks the heads for its {parser} parser"
            )));
        }
        Ok(config)
    }
}
