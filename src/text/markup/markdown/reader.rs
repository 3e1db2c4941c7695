//! Turns the Markdown parser's events into prose with an outline.

use std::collections::HashSet;
use std::ops::Range;

use pulldown_cmark::{Event, LinkType, Tag, TagEnd};

use super::mask::{Masked, with_line_feeds};
use super::size::check_size;
use crate::error::Result;
use crate::limits::Limits;
use crate::text::document::Document;
use crate::text::markup::cells::holds_sentence;
use crate::text::markup::html::{HtmlReader, is_placeholder, names_of_end_tags};
use crate::text::markup::prose::Prose;
use crate::text::markup::source_map::{Markup, SourceMap};

/// The prose of a Markdown file, and the way back to the file.
pub fn from_markdown(source: &str, limits: &Limits) -> Result<(Document, SourceMap)> {
    let lines = with_line_feeds(source);
    check_size(&lines, limits)?;
    let masked = Masked::new(&lines);
    drop(lines);
    let mut reader = MarkdownReader {
        end_tags: names_of_end_tags(source),
        cell_start: 0,
        masked: &masked,
        prose: Prose::new(&masked.visible, *limits),
        html: HtmlReader::default(),
        hidden_depth: 0,
        paragraph: 0..0,
        autolink_start: None,
        data_row_start: None,
    };
    for (event, range) in masked.events() {
        reader.read(event, range);
    }
    reader.prose.check_limits()?;
    let (mut document, mut source_map) = reader.prose.finish();
    // Chunks are cut from the source, which has them in place.
    document.insets.clear();
    document.prose_tables.clear();
    source.clone_into(&mut source_map.text);
    source_map.markup = Markup::Markdown;
    Ok((document, source_map))
}

struct MarkdownReader<'a> {
    masked: &'a Masked,
    prose: Prose<'a>,
    /// Reads the HTML in the current block.
    html: HtmlReader,
    /// How many of the open elements hide their contents.
    hidden_depth: usize,
    /// The latest paragraph's range of the source.
    paragraph: Range<usize>,
    /// Where in the prose the open link starts, if its text is its address.
    autolink_start: Option<usize>,
    /// Where in the prose the open row of a table starts, as long as none of its cells is prose.
    data_row_start: Option<usize>,
    /// Where in the prose the latest cell starts.
    cell_start: usize,
    /// The names of all end tags in the file.
    end_tags: HashSet<String>,
}

impl MarkdownReader<'_> {
    /// Takes in an event, which this range of the source spells.
    fn read(&mut self, event: Event<'_>, range: Range<usize>) {
        match event {
            Event::Start(tag) => self.start_element(&tag, range),
            Event::End(tag) => self.end_element(tag),
            _ if self.hidden_depth > 0 => {}
            Event::InlineHtml(tag)
                if !self.html.is_hiding() && is_placeholder(&tag, &self.end_tags) =>
            {
                self.add_text(&tag, range);
            }
            Event::InlineHtml(_) => self.html.read(&mut self.prose, range),
            _ if self.html.is_hiding() => {}
            Event::Text(text) => self.add_text(&text, range),
            Event::Code(code) => self.add_code_span(&code, range),
            Event::InlineMath(formula) => self.add_formula(&formula, "$", range),
            Event::DisplayMath(formula) if !self.fills_paragraph(&range) => {
                self.add_formula(&formula, "$$", range);
            }
            Event::SoftBreak | Event::HardBreak if self.masked.ends_title(&range) => {
                self.prose.end_paragraph();
            }
            Event::SoftBreak | Event::HardBreak => self.prose.end_word(),
            _ => {}
        }
    }

    fn start_element(&mut self, tag: &Tag<'_>, range: Range<usize>) {
        let kind = tag.to_end();
        if !is_inline(kind) && kind != TagEnd::TableCell {
            self.prose.end_paragraph();
        }
        if hides_contents(kind) {
            self.hidden_depth += 1;
        }
        match tag {
            Tag::Paragraph => self.paragraph = range,
            Tag::Heading { level, .. } => self.prose.start_heading(*level as usize),
            Tag::Item | Tag::BlockQuote(_) | Tag::FootnoteDefinition(_) => {
                self.prose.start_container();
            }
            Tag::TableHead | Tag::TableRow => self.data_row_start = Some(self.prose.offset()),
            Tag::TableCell => self.cell_start = self.prose.offset(),
            Tag::Link {
                link_type: LinkType::Autolink | LinkType::Email,
                ..
            } => self.autolink_start = Some(self.prose.offset()),
            Tag::HtmlBlock => self.html.read(&mut self.prose, range),
            _ => {}
        }
    }

    fn end_element(&mut self, kind: TagEnd) {
        if hides_contents(kind) {
            self.hidden_depth -= 1;
        }
        let whole_from = match kind {
            TagEnd::Link => self.autolink_start.take(),
            TagEnd::TableHead | TagEnd::TableRow => self.data_row_start.take(),
            _ => None,
        };
        if let Some(start) = whole_from {
            self.prose.keep_whole_since(start);
        }
        if kind == TagEnd::Strikethrough {
            self.prose.end_term();
        }
        if is_inline(kind) {
            return;
        }

        // Prose that only mentions a tag such as `<title>` or `<h1>` must not hide the rest of the
        // file, or make a heading of it.
        self.html = HtmlReader::default();
        self.prose.end_heading();
        match kind {
            TagEnd::Item => self.prose.end_list_item(),
            TagEnd::BlockQuote(_) | TagEnd::FootnoteDefinition => {
                self.prose.end_container();
            }
            TagEnd::TableCell => self.end_cell(),
            _ => self.prose.end_paragraph(),
        }
    }

    /// A row of data is one EDU. A cell of prose ends a paragraph, which may be cut as any other.
    fn end_cell(&mut self) {
        if holds_sentence(&self.prose.text()[self.cell_start..]) {
            self.data_row_start = None;
            self.prose.end_paragraph();
        } else {
            self.prose.end_word();
        }
    }

    fn fills_paragraph(&self, range: &Range<usize>) -> bool {
        range.start == self.paragraph.start
            && (self.prose.source().get(range.end..self.paragraph.end))
                .is_some_and(|rest| rest.trim_start().is_empty())
    }

    fn add_text(&mut self, text: &str, range: Range<usize>) {
        let text = self.masked.restore(text, range.clone());
        self.prose.add(&text, range);
    }

    /// Adds inline code, whose range includes the backticks around it.
    fn add_code_span(&mut self, code: &str, range: Range<usize>) {
        let backticks = self.prose.source()[range.clone()]
            .bytes()
            .take_while(|&byte| byte == b'`')
            .count();
        let start = self.prose.offset();
        self.add_text(code, range.start + backticks..range.end - backticks);
        self.prose.keep_whole_since(start);
    }

    /// The dollar signs stay, since they tell a reader of the prose that this is TeX.
    fn add_formula(&mut self, formula: &str, dollars: &str, range: Range<usize>) {
        let start = self.prose.offset();
        let inside = range.start + dollars.len()..range.end - dollars.len();
        self.prose.add(dollars, range.start..inside.start);
        self.add_text(formula, inside.clone());
        self.prose.add(dollars, inside.end..range.end);
        self.prose.keep_whole_since(start);
    }
}

fn is_inline(kind: TagEnd) -> bool {
    matches!(
        kind,
        TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough | TagEnd::Link | TagEnd::Image
    )
}

fn hides_contents(kind: TagEnd) -> bool {
    matches!(kind, TagEnd::CodeBlock | TagEnd::Image)
}
