//! Writes a Word file's paragraphs as HTML. Word has no list items, only paragraphs with a level
//! and an indent, so the items are worked out here.

use std::collections::HashMap;

use quick_xml::escape::partial_escape;

use super::blocks::{Aside, Block, Paragraph, Span, TablePart};
use super::numbering::Numbering;
use super::properties::{Look, Role};
use super::transcript::Transcript;

/// Word has nine levels of lists, and each may hold a list of another kind.
const MAX_LIST_DEPTH: usize = 32;

/// A longer text in the style of a note's mark is the author's.
const MAX_MARK_CHARS: usize = 4;

/// What other parts hold for the blocks that name it. Each is taken out as it is written.
#[derive(Default)]
pub struct Inserts {
    pub asides: HashMap<Aside, Vec<Block>>,
    /// The HTML of each embedded file, by the id of the link to it.
    pub embedded: HashMap<String, String>,
}

pub fn write_html(blocks: &[Block], numbering: &Numbering, inserts: &mut Inserts) -> String {
    let mut writer = HtmlWriter {
        numbering,
        html: String::new(),
        items: Vec::new(),
        transcript: Transcript::default(),
        levels_above_headings: usize::from(blocks.iter().any(is_title)),
    };
    for block in blocks {
        match block {
            Block::Paragraph(paragraph) => writer.write_paragraph(paragraph),
            Block::Start(part) => writer.write_table_tag("<", *part),
            Block::End(part) => writer.write_table_tag("</", *part),
            Block::Embedded(id) => {
                let html = inserts.embedded.remove(id).unwrap_or_default();
                writer.html.extend(["<section>", &html, "</section>"]);
            }
            Block::Aside(aside) => {
                let blocks = inserts.asides.remove(aside).unwrap_or_default();
                let html = write_html(&blocks, numbering, &mut Inserts::default());
                writer
                    .html
                    .extend(["<aside role=doc-footnote>", &html, "</aside>"]);
            }
        }
    }
    writer.end_items_while(|_| true);
    writer.html
}

fn is_title(block: &Block) -> bool {
    matches!(block, Block::Paragraph(paragraph) if paragraph.properties().role == Some(Role::Title))
}

struct HtmlWriter<'a> {
    numbering: &'a Numbering,
    html: String,
    /// The list items that are open, the outermost first.
    items: Vec<Item>,
    transcript: Transcript,
    /// 1 if the document has a title, and else 0.
    levels_above_headings: usize,
}

#[derive(Clone, Copy)]
struct Item {
    list: usize,
    level: usize,
    indent: isize,
}

impl Item {
    /// Styles such as "List Bullet 2" nest by their indent alone, as lists of their own.
    fn holds(self, other: Self) -> bool {
        let is_indented_list = other.list != self.list && other.indent > self.indent;
        other.level > self.level || (other.level == self.level && is_indented_list)
    }
}

impl HtmlWriter<'_> {
    fn write_paragraph(&mut self, paragraph: &Paragraph) {
        let level = match paragraph.properties().role {
            Some(Role::Title) => 1,
            Some(Role::Heading(level)) => level + self.levels_above_headings,
            Some(Role::Code) => return self.write_code(&paragraph.spans),
            Some(Role::Body) | None => {
                self.place_in_list(paragraph);
                return self.write_body_text(&paragraph.spans);
            }
        };
        self.end_items_while(|_| true);
        // HTML's own tags have only six levels, and Word has nine.
        let attributes = format!("role=heading aria-level={level}");
        self.write_paragraph_element(&attributes, &paragraph.spans);
    }

    /// Each line may be a paragraph of its own, and then continues the block before it.
    fn write_code(&mut self, spans: &[Span]) {
        const END: &str = "</code></pre>";
        match self.html.strip_suffix(END).map(str::len) {
            Some(open) => self.html.replace_range(open.., "\n"),
            None => self.html.push_str("<pre><code>"),
        }
        for span in spans {
            match span.look {
                Look::Formula => self.html.push_str(&span.text),
                _ => self.html.push_str(&partial_escape(&span.text)),
            }
        }
        self.html.push_str(END);
    }

    fn write_body_text(&mut self, spans: &[Span]) {
        if let [
            Span {
                text,
                look: Look::Plain,
            },
        ] = spans
            && let Some(speaker_and_speech) = self.transcript.turn(text)
        {
            for text in speaker_and_speech {
                self.html.extend(["<p>", &escaped(text), "</p>"]);
            }
        } else {
            self.write_paragraph_element("", spans);
        }
    }

    /// Ends the items that a paragraph is not part of, and starts one if it has a marker.
    fn place_in_list(&mut self, paragraph: &Paragraph) {
        let properties = paragraph.properties();
        let Some(list @ 1..) = properties.list else {
            // Without a marker, it continues an item that it is indented as far as.
            let indent = properties.indent.unwrap_or(0);
            self.end_items_while(|open| indent <= 0 || open.indent > indent);
            return;
        };
        let level = properties.list_level.unwrap_or(0);
        let design = self.numbering.level(list, level);
        if design.is_unmarked {
            self.end_items_while(|open| open.level > level);
            return;
        }

        let indent = paragraph.direct.indent.or(design.indent);
        let item = Item {
            list,
            level,
            indent: indent.or(paragraph.style.indent).unwrap_or(0),
        };
        self.end_items_while(|open| !open.holds(item));
        if self.items.len() < MAX_LIST_DEPTH {
            self.items.push(item);
            self.html.push_str("<ul><li>");
        }
    }

    fn end_items_while(&mut self, has_ended: impl Fn(Item) -> bool) {
        while self.items.pop_if(|item| has_ended(*item)).is_some() {
            self.html.push_str("</li></ul>");
        }
    }

    fn write_paragraph_element(&mut self, attributes: &str, spans: &[Span]) {
        self.html.extend(["<p ", attributes, ">"]);
        for span in spans {
            let text = escaped(&span.text);
            match span.look {
                Look::NoteMark if span.text.trim().chars().count() <= MAX_MARK_CHARS => {
                    self.html.extend(text.ends_with(' ').then_some(' '));
                }
                Look::Plain | Look::NoteMark => self.html.push_str(&text),
                Look::Formula => self.html.push_str(&span.text),
                Look::Struck => self.html.extend(["<s>", &text, "</s>"]),
                Look::Code => self.html.extend(["<code>", &text, "</code>"]),
                // Word marks its notes as such, so this is none.
                Look::Superscript => self.html.extend(["<sup role=math>", &text, "</sup>"]),
                Look::Subscript => self.html.extend(["<sub>", &text, "</sub>"]),
            }
        }
        self.html.push_str("</p>");
    }

    fn write_table_tag(&mut self, opening: &str, part: TablePart) {
        self.end_items_while(|_| true);
        let name = match part {
            TablePart::Table => "table",
            TablePart::Row => "tr",
            TablePart::Cell => "td",
            TablePart::HeaderCell => "th",
        };
        self.html.extend([opening, name, ">"]);
    }
}

fn escaped(text: &str) -> String {
    partial_escape(text).replace('\n', "<br>")
}
