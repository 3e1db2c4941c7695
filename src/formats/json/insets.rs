//! A document's insets and tables of prose, so that its JSON gives the same chunks as its file.

use super::offsets::CodePoints;
use super::schema::{File, InsetRecord, ProseTableRecord};
use crate::error::{Result, invalid};
use crate::text::Document;
use crate::text::insets::{Cell, Inset, InsetKind, ProseTable};
use crate::text::markup::SourceMap;
use crate::text::runs::{self, Run};

/// `source` is the text with its markup.
pub fn write(document: &Document, source: &CodePoints<'_>, file: &mut File) {
    if document.insets.is_empty() && document.prose_tables.is_empty() {
        return;
    }
    let prose = CodePoints::new(&document.text);
    for inset in &document.insets {
        let in_source = runs::source_range(&inset.runs, &(0..inset.text.len()));
        file.insets.push(InsetRecord {
            kind: inset.kind,
            before: prose.before(inset.before),
            text: inset.text.clone(),
            header_lines: (inset.kind == InsetKind::Table).then_some(inset.header_lines),
            source: in_source.map(|range| source.pair(&range)),
        });
    }
    let cell = |cell: &Cell| {
        let (start, end) = prose.pair(&cell.range);
        (cell.column, start, end)
    };
    for table in &document.prose_tables {
        file.prose_tables.push(ProseTableRecord {
            rows: table
                .rows
                .iter()
                .map(|row| row.iter().map(cell).collect())
                .collect(),
            header_rows: table.header_rows,
        });
    }
}

/// The file's text is the prose by now.
pub fn read(
    file: &File,
    prose: &CodePoints<'_>,
    source: Option<&SourceMap>,
    document: &mut Document,
) -> Result<()> {
    let source = source.filter(|_| !file.insets.is_empty());
    let source = source.map(|source| CodePoints::new(&source.text));
    let mut previous = 0;
    for (record, number) in file.insets.iter().zip(1..) {
        let before = prose
            .byte(record.before)
            .filter(|&before| before >= previous);
        let Some(before) = before.filter(|_| !record.text.trim().is_empty()) else {
            return Err(invalid!(
                "inset {number} is blank, out of order or outside the text"
            ));
        };
        previous = before;
        let place = source.as_ref().zip(record.source);
        let in_source = place.and_then(|(source, (start, end))| source.trimmed_bytes(start, end));
        let in_text = 0..record.text.len();
        document.insets.push(Inset {
            kind: record.kind,
            before,
            text: record.text.clone(),
            header_lines: record.header_lines.unwrap_or(0),
            runs: Vec::from_iter(in_source.map(|in_source| Run { in_text, in_source })),
        });
    }
    for (record, number) in file.prose_tables.iter().zip(1..) {
        let earliest = document
            .prose_tables
            .last()
            .map_or(0, |table| table.range().end);
        let table = prose_table(record, prose, &file.text, earliest);
        document.prose_tables.push(table.ok_or_else(|| {
            invalid!("the cells of prose table {number} do not follow each other in the text")
        })?);
    }
    Ok(())
}

/// `None` unless each row has cells, which start at `earliest` or later and have only white space between
/// them.
fn prose_table(
    record: &ProseTableRecord,
    prose: &CodePoints<'_>,
    text: &str,
    earliest: usize,
) -> Option<ProseTable> {
    let cell = |&(column, start, end): &(usize, usize, usize)| {
        let range = prose.trimmed_bytes(start, end)?;
        Some(Cell { column, range })
    };
    let rows = record.rows.iter().map(|row| row.iter().map(cell).collect());
    let table = ProseTable {
        rows: rows.collect::<Option<_>>()?,
        header_rows: record.header_rows,
    };
    let follow = table
        .cells()
        .zip(table.cells().skip(1))
        .all(|(cell, next)| {
            let gap = text.get(cell.range.end..next.range.start);
            gap.is_some_and(|gap| gap.trim().is_empty())
        });
    let is_filled = !table.rows.is_empty() && table.rows.iter().all(|row| !row.is_empty());
    (is_filled && follow && table.range().start >= earliest).then_some(table)
}
