//! The scores of rels files whose labels are compared row by row, as text and as JSON.

use serde_json::{Map, Value, json};

use super::table::Table;
use crate::eval::counts::Counts;
use crate::eval::rows::RowScores;

pub struct RowReport {
    pub gold: String,
    pub predictions: Vec<RowPrediction>,
}

pub struct RowPrediction {
    pub name: String,
    pub scores: RowScores,
}

impl RowReport {
    /// `by_class` adds a table of each prediction's classes.
    pub fn text(&self, by_class: bool) -> String {
        let title = format!("Accuracy on the pairs of {}", self.gold);
        let mut table = Table::new(&title, ["rows", "label", "orig_label"]);
        for RowPrediction { name, scores } in &self.predictions {
            let cells = [
                scores.classes.gold.to_string(),
                accuracy_cell(Some(scores.classes)),
                accuracy_cell(scores.relations),
            ];
            table.add_row(name, cells);
        }
        let mut text = table.text();
        if by_class {
            for prediction in &self.predictions {
                text += &class_table(prediction).text();
            }
        }
        text
    }

    /// A line for each prediction. `tree_report` has the lines to add to, or is empty.
    pub fn json(&self, tree_report: &str) -> String {
        let mut tree_lines = tree_report.lines();
        let mut lines = String::new();
        for RowPrediction { name, scores } in &self.predictions {
            let mut report = tree_lines
                .next()
                .and_then(|line| serde_json::from_str(line).ok())
                .unwrap_or_else(|| json!({"gold": self.gold, "prediction": name}));
            report["rows"] = scores_as_json(scores);
            lines += &format!("{report}\n");
        }
        lines
    }
}

/// To two places, as the shared task reports it.
fn accuracy_cell(counts: Option<Counts>) -> String {
    counts.map_or("-".to_owned(), |counts| format!("{:.2}", counts.recall()))
}

fn class_table(prediction: &RowPrediction) -> Table {
    let title = format!("Labels of {}", prediction.name);
    let mut table = Table::new(&title, ["gold", "predicted", "P", "R", "F1"]);
    for (class, counts) in &prediction.scores.by_class {
        let totals = [counts.gold, counts.predicted].map(|total| total.to_string());
        let scores = [counts.precision(), counts.recall(), counts.f1()];
        let scores = scores.map(|score| format!("{score:.1}"));
        table.add_row(class, totals.into_iter().chain(scores));
    }
    table
}

fn scores_as_json(scores: &RowScores) -> Value {
    let mut by_label = Map::new();
    for (class, counts) in &scores.by_class {
        let entry = json!({
            "correct": counts.correct,
            "gold": counts.gold,
            "predicted": counts.predicted,
            "f1": counts.f1(),
        });
        by_label.insert(class.clone(), entry);
    }
    json!({
        "count": scores.classes.gold,
        "correct": scores.classes.correct,
        "accuracy": scores.classes.recall(),
        "orig_label_accuracy": scores.relations.map(|counts| counts.recall()),
        "by_label": by_label,
    })
}
