//! A document's insets and tables of prose, so that its JSON gives the same chunks as its file.

use super::offsets::CodePoints;
use super::schema::{File, InsetRecord, ProseTableRecord};
use crate::error::{Result, invalid};
use crate::text::Document;
use crate::text::insets::{Inset, InsetKind, ProseTable};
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
    for table in &document.prose_tables {
        file.prose_tables.push(ProseTableRecord {
            rows: table.rows.iter().map(|row| prose.pair(row)).collect(),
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
        let earlier = document
            .prose_tables
            .last()
            .and_then(|table| table.rows.last());
        let table = prose_table(record, prose, &file.text, earlier.map_or(0, |row| row.end));
        document.prose_tables.push(table.ok_or_else(|| {
            invalid!("the rows of prose table {number} do not follow each other in the text")
        })?);
    }
    Ok(())
}

/// `None` unless it has rows, which start at `earliest` or later and have only white space between
/// them.
fn prose_table(
    record: &ProseTableRecord,
    prose: &CodePoints<'_>,
    text: &str,
    earliest: usize,
) -> Option<ProseTable> {
    let rows = record
        .rows
        .iter()
        .map(|&(start, end)| prose.trimmed_bytes(start, end));
    let rows: Vec<_> = rows.collect::<Option<_>>()?;
    let follow = rows.windows(2).all(|pair| {
        let gap = text.get(pair[0].end..pair[1].start);
        gap.is_some_and(|gap| gap.trim().is_empty())
    });
    (follow && rows.first()?.start >= earliest).then_some(ProseTable {
        rows,
        header_rows: record.header_rows,
    })
}
