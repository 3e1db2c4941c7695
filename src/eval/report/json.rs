//! The report as JSON: one object on a line for each prediction. Scores are percentages.

use serde_json::{Map, Value, json};

use super::cells::counts_with_scores;
use super::header::binarisation_name;
use super::metrics::{
    DEPENDENCY_METRICS, Metric, PARSEVAL_LEVELS, PARSEVAL_METRICS, PARSEVAL_VARIANTS,
    SEGMENTATION_METRICS, headline_metrics,
};
use super::signals::{secondary_edges_json, signals_json};
use crate::eval::comparison::{Comparison, ScoredPrediction};
use crate::eval::confusion::ConfusionMatrix;
use crate::eval::constituency::ParsevalCounts;
use crate::eval::counts::Counts;
use crate::eval::scores::Scores;
use crate::eval::statistics::{Interval, bootstrap_interval, macro_f1, p_value};

pub fn write(comparison: &Comparison) -> String {
    (0..comparison.predictions.len())
        .map(|index| format!("{}\n", prediction_report(comparison, index)))
        .collect()
}

fn prediction_report(comparison: &Comparison, index: usize) -> Value {
    let prediction = &comparison.predictions[index];
    let headlines = headline_metrics(comparison);

    let mut report = settings_and_documents(comparison, prediction);
    report["intervals"] = by_metric(headlines, |metric| interval(prediction, metric));
    for metric in &SEGMENTATION_METRICS {
        report[metric.key] = counts_with_macro_f1(prediction, |scores| metric.of(scores));
    }
    // Without trees the keys are still there, with null.
    let has_trees = prediction.total.has_trees();
    for (key, value) in tree_metrics(prediction) {
        report[key] = if has_trees { value } else { Value::Null };
    }

    if comparison.predictions.len() > 1 {
        report["p_values"] = if index == 0 {
            Value::Null
        } else {
            p_values(comparison, prediction)
        };
        report["similarity"] = prediction
            .similarity
            .iter()
            .map(|scores| by_metric(headlines, |metric| metric.of(scores).f1().into()))
            .collect();
    }
    report
}

fn settings_and_documents(comparison: &Comparison, prediction: &ScoredPrediction) -> Value {
    let settings = &comparison.settings;
    let map = settings.map.as_ref();
    let documents = prediction.total.documents;
    let failed: Vec<&String> = comparison
        .failed
        .iter()
        .map(|document| &document.name)
        .collect();
    json!({
        "gold": comparison.gold,
        "prediction": prediction.name,
        "documents": prediction.documents.len(),
        "documents_with_trees": documents.with_trees,
        "documents_lifted": documents.lifted,
        "documents_unranked": documents.unranked,
        "documents_inexact": documents.inexact,
        "missing": prediction.missing,
        "extra": prediction.extra,
        "failed": failed,
        "labels": if map.is_some() { "coarse" } else { "fine" },
        "relation_map": map.map(|map| &map.name),
        "heads": settings.heads,
        "binarisation": binarisation_name(settings),
    })
}

/// The entries that need a tree on both sides.
fn tree_metrics(prediction: &ScoredPrediction) -> Map<String, Value> {
    let total = &prediction.total;
    let by_level = by_metric(&PARSEVAL_LEVELS, |level| parseval(prediction, level));
    let kappa = json!({
        "nuclearity": total.nuclearity_confusion.kappa(),
        "relation": total.relation_confusion.kappa(),
    });

    let mut entries = Map::new();
    for variant in &PARSEVAL_VARIANTS {
        entries.insert(variant.key.into(), parseval(prediction, variant));
    }
    entries.insert("dependency".into(), dependency(prediction));
    entries.insert("by_level".into(), by_level);
    entries.insert("by_relation".into(), by_label(&total.relation_confusion));
    entries.insert("confusion".into(), cells(&total.relation_confusion));
    entries.insert("kappa".into(), kappa);
    entries.insert("signals".into(), signals_json(&total.signals));
    entries.insert(
        "secondary_edges".into(),
        secondary_edges_json(&total.signals),
    );
    entries
}

fn parseval(prediction: &ScoredPrediction, variant: &Metric<Scores, ParsevalCounts>) -> Value {
    by_metric(&PARSEVAL_METRICS, |metric| {
        counts_with_macro_f1(prediction, |scores| metric.of(&variant.of(scores)))
    })
}

fn dependency(prediction: &ScoredPrediction) -> Value {
    let total = &prediction.total;
    let mut report = by_metric(&DEPENDENCY_METRICS, |metric| {
        metric.of(&total.dependency).f1().into()
    });
    let mut counts = by_metric(&DEPENDENCY_METRICS, |metric| {
        counts_with_macro_f1(prediction, |scores| metric.of(&scores.dependency))
    });
    // "LAS" alone means LAS-R.
    report["las"] = report["las_r"].clone();
    counts["las"] = counts["las_r"].clone();

    let average = total.las_average();
    report["macro_average_f"] = average.map(|average| average.unweighted).into();
    report["weighted_average_f"] = average.map(|average| average.weighted).into();
    report["labelling"] = labelling(total);
    report["calibration_error"] = total.confidence.expected_calibration_error().into();
    report["edus"] = total.dependency.uas.gold.into();
    report["counts"] = counts;
    report
}

/// Null if no EDU has the right head.
fn labelling(total: &Scores) -> Value {
    let Some(average) = total.labelling_average() else {
        return Value::Null;
    };
    let counts = total.dependency.labelling();
    json!({
        "macro_average_f": average.unweighted,
        "weighted_average_f": average.weighted,
        "accuracy": counts.recall(),
        "edus": counts.gold,
    })
}

fn by_label(confusion: &ConfusionMatrix) -> Value {
    confusion
        .counts_by_label()
        .into_iter()
        .map(|(label, counts)| (label, counts_with_scores(counts)))
        .collect()
}

fn cells(confusion: &ConfusionMatrix) -> Value {
    let mut cells = Vec::new();
    for (labels, count) in confusion.cells() {
        cells.push(json!({"gold": labels.gold, "predicted": labels.predicted, "count": count}));
    }
    Value::Array(cells)
}

fn interval(prediction: &ScoredPrediction, metric: &Metric<Scores>) -> Value {
    let documents = prediction.per_document(|scores| metric.of(scores));
    let Interval { low, high } = bootstrap_interval(&documents);
    json!([low, high])
}

/// Of the headline metrics, and of those by which Li et al. and Joty et al. compare parsers.
fn p_values(comparison: &Comparison, prediction: &ScoredPrediction) -> Value {
    let baseline = &comparison.predictions[0];
    let mut values = by_metric(headline_metrics(comparison), |metric| {
        paired_test(baseline, prediction, |scores| metric.of(scores))
    });
    if comparison.has_trees() {
        values["labelling"] =
            paired_test(baseline, prediction, |scores| scores.dependency.labelling());
        values["sentence_rst_parseval"] = by_metric(&PARSEVAL_METRICS, |metric| {
            paired_test(baseline, prediction, |scores| {
                metric.of(&scores.sentence_rst_parseval)
            })
        });
    }
    values
}

fn paired_test(
    baseline: &ScoredPrediction,
    prediction: &ScoredPrediction,
    select: impl Fn(&Scores) -> Counts,
) -> Value {
    let baseline = baseline.per_document(&select);
    let prediction = prediction.per_document(&select);
    p_value(&baseline, &prediction).into()
}

/// An object with a value under the key of each metric.
fn by_metric<Whole, Part>(
    metrics: &[Metric<Whole, Part>],
    value: impl Fn(&Metric<Whole, Part>) -> Value,
) -> Value {
    metrics
        .iter()
        .map(|metric| (metric.key, value(metric)))
        .collect()
}

fn counts_with_macro_f1(
    prediction: &ScoredPrediction,
    select: impl Fn(&Scores) -> Counts,
) -> Value {
    let mut value = counts_with_scores(select(&prediction.total));
    value["macro_f1"] = macro_f1(&prediction.per_document(select)).into();
    value
}
