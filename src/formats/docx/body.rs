//! Lists the paragraphs and tables of a Word file, as they read with all changes accepted.

use std::collections::HashMap;
use std::mem;

use super::blocks::{Aside, Block, Paragraph, Span, TablePart};
use super::fields::Fields;
use super::formula::read_formula;
use super::properties::{Look, Properties, is_on, number};
use super::styles::Styles;
use super::symbols::Font;
use crate::error::Result;
use crate::formats::xml::{Element, Node, Nodes};
use crate::limits::Limits;
use crate::text::insets::MAX_COLUMNS;

/// The prefixes of the extensions whose text is read: shapes, groups, canvases, emoji and formulas.
const UNDERSTOOD: [&str; 8] = ["wps", "wpg", "wpc", "wp14", "w14", "w15", "w16se", "a14"];

#[derive(Default)]
pub struct Body {
    pub blocks: Vec<Block>,
    /// Those of a part that holds notes.
    pub notes: HashMap<Aside, Vec<Block>>,
}

/// How much has been read.
#[derive(Default)]
pub struct Size {
    /// Of the text outside tables and notes, which the parser is sure to read.
    prose_bytes: usize,
    elements: usize,
}

impl Size {
    pub fn check(&self, limits: &Limits) -> Result<()> {
        limits.check_text(self.prose_bytes)?;
        limits.check_elements(self.elements)
    }
}

/// It stops early once `size` is past the limits, which the caller must then check.
pub fn read_body(xml: &str, styles: &Styles, limits: &Limits, size: &mut Size) -> Result<Body> {
    let mut reader = BodyReader {
        nodes: Nodes::new(xml),
        styles,
        size,
        body: Body::default(),
        paragraphs: Vec::new(),
        later_blocks: Vec::new(),
        unfinished_spans: Vec::new(),
        run: Properties::default(),
        fields: Fields::default(),
        has_chosen: Vec::new(),
        note: None,
        tables: 0,
        is_header_row: false,
        covered_cells: 0,
        is_formula_displayed: false,
    };
    while reader.size.check(limits).is_ok()
        && let Some(node) = reader.nodes.read()?
    {
        match node {
            Node::Start(element) => reader.start_element(&element, limits)?,
            Node::End(tag) => reader.end_element(tag.name()),
            Node::Text(_) => {}
        }
    }
    reader.end_unfinished_paragraph();
    Ok(reader.body)
}

struct BodyReader<'a> {
    nodes: Nodes<'a>,
    styles: &'a Styles,
    size: &'a mut Size,
    body: Body,
    /// Those that are open. There are several inside a text box.
    paragraphs: Vec<Paragraph>,
    /// The text boxes and notes of the open paragraph, which come after it.
    later_blocks: Vec<Block>,
    /// The text of a paragraph that runs on into the next.
    unfinished_spans: Vec<Span>,
    run: Properties,
    fields: Fields,
    /// For each open `AlternateContent`, whether one of its branches has been read.
    has_chosen: Vec<bool>,
    /// The note that is open.
    note: Option<Aside>,
    /// How many tables are open.
    tables: usize,
    is_header_row: bool,
    /// How many further cells the open one is merged with.
    covered_cells: usize,
    is_formula_displayed: bool,
}

impl BodyReader<'_> {
    fn start_element(&mut self, element: &Element<'_>, limits: &Limits) -> Result<()> {
        let id = || element.get("id").unwrap_or_default();
        match element.name() {
            // `rt` is a reading aid above a word.
            "del" | "moveFrom" | "rPrChange" | "rt" => self.skip_element()?,
            "AlternateContent" => self.has_chosen.push(false),
            "Choice" | "Fallback" => self.choose_or_skip(element)?,
            "sdtPr" => self.read_control_properties()?,
            "p" => self.paragraphs.push(Paragraph {
                spans: mem::take(&mut self.unfinished_spans),
                ..Paragraph::default()
            }),
            "pPr" => self.read_paragraph_properties()?,
            "r" => self.run = Properties::default(),
            "rStyle" => self.run = self.run.inheriting(self.style_named_by(element)),
            "fldChar" => self.fields.pass_mark(element),
            "t" => self.read_text()?,
            "br" | "cr" => self.add_text("\n"),
            "tab" | "ptab" => self.add_text("\t"),
            "noBreakHyphen" => self.add_text("-"),
            "sym" | "symEx" => self.add_symbol(element),
            "oMathPara" => self.is_formula_displayed = true,
            "oMath" => self.read_formula(limits)?,
            "footnote" => self.note = Some(Aside::Footnote(id())),
            "endnote" => self.note = Some(Aside::Endnote(id())),
            "footnoteReference" => self.add_block(Block::Aside(Aside::Footnote(id()))),
            "endnoteReference" => self.add_block(Block::Aside(Aside::Endnote(id()))),
            "relIds" => {
                let link = element.get("dm").unwrap_or_default();
                self.add_block(Block::Aside(Aside::Diagram(link)));
            }
            "altChunk" => self.add_between_paragraphs(Block::Embedded(id())),
            "tbl" => {
                self.add_between_paragraphs(Block::Start(TablePart::Table));
                self.tables += 1;
            }
            "tr" => {
                self.is_header_row = false;
                self.add_between_paragraphs(Block::Start(TablePart::Row));
            }
            "tc" => self.add_between_paragraphs(Block::Start(self.cell())),
            "trPr" => self.read_table_properties("tr")?,
            "tcPr" => self.read_table_properties("tc")?,
            _ => self.run.set(element),
        }
        Ok(())
    }

    fn end_element(&mut self, name: &str) {
        match name {
            "p" => self.end_paragraph(),
            "AlternateContent" => drop(self.has_chosen.pop()),
            "oMathPara" => self.is_formula_displayed = false,
            "footnote" | "endnote" => self.end_note(),
            "tbl" => {
                self.add_between_paragraphs(Block::End(TablePart::Table));
                self.tables = self.tables.saturating_sub(1);
            }
            "tr" => self.add_between_paragraphs(Block::End(TablePart::Row)),
            "tc" => {
                self.add_between_paragraphs(Block::End(self.cell()));
                let covered = mem::take(&mut self.covered_cells);
                self.add_empty_cells(covered);
            }
            _ => {}
        }
    }

    /// Reads to the end of the innermost open element, and takes in only the marks of fields.
    fn skip_element(&mut self) -> Result<()> {
        let depth = self.nodes.depth();
        while self.nodes.depth() >= depth
            && let Some(node) = self.nodes.read()?
        {
            if let Node::Start(element) = node
                && element.name() == "fldChar"
            {
                self.fields.pass_mark(&element);
            }
        }
        Ok(())
    }

    /// Each branch is the same thing in another form. The first that is understood is read, and a
    /// fallback always is.
    fn choose_or_skip(&mut self, branch: &Element<'_>) -> Result<()> {
        let required = branch.get("Requires").unwrap_or_default();
        let is_understood = required
            .split_whitespace()
            .all(|name| UNDERSTOOD.contains(&name));
        match self.has_chosen.last_mut() {
            Some(has_chosen @ false) if is_understood => *has_chosen = true,
            Some(_) => drop(self.nodes.finish_element()?),
            None => {}
        }
        Ok(())
    }

    /// Skips the rest of a row or a cell that is deleted. `owner` is its name.
    fn read_table_properties(&mut self, owner: &str) -> Result<()> {
        let mut is_deleted = false;
        while let Some(element) = self.nodes.read_child()? {
            is_deleted |= matches!(element.name(), "del" | "cellDel");
            self.is_header_row |= element.name() == "tblHeader" && is_on(&element);
            let columns = || number(&element, "val").unwrap_or(0).min(MAX_COLUMNS);
            match element.name() {
                "gridBefore" => self.add_empty_cells(columns()),
                "gridSpan" => self.covered_cells = columns().saturating_sub(1),
                _ => {}
            }
            self.nodes.finish_element()?;
        }
        if is_deleted {
            self.skip_element()?;
            self.end_element(owner);
        }
        Ok(())
    }

    /// They keep the values after them in their columns.
    fn add_empty_cells(&mut self, count: usize) {
        for _ in 0..count {
            self.add_block(Block::Start(self.cell()));
            self.add_block(Block::End(self.cell()));
        }
    }

    fn cell(&self) -> TablePart {
        if self.is_header_row {
            TablePart::HeaderCell
        } else {
            TablePart::Cell
        }
    }

    fn style_named_by(&self, element: &Element<'_>) -> Properties {
        self.styles.get(&element.get("val").unwrap_or_default())
    }

    fn read_paragraph_properties(&mut self) -> Result<()> {
        let mut paragraph = self.paragraphs.pop().unwrap_or_default();
        while let Some(node) = self.nodes.read()? {
            match node {
                Node::Start(element) => match element.name() {
                    "pStyle" => paragraph.style = self.style_named_by(&element),
                    "del" | "moveFrom" => paragraph.runs_on = true,
                    "framePr" => {
                        let drop_cap = element.get("dropCap");
                        paragraph.runs_on |= drop_cap.is_some_and(|kind| kind != "none");
                    }
                    // They hold the properties from before a change.
                    "pPrChange" | "rPrChange" => {
                        self.nodes.finish_element()?;
                    }
                    _ => paragraph.direct.set(&element),
                },
                Node::End(tag) if tag.name() == "pPr" => break,
                _ => {}
            }
        }
        self.paragraphs.push(paragraph);
        Ok(())
    }

    /// Skips a content control that holds a table of contents, or only a prompt to type something.
    fn read_control_properties(&mut self) -> Result<()> {
        let mut is_left_out = false;
        while let Some(node) = self.nodes.read()? {
            match node {
                Node::Start(element) if element.name() == "docPartGallery" => {
                    is_left_out |= element.get("val").as_deref() == Some("Table of Contents");
                }
                Node::Start(element) if element.name() == "showingPlcHdr" => {
                    is_left_out |= is_on(&element);
                }
                Node::End(tag) if tag.name() == "sdtPr" => break,
                _ => {}
            }
        }
        if is_left_out {
            self.skip_element()?;
        }
        Ok(())
    }

    /// Of the current run. What is set on a paragraph itself is only for the mark at its end.
    fn run_properties(&self) -> Properties {
        let style = self.paragraphs.last().map(|paragraph| paragraph.style);
        self.run.inheriting(style.unwrap_or_default())
    }

    fn read_text(&mut self) -> Result<()> {
        let mut text = self.nodes.finish_element()?;
        let font = self.run_properties().font.unwrap_or_default();
        if font != Font::Ordinary || text.contains('\n') {
            let shown = |c| if c == '\n' { ' ' } else { font.shows(c) };
            text = text.chars().map(shown).collect();
        }
        self.add_text(&text);
        Ok(())
    }

    fn read_formula(&mut self, limits: &Limits) -> Result<()> {
        self.run = Properties::default();
        let room = limits.max_elements.saturating_sub(self.size.elements);
        let formula = read_formula(&mut self.nodes, self.is_formula_displayed, room)?;
        self.size.elements = self.size.elements.saturating_add(formula.elements);
        self.add_span(&formula.mathml, Look::Formula);
        Ok(())
    }

    fn add_symbol(&mut self, element: &Element<'_>) {
        if let Some(digits) = element.get("char")
            && let Ok(code) = u32::from_str_radix(&digits, 16)
        {
            let font = Font::named(&element.get("font").unwrap_or_default());
            self.add_text(&font.shows_code(code).to_string());
        }
    }

    fn add_text(&mut self, text: &str) {
        self.add_span(text, self.run_properties().look.unwrap_or_default());
    }

    fn add_span(&mut self, text: &str, look: Look) {
        if !self.run_properties().shows_prose() || self.fields.is_in_code() {
            return;
        }
        let Some(paragraph) = self.paragraphs.last_mut() else {
            return;
        };
        if self.tables == 0 && self.note.is_none() && look == Look::Plain {
            self.size.prose_bytes += text.trim().len();
        }
        match paragraph.spans.last_mut() {
            Some(span) if span.look == look => span.text.push_str(text),
            _ => {
                self.size.elements += 1;
                paragraph.spans.push(Span {
                    text: text.to_owned(),
                    look,
                });
            }
        }
    }

    fn end_paragraph(&mut self) {
        let Some(paragraph) = self.paragraphs.pop() else {
            return;
        };
        if paragraph.runs_on {
            self.unfinished_spans = paragraph.spans;
        } else {
            self.add_paragraph(paragraph);
        }
        if self.paragraphs.is_empty() {
            self.fields.end_paragraph();
            self.body.blocks.append(&mut self.later_blocks);
        }
    }

    /// Ends a paragraph that would run on, where no other follows it.
    fn end_unfinished_paragraph(&mut self) {
        let spans = mem::take(&mut self.unfinished_spans);
        self.add_paragraph(Paragraph {
            spans,
            ..Paragraph::default()
        });
    }

    fn end_note(&mut self) {
        self.end_unfinished_paragraph();
        if let Some(note) = self.note.take() {
            self.size.elements += 1;
            self.body
                .notes
                .insert(note, mem::take(&mut self.body.blocks));
        }
    }

    fn add_paragraph(&mut self, paragraph: Paragraph) {
        let mut spans = paragraph.spans.iter();
        if spans.any(|span| !span.text.trim().is_empty()) {
            // In memory it weighs as much as two elements of a web page.
            self.size.elements += 1;
            self.add_block(Block::Paragraph(Box::new(paragraph)));
        }
    }

    fn add_between_paragraphs(&mut self, block: Block) {
        self.end_unfinished_paragraph();
        self.add_block(block);
    }

    fn add_block(&mut self, block: Block) {
        self.size.elements += usize::from(!matches!(block, Block::End(_)));
        if self.paragraphs.is_empty() {
            self.body.blocks.push(block);
        } else {
            self.later_blocks.push(block);
        }
    }
}
