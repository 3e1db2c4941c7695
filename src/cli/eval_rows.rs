//! `rhetor eval` on rels files that label the same pairs.

use std::path::{Path, PathBuf};

use super::messages;
use crate::error::{Result, invalid};
use crate::eval::report::rows::{RowPrediction, RowReport};
use crate::eval::rows::{RowScores, pair_difference};
use crate::formats::Format;
use crate::formats::rels::Table;
use crate::formats::sources::{self, Reader};
use crate::limits::Limits;

/// `None` unless all are rels files, and every prediction has gold's pairs in gold's order.
pub fn score_rows(
    gold_path: &Path,
    prediction_paths: &[PathBuf],
    limits: Limits,
) -> Result<Option<RowReport>> {
    if !is_rels_file(gold_path) || !prediction_paths.iter().all(|path| is_rels_file(path)) {
        return Ok(None);
    }
    let gold = read_table(gold_path, limits)?;
    if gold.rows.is_empty() {
        return Err(invalid!("{}: it has no rows", gold_path.display()));
    }

    let mut predictions = Vec::new();
    for path in prediction_paths {
        let name = path.display().to_string();
        let predicted = read_table(path, limits)?;
        if let Some(difference) = pair_difference(&gold, &predicted) {
            messages::warning(format_args!(
                "{name}: {difference}, so trees are scored instead of rows"
            ));
            return Ok(None);
        }
        let scores =
            RowScores::new(&gold, &predicted).map_err(|error| error.at(gold_path.display()))?;
        warn_of_foreign_classes(&name, &scores);
        predictions.push(RowPrediction { name, scores });
    }
    Ok(Some(RowReport {
        gold: gold_path.display().to_string(),
        predictions,
    }))
}

/// Whether a rels file can be read as trees. Rows that were only labelled cannot.
pub fn has_conllu(rels: &Path) -> bool {
    rels.with_extension("conllu").is_file()
}

fn is_rels_file(path: &Path) -> bool {
    path.is_file() && Format::of_path(path) == Some(Format::Rels)
}

fn read_table(path: &Path, limits: Limits) -> Result<Table> {
    let mut reader = Reader::new(None)?;
    reader.limits = limits;
    let source = sources::find(path, None)?.sources.swap_remove(0);
    let mut warnings = Vec::new();
    let table = reader.read_rels(&source, &mut warnings);
    for warning in warnings {
        messages::warning(format_args!("{}: {warning}", path.display()));
    }
    table.map_err(|error| error.at(path.display()))
}

fn warn_of_foreign_classes(prediction: &str, scores: &RowScores) {
    let foreign = scores.foreign_classes();
    if !foreign.is_empty() {
        messages::warning(format_args!(
            "gold has labels that are not among DISRPT's 17 classes, \
             and that {prediction} never gives: {}",
            foreign.join(", ")
        ));
    }
}
