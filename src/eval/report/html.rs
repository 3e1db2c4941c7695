//! A page with the tables, a confusion heat map, and each document's trees with their differences marked.

use super::text;
use crate::error::Result;
use crate::eval::pairing::{Collection, Comparison, Outcome};
use crate::eval::{Settings, differences};
use crate::render::{diagram, escape, page};
use crate::tree::Analysis;

/// Past this many EDUs in all, further documents are listed without their trees, so that the page still opens.
const MOST_DRAWN: usize = 20_000;

/// Each cell's colour is its share of the gold row.
fn heat_map(outcome: &Outcome) -> String {
    let relations = outcome.total.by_relation();
    let labels: Vec<Option<String>> = relations
        .keys()
        .map(|&name| Some(name.to_owned()))
        .chain([None])
        .collect();
    let name = |label: &Option<String>| escape(label.as_deref().unwrap_or("no such span"));
    let row = |gold: &Option<String>| {
        let count = |predicted: &Option<String>| {
            outcome
                .total
                .confusion
                .get(&(gold.clone(), predicted.clone()))
                .copied()
                .unwrap_or(0)
        };
        let all = labels.iter().map(count).sum::<usize>().max(1) as f64;
        let cell = |predicted: &Option<String>| match count(predicted) {
            0 => "<td></td>".to_owned(),
            count => {
                let (class, share) = (
                    if gold == predicted { "right" } else { "wrong" },
                    count as f64 / all,
                );
                let title = format!(
                    "{} as {}: {:.0}%",
                    name(gold),
                    name(predicted),
                    100.0 * share
                );
                format!(
                    "<td class=\"{class}\" style=\"--share:{:.2}\" title=\"{title}\">{count}</td>",
                    share.sqrt()
                )
            }
        };
        format!(
            "<tr><th>{}</th>{}</tr>\n",
            name(gold),
            labels.iter().map(cell).collect::<String>()
        )
    };
    let header: String = labels
        .iter()
        .map(|label| format!("<th><span>{}</span></th>", name(label)))
        .collect();
    let rows: String = labels.iter().map(row).collect();
    format!(
        "<table class=\"heat\">\n<thead><tr><th>Gold down, predicted across</th>{header}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table>\n"
    )
}

fn trees(sides: [&Analysis; 2], settings: &Settings) -> Result<String> {
    let titled = differences(sides[0], sides[1], settings)?
        .into_iter()
        .zip(sides)
        .zip(["Gold", "Predicted"]);
    let drawn = titled.map(|(((view, marks), side), title)| {
        format!(
            "<section><h3>{title}</h3><div>\n{}</div></section>\n",
            diagram::draw(&side.document, &view, |node| marks[node])
        )
    });
    Ok(format!(
        "<div class=\"wide trees\" tabindex=\"0\">\n{}</div>\n",
        drawn.collect::<String>()
    ))
}

pub fn write(
    comparison: &Comparison,
    gold: &Collection,
    predictions: &[Collection],
) -> Result<String> {
    let tables: String = text::overview(comparison)
        .iter()
        .map(|table| table.html())
        .collect();
    let (mut body, mut drawn) = (
        format!(
            "<pre>{}</pre>\n<div class=\"wide\">\n{tables}</div>\n",
            escape(&text::settings(comparison))
        ),
        0,
    );
    for (outcome, side) in comparison
        .outcomes
        .iter()
        .zip(predictions)
        .filter(|(outcome, _)| outcome.total.trees > 0)
    {
        let (name, relations) = (escape(&outcome.name), text::relations(outcome).html());
        body += &format!(
            "<h2>Relations: {name}</h2>\n<div class=\"wide\">\n{}{relations}</div>\n",
            heat_map(outcome)
        );
        body += &format!(
            "<h2>Trees: {name}</h2>\n<p><b class=\"span\">Red, with a thick bar:</b> the other tree has no such span. \
             <b class=\"label\">Orange:</b> it has, with another nuclearity or relation.</p>\n"
        );
        for (id, scores) in comparison
            .scored
            .iter()
            .zip(&outcome.documents)
            .filter(|(_, scores)| scores.trees > 0)
        {
            let (sides, [span, _, _, full]) = (
                [&gold.documents[id], &side.documents[id]],
                scores.parseval.0.map(|counts| counts.f1()),
            );
            let edus = sides[0].document.edu_ranges().len();
            drawn += edus;
            let trees = match drawn > MOST_DRAWN {
                true => {
                    "<p>Not drawn, to keep this page small. Score fewer documents to see it.</p>\n"
                        .into()
                }
                false => trees(sides, &comparison.settings)?,
            };
            let open = if comparison.scored.len() == 1 {
                " open"
            } else {
                ""
            };
            let summary = format!(
                "{} <span>{edus} EDUs, S {span:.1}, F {full:.1}</span>",
                escape(id)
            );
            body += &format!("<details{open}><summary>{summary}</summary>\n{trees}</details>\n");
        }
    }
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>Evaluation</title>\n\
         <style>{}{}</style>\n</head>\n<body>\n<h1>Evaluation</h1>\n{body}</body>\n</html>\n",
        page::THEME,
        include_str!("report.css")
    ))
}
