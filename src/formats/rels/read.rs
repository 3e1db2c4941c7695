//! Makes a dependency tree of each document's rows.

use super::graph::{Conflict, Forest};
use super::nuclearity::is_multinuclear;
use super::pairs::{DocumentPairs, locate_pairs};
use super::table::{Arrows, Table};
use crate::error::Result;
use crate::formats::conllu::NumberedDocument;
use crate::tree::{Analysis, Attachment, Tree};

const SAME_UNIT: &str = "same-unit";
const UNLABELLED: &str = "unlabelled";

/// How many cases a warning lists before it breaks off.
const MAX_LISTED: usize = 3;

/// `documents` are those of the table's CoNLL-U file.
pub fn read(
    table: &Table,
    documents: Vec<NumberedDocument>,
    arrows: Arrows,
    warnings: &mut Vec<String>,
) -> Result<Vec<Analysis>> {
    let mut faults = Faults::default();
    let mut analyses = Vec::with_capacity(documents.len());
    for document in locate_pairs(table, documents, arrows, warnings)? {
        analyses.push(with_tree(document, table, &mut faults)?);
    }
    warnings.extend(faults.warnings());
    Ok(analyses)
}

fn with_tree(document: DocumentPairs, table: &Table, faults: &mut Faults) -> Result<Analysis> {
    let edu_count = document.unit_starts.len();
    if document.pairs.is_empty() && edu_count != 1 {
        faults.without_rows.push(document.analysis.id().to_owned());
        return Ok(document.analysis);
    }

    let tree = Tree::new(forest(&document, table, faults).arcs)?;
    let mut analysis = document.analysis;
    if tree.roots().count() > 1 {
        faults.forests.push(analysis.id().to_owned());
    }
    let is_flat = true;
    analysis.tree = Some(tree.ranked_after_morey(&analysis.document.positions(), is_flat));
    analysis.extras.unranked = true;
    Ok(analysis)
}

/// Of two arcs that conflict, the one within a unit stays, or else the one in the earlier row.
fn forest(document: &DocumentPairs, table: &Table, faults: &mut Faults) -> Forest {
    let mut forest = Forest::new(document.unit_starts.len());
    for (edu, start) in document.unit_starts.iter().enumerate() {
        if let Some(start) = *start {
            let outcome = forest.attach(edu, Attachment::new(start, SAME_UNIT, true, 0));
            debug_assert!(outcome.is_ok(), "each has one head, which precedes it");
        }
    }

    for pair in &document.pairs {
        let row = &table.rows[pair.row];
        let label = table.relation(row).or(table.class(row));
        if label.is_none() {
            faults.unlabelled.push(format!("line {}", row.line));
        }
        let relation = label.unwrap_or(UNLABELLED);
        // The first nucleus is the head, so a dependent before its head is a satellite.
        let is_nucleus = pair.head < pair.dependent && is_multinuclear(relation);
        let arc = Attachment::new(pair.head, relation, is_nucleus, 0);
        let dropped = match forest.attach(pair.dependent, arc) {
            Ok(()) => continue,
            Err(Conflict::SecondHead) => &mut faults.second_heads,
            Err(Conflict::Cycle) => &mut faults.cycles,
        };
        dropped.push(format!("{relation} on line {}", row.line));
    }
    forest
}

/// Where a file is not one tree for each document.
#[derive(Default)]
struct Faults {
    second_heads: Vec<String>,
    cycles: Vec<String>,
    unlabelled: Vec<String>,
    forests: Vec<String>,
    without_rows: Vec<String>,
}

impl Faults {
    /// One for each kind, since a file may have hundreds of documents.
    fn warnings(&self) -> impl Iterator<Item = String> {
        let kinds = [
            (
                "relations that give a unit a second head are dropped",
                &self.second_heads,
            ),
            ("relations that close a cycle are dropped", &self.cycles),
            (
                "relations without a label are read as `unlabelled`",
                &self.unlabelled,
            ),
            (
                "documents with several units that depend on nothing are read as forests",
                &self.forests,
            ),
            (
                "documents without a row are read without a tree",
                &self.without_rows,
            ),
        ];
        kinds
            .into_iter()
            .filter(|(_, cases)| !cases.is_empty())
            .map(|(fault, cases)| {
                let listed = cases[..cases.len().min(MAX_LISTED)].join(", ");
                let rest = if cases.len() > MAX_LISTED {
                    ", ..."
                } else {
                    ""
                };
                format!("{fault} ({}): {listed}{rest}", cases.len())
            })
    }
}
