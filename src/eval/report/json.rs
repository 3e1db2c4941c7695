//! One JSON object for each prediction. Scores are percentages.

use serde_json::{Map, Value, json};

use super::{FAMILIES, LEVELS, Pick, SEGMENTATIONS};
use crate::eval::pairing::{Comparison, Outcome};
use crate::eval::statistics::{interval, kappa, macro_f1, p_value};
use crate::eval::{Counts, Family, Scores};

const CRITERIA: [&str; 4] = ["span", "nuclearity", "relation", "full"];
const ATTACHMENTS: [(&str, usize); 6] = [
    ("uas", 0),
    ("las", 2),
    ("las_n", 1),
    ("las_r", 2),
    ("las_f", 3),
    ("ordered_uas", 4),
];

fn object<K: ToString, V: Into<Value>>(entries: impl IntoIterator<Item = (K, V)>) -> Value {
    Value::Object(
        entries
            .into_iter()
            .map(|(key, value)| (key.to_string(), value.into()))
            .collect::<Map<_, _>>(),
    )
}

fn plain(counts: Counts) -> Value {
    let Counts {
        correct,
        gold,
        predicted,
    } = counts;
    json!({"correct": correct, "gold": gold, "predicted": predicted, "precision": counts.precision(), "recall": counts.recall(), "f1": counts.f1()})
}

fn counts(outcome: &Outcome, pick: impl Fn(&Scores) -> Counts) -> Value {
    let mut value = plain(pick(&outcome.total));
    value["macro_f1"] = macro_f1(&outcome.each(pick)).into();
    value
}

fn family(outcome: &Outcome, pick: impl Fn(&Scores) -> Family<4>) -> Value {
    object(
        CRITERIA
            .iter()
            .enumerate()
            .map(|(index, key)| (key, counts(outcome, |scores| pick(scores).0[index]))),
    )
}

fn trees(outcome: &Outcome) -> Vec<(&'static str, Value)> {
    let total = &outcome.total;
    let mut dependency =
        object(ATTACHMENTS.map(|(key, index)| (key, total.dependency.0[index].f1())));
    [
        dependency["macro_average_f"],
        dependency["weighted_average_f"],
    ] = total.average_f().map(Value::from);
    dependency["calibration_error"] = total.calibration_error().into();
    dependency["edus"] = total.dependency.0[0].gold.into();
    dependency["counts"] = object(
        ATTACHMENTS.map(|(key, index)| (key, counts(outcome, |scores| scores.dependency.0[index]))),
    );
    let cells = total.confusion.iter().map(
        |((gold, predicted), count)| json!({"gold": gold, "predicted": predicted, "count": count}),
    );
    let others = [
        ("dependency", dependency),
        (
            "by_level",
            object(
                LEVELS
                    .iter()
                    .enumerate()
                    .map(|(level, key)| (key, family(outcome, |scores| scores.levels[level]))),
            ),
        ),
        (
            "by_relation",
            object(
                total
                    .by_relation()
                    .into_iter()
                    .map(|(relation, counts)| (relation, plain(counts))),
            ),
        ),
        ("confusion", cells.collect()),
        (
            "kappa",
            json!({"nuclearity": kappa(&total.nuclearities), "relation": kappa(&total.confusion)}),
        ),
    ];
    FAMILIES
        .iter()
        .map(|&(key, _, pick)| (key, family(outcome, pick)))
        .chain(others)
        .collect()
}

pub fn write(comparison: &Comparison) -> String {
    let (map, first) = (comparison.settings.map.as_ref(), &comparison.outcomes[0]);
    let headlines = |value: &dyn Fn(Pick) -> Value| {
        object(
            comparison
                .headlines()
                .iter()
                .map(|&(key, _, pick)| (key, value(pick))),
        )
    };
    let line = |(index, outcome): (usize, &Outcome)| {
        let total = &outcome.total;
        let mut report = json!({
            "gold": comparison.gold,
            "prediction": outcome.name,
            "documents": outcome.documents.len(),
            "documents_with_trees": total.trees,
            "documents_lifted": total.lifted,
            "documents_unranked": total.unranked,
            "documents_inexact": total.inexact,
            "missing": outcome.missing,
            "extra": outcome.extra,
            "failed": comparison.failed.iter().map(|failure| &failure.0).collect::<Vec<_>>(),
            "labels": if map.is_some() { "coarse" } else { "fine" },
            "relation_map": map.map(|map| &map.name),
            "heads": comparison.settings.heads,
            "binarisation": comparison.binarisation(),
            "intervals": headlines(&|pick| json!(interval(&outcome.each(pick)))),
        });
        SEGMENTATIONS
            .iter()
            .for_each(|&(key, _, pick)| report[key] = counts(outcome, pick));
        trees(outcome).into_iter().for_each(|(key, value)| {
            report[key] = if total.trees > 0 { value } else { Value::Null }
        });
        if comparison.outcomes.len() > 1 {
            report["p_values"] = (index > 0)
                .then(|| headlines(&|pick| p_value(&first.each(pick), &outcome.each(pick)).into()))
                .into();
            report["similarity"] = outcome
                .similarity
                .iter()
                .map(|scores| headlines(&|pick| pick(scores).f1().into()))
                .collect();
        }
        format!("{report}\n")
    };
    comparison.outcomes.iter().enumerate().map(line).collect()
}
