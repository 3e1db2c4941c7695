//! Tables for people.

use super::table::{Table, table};
use super::{FAMILIES, LEVELS, Pick, SEGMENTATIONS};
use crate::eval::pairing::{Comparison, Outcome};
use crate::eval::statistics::{RESAMPLES, interval, kappa, macro_f1, p_value};
use crate::eval::{Counts, Family, Scores};
use crate::tree::DependencyScheme;

fn f1(counts: Counts) -> String {
    if counts.is_empty() {
        "-".into()
    } else {
        format!("{:.1}", counts.f1())
    }
}

fn precision_and_recall(name: &str, counts: Counts) -> (String, Vec<String>) {
    (
        name.into(),
        vec![
            format!("{:.1}", counts.precision()),
            format!("{:.1}", counts.recall()),
            f1(counts),
            counts.gold.to_string(),
        ],
    )
}

fn averages<const N: usize>(
    outcome: &Outcome,
    name: &str,
    pick: impl Fn(&Scores) -> Family<N>,
) -> (String, Vec<String>) {
    let total = pick(&outcome.total).0;
    let mean = |index: usize| {
        if total[index].is_empty() {
            "-".into()
        } else {
            format!(
                "{:.1}",
                macro_f1(&outcome.each(|scores| pick(scores).0[index]))
            )
        }
    };
    (
        name.into(),
        total
            .map(f1)
            .into_iter()
            .chain([total[0].gold.to_string(), "|".into()])
            .chain((0..N).map(mean))
            .collect(),
    )
}

pub(super) fn settings(comparison: &Comparison) -> String {
    let (settings, count) = (&comparison.settings, comparison.outcomes[0].documents.len());
    let mut lines = vec![format!(
        "Gold:          {} ({count} document{} scored)",
        comparison.gold,
        if count == 1 { "" } else { "s" }
    )];
    if comparison.headlines().len() > 1 {
        let labels = settings
            .map
            .as_ref()
            .map_or("fine, as written".into(), |map| {
                format!("coarse, by the {} map", map.name)
            });
        let heads = match settings.heads {
            DependencyScheme::Tree => "tree (later nuclei attach to the first)",
            DependencyScheme::Chain => "chain (each nucleus attaches to the one before)",
            DependencyScheme::Hirao => "hirao (all nuclei attach where the first does)",
        };
        lines.extend([
            format!("Labels:        {labels}"),
            format!("Binarisation:  {}", comparison.binarisation()),
            format!("Heads:         {heads}"),
        ]);
    }
    for outcome in &comparison.outcomes {
        let total = &outcome.total;
        let notes = [
            (outcome.missing.len(), "not scored, because it lacks them"),
            (outcome.extra.len(), "not scored, because gold lacks them"),
            (
                comparison.failed.len(),
                "not scored, because the texts differ",
            ),
            (
                count - total.trees,
                "scored on segmentation alone, because a side has no tree",
            ),
            (total.inexact, "whose texts differ in a few characters"),
            (
                total.lifted,
                "with crossing arcs, lifted for the constituency metrics",
            ),
            (
                total.unranked,
                "without nuclearity or order, so that only UAS and LAS-R are free of convention",
            ),
        ];
        lines.push(format!("Prediction:    {}", outcome.name));
        lines.extend(
            notes
                .iter()
                .filter(|note| note.0 > 0)
                .map(|(count, what)| format!("               {count} {what}")),
        );
    }
    lines.join("\n") + "\n"
}

fn single(outcome: &Outcome) -> Vec<Table> {
    let total = &outcome.total;
    let mut out = vec![table(
        "Segmentation",
        ["P", "R", "F1", "gold"],
        SEGMENTATIONS.map(|(_, name, pick)| precision_and_recall(name, pick(total))),
    )];
    if total.trees > 0 {
        let header = ["S", "N", "R", "F", "gold", "|", "S", "N", "R", "F"];
        out.push(table(
            "Constituency F1: micro | macro",
            header,
            FAMILIES.map(|(_, name, pick)| averages(outcome, name, pick)),
        ));
        let levels = LEVELS.iter().enumerate().map(|(level, name)| {
            averages(outcome, &name.replace('_', " "), |scores| {
                scores.levels[level]
            })
        });
        out.push(table(
            "Original Parseval by level: micro | macro",
            header,
            levels,
        ));
        let header = [
            "UAS", "LAS-N", "LAS-R", "LAS-F", "order", "gold", "|", "UAS", "LAS-N", "LAS-R",
            "LAS-F", "order",
        ];
        out.push(table(
            "Dependency: micro | macro",
            header,
            [averages(outcome, "all EDUs", |scores| scores.dependency)],
        ));
        let [unweighted, weighted] = total.average_f().map(|score| format!("{score:.1}"));
        out.push(table(
            "F1 of labelled arcs, averaged over relations",
            ["macro", "weighted"],
            [("Li et al. 2014".into(), vec![unweighted, weighted])],
        ));
        if let Some(error) = total.calibration_error() {
            out.push(table(
                "Confidence",
                ["expected calibration error"],
                [("all EDUs".into(), vec![format!("{error:.3}")])],
            ));
        }
        let kappas = [&total.nuclearities, &total.confusion]
            .map(|cells| kappa(cells).map_or("-".into(), |kappa| format!("{kappa:.3}")));
        out.push(table(
            "Agreement on shared spans",
            ["nuclearity", "relation"],
            [("Cohen's kappa".into(), kappas.to_vec())],
        ));
    }
    out
}

pub(super) fn relations(outcome: &Outcome) -> Table {
    let relations = outcome.total.by_relation();
    let rows = relations
        .iter()
        .map(|(name, &counts)| precision_and_recall(name, counts));
    table(
        &format!("Original Parseval R by relation: {}", outcome.name),
        ["P", "R", "F1", "gold"],
        rows,
    )
}

fn confusion(outcome: &Outcome) -> Table {
    let (total, relations) = (&outcome.total, outcome.total.by_relation());
    let labels: Vec<Option<String>> = relations
        .keys()
        .map(|&name| Some(name.to_owned()))
        .chain([None])
        .collect();
    let number = |index: usize| {
        if labels[index].is_some() {
            (index + 1).to_string()
        } else {
            "none".into()
        }
    };
    let row = |(index, gold): (usize, &Option<String>)| {
        let cell = |predicted: &Option<String>| {
            total
                .confusion
                .get(&(gold.clone(), predicted.clone()))
                .map_or(".".into(), usize::to_string)
        };
        (
            gold.as_ref().map_or("none (no such span)".into(), |name| {
                format!("{} {name}", number(index))
            }),
            labels.iter().map(cell).collect(),
        )
    };
    table(
        "Gold down, predicted across",
        (0..labels.len()).map(number),
        labels.iter().enumerate().map(row),
    )
}

fn several(comparison: &Comparison) -> Vec<Table> {
    let (outcomes, headlines) = (&comparison.outcomes, comparison.headlines());
    let header = || headlines.iter().map(|headline| headline.1);
    let name = |index: usize| format!("{} {}", index + 1, outcomes[index].name);
    let rows = |first: usize, cell: &dyn Fn(&Outcome, Pick) -> String| {
        (first..outcomes.len())
            .map(|index| {
                (
                    name(index),
                    headlines
                        .iter()
                        .map(|headline| cell(&outcomes[index], headline.2))
                        .collect(),
                )
            })
            .collect::<Vec<_>>()
    };
    let mut out = vec![table(
        "Micro F1; S N R F are original Parseval",
        header(),
        rows(0, &|outcome, pick| f1(pick(&outcome.total))),
    )];
    let range = |outcome: &Outcome, pick| {
        interval(&outcome.each(pick))
            .map(|bound| format!("{bound:.1}"))
            .join("-")
    };
    out.push(table("95% bootstrap interval", header(), rows(0, &range)));
    let p = |outcome: &Outcome, pick| {
        format!(
            "{:.4}",
            p_value(&outcomes[0].each(pick), &outcome.each(pick))
        )
    };
    out.push(table(
        &format!("p against 1 (paired, {RESAMPLES} shuffles)"),
        header(),
        rows(1, &p),
    ));
    for (_, title, pick) in headlines
        .iter()
        .filter(|headline| headlines.len() == 1 || ["span", "full", "uas"].contains(&headline.0))
    {
        let row = |index: usize| {
            (
                name(index),
                outcomes[index]
                    .similarity
                    .iter()
                    .map(|scores| f1(pick(scores)))
                    .collect(),
            )
        };
        out.push(table(
            &format!("Pairwise similarity, {title}"),
            1..=outcomes.len(),
            (0..outcomes.len()).map(row),
        ));
    }
    out
}

pub(super) fn overview(comparison: &Comparison) -> Vec<Table> {
    if let [only] = &comparison.outcomes[..] {
        single(only)
    } else {
        several(comparison)
    }
}

pub fn write(comparison: &Comparison, by_relation: bool) -> String {
    let detailed = comparison
        .outcomes
        .iter()
        .filter(|outcome| by_relation && outcome.total.trees > 0);
    let details = detailed.flat_map(|outcome| [relations(outcome), confusion(outcome)]);
    settings(comparison)
        + &overview(comparison)
            .into_iter()
            .chain(details)
            .map(|table| table.text())
            .collect::<String>()
}
