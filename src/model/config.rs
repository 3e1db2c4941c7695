//! A model's `config.json`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::confidence::Calibration;
use super::labels::Labels;
use crate::error::{Error, Result};
use crate::nn::pretrained::Architecture;

pub const FORMAT_VERSION: u32 = 1;

/// How a tree is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Algorithm {
    /// Shift-reduce builds a bare tree, which a relation head for each level labels (Wang et al. 2017)
    TwoStage,
    /// The best projective dependency tree under biaffine arc scores (Li et al. 2014)
    Eisner,
    /// The best dependency tree, crossing arcs allowed (Li et al. 2014)
    Mst,
}

impl Algorithm {
    pub(crate) const ALL: [Self; 3] = [Self::TwoStage, Self::Eisner, Self::Mst];
}

impl std::fmt::Display for Algorithm {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(clap::ValueEnum::to_possible_value(self).ok_or(std::fmt::Error)?.get_name())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    pub format_version: u32,
    pub encoder: EncoderConfig,
    pub network: Sizes,
    pub labels: Labels,
    pub default_parser: Algorithm,
    /// The parsers that the model supports, and how each one's confidence is computed.
    pub parsers: BTreeMap<Algorithm, Calibration>,
    pub about: About,
    /// Percentages on the dev set, by parser and then by metric.
    pub dev_scores: BTreeMap<Algorithm, BTreeMap<String, f64>>,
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
}

impl Default for Sizes {
    fn default() -> Self {
        Self { window: 320, context: 24, hidden: 256, dilations: vec![1, 2, 4, 8] }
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
        if !(4..=8192).contains(&self.hidden) || self.dilations.iter().any(|stride| !(1..=1024).contains(stride)) {
            return Err(Error::Model("network.hidden must be 4 to 8192, and each dilation 1 to 1024".into()));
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

impl Config {
    pub fn parse(json: &[u8]) -> Result<Self> {
        let damaged = |cause: serde_json::Error| Error::Model(format!("damaged config: {cause}"));
        let value: serde_json::Value = serde_json::from_slice(json).map_err(damaged)?;
        match value["format_version"].as_u64() {
            None => return Err(Error::Model("this is not a rhetor model: it has no format_version".into())),
            Some(version) if version != u64::from(FORMAT_VERSION) => {
                return Err(Error::Model(format!(
                    "the model has format version {version}, and this rhetor reads {FORMAT_VERSION}: upgrade rhetor"
                )));
            }
            Some(_) => {}
        }
        let config: Self = serde_json::from_value(value).map_err(damaged)?;
        config.encoder.architecture.check()?;
        config.network.check(&config.encoder.architecture)?;
        if config.labels.0.is_empty() {
            return Err(Error::Model("damaged config: it has no labels".into()));
        }
        Ok(config)
    }
}
