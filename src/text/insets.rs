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
    /// Each is whole paragraphs of the prose. There is at least one.
    pub rows: Vec<Range<usize>>,
    pub header_rows: usize,
}
