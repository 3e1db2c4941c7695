//! Tables for people.

use super::{FAMILIES, LEVELS, Pick, SEGMENTATIONS};
use crate::eval::pairing::{Comparison, Outcome};
use crate::eval::statistics::{RESAMPLES, interval, kappa, macro_f1, p_value};
use crate::eval::{Counts, Family, Scores};
use crate::tree::Heads;

/// Names on the left and figures right-aligned, after a blank line.
fn table<T: ToString>(
    title: &str,
    header: impl IntoIterator<Item = T>,
    rows: impl IntoIterator<Item = (String, Vec<String>)>,
) -> String {
    let header = (title.to_owned(), header.into_iter().map(|cell| cell.to_string()).collect());
    let rows: Vec<(String, Vec<String>)> =
        [header].into_iter().chain(rows.into_iter().map(|(name, cells)| (format!("  {name}"), cells))).collect();
    let names = rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0);
    let width = |column: usize| 2 + rows.iter().map(|row| row.1[column].chars().count()).max().unwrap_or(0);
    let line = |(name, cells): &(String, Vec<String>)| {
        let cells: String =
            cells.iter().enumerate().map(|(column, cell)| format!("{cell:>0$}", width(column))).collect();
        format!("{name:names$}{cells}").trim_end().to_owned() + "\n"
    };
    ["\n".to_owned()].into_iter().chain(rows.iter().map(line)).collect()
}

fn f1(counts: Counts) -> String {
    if counts.is_empty() { "-".into() } else { format!("{:.1}", counts.f1()) }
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
            format!("{:.1}", macro_f1(&outcome.each(|scores| pick(scores).0[index])))
        }
    };
    (
        name.into(),
        total.map(f1).into_iter().chain([total[0].gold.to_string(), "|".into()]).chain((0..N).map(mean)).collect(),
    )
}

fn settings(comparison: &Comparison) -> String {
    let (settings, count) = (&comparison.settings, comparison.outcomes[0].documents.len());
    let mut lines = vec![format!(
        "Gold:          {} ({count} document{} scored)",
        comparison.gold,
        if count == 1 { "" } else { "s" }
    )];
    if comparison.headlines().len() > 1 {
        let labels =
            settings.map.as_ref().map_or("fine, as written".into(), |map| format!("coarse, by the {} map", map.name));
        let heads = match settings.heads {
            Heads::Tree => "tree (later nuclei attach to the first)",
            Heads::Chain => "chain (each nucleus attaches to the one before)",
            Heads::Hirao => "hirao (all nuclei attach where the first does)",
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
            (comparison.failed.len(), "not scored, because the texts differ"),
            (count - total.trees, "scored on segmentation alone, because a side has no tree"),
            (total.inexact, "whose texts differ in a few characters"),
            (total.lifted, "with crossing arcs, lifted for the constituency metrics"),
            (total.unranked, "without nuclearity or order, so that only UAS and LAS-R are free of convention"),
        ];
        lines.push(format!("Prediction:    {}", outcome.name));
        lines.extend(
            notes.iter().filter(|note| note.0 > 0).map(|(count, what)| format!("               {count} {what}")),
        );
    }
    lines.join("\n") + "\n"
}

fn single(outcome: &Outcome) -> String {
    let total = &outcome.total;
    let mut out = table(
        "Segmentation",
        ["P", "R", "F1", "gold"],
        SEGMENTATIONS.map(|(_, name, pick)| precision_and_recall(name, pick(total))),
    );
    if total.trees > 0 {
        let header = ["S", "N", "R", "F", "gold", "|", "S", "N", "R", "F"];
        out += &table(
            "Constituency F1: micro | macro",
            header,
            FAMILIES.map(|(_, name, pick)| averages(outcome, name, pick)),
        );
        let levels = LEVELS
            .iter()
            .enumerate()
            .map(|(level, name)| averages(outcome, &name.replace('_', " "), |scores| scores.levels[level]));
        out += &table("Original Parseval by level: micro | macro", header, levels);
        let header =
            ["UAS", "LAS-N", "LAS-R", "LAS-F", "order", "gold", "|", "UAS", "LAS-N", "LAS-R", "LAS-F", "order"];
        out += &table("Dependency: micro | macro", header, [averages(outcome, "all EDUs", |scores| scores.dependency)]);
        let kappas = [&total.nuclearities, &total.confusion]
            .map(|cells| kappa(cells).map_or("-".into(), |kappa| format!("{kappa:.3}")));
        out += &table(
            "Agreement on shared spans",
            ["nuclearity", "relation"],
            [("Cohen's kappa".into(), kappas.to_vec())],
        );
    }
    out
}

fn relations(outcome: &Outcome) -> String {
    let (total, relations) = (&outcome.total, outcome.total.by_relation());
    let rows = relations.iter().map(|(name, &counts)| precision_and_recall(name, counts));
    let mut out = table(&format!("Original Parseval R by relation: {}", outcome.name), ["P", "R", "F1", "gold"], rows);
    let labels: Vec<Option<String>> = relations.keys().map(|&name| Some(name.to_owned())).chain([None]).collect();
    let number = |index: usize| if labels[index].is_some() { (index + 1).to_string() } else { "none".into() };
    let row = |(index, gold): (usize, &Option<String>)| {
        let cell = |predicted: &Option<String>| {
            total.confusion.get(&(gold.clone(), predicted.clone())).map_or(".".into(), usize::to_string)
        };
        (
            gold.as_ref().map_or("none (no such span)".into(), |name| format!("{} {name}", number(index))),
            labels.iter().map(cell).collect(),
        )
    };
    out += &table("Gold down, predicted across", (0..labels.len()).map(number), labels.iter().enumerate().map(row));
    out
}

fn several(comparison: &Comparison) -> String {
    let (outcomes, headlines) = (&comparison.outcomes, comparison.headlines());
    let header = || headlines.iter().map(|headline| headline.1);
    let name = |index: usize| format!("{} {}", index + 1, outcomes[index].name);
    let rows = |first: usize, cell: &dyn Fn(&Outcome, Pick) -> String| {
        (first..outcomes.len())
            .map(|index| (name(index), headlines.iter().map(|headline| cell(&outcomes[index], headline.2)).collect()))
            .collect::<Vec<_>>()
    };
    let mut out =
        table("Micro F1; S N R F are original Parseval", header(), rows(0, &|outcome, pick| f1(pick(&outcome.total))));
    let range = |outcome: &Outcome, pick| interval(&outcome.each(pick)).map(|bound| format!("{bound:.1}")).join("-");
    out += &table("95% bootstrap interval", header(), rows(0, &range));
    let p = |outcome: &Outcome, pick| format!("{:.4}", p_value(&outcomes[0].each(pick), &outcome.each(pick)));
    out += &table(&format!("p against 1 (paired, {RESAMPLES} shuffles)"), header(), rows(1, &p));
    for (_, title, pick) in
        headlines.iter().filter(|headline| headlines.len() == 1 || ["span", "full", "uas"].contains(&headline.0))
    {
        let row =
            |index: usize| (name(index), outcomes[index].similarity.iter().map(|scores| f1(pick(scores))).collect());
        out += &table(&format!("Pairwise similarity, {title}"), 1..=outcomes.len(), (0..outcomes.len()).map(row));
    }
    out
}

pub fn write(comparison: &Comparison, by_relation: bool) -> String {
    let body = if let [only] = &comparison.outcomes[..] { single(only) } else { several(comparison) };
    let details: String =
        comparison.outcomes.iter().filter(|outcome| by_relation && outcome.total.trees > 0).map(relations).collect();
    settings(comparison) + &body + &details
}
