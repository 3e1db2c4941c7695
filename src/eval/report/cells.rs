//! Counts as the cells of a table, and as JSON.

use serde_json::{Value, json};

use crate::eval::counts::Counts;

/// The cell for a figure that is undefined.
pub const UNDEFINED: &str = "-";

pub const PRECISION_RECALL_COLUMNS: [&str; 4] = ["P", "R", "F1", "gold"];

/// The cells under [`PRECISION_RECALL_COLUMNS`].
pub fn precision_recall_cells(counts: Counts) -> [String; 4] {
    [
        percent_cell(counts.precision()),
        percent_cell(counts.recall()),
        f1_cell(counts),
        counts.gold.to_string(),
    ]
}

pub fn percent_cell(percent: f64) -> String {
    format!("{percent:.1}")
}

pub fn f1_cell(counts: Counts) -> String {
    if counts.is_empty() {
        return UNDEFINED.to_owned();
    }
    percent_cell(counts.f1())
}

pub fn counts_with_scores(counts: Counts) -> Value {
    json!({
        "correct": counts.correct,
        "gold": counts.gold,
        "predicted": counts.predicted,
        "precision": counts.precision(),
        "recall": counts.recall(),
        "f1": counts.f1(),
    })
}
