//! A feature-based model's `config.json`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::settings::{Segmenter, Settings};
use crate::model::about::About;
use crate::model::algorithm::Algorithm;
use crate::model::calibration::Calibration;
use crate::model::labels::Labels;
use crate::model::method::Method;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    pub format_version: u32,
    pub method: Method,
    pub linear: Settings,
    /// Of the treebank and the recipe, to tell whether a run has been done.
    pub checksum: u32,
    /// Whether the treebank had constituents, and not only dependencies.
    pub ranked: bool,
    pub labels: Labels,
    /// The outcomes of each table.
    pub tables: BTreeMap<String, Vec<String>>,
    pub default_parser: Algorithm,
    pub parsers: BTreeMap<Algorithm, Calibration>,
    pub about: About,
    pub dev_scores: BTreeMap<Algorithm, BTreeMap<String, f64>>,
}

impl Config {
    /// The first models do not name theirs, and have one of the two with further features.
    pub(super) fn segmenter(&self) -> Segmenter {
        self.linear.segmenter.unwrap_or(match self.method {
            Method::Joty2012 => Segmenter::JotyNGrams,
            _ => Segmenter::SagaeExtended,
        })
    }

    /// A checksum of all that gives the weights their meaning.
    pub(super) fn seal(&self) -> [u8; 4] {
        let labels: Vec<(&String, bool)> = self
            .labels
            .all
            .iter()
            .map(|label| (&label.name, label.multinuclear))
            .collect();
        let meaning = match self.linear.segmenter {
            Some(segmenter) => serde_json::json!([self.method, labels, self.tables, segmenter]),
            None => serde_json::json!([self.method, labels, self.tables]),
        };
        crc32fast::hash(meaning.to_string().as_bytes()).to_le_bytes()
    }

    /// Whether its method can train all the parsers that it lists.
    pub(super) fn parsers_suit_method(&self) -> bool {
        let trainable = self.linear.parsers(self.method);
        self.parsers.keys().all(|parser| trainable.contains(parser))
    }
}
