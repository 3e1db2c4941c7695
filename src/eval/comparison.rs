//! Scores one or more predictions against gold, on the documents that all of them have.

use rayon::prelude::*;

use super::collection::Collection;
use super::counts::Counts;
use super::scores::Scores;
use super::settings::Settings;
use super::spellings::Spellings;
use crate::error::{Error, Result, invalid};

/// Everything that a report shows.
pub struct Comparison {
    /// The name of the gold collection.
    pub gold: String,
    pub settings: Settings,
    /// The names of the collections with GUM's labels, if the classes are another treebank's.
    pub translated_from_gum: Vec<String>,
    pub predictions: Vec<ScoredPrediction>,
    /// The names of the documents that were scored.
    pub scored: Vec<String>,
    pub failed: Vec<FailedDocument>,
}

/// One prediction's scores.
pub struct ScoredPrediction {
    pub name: String,
    /// The scores of each document, in the order of [`Comparison::scored`].
    pub documents: Vec<Scores>,
    pub total: Scores,
    /// The gold documents that the prediction lacks.
    pub missing: Vec<String>,
    /// The prediction's documents that gold lacks.
    pub extra: Vec<String>,
    /// The total with each prediction in the place of gold. Empty unless there are several.
    pub similarity: Vec<Scores>,
}

/// A document that could not be scored.
pub struct FailedDocument {
    pub name: String,
    pub error: Error,
}

/// The scores of one document in one prediction.
struct DocumentScores {
    against_gold: Scores,
    /// Empty unless there are several predictions.
    against_predictions: Vec<Scores>,
}

impl Comparison {
    /// Fails only if no document is in every collection. One that cannot be scored for any of the
    /// predictions is left out for all of them, and listed in `failed`.
    pub fn new(
        gold: &Collection,
        predictions: &[Collection],
        mut settings: Settings,
    ) -> Result<Self> {
        let sides: Vec<&Collection> = [gold].into_iter().chain(predictions).collect();
        settings.spellings = Spellings::new(sides.iter().flat_map(|side| side.labels()));

        let shared_names: Vec<&String> = gold
            .documents
            .keys()
            .filter(|name| predictions.iter().all(|side| side.contains(name)))
            .collect();
        if shared_names.is_empty() {
            return Err(invalid!(
                "no document of {} has a namesake in every prediction",
                gold.name
            ));
        }
        let results: Vec<_> = shared_names
            .par_iter()
            .map(|name| score_in_all_predictions(name, gold, predictions, &settings))
            .collect();

        let mut comparison = Self {
            gold: gold.name.clone(),
            translated_from_gum: names_translated_from_gum(&sides, &settings),
            settings,
            predictions: predictions
                .iter()
                .map(|prediction| ScoredPrediction::new(prediction, gold, predictions.len()))
                .collect(),
            scored: Vec::new(),
            failed: Vec::new(),
        };
        for (name, result) in shared_names.into_iter().cloned().zip(results) {
            match result {
                Ok(scores) => comparison.add_document(name, scores),
                Err(error) => comparison.failed.push(FailedDocument { name, error }),
            }
        }
        Ok(comparison)
    }

    /// Whether any tree was scored, and not only segmentation.
    pub fn has_trees(&self) -> bool {
        self.predictions
            .iter()
            .any(|prediction| prediction.total.has_trees())
    }

    fn add_document(&mut self, name: String, scores_by_prediction: Vec<DocumentScores>) {
        self.scored.push(name);
        for (prediction, scores) in self.predictions.iter_mut().zip(scores_by_prediction) {
            prediction.add_document(scores);
        }
    }
}

impl ScoredPrediction {
    /// Starts with no documents scored.
    fn new(prediction: &Collection, gold: &Collection, prediction_count: usize) -> Self {
        let similarity = if prediction_count > 1 {
            vec![Scores::default(); prediction_count]
        } else {
            Vec::new()
        };
        Self {
            name: prediction.name.clone(),
            documents: Vec::new(),
            total: Scores::default(),
            missing: gold.names_missing_from(prediction),
            extra: prediction.names_missing_from(gold),
            similarity,
        }
    }

    fn add_document(&mut self, scores: DocumentScores) {
        self.total += &scores.against_gold;
        self.documents.push(scores.against_gold);
        for (total, scores) in self.similarity.iter_mut().zip(&scores.against_predictions) {
            *total += scores;
        }
    }

    /// One metric's counts in each document.
    pub fn per_document(&self, select: impl Fn(&Scores) -> Counts) -> Vec<Counts> {
        self.documents.iter().map(select).collect()
    }
}

fn names_translated_from_gum(sides: &[&Collection], settings: &Settings) -> Vec<String> {
    let Some(map) = &settings.map else {
        return Vec::new();
    };
    sides
        .iter()
        .filter(|side| map.translates_from_gum(&side.labels()))
        .map(|side| side.name.clone())
        .collect()
}

/// Scores each prediction's document of this name against gold's, and against each other's.
fn score_in_all_predictions(
    name: &str,
    gold: &Collection,
    predictions: &[Collection],
    settings: &Settings,
) -> Result<Vec<DocumentScores>> {
    let mut scores = Vec::with_capacity(predictions.len());
    for prediction in predictions {
        let against_gold = score_document(name, gold, prediction, settings)?;
        let mut against_predictions = Vec::new();
        if predictions.len() > 1 {
            for reference in predictions {
                against_predictions.push(score_document(name, reference, prediction, settings)?);
            }
        }
        scores.push(DocumentScores {
            against_gold,
            against_predictions,
        });
    }
    Ok(scores)
}

fn score_document(
    name: &str,
    reference: &Collection,
    prediction: &Collection,
    settings: &Settings,
) -> Result<Scores> {
    let gold = &reference.documents[name];
    let predicted = &prediction.documents[name];
    Scores::of(gold, predicted, settings).map_err(|error| {
        let place = format!("{name} in {} and {}", prediction.name, reference.name);
        error.at(place)
    })
}
