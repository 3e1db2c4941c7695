//! A Word file's text as a flat list of paragraphs and of the edges of tables.

use super::properties::{Look, Properties};

pub enum Block {
    Paragraph(Box<Paragraph>),
    Start(TablePart),
    End(TablePart),
    /// A file of another format that Word shows here, by the id of the link to it.
    Embedded(String),
    /// Text that lies in another part, and belongs to the paragraph before.
    Aside(Aside),
}

#[derive(Clone, Copy)]
pub enum TablePart {
    Table,
    Row,
    Cell,
    HeaderCell,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Aside {
    /// By its id.
    Footnote(String),
    Endnote(String),
    /// The words in a SmartArt picture, by the id of the link to them.
    Diagram(String),
}

#[derive(Default)]
pub struct Paragraph {
    /// Those that are set on the paragraph itself.
    pub direct: Properties,
    pub style: Properties,
    pub spans: Vec<Span>,
    /// Whether the next paragraph continues it, since its end was deleted or it is a drop cap.
    pub runs_on: bool,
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
