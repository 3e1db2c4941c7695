//! Reads CommonMark, with GitHub's tables, footnotes and task lists, and front matter.

use std::ops::Range;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use super::html::HtmlReader;
use super::prose::Prose;
use super::source_map::SourceMap;
use crate::text::document::Document;

/// The prose of a Markdown file, and the way back to the file.
pub fn from_markdown(source: &str) -> (Document, SourceMap) {
    let extensions = Options::ENABLE_TABLES
        | Options::ENABLE_FOOTNOTES
        | Options::ENABLE_STRIKETHROUGH
        | Options::ENABLE_TASKLISTS
        | Options::ENABLE_YAML_STYLE_METADATA_BLOCKS
        | Options::ENABLE_PLUSES_DELIMITED_METADATA_BLOCKS;
    let mut reader = MarkdownReader {
        prose: Prose::new(source),
        html: HtmlReader::default(),
        hidden_depth: 0,
    };
    for (event, range) in Parser::new_ext(source, extensions).into_offset_iter() {
        reader.read(event, range);
    }
    reader.prose.finish()
}

struct MarkdownReader<'a> {
    prose: Prose<'a>,
    /// Reads the HTML in the current block.
    html: HtmlReader,
    /// How many of the open elements hide their contents.
    hidden_depth: usize,
}

impl MarkdownReader<'_> {
    /// Takes in an event, which this range of the source spells.
    fn read(&mut self, event: Event<'_>, range: Range<usize>) {
        match event {
            Event::Start(tag) => self.start_element(&tag, range),
            Event::End(tag) => self.end_element(tag),
            _ if self.hidden_depth > 0 => {}
            Event::InlineHtml(_) => self.html.read(&mut self.prose, range),
            _ if self.html.is_hiding() => {}
            Event::Text(text) => self.prose.add(&text, range),
            Event::Code(code) => self.add_code_span(&code, range),
            Event::SoftBreak | Event::HardBreak => self.prose.end_word(),
            _ => {}
        }
    }

    fn start_element(&mut self, tag: &Tag<'_>, range: Range<usize>) {
        let kind = tag.to_end();
        if !is_inline(kind) {
            self.prose.end_paragraph();
        }
        if hides_contents(kind) {
            self.hidden_depth += 1;
        }
        if kind == TagEnd::HtmlBlock {
            self.html.read(&mut self.prose, range);
        }
    }

    fn end_element(&mut self, kind: TagEnd) {
        if !is_inline(kind) {
            self.prose.end_paragraph();
            // Prose that only mentions a tag such as `<title>` must not hide the rest of the file.
            self.html = HtmlReader::default();
        }
        if hides_contents(kind) {
            self.hidden_depth -= 1;
        }
    }

    /// Adds inline code, whose range includes the backticks around it.
    fn add_code_span(&mut self, code: &str, range: Range<usize>) {
        let backticks = self.prose.source()[range.clone()]
            .bytes()
            .take_while(|&byte| byte == b'`')
            .count();
        let inside = range.start + backticks..range.end - backticks;
        self.prose.add(code, inside);
    }
}

fn is_inline(kind: TagEnd) -> bool {
    matches!(
        kind,
        TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough | TagEnd::Link | TagEnd::Image
    )
}

fn hides_contents(kind: TagEnd) -> bool {
    matches!(
        kind,
        TagEnd::CodeBlock | TagEnd::Image | TagEnd::MetadataBlock(_)
    )
}
