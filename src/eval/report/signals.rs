//! The scores of signals and secondary edges, which are reported if both sides have some.

use serde_json::{Value, json};

use super::cells::{PRECISION_RECALL_COLUMNS, counts_with_scores, precision_recall_cells};
use super::table::{DIVIDER, Table};
use crate::eval::signals::{SignalCounts, TypeCounts};

const CAVEAT: &str = "our reading of Zeldes et al. 2025";

/// `owner` is added to the titles, if there are several predictions to tell apart.
pub fn tables(counts: &SignalCounts, owner: &str) -> Vec<Table> {
    let mut tables = Vec::new();
    if counts.both_have_signals() {
        let title = format!("Signals{owner} ({CAVEAT}): by kind | with exact words");
        let columns = [
            &PRECISION_RECALL_COLUMNS[..],
            &[DIVIDER],
            &PRECISION_RECALL_COLUMNS,
        ];
        let mut table = Table::new(&title, columns.concat());
        table.add_row("all", type_cells(counts.all()));
        for (kind, &counts) in &counts.by_type {
            table.add_row(kind, type_cells(counts));
        }
        tables.push(table);
    }
    if counts.both_have_secondary_edges() {
        let title = format!("Secondary edges{owner} ({CAVEAT})");
        let mut table = Table::new(&title, PRECISION_RECALL_COLUMNS);
        let cells = precision_recall_cells(counts.secondary_edges);
        table.add_row("spans, direction and label", cells);
        tables.push(table);
    }
    tables
}

fn type_cells(counts: TypeCounts) -> Vec<String> {
    let mut cells = precision_recall_cells(counts.kinds).to_vec();
    cells.push(DIVIDER.into());
    cells.extend(precision_recall_cells(counts.with_words));
    cells
}

pub fn signals_json(counts: &SignalCounts) -> Value {
    if !counts.both_have_signals() {
        return Value::Null;
    }
    let mut report = type_json(counts.all());
    let types = counts.by_type.iter();
    report["by_type"] = types
        .map(|(kind, &counts)| (kind.as_str(), type_json(counts)))
        .collect();
    report
}

fn type_json(counts: TypeCounts) -> Value {
    json!({
        "kinds": counts_with_scores(counts.kinds),
        "with_words": counts_with_scores(counts.with_words),
    })
}

pub fn secondary_edges_json(counts: &SignalCounts) -> Value {
    if !counts.both_have_secondary_edges() {
        return Value::Null;
    }
    counts_with_scores(counts.secondary_edges)
}
