//! What the configs of neural and linear models have in common.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use super::algorithm::Algorithm;
use super::confidence::Calibration;
use super::config::{About, parse_versioned};
use super::folder::{self, CONFIG};
use crate::error::Result;
use crate::linear::settings::Method;

#[derive(Deserialize)]
struct Named {
    name: String,
}

#[derive(Deserialize)]
pub struct Summary {
    #[serde(default)]
    pub method: Method,
    encoder: Option<Named>,
    pub default_parser: Algorithm,
    pub parsers: BTreeMap<Algorithm, Calibration>,
    pub about: About,
    pub dev_scores: BTreeMap<Algorithm, BTreeMap<String, f64>>,
}

impl Summary {
    /// Of a shipped model, or of a model's folder.
    pub fn read(model: &Path) -> Result<Self> {
        parse_versioned(&folder::config(model)?)
            .map_err(|error| error.at(model.join(CONFIG).display()))
    }

    /// Those that are known, each with its name.
    pub fn facts(&self) -> impl Iterator<Item = (&'static str, String)> {
        let (
            About {
                languages,
                corpus,
                credit,
                licence,
            },
            encoder,
        ) = (self.about.clone(), self.encoder.as_ref());
        let kind = encoder.map_or(("Method", self.method.to_string()), |encoder| {
            ("Encoder", encoder.name.clone())
        });
        let facts = [
            ("Languages", languages.join(", ")),
            kind,
            ("Corpus", corpus),
            ("Credit", credit),
            ("Licence", licence),
        ];
        facts.into_iter().filter(|fact| !fact.1.is_empty())
    }
}
