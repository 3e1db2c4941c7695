//! All of a document's text: its prose with the insets in their places, and each table with a line
//! for each row.

use std::ops::Range;

use super::document::Document;
use super::insets::{Inset, InsetKind, MAX_COLUMNS, ProseTable};
use super::paragraphs::Paragraphs;
use super::runs::{self, Run};
use super::whitespace::trim;

const BLANK_LINE: &str = "\n\n";

/// What stands between two cells of a row.
pub const CELL_SEPARATOR: &str = " | ";

#[derive(Default)]
pub struct WholeText {
    pub text: String,
    /// In order.
    pub blocks: Vec<Block>,
    /// Each stretch of the prose, with `in_source` as its place in the prose.
    prose: Vec<Run>,
    /// Where the insets lie in the document's source.
    inset_runs: Vec<Run>,
}

/// Something that reads well only whole, such as a code block or a table.
pub struct Block {
    /// It has no white space at its edges.
    pub range: Range<usize>,
    /// Where it is best parted if it must be, ascending.
    pub seams: Vec<usize>,
    /// Where a table's first row after the header starts. That is no seam.
    pub first_row: Option<usize>,
}

impl Block {
    pub fn code(range: Range<usize>) -> Self {
        Self {
            range,
            seams: Vec::new(),
            first_row: None,
        }
    }

    /// `range` is a table of `text` that has a line for each row.
    pub fn table(text: &str, range: Range<usize>, header_lines: usize) -> Self {
        let lines = text[range.clone()].split_inclusive(['\n', '\r']);
        let mut end = range.start;
        let mut starts = Vec::new();
        for line in lines {
            let start = end;
            end += line.len();
            if !line.trim().is_empty() {
                starts.push(trim(text, start..end).start);
            }
        }
        let mut rows = starts.into_iter().skip(header_lines.max(1));
        Self {
            range,
            first_row: rows.next(),
            seams: rows.collect(),
        }
    }

    fn notes(text: &str, range: Range<usize>) -> Self {
        let notes = Document::plain(&text[range.clone()], Paragraphs::BlankLine);
        let later_sentences = notes.sentence_starts().into_iter().skip(1);
        Self {
            seams: later_sentences.map(|start| range.start + start).collect(),
            ..Self::code(range)
        }
    }
}

impl WholeText {
    pub fn new(document: &Document) -> Self {
        let prose = document.text.as_str();
        let mut whole = Self::default();
        if document.insets.is_empty() && document.prose_tables.is_empty() {
            whole.copy(prose, 0..prose.len());
            return whole;
        }

        let mut insets = document.insets.iter().peekable();
        let mut copied = 0;
        for table in document.prose_tables.iter().map(Some).chain([None]) {
            let end = table.map_or(prose.len(), |table| table.range().start);
            while let Some(inset) = insets.next_if(|inset| inset.before <= end) {
                // One that lay inside a table comes after it.
                let before = inset.before.max(copied);
                whole.add_paragraphs(prose, copied..before);
                whole.add_inset(inset);
                copied = before;
            }
            whole.add_paragraphs(prose, copied..end);
            if let Some(table) = table {
                whole.add_table(prose, table);
                copied = table.range().end;
            }
        }
        whole
    }

    fn copy(&mut self, prose: &str, range: Range<usize>) {
        let start = self.text.len();
        self.text.push_str(&prose[range.clone()]);
        self.prose.push(Run {
            in_text: start..self.text.len(),
            in_source: range,
        });
    }

    /// Returns where the next paragraph starts.
    fn end_paragraph(&mut self) -> usize {
        if !self.text.is_empty() {
            self.text.push_str(BLANK_LINE);
        }
        self.text.len()
    }

    fn end_word(&mut self) {
        if self.text.ends_with(|c: char| !c.is_whitespace()) {
            self.text.push(' ');
        }
    }

    fn add_paragraphs(&mut self, prose: &str, range: Range<usize>) {
        let range = trim(prose, range);
        if !range.is_empty() {
            self.end_paragraph();
            self.copy(prose, range);
        }
    }

    fn add_inset(&mut self, inset: &Inset) {
        let start = self.end_paragraph();
        self.text.push_str(&inset.text);
        let range = trim(&self.text, start..self.text.len());
        self.blocks.push(match inset.kind {
            InsetKind::Code => Block::code(range),
            InsetKind::Table => Block::table(&self.text, range, inset.header_lines),
            InsetKind::Note => Block::notes(&self.text, range),
        });
        self.inset_runs.extend(inset.runs.iter().map(|run| Run {
            in_text: start + run.in_text.start..start + run.in_text.end,
            in_source: run.in_source.clone(),
        }));
    }

    fn add_table(&mut self, prose: &str, table: &ProseTable) {
        let start = self.end_paragraph();
        for (index, row) in table.rows.iter().enumerate() {
            self.text.extend((index > 0).then_some('\n'));
            let mut column = 0;
            for cell in row {
                for _ in 0..cell.column.saturating_sub(column).min(MAX_COLUMNS) {
                    self.end_word();
                    self.text.push_str(CELL_SEPARATOR.trim());
                }
                column = cell.column;
                let mut paragraph_start = cell.range.start;
                for paragraph in prose[cell.range.clone()].split(BLANK_LINE) {
                    self.end_word();
                    self.copy(prose, paragraph_start..paragraph_start + paragraph.len());
                    paragraph_start += paragraph.len() + BLANK_LINE.len();
                }
            }
        }
        let range = start..self.text.len();
        let block = Block::table(&self.text, range, table.header_rows);
        self.blocks.push(block);
    }

    /// Where some words of the prose lie in it.
    pub fn place(&self, words: &Range<usize>) -> Range<usize> {
        let shifted = |offset: usize, runs_before: usize| {
            let run = &self.prose[runs_before.saturating_sub(1)];
            let distance = offset.saturating_sub(run.in_source.start);
            run.in_text.end.min(run.in_text.start + distance)
        };
        let starting_before = |offset| {
            self.prose
                .partition_point(|run| run.in_source.start < offset)
        };
        shifted(words.start, starting_before(words.start + 1))
            ..shifted(words.end, starting_before(words.end))
    }

    /// The prose that a range of it holds, if any.
    pub fn prose_in(&self, range: &Range<usize>) -> Option<Range<usize>> {
        runs::source_range(&self.prose, range)
    }

    /// Where the insets that a range of it holds lie in the source, if any do.
    pub fn inset_source(&self, range: &Range<usize>) -> Option<Range<usize>> {
        runs::source_range(&self.inset_runs, range)
    }
}
