//! The text that is cut, with the document's units placed in it. Of Markdown it is the source, and
//! of anything else the prose with its insets.

use std::ops::Range;

use crate::text::markup::{SourceMap, is_markdown, markdown_blocks};
use crate::text::outline::edus_starting_in;
use crate::text::whole_text::{Block, WholeText};
use crate::text::{Document, Positions};
use crate::tree::Analysis;

/// What chunks are cut from.
pub enum Material<'a> {
    Markdown(&'a SourceMap, Vec<Block>),
    Other(WholeText),
}

impl<'a> Material<'a> {
    pub fn of(analysis: &'a Analysis) -> Self {
        let source = analysis.extras.source.as_ref();
        match source.filter(|source| is_markdown(source, analysis.text())) {
            Some(source) => Self::Markdown(source, markdown_blocks(&source.text)),
            None => Self::Other(WholeText::new(&analysis.document)),
        }
    }

    pub fn text(&self) -> &str {
        match self {
            Self::Markdown(source, _) => &source.text,
            Self::Other(whole) => &whole.text,
        }
    }

    fn blocks(&self) -> &[Block] {
        match self {
            Self::Markdown(_, blocks) => blocks,
            Self::Other(whole) => &whole.blocks,
        }
    }

    /// Where some words of the prose lie in it.
    fn place(&self, words: &Range<usize>) -> Range<usize> {
        match self {
            Self::Markdown(source, _) => source.source_range(words),
            Self::Other(whole) => whole.place(words),
        }
    }
}

/// All ranges are bytes of `text`.
pub struct Layout<'a> {
    pub material: &'a Material<'a>,
    pub text: &'a str,
    /// The EDUs, or the sentences of a document without any.
    pub units: Vec<Unit>,
    pub positions: Positions,
    /// In the order of their starts.
    pub sections: Vec<Section<'a>>,
    /// Code blocks, tables, notes and front matter, in order.
    pub blocks: &'a [Block],
}

pub struct Unit {
    pub words: Range<usize>,
    /// Where a cut before it falls, so that it keeps the markup that opens it.
    pub start: usize,
}

pub struct Section<'a> {
    pub title: &'a str,
    pub range: Range<usize>,
    pub heading_end: usize,
}

impl<'a> Layout<'a> {
    pub fn new(analysis: &'a Analysis, material: &'a Material<'a>) -> Self {
        let text = material.text();
        let document = with_units(&analysis.document);

        let mut units: Vec<Unit> = Vec::new();
        for range in document.edu_ranges() {
            let previous_end = units.last().map_or(0, |unit| unit.words.end);
            let words = material.place(range);
            // Characters that the source does not spell may give a range that is out of order.
            let words = words.start.max(previous_end)..words.end.max(previous_end);
            units.push(Unit {
                start: start_in_gap(text, previous_end..words.start),
                words,
            });
        }
        let mut layout = Self {
            text,
            material,
            units,
            positions: document.positions(),
            sections: Vec::new(),
            blocks: material.blocks(),
        };
        layout.place_sections(&analysis.document, document.edu_ranges());
        layout
    }

    /// From the first of some units up to the unit after them.
    pub fn extent(&self, units: Range<usize>) -> Range<usize> {
        let next = self.units.get(units.end);
        self.units[units.start].start..next.map_or(self.text.len(), |unit| unit.start)
    }

    /// `units` are in the prose.
    fn place_sections(&mut self, document: &'a Document, units: &[Range<usize>]) {
        for section in &document.outline.sections {
            let heading = edus_starting_in(units, &section.heading);
            if !heading.is_empty() {
                self.sections.push(Section {
                    title: &section.title,
                    range: self.extent(edus_starting_in(units, &section.range())),
                    heading_end: self.units[heading.end - 1].words.end,
                });
            }
        }
    }
}

/// A copy whose EDUs are its sentences, if it has none.
fn with_units(document: &Document) -> Document {
    let mut document = document.clone();
    if document.edus.is_none() {
        let starts = document.sentence_starts();
        document.edus = Some(document.cut(&starts));
        document.sentences = Some(starts);
    }
    document
}

/// In the markup between two units: the start of the last line, or else after the last space.
fn start_in_gap(text: &str, gap: Range<usize>) -> usize {
    let between = &text[gap.clone()];
    let last_part = match between.rsplit_once(['\n', '\r']) {
        Some((_, line)) => line,
        None if gap.start == 0 => between,
        None => between
            .rsplit(char::is_whitespace)
            .next()
            .unwrap_or(between),
    };
    gap.end - last_part.trim_start().len()
}
