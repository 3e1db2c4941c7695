//! The library's entry point to scoring.

use super::collection::Collection;
use super::comparison::Comparison;
use super::evaluation::Evaluation;
use super::report::json;
use super::settings::Settings;
use crate::error::Result;
use crate::tree::relations::RelationMap;
use crate::tree::{Analysis, DependencyScheme};

/// How [`evaluate`] compares. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scoring {
    /// Compare the labels themselves, instead of their classes in the built-in map that fits both
    /// sides. Case never matters.
    pub fine_labels: bool,
    /// Derive dependencies with each nucleus on the one before, instead of on the first.
    pub chain: bool,
}

impl Scoring {
    fn settings(&self, gold: &Collection, predicted: &Collection) -> Settings {
        let mut settings = Settings::default();
        if !self.fine_labels {
            settings.map = RelationMap::for_scoring(&gold.labels(), &[predicted.labels()]);
        }
        if self.chain {
            settings.heads = DependencyScheme::Chain;
        }
        settings
    }
}

/// Scores pairs of a gold and a predicted analysis, and returns the JSON object of
/// `rhetor eval --json`.
pub fn evaluate(pairs: Vec<(Analysis, Analysis)>, scoring: &Scoring) -> Result<String> {
    Ok(json::write(&compare(pairs, scoring)?))
}

/// As [`evaluate`], but the main scores as values.
pub fn score(pairs: Vec<(Analysis, Analysis)>, scoring: &Scoring) -> Result<Evaluation> {
    Ok(Evaluation::new(
        &compare(pairs, scoring)?.predictions[0].total,
    ))
}

fn compare(pairs: Vec<(Analysis, Analysis)>, scoring: &Scoring) -> Result<Comparison> {
    let (gold, predicted) = pairs.into_iter().unzip();
    let gold = numbered_collection("gold", gold)?;
    let predicted = numbered_collection("predicted", predicted)?;

    let settings = scoring.settings(&gold, &predicted);
    let mut comparison = Comparison::new(&gold, &[predicted], settings)?;
    match comparison.failed.pop() {
        Some(failure) => Err(failure.error),
        None => Ok(comparison),
    }
}

/// Names the documents by their position, so that they pair up whatever their ids were.
fn numbered_collection(name: &str, mut documents: Vec<Analysis>) -> Result<Collection> {
    for (index, analysis) in documents.iter_mut().enumerate() {
        analysis.set_id(format!("pair {}", index + 1));
    }
    Collection::new(name.to_owned(), documents)
}
