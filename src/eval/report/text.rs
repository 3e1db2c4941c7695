//! The report as plain text.

use super::header::header;
use super::score_tables::{overview, relation_table};
use super::table::Table;
use crate::eval::comparison::Comparison;
use crate::eval::confusion::ConfusionMatrix;

/// The settings and the tables of scores.
pub fn write(comparison: &Comparison) -> String {
    let mut report = header(comparison);
    for table in overview(comparison) {
        report += &table.text();
    }
    report
}

/// The same, followed by each prediction's scores for each relation and its confusion matrix.
pub fn write_with_relations(comparison: &Comparison) -> String {
    let mut report = write(comparison);
    for prediction in &comparison.predictions {
        if prediction.total.has_trees() {
            report += &relation_table(prediction).text();
            report += &confusion_table(&prediction.total.relation_confusion).text();
        }
    }
    report
}

/// Columns are titled by the numbers of the rows, since the relations' names are too wide.
fn confusion_table(confusion: &ConfusionMatrix) -> Table {
    let axis = confusion.axis();
    let columns = axis.iter().zip(1..).map(|(label, number)| match label {
        Some(_) => format!("{number}"),
        None => "none".to_owned(),
    });
    let mut table = Table::new("Gold down, predicted across", columns);
    for (&gold, number) in axis.iter().zip(1..) {
        let name = match gold {
            Some(relation) => format!("{number} {relation}"),
            None => "none (no such span)".to_owned(),
        };
        let cells = axis
            .iter()
            .map(|&predicted| count_cell(confusion.count(gold, predicted)));
        table.add_row(&name, cells);
    }
    table
}

fn count_cell(count: usize) -> String {
    if count == 0 {
        ".".to_owned()
    } else {
        count.to_string()
    }
}
