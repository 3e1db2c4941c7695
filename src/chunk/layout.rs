//! The text that is cut, with the document's units placed in it. Of Markdown it is the source, and
//! of anything else the prose.

use std::ops::Range;

use crate::text::markup::{is_markdown, markdown_blocks};
use crate::text::outline::edus_starting_in;
use crate::text::{Document, Positions};
use crate::tree::Analysis;

/// All ranges are bytes of `text`.
pub struct Layout<'a> {
    pub text: &'a str,
    /// Whether `text` has the markup.
    pub is_source: bool,
    /// The EDUs, or the sentences of a document without any.
    pub units: Vec<Unit>,
    pub positions: Positions,
    /// In the order of their starts.
    pub sections: Vec<Section<'a>>,
    /// Code blocks, tables and front matter, in order.
    pub blocks: Vec<Range<usize>>,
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
    pub fn new(analysis: &'a Analysis) -> Self {
        let source = analysis.extras.source.as_ref();
        let markdown = source.filter(|source| is_markdown(source, analysis.text()));
        let text = markdown.map_or(analysis.text(), |source| &source.text);
        let document = with_units(&analysis.document);

        let mut units: Vec<Unit> = Vec::new();
        for range in document.edu_ranges() {
            let previous_end = units.last().map_or(0, |unit| unit.words.end);
            let words = markdown.map_or(range.clone(), |source| source.source_range(range));
            // Characters that the source does not spell may give a range that is out of order.
            let words = words.start.max(previous_end)..words.end.max(previous_end);
            units.push(Unit {
                start: start_in_gap(text, previous_end..words.start),
                words,
            });
        }
        let mut layout = Self {
            text,
            is_source: markdown.is_some(),
            units,
            positions: document.positions(),
            sections: Vec::new(),
            blocks: markdown.map_or(Vec::new(), |_| markdown_blocks(text)),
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
