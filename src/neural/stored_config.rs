//! The two shapes of a neural model's `config.json`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::config::{Config, EncoderConfig, Mixture, Sizes, TreebankConfig};
use super::head_kind::HeadKind;
use crate::error::{Result, bad_model};
use crate::model::about::{About, NamedScores};
use crate::model::algorithm::Algorithm;
use crate::model::calibration::Calibration;
use crate::model::folder::write_config;
use crate::model::labels::Labels;
use crate::model::version::parse_config;

/// A model of one unnamed treebank has that treebank's keys at the top, as format versions 1 and 2
/// do. Any other model is stored as a [`Config`].
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FlatConfig {
    format_version: u32,
    encoder: EncoderConfig,
    network: Sizes,
    #[serde(default = "HeadKind::of_version_1")]
    heads: BTreeSet<HeadKind>,
    labels: Labels,
    #[serde(default)]
    mixture: Mixture,
    default_parser: Option<Algorithm>,
    parsers: BTreeMap<Algorithm, Calibration>,
    about: About,
    dev_scores: BTreeMap<Algorithm, NamedScores>,
}

impl Config {
    pub fn parse(json: &[u8]) -> Result<Self> {
        let value: serde_json::Value = parse_config(json)?;
        if let Some(method) = value["method"].as_str() {
            return Err(bad_model!(
                "this needs a neural model, and it is one of the method {method}"
            ));
        }
        let config = match value.get("treebanks") {
            Some(_) => parse_config(json)?,
            None => parse_config::<FlatConfig>(json)?.into_config(),
        };
        config.check()?;
        Ok(config)
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        if self.has_named_treebanks() {
            write_config(folder, self)
        } else {
            write_config(folder, &FlatConfig::new(self.clone()))
        }
    }
}

impl FlatConfig {
    fn new(mut config: Config) -> Self {
        let treebank = config.treebanks.remove(0);
        Self {
            format_version: config.format_version,
            encoder: config.encoder,
            network: config.network,
            heads: treebank.heads,
            labels: treebank.labels,
            mixture: treebank.mixture,
            default_parser: treebank.default_parser,
            parsers: treebank.parsers,
            about: config.about,
            dev_scores: treebank.dev_scores,
        }
    }

    fn into_config(self) -> Config {
        let treebank = TreebankConfig {
            name: String::new(),
            about: About::default(),
            heads: self.heads,
            labels: self.labels,
            mixture: self.mixture,
            default_parser: self.default_parser,
            parsers: self.parsers,
            dev_scores: self.dev_scores,
            dev_segmentation: None,
        };
        Config {
            format_version: self.format_version,
            encoder: self.encoder,
            network: self.network,
            about: self.about,
            shared_classes: BTreeMap::new(),
            treebanks: vec![treebank],
        }
    }
}
