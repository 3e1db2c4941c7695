//! The lines at the top of a report: what was scored, with which settings, and what was left out.

use crate::eval::comparison::{Comparison, ScoredPrediction};
use crate::eval::settings::Settings;
use crate::tree::{DependencyScheme, Side};

/// The column at which the values start.
const NAME_WIDTH: usize = 15;

pub fn header(comparison: &Comparison) -> String {
    let count = comparison.scored.len();
    let noun = if count == 1 { "document" } else { "documents" };
    let gold = format!("{} ({count} {noun} scored)", comparison.gold);
    let mut header = line("Gold:", &gold);

    if comparison.has_trees() {
        let settings = &comparison.settings;
        header += &line("Labels:", &describe_labels(settings));
        for name in &comparison.translated_from_gum {
            let note = format!("GUM's labels in {name} are mapped as in Liu and Zeldes (2023)");
            header += &line("", &note);
        }
        header += &line("Binarisation:", binarisation_name(settings));
        header += &line("Heads:", describe_heads(settings));
    }
    for prediction in &comparison.predictions {
        header += &line("Prediction:", &prediction.name);
        header += &document_notes(comparison, prediction);
    }
    header
}

pub fn binarisation_name(settings: &Settings) -> &'static str {
    match settings.binarise {
        Some(Side::Left) => "left",
        Some(Side::Right) => "right",
        None => "none",
    }
}

fn line(name: &str, value: &str) -> String {
    format!("{name:NAME_WIDTH$}{value}\n")
}

fn describe_labels(settings: &Settings) -> String {
    match &settings.map {
        Some(map) => format!("coarse, by the {} map", map.name),
        None => "fine, as written".to_owned(),
    }
}

fn describe_heads(settings: &Settings) -> &'static str {
    match settings.heads {
        DependencyScheme::Tree => "tree (later nuclei attach to the first)",
        DependencyScheme::Chain => "chain (each nucleus attaches to the one before)",
        DependencyScheme::Hirao => "hirao (all nuclei attach where the first does)",
    }
}

/// A line for each kind of document that was left out, or not scored as it stands.
fn document_notes(comparison: &Comparison, prediction: &ScoredPrediction) -> String {
    let documents = prediction.total.documents;
    let without_trees = comparison.scored.len() - documents.with_trees;
    [
        note(
            prediction.missing.len(),
            "not scored, because it lacks them",
        ),
        note(
            prediction.extra.len(),
            "not scored, because gold lacks them",
        ),
        note(
            comparison.failed.len(),
            "not scored, because the texts differ",
        ),
        note(
            without_trees,
            "scored on segmentation alone, because a side has no tree",
        ),
        note(documents.inexact, "whose texts differ in a few characters"),
        note(
            documents.lifted,
            "with crossing arcs, lifted for the constituency metrics",
        ),
        note(
            documents.unranked,
            "without nuclearity or order, so that only UAS and LAS-R are free of convention",
        ),
    ]
    .concat()
}

/// A line about `count` documents, or nothing if there are none.
fn note(count: usize, description: &str) -> String {
    if count == 0 {
        return String::new();
    }
    line("", &format!("{count} {description}"))
}
