//! Lists the paragraphs and tables of a Word file, as they read with all changes accepted.

use std::mem;

use super::properties::{Look, Properties, is_on};
use super::styles::Styles;
use crate::error::Result;
use crate::formats::xml::{Element, Node, Nodes};

#[derive(Default)]
pub struct Body {
    pub blocks: Vec<Block>,
    /// The length of all its text.
    pub text_bytes: usize,
    /// Whether it takes in a file of another format, which Word converts on opening it.
    pub embeds_files: bool,
}

pub enum Block {
    Paragraph(Paragraph),
    Start(TablePart),
    End(TablePart),
}

#[derive(Clone, Copy)]
pub enum TablePart {
    Table,
    Row,
    Cell,
    HeaderCell,
}

#[derive(Default)]
pub struct Paragraph {
    /// Those that are set on the paragraph itself.
    pub direct: Properties,
    pub style: Properties,
    pub spans: Vec<Span>,
    /// Whether its end was deleted, so that the next paragraph continues it.
    runs_on: bool,
}

impl Paragraph {
    pub fn properties(&self) -> Properties {
        self.direct.inheriting(self.style)
    }
}

/// Text of one look. A line break is `\n`.
pub struct Span {
    pub text: String,
    pub look: Look,
}

pub fn read_body(xml: &str, styles: &Styles) -> Result<Body> {
    let mut reader = BodyReader {
        nodes: Nodes::new(xml),
        styles,
        body: Body::default(),
        paragraphs: Vec::new(),
        boxed_blocks: Vec::new(),
        unfinished_spans: Vec::new(),
        run: Properties::default(),
        fields: Fields::default(),
        is_header_row: false,
        in_formula: false,
    };
    while let Some(node) = reader.nodes.read()? {
        match node {
            Node::Start(element) => reader.start_element(&element)?,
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
    body: Body,
    /// Those that are open. There are several inside a text box.
    paragraphs: Vec<Paragraph>,
    /// The contents of text boxes, which come after the paragraph that holds them.
    boxed_blocks: Vec<Block>,
    /// The text of a paragraph that runs on into the next.
    unfinished_spans: Vec<Span>,
    run: Properties,
    fields: Fields,
    is_header_row: bool,
    in_formula: bool,
}

impl BodyReader<'_> {
    fn start_element(&mut self, element: &Element<'_>) -> Result<()> {
        match element.name() {
            // A fallback repeats the choice before it, `rt` is a reading aid above a word, and
            // `oMathPara` is a formula on a line of its own.
            "del" | "moveFrom" | "rPrChange" | "trPrChange" | "Fallback" | "rt" | "oMathPara" => {
                self.nodes.finish_element()?;
            }
            "sdtPr" => self.read_control_properties()?,
            "altChunk" => self.body.embeds_files = true,
            "p" => self.paragraphs.push(Paragraph {
                spans: mem::take(&mut self.unfinished_spans),
                ..Paragraph::default()
            }),
            "pPr" => self.read_paragraph_properties()?,
            "r" => self.run = Properties::default(),
            "rStyle" => self.run = self.run.inheriting(self.style_named_by(element)),
            "fldChar" => self.fields.pass_mark(element),
            "t" => {
                let text = self.nodes.finish_element()?;
                self.add_text(&text.replace('\n', " "));
            }
            "br" | "cr" => self.add_text("\n"),
            "tab" | "ptab" => self.add_text(" "),
            "noBreakHyphen" => self.add_text("-"),
            "symEx" => self.add_emoji(element),
            "oMath" => self.in_formula = true,
            "sup" => self.add_formula_sign("^"),
            "sub" => self.add_formula_sign("_"),
            "den" => self.add_formula_sign("/"),
            "rad" => self.add_formula_sign("√"),
            "d" => self.add_formula_sign("("),
            "tbl" => self.add_table_block(Block::Start(TablePart::Table)),
            "tr" => {
                self.is_header_row = false;
                self.add_table_block(Block::Start(TablePart::Row));
            }
            "tblHeader" => self.is_header_row = is_on(element),
            "tc" => self.add_table_block(Block::Start(self.cell())),
            _ => self.run.set(element),
        }
        Ok(())
    }

    fn end_element(&mut self, name: &str) {
        match name {
            "p" => self.end_paragraph(),
            "d" => self.add_formula_sign(")"),
            "oMath" => self.in_formula = false,
            "tbl" => self.add_table_block(Block::End(TablePart::Table)),
            "tr" => self.add_table_block(Block::End(TablePart::Row)),
            "tc" => self.add_table_block(Block::End(self.cell())),
            _ => {}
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
                    // It holds the properties from before a change.
                    "pPrChange" => {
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
            self.nodes.finish_element()?;
        }
        Ok(())
    }

    fn add_text(&mut self, text: &str) {
        let Some(paragraph) = self.paragraphs.last_mut() else {
            return;
        };
        // The look that is set on a paragraph itself is only that of the mark at its end.
        let run = self.run.inheriting(paragraph.style);
        if !run.shows_prose() || self.fields.is_in_code() {
            return;
        }
        // As code, a formula stays in one piece.
        let look = if self.in_formula {
            Look::Code
        } else {
            run.look.unwrap_or_default()
        };
        self.body.text_bytes += text.len();
        match paragraph.spans.last_mut() {
            Some(span) if span.look == look => span.text.push_str(text),
            _ => paragraph.spans.push(Span {
                text: text.to_owned(),
                look,
            }),
        }
    }

    fn add_formula_sign(&mut self, sign: &str) {
        if self.in_formula {
            self.add_text(sign);
        }
    }

    fn add_emoji(&mut self, element: &Element<'_>) {
        if let Some(digits) = element.get("char")
            && let Ok(code) = u32::from_str_radix(&digits, 16)
            && let Some(emoji) = char::from_u32(code)
        {
            self.add_text(&emoji.to_string());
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
            self.body.blocks.append(&mut self.boxed_blocks);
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

    fn add_paragraph(&mut self, paragraph: Paragraph) {
        let mut spans = paragraph.spans.iter();
        if spans.any(|span| !span.text.trim().is_empty()) {
            self.add_block(Block::Paragraph(paragraph));
        }
    }

    fn add_table_block(&mut self, block: Block) {
        self.end_unfinished_paragraph();
        self.add_block(block);
    }

    fn add_block(&mut self, block: Block) {
        if self.paragraphs.is_empty() {
            self.body.blocks.push(block);
        } else {
            self.boxed_blocks.push(block);
        }
    }
}

/// The fields that are open. Each has a code, which is not prose, and then may have a result.
#[derive(Default)]
struct Fields {
    depth: usize,
    /// The depth of the outermost field that is still in its code.
    code_depth: Option<usize>,
}

impl Fields {
    fn pass_mark(&mut self, mark: &Element<'_>) {
        let kind = mark.get("fldCharType").unwrap_or_default();
        if kind == "begin" {
            self.depth += 1;
            self.code_depth.get_or_insert(self.depth);
            return;
        }
        if self.code_depth == Some(self.depth) {
            self.code_depth = None;
        }
        if kind == "end" {
            self.depth = self.depth.saturating_sub(1);
        }
    }

    fn is_in_code(&self) -> bool {
        self.code_depth.is_some()
    }
}
