//! Collects the prose that a markup parser reports, and finds each character's place in the source.

use std::ops::Range;

use super::reference;
use super::source_map::{Markup, SourceMap};
use crate::error::Result;
use crate::limits::Limits;
use crate::text::characters::is_unspaced;
use crate::text::document::Document;
use crate::text::insets::{Inset, InsetKind, ProseTable};
use crate::text::outline::OutlineBuilder;
use crate::text::runs::Run;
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
    insets: Vec<Inset>,
    tables: Vec<ProseTable>,
    /// What stands between two paragraphs.
    paragraph_break: &'static str,
    /// See [`Self::join_paragraphs`].
    is_joining: bool,
    /// Once the prose is past them, no more is added.
    limits: Limits,
    /// The runs of all insets, and of the prose that this is an inset of.
    other_runs: usize,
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
    /// A space, if a letter or a digit comes next.
    SpaceBeforeWord,
    Space,
    Paragraph,
}

impl<'a> Prose<'a> {
    /// Call [`Self::check_limits`] at the end, since what is past the limits is dropped.
    pub fn new(source: &'a str, limits: Limits) -> Self {
        Self {
            source,
            text: String::new(),
            runs: Vec::new(),
            paragraph_starts: Vec::new(),
            pending: Separator::Paragraph,
            outline: OutlineBuilder::default(),
            heading: None,
            unbreakable: Vec::new(),
            insets: Vec::new(),
            tables: Vec::new(),
            paragraph_break: "\n\n",
            is_joining: false,
            limits,
            other_runs: 0,
        }
    }

    pub fn check_limits(&self) -> Result<()> {
        self.limits.check_text(self.text.len())?;
        self.limits.check_elements(self.run_count())
    }

    fn run_count(&self) -> usize {
        self.runs.len() + self.other_runs
    }

    fn is_past_limits(&self) -> bool {
        self.text.len() > self.limits.max_text || self.run_count() > self.limits.max_elements
    }

    /// A text of its own for a table or some notes, which [`Self::into_inset`] then ends.
    pub fn for_inset(&self, kind: InsetKind) -> Self {
        // The parser does not read it, so it may be as long as the file.
        let limits = Limits {
            max_text: usize::MAX,
            ..self.limits
        };
        let mut inset = Self::new(self.source, limits);
        inset.other_runs = self.run_count();
        if kind == InsetKind::Table {
            inset.paragraph_break = "\n";
        }
        inset
    }

    pub fn into_inset(self, kind: InsetKind, header_lines: usize) -> Inset {
        Inset {
            kind,
            before: 0,
            text: self.text,
            header_lines,
            runs: self.runs,
        }
    }

    /// Sets it after the current paragraph, unless it is blank.
    pub fn add_inset(&mut self, inset: Inset) {
        self.other_runs += inset.runs.len() + Limits::elements_in(inset.text.len());
        if !inset.text.trim().is_empty() {
            let before = self.text.len();
            self.insets.push(Inset { before, ..inset });
        }
    }

    pub fn add_table(&mut self, table: ProseTable) {
        if !table.rows.is_empty() {
            self.tables.push(table);
        }
    }

    /// Starts a paragraph, which no block inside it ends for as long as `is_joining` is set.
    pub fn join_paragraphs(&mut self, is_joining: bool) {
        self.is_joining = false;
        self.end_paragraph();
        self.is_joining = is_joining;
    }

    pub fn source(&self) -> &'a str {
        self.source
    }

    pub fn end_word(&mut self) {
        self.pending = self.pending.max(Separator::Space);
    }

    /// Ends something that would read as one with a letter or a digit after it, such as an exponent.
    pub fn end_term(&mut self) {
        self.pending = self.pending.max(Separator::SpaceBeforeWord);
    }

    /// A heading is one paragraph, so inside one this only ends the word.
    pub fn end_paragraph(&mut self) {
        if self.heading.is_some() || self.is_joining {
            self.end_word();
        } else {
            self.pending = Separator::Paragraph;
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
        self.pending >= Separator::Space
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
        while let Some((index, c)) = characters.next()
            && !self.is_past_limits()
        {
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
            if self.is_past_limits() {
                return;
            }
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
        self.write_separator(c);
        let start = self.text.len();
        self.text.push(c);
        self.push_run(Run {
            in_text: start..self.text.len(),
            in_source,
        });
    }

    fn write_separator(&mut self, next: char) {
        if !self.text.is_empty() {
            match self.pending {
                Separator::Nothing => {}
                Separator::SpaceBeforeWord if !next.is_alphanumeric() || is_unspaced(next) => {}
                Separator::SpaceBeforeWord | Separator::Space => self.text.push(' '),
                Separator::Paragraph => self.text.push_str(self.paragraph_break),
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
        for inset in &mut self.insets {
            let starts = &self.paragraph_starts;
            let next = starts.partition_point(|&start| start < inset.before);
            inset.before = starts.get(next).copied().unwrap_or(self.text.len());
        }
        let document = Document {
            insets: self.insets,
            prose_tables: self.tables,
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
