//! The report as a page: the tables, a confusion heat map, and each document's trees with their
//! differences marked.

use super::header::header;
use super::score_tables::{overview, relation_table};
use super::table::Table;
use crate::error::Result;
use crate::eval::collection::Collection;
use crate::eval::comparison::{Comparison, ScoredPrediction};
use crate::eval::confusion::ConfusionMatrix;
use crate::eval::differences::{Differences, MarkedTree};
use crate::eval::scores::Scores;
use crate::eval::settings::Settings;
use crate::render::{diagram, escape, page};
use crate::tree::Analysis;

/// Past this many EDUs in all, further documents are listed without their trees, so that the page
/// still opens.
const MAX_DRAWN_EDUS: usize = 20_000;

const NOT_DRAWN: &str =
    "<p>Not drawn, to keep this page small. Score fewer documents to see it.</p>\n";

const LEGEND: &str = "\
    <p><b class=\"span\">Red, with a thick bar:</b> the other tree has no such span. \
    <b class=\"label\">Orange:</b> it has, with another nuclearity or relation.</p>\n";

/// `gold` and `predictions` are the collections that `comparison` was made from.
pub fn write(
    comparison: &Comparison,
    gold: &Collection,
    predictions: &[Collection],
) -> Result<String> {
    let mut body = overview_section(comparison);
    let mut trees = TreeSections {
        comparison,
        gold,
        listed_edus: 0,
    };
    for (prediction, collection) in comparison.predictions.iter().zip(predictions) {
        if prediction.total.has_trees() {
            body += &relations_section(prediction);
            body += &trees.section(prediction, collection)?;
        }
    }
    Ok(page::static_page(
        "Evaluation",
        include_str!("report.css"),
        &body,
    ))
}

fn overview_section(comparison: &Comparison) -> String {
    let header = escape(&header(comparison));
    let tables: String = overview(comparison).iter().map(Table::html).collect();
    format!("<pre>{header}</pre>\n<div class=\"wide\">\n{tables}</div>\n")
}

fn relations_section(prediction: &ScoredPrediction) -> String {
    let name = escape(&prediction.name);
    let heat_map = heat_map(&prediction.total.relation_confusion);
    let table = relation_table(prediction).html();
    format!("<h2>Relations: {name}</h2>\n<div class=\"wide\">\n{heat_map}{table}</div>\n")
}

fn heat_map(confusion: &ConfusionMatrix) -> String {
    let axis = confusion.axis();
    let columns: String = axis
        .iter()
        .map(|&label| format!("<th><span>{}</span></th>", label_html(label)))
        .collect();
    let rows: String = axis
        .iter()
        .map(|&gold| heat_map_row(confusion, gold, &axis))
        .collect();
    format!(
        "<table class=\"heat\">\n\
         <thead><tr><th>Gold down, predicted across</th>{columns}</tr></thead>\n\
         <tbody>\n{rows}</tbody>\n\
         </table>\n"
    )
}

/// Each cell's colour shows its share of the row.
fn heat_map_row(confusion: &ConfusionMatrix, gold: Option<&str>, axis: &[Option<&str>]) -> String {
    let gold_label = label_html(gold);
    let row_total: usize = axis
        .iter()
        .map(|&predicted| confusion.count(gold, predicted))
        .sum();

    let mut row = format!("<tr><th>{gold_label}</th>");
    for &predicted in axis {
        let count = confusion.count(gold, predicted);
        if count == 0 {
            row += "<td></td>";
            continue;
        }
        let class = if gold == predicted { "right" } else { "wrong" };
        let share = count as f64 / row_total as f64;
        let percent = 100.0 * share;
        let title = format!("{gold_label} as {}: {percent:.0}%", label_html(predicted));
        let style = format!("--share:{:.2}", share.sqrt());
        row += &format!("<td class=\"{class}\" style=\"{style}\" title=\"{title}\">{count}</td>");
    }
    row + "</tr>\n"
}

fn label_html(label: Option<&str>) -> String {
    escape(label.unwrap_or("no such span"))
}

/// Lists the documents of each prediction, and draws their trees up to [`MAX_DRAWN_EDUS`].
struct TreeSections<'a> {
    comparison: &'a Comparison,
    gold: &'a Collection,
    /// The gold EDUs of the documents listed so far, over all predictions.
    listed_edus: usize,
}

impl TreeSections<'_> {
    fn section(
        &mut self,
        prediction: &ScoredPrediction,
        collection: &Collection,
    ) -> Result<String> {
        let mut section = format!("<h2>Trees: {}</h2>\n{LEGEND}", escape(&prediction.name));
        for (name, scores) in self.comparison.scored.iter().zip(&prediction.documents) {
            if scores.has_trees() {
                section += &self.document(name, &collection.documents[name], scores)?;
            }
        }
        Ok(section)
    }

    /// A line with the document's scores, which unfolds to show both trees.
    fn document(&mut self, name: &str, predicted: &Analysis, scores: &Scores) -> Result<String> {
        let gold = &self.gold.documents[name];
        let edus = gold.document.edu_ranges().len();
        self.listed_edus += edus;
        let trees = if self.listed_edus > MAX_DRAWN_EDUS {
            NOT_DRAWN.to_owned()
        } else {
            draw_both_trees(gold, predicted, &self.comparison.settings)?
        };

        let is_only_document = self.comparison.scored.len() == 1;
        let open = if is_only_document { " open" } else { "" };
        let name = escape(name);
        let span = scores.parseval.span.f1();
        let full = scores.parseval.full.f1();
        let summary = format!("{name} <span>{edus} EDUs, S {span:.1}, F {full:.1}</span>");
        Ok(format!(
            "<details{open}><summary>{summary}</summary>\n{trees}</details>\n"
        ))
    }
}

fn draw_both_trees(gold: &Analysis, predicted: &Analysis, settings: &Settings) -> Result<String> {
    let mut html = String::from("<div class=\"wide trees\" tabindex=\"0\">\n");
    if let Some(differences) = Differences::of(gold, predicted, settings)? {
        html += &draw_tree("Gold", gold, &differences.gold);
        html += &draw_tree("Predicted", predicted, &differences.predicted);
    }
    Ok(html + "</div>\n")
}

fn draw_tree(title: &str, analysis: &Analysis, tree: &MarkedTree) -> String {
    let svg = diagram::draw(analysis, &tree.constituents, |node| tree.marks[node]);
    format!("<section><h3>{title}</h3><div>\n{svg}</div></section>\n")
}
