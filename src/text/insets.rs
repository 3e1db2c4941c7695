//! What a document holds beside its running prose. The parser does not read it, and chunks do.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::runs::Run;

/// A code block, a table of data or some notes, set between two paragraphs of the prose.
#[derive(Clone, Debug, PartialEq)]
pub struct Inset {
    pub kind: InsetKind,
    /// Its place in the prose: between two paragraphs, or at either end.
    pub before: usize,
    /// It is not blank. A table has a line for each row.
    pub text: String,
    /// How many lines of a table are its caption and its header.
    pub header_lines: usize,
    /// Where its text lies in the source, if the document has one.
    pub runs: Vec<Run>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum InsetKind {
    Code,
    Table,
    Note,
}

impl Inset {
    /// One that has no place in a source.
    pub fn note(before: usize, text: String) -> Self {
        Self {
            kind: InsetKind::Note,
            before,
            text,
            header_lines: 0,
            runs: Vec::new(),
        }
    }
}

/// A table whose cells hold sentences, and so are paragraphs of the prose.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ProseTable {
    /// The cells of each row that are not empty. There is at least one row, and each has a cell.
    pub rows: Vec<Vec<Cell>>,
    pub header_rows: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    /// From 0.
    pub column: usize,
    /// Its paragraphs in the prose.
    pub range: Range<usize>,
}

/// No more columns than this are skipped at once, so that a few bytes cannot ask for a huge row.
pub const MAX_COLUMNS: usize = 32;

impl ProseTable {
    pub fn cells(&self) -> impl DoubleEndedIterator<Item = &Cell> {
        self.rows.iter().flatten()
    }

    /// Where it lies in the prose.
    pub fn range(&self) -> Range<usize> {
        let start = self.cells().next().map_or(0, |cell| cell.range.start);
        start
            ..self
                .cells()
                .next_back()
                .map_or(start, |cell| cell.range.end)
    }
}
