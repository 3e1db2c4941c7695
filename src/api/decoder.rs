//! Which of a model's parsers builds the trees.

use std::path::Path;

use crate::error::{Result, bad_model};
use crate::model::algorithm::Algorithm;
use crate::model::calibration::Calibration;
use crate::model::confidence::ConfidenceFeatures;
use crate::model::summary::TreebankSummary;

/// One of a model's parsers.
pub struct Decoder {
    pub algorithm: Algorithm,
    pub calibration: Calibration,
}

impl Decoder {
    /// The one that is `wanted`, or else the treebank's default.
    pub fn choose(
        treebank: &TreebankSummary,
        wanted: Option<Algorithm>,
        model: &Path,
    ) -> Result<Option<Self>> {
        let Some(algorithm) = wanted.or(treebank.default_parser) else {
            return Ok(None);
        };
        if let Some(calibration) = treebank.parsers.get(&algorithm).cloned() {
            return Ok(Some(Self {
                algorithm,
                calibration,
            }));
        }
        let mut available: Vec<String> =
            treebank.parsers.keys().map(Algorithm::to_string).collect();
        if available.is_empty() {
            available.push("none".into());
        }
        let scope = match treebank.name.as_str() {
            "" => String::new(),
            name => format!(" for {name}"),
        };
        Err(bad_model!(
            "the model {} has no {algorithm} parser{scope}; it has {}",
            model.display(),
            available.join(", ")
        ))
    }

    /// To three decimal places.
    pub fn confidence(&self, features: &ConfidenceFeatures) -> f32 {
        (self.calibration.confidence(features) * 1e3).round() as f32 / 1e3
    }
}
