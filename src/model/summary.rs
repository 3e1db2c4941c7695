//! What the configs of all kinds of model have in common.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::about::{About, NamedScores};
use super::algorithm::Algorithm;
use super::calibration::Calibration;
use super::folder::ModelFiles;
use super::labels::Labels;
use super::method::Method;
use super::version::parse_config;
use crate::error::Result;

#[derive(Deserialize)]
pub struct Summary {
    #[serde(default)]
    pub method: Method,
    encoder: Option<EncoderName>,
    pub labels: Labels,
    pub default_parser: Algorithm,
    /// The parsers that the model has, each with its calibration.
    pub parsers: BTreeMap<Algorithm, Calibration>,
    pub about: About,
    pub dev_scores: BTreeMap<Algorithm, NamedScores>,
}

#[derive(Deserialize)]
struct EncoderName {
    name: String,
}

/// A line of a model's card.
pub struct Fact {
    pub name: &'static str,
    pub value: String,
}

impl Summary {
    pub fn read(files: ModelFiles<'_>) -> Result<Self> {
        files.config(parse_config)
    }

    /// Those that are known.
    pub fn facts(&self) -> impl Iterator<Item = Fact> {
        let kind = match &self.encoder {
            Some(encoder) => ("Encoder", encoder.name.clone()),
            None => ("Method", self.method.to_string()),
        };
        let facts = [
            ("Languages", self.about.languages.join(", ")),
            kind,
            ("Corpus", self.about.corpus.clone()),
            ("Credit", self.about.credit.clone()),
            ("Licence", self.about.licence.clone()),
        ];
        facts
            .into_iter()
            .map(|(name, value)| Fact { name, value })
            .filter(|fact| !fact.value.is_empty())
    }
}
