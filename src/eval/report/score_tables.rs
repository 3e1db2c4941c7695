//! The tables of scores that the text report and the page share.

use super::cells::{
    PRECISION_RECALL_COLUMNS, UNDEFINED, f1_cell, percent_cell, precision_recall_cells,
};
use super::metrics::{
    DEPENDENCY_METRICS, Metric, PARSEVAL_LEVELS, PARSEVAL_METRICS, PARSEVAL_VARIANTS,
    SEGMENTATION_METRICS, headline_metrics, similarity_metrics,
};
use super::signals;
use super::table::{DIVIDER, Table};
use crate::eval::averages::AverageF;
use crate::eval::comparison::{Comparison, ScoredPrediction};
use crate::eval::confusion::ConfusionMatrix;
use crate::eval::constituency::ParsevalCounts;
use crate::eval::counts::Counts;
use crate::eval::scores::Scores;
use crate::eval::statistics::{Interval, RESAMPLES, bootstrap_interval, macro_f1, p_value};

/// All metrics for one prediction, or the headline metrics for several.
pub fn overview(comparison: &Comparison) -> Vec<Table> {
    match &comparison.predictions[..] {
        [prediction] => tables_for_one(prediction),
        _ => tables_for_several(comparison),
    }
}

/// Original Parseval's R for each relation.
pub fn relation_table(prediction: &ScoredPrediction) -> Table {
    let title = format!("Original Parseval R by relation: {}", prediction.name);
    let mut table = Table::new(&title, PRECISION_RECALL_COLUMNS);
    for (relation, counts) in prediction.total.relation_confusion.counts_by_label() {
        table.add_row(relation, precision_recall_cells(counts));
    }
    table
}

fn tables_for_one(prediction: &ScoredPrediction) -> Vec<Table> {
    let total = &prediction.total;
    let mut tables = vec![segmentation_table(total)];
    if !total.has_trees() {
        return tables;
    }
    tables.push(parseval_table(
        "Constituency F1: micro | macro",
        &PARSEVAL_VARIANTS,
        prediction,
    ));
    tables.push(parseval_table(
        "Original Parseval by level: micro | macro",
        &PARSEVAL_LEVELS,
        prediction,
    ));
    tables.push(dependency_table(prediction));
    tables.push(average_f_table(total));
    if let Some(error) = total.confidence.expected_calibration_error() {
        tables.push(calibration_table(error));
    }
    tables.push(agreement_table(total));
    tables.extend(signals::tables(&total.signals, ""));
    tables
}

fn segmentation_table(total: &Scores) -> Table {
    let mut table = Table::new("Segmentation", PRECISION_RECALL_COLUMNS);
    for metric in &SEGMENTATION_METRICS {
        table.add_row(metric.title, precision_recall_cells(metric.of(total)));
    }
    table
}

fn parseval_table(
    title: &str,
    rows: &[Metric<Scores, ParsevalCounts>],
    prediction: &ScoredPrediction,
) -> Table {
    let mut table = Table::new(title, micro_macro_columns(&PARSEVAL_METRICS));
    for row in rows {
        let cells = micro_macro_cells(prediction, &PARSEVAL_METRICS, |scores| row.of(scores));
        table.add_row(row.title, cells);
    }
    table
}

fn dependency_table(prediction: &ScoredPrediction) -> Table {
    let columns = micro_macro_columns(&DEPENDENCY_METRICS);
    let cells = micro_macro_cells(prediction, &DEPENDENCY_METRICS, |scores| scores.dependency);
    let mut table = Table::new("Dependency: micro | macro", columns);
    table.add_row("all EDUs", cells);
    table
}

fn average_f_table(total: &Scores) -> Table {
    let columns = ["macro", "weighted", "micro", "gold"];
    let mut table = Table::new("F1 averaged over relations", columns);
    table.add_row(
        "LAS-R",
        average_f_cells(total.las_average(), total.dependency.las_relation),
    );
    table.add_row(
        "labelling, given the right head (Li et al. 2014)",
        average_f_cells(total.labelling_average(), total.dependency.labelling()),
    );
    table
}

/// `pooled` has the counts of all relations together.
fn average_f_cells(average: Option<AverageF>, pooled: Counts) -> [String; 4] {
    let [unweighted, weighted] = match average {
        Some(average) => [average.unweighted, average.weighted].map(percent_cell),
        None => [UNDEFINED; 2].map(String::from),
    };
    [
        unweighted,
        weighted,
        f1_cell(pooled),
        pooled.gold.to_string(),
    ]
}

fn calibration_table(error: f64) -> Table {
    let mut table = Table::new("Confidence", ["expected calibration error"]);
    table.add_row("all EDUs", [format!("{error:.3}")]);
    table
}

fn agreement_table(total: &Scores) -> Table {
    let cells = [
        kappa_cell(&total.nuclearity_confusion),
        kappa_cell(&total.relation_confusion),
    ];
    let mut table = Table::new("Agreement on shared spans", ["nuclearity", "relation"]);
    table.add_row("Cohen's kappa", cells);
    table
}

fn tables_for_several(comparison: &Comparison) -> Vec<Table> {
    let mut tables = vec![
        headline_table(
            "Micro F1; S N R F are original Parseval",
            comparison,
            |prediction, metric| f1_cell(metric.of(&prediction.total)),
        ),
        headline_table("95% bootstrap interval", comparison, interval_cell),
        significance_table(comparison),
    ];
    for metric in similarity_metrics(comparison) {
        tables.push(similarity_table(comparison, metric));
    }
    for (prediction, number) in comparison.predictions.iter().zip(1..) {
        tables.extend(signals::tables(
            &prediction.total.signals,
            &format!(" of {number}"),
        ));
    }
    tables
}

/// A row for each prediction, and a column for each headline metric.
fn headline_table(
    title: &str,
    comparison: &Comparison,
    cell: fn(&ScoredPrediction, &Metric<Scores>) -> String,
) -> Table {
    let metrics = headline_metrics(comparison);
    let mut table = Table::new(title, titles(metrics));
    for (index, prediction) in comparison.predictions.iter().enumerate() {
        let cells = metrics.iter().map(|metric| cell(prediction, metric));
        table.add_row(&numbered_name(index, prediction), cells);
    }
    table
}

/// Tests each later prediction against the first.
fn significance_table(comparison: &Comparison) -> Table {
    let metrics = headline_metrics(comparison);
    let baseline = &comparison.predictions[0];
    let title = format!("p against 1 (paired, {RESAMPLES} shuffles)");
    let mut table = Table::new(&title, titles(metrics));
    for (index, prediction) in comparison.predictions.iter().enumerate().skip(1) {
        let cells = metrics
            .iter()
            .map(|metric| p_value_cell(baseline, prediction, metric));
        table.add_row(&numbered_name(index, prediction), cells);
    }
    table
}

/// Scores each prediction against each one.
fn similarity_table(comparison: &Comparison, metric: &Metric<Scores>) -> Table {
    let title = format!("Pairwise similarity, {}", metric.title);
    let mut table = Table::new(&title, 1..=comparison.predictions.len());
    for (index, prediction) in comparison.predictions.iter().enumerate() {
        let cells = prediction
            .similarity
            .iter()
            .map(|scores| f1_cell(metric.of(scores)));
        table.add_row(&numbered_name(index, prediction), cells);
    }
    table
}

/// The name after the number, from 1, by which titles and columns refer to the prediction.
fn numbered_name(index: usize, prediction: &ScoredPrediction) -> String {
    format!("{} {}", index + 1, prediction.name)
}

fn titles<Group>(metrics: &[Metric<Group>]) -> Vec<&'static str> {
    metrics.iter().map(|metric| metric.title).collect()
}

/// The titles over [`micro_macro_cells`].
fn micro_macro_columns<Group>(metrics: &[Metric<Group>]) -> Vec<&'static str> {
    [titles(metrics), vec!["gold", DIVIDER], titles(metrics)].concat()
}

/// Each metric's micro F1, the number of gold items, and then each metric's macro F1.
fn micro_macro_cells<Group>(
    prediction: &ScoredPrediction,
    metrics: &[Metric<Group>],
    select_group: impl Fn(&Scores) -> Group,
) -> Vec<String> {
    let total = select_group(&prediction.total);
    let mut cells = Vec::new();
    for metric in metrics {
        cells.push(f1_cell(metric.of(&total)));
    }
    // All metrics of a group count the same items.
    cells.push(metrics[0].of(&total).gold.to_string());
    cells.push(DIVIDER.to_owned());
    for metric in metrics {
        let documents = prediction.per_document(|scores| metric.of(&select_group(scores)));
        cells.push(macro_f1_cell(&documents));
    }
    cells
}

fn macro_f1_cell(documents: &[Counts]) -> String {
    if documents.iter().all(Counts::is_empty) {
        return UNDEFINED.to_owned();
    }
    percent_cell(macro_f1(documents))
}

fn kappa_cell(confusion: &ConfusionMatrix) -> String {
    match confusion.kappa() {
        Some(kappa) => format!("{kappa:.3}"),
        None => UNDEFINED.to_owned(),
    }
}

fn interval_cell(prediction: &ScoredPrediction, metric: &Metric<Scores>) -> String {
    let documents = prediction.per_document(|scores| metric.of(scores));
    let Interval { low, high } = bootstrap_interval(&documents);
    format!("{low:.1}-{high:.1}")
}

fn p_value_cell(
    baseline: &ScoredPrediction,
    prediction: &ScoredPrediction,
    metric: &Metric<Scores>,
) -> String {
    let baseline = baseline.per_document(|scores| metric.of(scores));
    let prediction = prediction.per_document(|scores| metric.of(scores));
    format!("{:.4}", p_value(&baseline, &prediction))
}
