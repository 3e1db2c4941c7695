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
use crate::error::{Result, bad_model};
use crate::tree::{DeclaredRelation, ModelRelations};

#[derive(Deserialize)]
pub struct Summary {
    #[serde(default)]
    pub method: Method,
    encoder: Option<EncoderName>,
    pub about: About,
    /// The first is the default. A model whose recipe listed none has one without a name.
    #[serde(default)]
    pub treebanks: Vec<TreebankSummary>,
}

#[derive(Deserialize)]
pub struct TreebankSummary {
    #[serde(default)]
    pub name: String,
    pub about: About,
    pub labels: Labels,
    /// `None` if the treebank teaches segmentation alone.
    pub default_parser: Option<Algorithm>,
    /// The parsers that it has, each with its calibration.
    pub parsers: BTreeMap<Algorithm, Calibration>,
    pub dev_scores: BTreeMap<Algorithm, NamedScores>,
    /// The segmenter's F1, if there is no parser whose scores hold it.
    pub dev_segmentation: Option<f64>,
}

#[derive(Deserialize)]
struct EncoderName {
    name: String,
    /// `None` if it came from a folder.
    revision: Option<String>,
}

/// A line of a model's card.
pub struct Fact {
    pub name: &'static str,
    pub value: String,
}

impl Summary {
    pub fn read(files: ModelFiles<'_>) -> Result<Self> {
        files.config(|json| {
            let mut summary: Self = parse_config(json)?;
            if summary.treebanks.is_empty() {
                summary.treebanks.push(parse_config(json)?);
            }
            Ok(summary)
        })
    }

    pub fn has_named_treebanks(&self) -> bool {
        !self.treebanks[0].name.is_empty()
    }

    /// The index of the treebank with this name, or of the default one.
    pub fn find_treebank(&self, name: Option<&str>) -> Result<usize> {
        let Some(name) = name else {
            return Ok(0);
        };
        if !self.has_named_treebanks() {
            return Err(bad_model!(
                "it was trained on one treebank, so there is none to choose"
            ));
        }
        let names: Vec<&str> = self
            .treebanks
            .iter()
            .map(|treebank| treebank.name.as_str())
            .collect();
        let index = names
            .iter()
            .position(|known| known.eq_ignore_ascii_case(name));
        index.ok_or_else(|| bad_model!("it has no treebank {name}; it has {}", names.join(", ")))
    }

    pub fn encoder_on_hub(&self) -> Option<&str> {
        let encoder = self.encoder.as_ref()?;
        (encoder.revision.is_some() && encoder.name.contains('/')).then_some(&encoder.name)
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

impl TreebankSummary {
    pub fn relations(&self) -> ModelRelations {
        ModelRelations::new(self.labels.all.iter().map(|label| DeclaredRelation {
            name: label.name.clone(),
            is_multinuclear: label.multinuclear,
        }))
    }

    /// The dev scores of its default parser, or else of its segmenter.
    pub fn default_scores(&self) -> NamedScores {
        let of_parser = self
            .default_parser
            .and_then(|parser| self.dev_scores.get(&parser));
        let of_segmenter = self
            .dev_segmentation
            .map(|f1| ("segmentation".to_owned(), f1));
        of_parser
            .cloned()
            .unwrap_or_else(|| of_segmenter.into_iter().collect())
    }
}
