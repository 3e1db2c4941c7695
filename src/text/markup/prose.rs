//! Collects the prose that a markup parser reports, and finds each character's place in the source.

use std::ops::Range;

use super::reference;
use super::source_map::{Markup, Run, SourceMap};
use crate::text::document::Document;
use crate::text::outline::OutlineBuilder;
use crate::text::whitespace::trim;

/// An end tag without a name, which HTML drops without a token.
const EMPTY_END_TAG: &str = "</>";

/// A text in the making, with single spaces between words and a blank line between paragraphs.
pub struct Prose<'a> {
    source: &'a str,
    text: String,
    runs: Vec<Run>,
    paragraph_starts: Vec<usize>,
    /// What must come before the next character.
    pending: Separator,
    outline: OutlineBuilder,
    /// The heading that is being read.
    heading: Option<OpenHeading>,
    unbreakable: Vec<Range<usize>>,
}

struct OpenHeading {
    level: usize,
    /// The length of the text before it.
    start: usize,
}

/// In ascending order: where several meet, only the largest is written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Separator {
    Nothing,
    Space,
    Paragraph,
}

impl<'a> Prose<'a> {
    pub fn new(source: &'a str) -> Self {
        Self {
            source,
            text: String::new(),
            runs: Vec::new(),
            paragraph_starts: Vec::new(),
            pending: Separator::Paragraph,
            outline: OutlineBuilder::default(),
            heading: None,
            unbreakable: Vec::new(),
        }
    }

    pub fn source(&self) -> &'a str {
        self.source
    }

    pub fn end_word(&mut self) {
        self.pending = self.pending.max(Separator::Space);
    }

    /// A heading is one paragraph, so inside one this only ends the word.
    pub fn end_paragraph(&mut self) {
        match self.heading {
            Some(_) => self.end_word(),
            None => self.pending = Separator::Paragraph,
        }
    }

    /// Level 1 is the largest. A heading that is still open ends here.
    pub fn start_heading(&mut self, level: usize) {
        self.end_heading();
        self.end_paragraph();
        self.heading = Some(OpenHeading {
            level,
            start: self.text.len(),
        });
    }

    /// Starts a section, unless no heading is open or it has no text.
    pub fn end_heading(&mut self) {
        let Some(OpenHeading { level, start }) = self.heading.take() else {
            return;
        };
        self.end_paragraph();
        let heading = trim(&self.text, start..self.text.len());
        if !heading.is_empty() {
            let title = self.text[heading.clone()].to_owned();
            self.outline.add_heading(level, title, heading);
        }
    }

    /// Starts a list item, a quote, or anything else whose headings do not reach beyond it.
    pub fn start_container(&mut self) {
        self.end_heading();
        self.end_paragraph();
        self.outline.start_container(self.text.len());
    }

    /// Ends the innermost container, and returns its range of the text.
    pub fn end_container(&mut self) -> Option<Range<usize>> {
        self.end_heading();
        self.end_paragraph();
        self.outline.end_container(self.text.len())
    }

    /// The same for a list item, which is to be a subtree if it has several paragraphs.
    pub fn end_list_item(&mut self) {
        let Some(item) = self.end_container() else {
            return;
        };
        let earlier = self
            .paragraph_starts
            .partition_point(|&start| start < item.start);
        if self.paragraph_starts.len() - earlier > 1 {
            self.outline.add_list_item(item);
        }
    }

    /// The length of the text so far, for [`Self::keep_whole_since`].
    pub fn offset(&self) -> usize {
        self.text.len()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether the next character will start a word.
    pub fn is_between_words(&self) -> bool {
        self.pending != Separator::Nothing
    }

    /// Lets no EDU start inside this range of the text, which follows all those marked so far.
    pub fn keep_whole(&mut self, range: Range<usize>) {
        self.unbreakable.push(range);
    }

    /// [`Self::keep_whole_since`], unless a paragraph has ended within what was added.
    pub fn keep_whole_in_paragraph_since(&mut self, offset: usize) {
        let start = trim(&self.text, offset..self.text.len()).start;
        if self.paragraph_starts.last() <= Some(&start) {
            self.keep_whole_since(offset);
        }
    }

    /// Lets no EDU start inside what was added since `offset`, such as inline code.
    pub fn keep_whole_since(&mut self, offset: usize) {
        // It takes in any that were marked within it.
        while self
            .unbreakable
            .last()
            .is_some_and(|inner| inner.start >= offset)
        {
            self.unbreakable.pop();
        }
        let range = trim(&self.text, offset..self.text.len());
        if !range.is_empty() {
            self.unbreakable.push(range);
        }
    }

    /// Adds `text`, which the source spells somewhere in `range`, perhaps with references.
    pub fn add(&mut self, text: &str, range: Range<usize>) {
        self.add_from(text, range);
    }

    /// The same, where `range` may go on past the text. Returns where its spelling ends.
    pub fn add_from(&mut self, text: &str, range: Range<usize>) -> usize {
        let mut cursor = self.source.floor_char_boundary(range.start);
        let end = self.source.ceil_char_boundary(range.end);
        let mut characters = text.char_indices();
        while let Some((index, c)) = characters.next() {
            let text_left = &text[index..];
            let source_left = skip_dropped_markup(&self.source[cursor.min(end)..end], text_left);
            let spelling = Spelling::find(c, text_left, source_left);

            let start = end - source_left.len();
            cursor = start + spelling.length;
            self.push(c, start..cursor);
            if spelling.includes_next_character
                && let Some((_, next)) = characters.next()
            {
                self.push(next, start..cursor);
            }
        }
        cursor
    }

    /// Adds text that stands for this range of the source as a whole, such as a tag.
    pub fn add_in_place_of(&mut self, text: &str, range: Range<usize>) {
        for c in text.chars() {
            self.push(c, range.clone());
        }
    }

    /// Adds a sign that the source only implies, such as the `^` of an exponent.
    pub fn add_unspelt(&mut self, text: &str) {
        let offset = self.runs.last().map_or(0, |run| run.in_source.end);
        self.add_in_place_of(text, offset..offset);
    }

    fn push(&mut self, c: char, in_source: Range<usize>) {
        if c.is_whitespace() {
            self.end_word();
            return;
        }
        if c == '\0' {
            return;
        }
        self.write_separator();
        let start = self.text.len();
        self.text.push(c);
        self.push_run(Run {
            in_text: start..self.text.len(),
            in_source,
        });
    }

    fn write_separator(&mut self) {
        if !self.text.is_empty() {
            match self.pending {
                Separator::Nothing => {}
                Separator::Space => self.text.push(' '),
                Separator::Paragraph => self.text.push_str("\n\n"),
            }
        }
        if self.pending == Separator::Paragraph {
            self.paragraph_starts.push(self.text.len());
        }
        self.pending = Separator::Nothing;
    }

    fn push_run(&mut self, run: Run) {
        match self.runs.last_mut() {
            Some(last) if last.can_absorb(&run) => {
                last.in_text.end = run.in_text.end;
                last.in_source.end = run.in_source.end;
            }
            _ => self.runs.push(run),
        }
    }

    pub fn finish(mut self) -> (Document, SourceMap) {
        self.end_heading();
        let document = Document {
            outline: self.outline.finish(self.text.len()),
            unbreakable: self.unbreakable,
            text: self.text,
            paragraphs: Some(self.paragraph_starts),
            ..Document::default()
        };
        let source_map = SourceMap {
            markup: Markup::Other,
            text: self.source.to_owned(),
            runs: self.runs,
        };
        (document, source_map)
    }
}

/// Skips the white space at the start of `source`, and the empty end tags that `text` lacks.
fn skip_dropped_markup<'a>(source: &'a str, text: &str) -> &'a str {
    let mut rest = source.trim_start();
    while let Some(after_tag) = rest.strip_prefix(EMPTY_END_TAG)
        && !text.trim_start().starts_with(EMPTY_END_TAG)
    {
        rest = after_tag.trim_start();
    }
    rest
}

/// How the source spells one character of the prose.
struct Spelling {
    /// In bytes. It is 0 for literal white space, which has been skipped already.
    length: usize,
    /// A few references stand for two characters.
    includes_next_character: bool,
}

impl Spelling {
    /// How the start of `source` spells `c`, the first character of `text`.
    fn find(c: char, text: &str, source: &str) -> Self {
        // What the text has too only looks like a reference, as in `R&D`.
        if let Some(reference) = reference::at_start(source)
            && !text.starts_with(reference)
        {
            let resolved = reference::resolve(reference);
            // For white space it must stand for that, as `&nbsp;` does. Otherwise it spells a later
            // character.
            if !c.is_whitespace() || resolved.starts_with(c) {
                return Self {
                    length: reference.len(),
                    includes_next_character: resolved.chars().count() == 2,
                };
            }
        }
        let length = if c.is_whitespace() {
            0
        } else {
            source.chars().next().map_or(0, char::len_utf8)
        };
        Self {
            length,
            includes_next_character: false,
        }
    }
}
