//! Finds the units of each row among the EDUs of its document. No label is looked at.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;

use super::table::{Arrows, Row, Table, Unit};
use crate::error::{Result, invalid};
use crate::formats::conllu::{NumberedDocument, NumberedWord};
use crate::text::{Document, collapse_whitespace};
use crate::tree::Analysis;

/// A row as an arc between the first EDUs of its units.
pub struct Pair {
    /// An index into [`Table::rows`].
    pub row: usize,
    pub head: usize,
    pub dependent: usize,
}

pub struct DocumentPairs {
    /// Without a tree. It has EDUs if it has pairs.
    pub analysis: Analysis,
    pub pairs: Vec<Pair>,
    /// For each EDU that continues a unit, the EDU that starts the unit.
    pub unit_starts: Vec<Option<usize>>,
}

/// The pairs of each of `documents`, which are those of the table's CoNLL-U file.
pub fn locate_pairs(
    table: &Table,
    documents: Vec<NumberedDocument>,
    arrows: Arrows,
    warnings: &mut Vec<String>,
) -> Result<Vec<DocumentPairs>> {
    let rows_by_document = group_rows(table, &documents)?;
    let mut located = Vec::with_capacity(documents.len());
    for (mut document, rows) in documents.into_iter().zip(rows_by_document) {
        let own_rows: Vec<&Row> = rows.iter().map(|&row| &table.rows[row]).collect();
        if let Some(row) = own_rows.first() {
            document.analysis.set_id(&row.document);
        }
        check_word_numbers(&own_rows, &document.words)?;
        warnings.extend(other_words_warning(table, &own_rows, &document.words));
        warnings.extend(cut_at_units(&mut document, &own_rows));
        located.push(locate_rows(document, table, &rows, arrows));
    }
    Ok(located)
}

/// The indices of each document's rows.
fn group_rows(table: &Table, documents: &[NumberedDocument]) -> Result<Vec<Vec<usize>>> {
    let index_by_name = document_indices(table, documents)?;
    let mut groups = vec![Vec::new(); documents.len()];
    for (index, row) in table.rows.iter().enumerate() {
        let Some(&document) = index_by_name.get(&row.document) else {
            return Err(invalid!(
                "line {}: its CoNLL-U file has no document {}",
                row.line,
                row.document
            ));
        };
        groups[document].push(index);
    }
    Ok(groups)
}

/// Documents without names are matched in order, if the table names just as many.
fn document_indices(
    table: &Table,
    documents: &[NumberedDocument],
) -> Result<HashMap<String, usize>> {
    let mut names: Vec<String> = documents
        .iter()
        .map(|document| collapse_whitespace(document.analysis.id()))
        .collect();
    if names.iter().all(String::is_empty) {
        let mut seen = HashSet::new();
        let names_in_table = table.rows.iter().map(|row| &row.document);
        let distinct: Vec<_> = names_in_table.filter(|&name| seen.insert(name)).collect();
        if distinct.len() == names.len() {
            names = distinct.into_iter().cloned().collect();
        }
    }

    let mut indices = HashMap::new();
    for (index, name) in names.iter().enumerate() {
        if indices.insert(name.clone(), index).is_some() && !name.is_empty() {
            return Err(invalid!("its CoNLL-U file has two documents called {name}"));
        }
    }
    Ok(indices)
}

fn check_word_numbers(rows: &[&Row], words: &[NumberedWord]) -> Result<()> {
    for row in rows {
        if let Some(part) = parts(row).find(|part| part.end > words.len()) {
            return Err(invalid!(
                "line {}: it names word {}, but {} has {} words in its CoNLL-U file",
                row.line,
                part.end,
                row.document,
                words.len()
            ));
        }
    }
    Ok(())
}

fn parts(row: &Row) -> impl Iterator<Item = &Range<usize>> {
    row.units.iter().flat_map(|unit| &unit.parts)
}

/// Word numbers from another edition of the CoNLL-U file would give wrong units in silence.
fn other_words_warning(table: &Table, rows: &[&Row], words: &[NumberedWord]) -> Option<String> {
    for row in rows {
        for (unit, column) in row.units.iter().zip(["unit1_txt", "unit2_txt"]) {
            let form = &words[unit.parts[0].start].form;
            if let Some(text) = table.cell(row, column)
                && !may_start_with(text, form)
            {
                return Some(format!(
                    "line {}: the words {unit} of {} are others in its CoNLL-U file, \
                     where they start with {form:?}",
                    row.line, row.document
                ));
            }
        }
    }
    None
}

/// Some files quote their cells, and either file may be masked with underscores.
fn may_start_with(text: &str, form: &str) -> bool {
    let text = text.replace('"', "");
    let form = collapse_whitespace(&form.replace('"', ""));
    text.trim_start().starts_with(&form) || text.starts_with('_') || form.starts_with('_')
}

/// Makes each unit start an EDU, and warns if the CoNLL-U file marks EDUs but not that one.
fn cut_at_units(numbered: &mut NumberedDocument, rows: &[&Row]) -> Option<String> {
    let NumberedDocument { analysis, words } = numbered;
    let document = &mut analysis.document;
    let marks_edus = document.edus.is_some();
    let mut starts: BTreeSet<usize> = document.edu_ranges().iter().map(|edu| edu.start).collect();
    let mut warning = None;
    for row in rows {
        for part in parts(row) {
            let is_new = starts.insert(words[part.start].start);
            if !marks_edus {
                starts.extend(words.get(part.end).map(|word| word.start));
            } else if is_new && warning.is_none() {
                warning = Some(format!(
                    "line {}: word {} of {} starts a unit, but no EDU in its CoNLL-U file; \
                     the EDU is split there",
                    row.line,
                    part.start + 1,
                    row.document
                ));
            }
        }
    }
    if !starts.is_empty() {
        document.edus = Some(document.cut(&Vec::from_iter(starts)));
    }
    warning
}

fn locate_rows(
    numbered: NumberedDocument,
    table: &Table,
    rows: &[usize],
    arrows: Arrows,
) -> DocumentPairs {
    let document = &numbered.analysis.document;
    let mut unit_starts = vec![None; document.edu_ranges().len()];
    let mut pairs = Vec::with_capacity(rows.len());
    for &index in rows {
        let row = &table.rows[index];
        let [first, second] = row.units.each_ref().map(|unit| {
            let edus = edus_of(unit, document, &numbered.words);
            for &later in edus.iter().filter(|&&edu| edu > edus[0]) {
                unit_starts[later].get_or_insert(edus[0]);
            }
            edus[0]
        });
        let first_depends = row.points_forwards == (arrows == Arrows::ToHead);
        pairs.push(Pair {
            row: index,
            head: if first_depends { second } else { first },
            dependent: if first_depends { first } else { second },
        });
    }
    DocumentPairs {
        analysis: numbered.analysis,
        pairs,
        unit_starts,
    }
}

/// The EDUs that start in a unit. There is at least one.
fn edus_of(unit: &Unit, document: &Document, words: &[NumberedWord]) -> Vec<usize> {
    let ranges = document.edu_ranges();
    let mut edus = Vec::new();
    for part in &unit.parts {
        let start = words[part.start].start;
        let end = words.get(part.end).map_or(usize::MAX, |word| word.start);
        let first = ranges
            .partition_point(|edu| edu.start <= start)
            .saturating_sub(1);
        let after_last = ranges.partition_point(|edu| edu.start < end);
        edus.extend(first..after_last.max(first + 1));
    }
    edus
}
