//! DISRPT's accuracy: the labels of two rels files with the same pairs, compared row by row.

use std::collections::BTreeMap;

use super::counts::Counts;
use crate::error::{Result, invalid};
use crate::formats::rels::{self, Table};

pub struct RowScores {
    /// Of the column `label`, which the shared task scores.
    pub classes: Counts,
    pub by_class: BTreeMap<String, Counts>,
    /// Of the column `orig_label`, if both files fill it.
    pub relations: Option<Counts>,
}

impl RowScores {
    /// The tables have the same pairs. Case does not matter, and a missing prediction is wrong.
    pub fn new(gold: &Table, predicted: &Table) -> Result<Self> {
        let mut by_class: BTreeMap<String, Counts> = BTreeMap::new();
        for (gold_row, predicted_row) in gold.rows.iter().zip(&predicted.rows) {
            let Some(gold_class) = gold.class(gold_row).map(str::to_lowercase) else {
                return Err(invalid!("line {}: it has no label", gold_row.line));
            };
            let predicted_class = predicted.class(predicted_row).map(str::to_lowercase);
            let is_correct = predicted_class.as_ref() == Some(&gold_class);
            let counts = by_class.entry(gold_class).or_default();
            counts.gold += 1;
            counts.correct += usize::from(is_correct);
            if let Some(class) = predicted_class {
                by_class.entry(class).or_default().predicted += 1;
            }
        }

        let mut classes = Counts::default();
        for &counts in by_class.values() {
            classes += counts;
        }
        Ok(Self {
            classes,
            by_class,
            relations: relation_counts(gold, predicted),
        })
    }

    /// Gold's labels that are none of DISRPT's classes, and that the prediction never uses.
    pub fn foreign_classes(&self) -> Vec<&str> {
        self.by_class
            .iter()
            .filter(|(_, counts)| counts.predicted == 0)
            .map(|(class, _)| class.as_str())
            .filter(|&class| rels::class_map().class(class) != Some(class))
            .collect()
    }
}

fn relation_counts(gold: &Table, predicted: &Table) -> Option<Counts> {
    let mut counts = Counts::default();
    for (gold_row, predicted_row) in gold.rows.iter().zip(&predicted.rows) {
        let gold_relation = gold.relation(gold_row)?.to_lowercase();
        let predicted_relation = predicted.relation(predicted_row)?.to_lowercase();
        counts += Counts {
            correct: usize::from(gold_relation == predicted_relation),
            gold: 1,
            predicted: 1,
        };
    }
    Some(counts)
}

/// How the prediction's pairs differ from gold's, if they do.
pub fn pair_difference(gold: &Table, predicted: &Table) -> Option<String> {
    if gold.rows.len() != predicted.rows.len() {
        return Some(format!(
            "it has {} rows and gold has {}",
            predicted.rows.len(),
            gold.rows.len()
        ));
    }
    let mut rows = gold.rows.iter().zip(&predicted.rows);
    let (_, row) = rows.find(|(gold, predicted)| !gold.has_same_pair(predicted))?;
    Some(format!("line {} has another pair than gold", row.line))
}
