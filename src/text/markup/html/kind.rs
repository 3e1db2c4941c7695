//! What a node is to the prose.

use std::collections::HashSet;

use super::element::Element;
use super::tree::Tree;
use super::{formula, raised, visibility};
use crate::text::insets::InsetKind;

/// Elements whose headings do not reach beyond them.
const CONTAINERS: &[&str] = &["aside", "blockquote", "details", "figure", "td", "th"];

const MATHML: &str = "http://www.w3.org/1998/Math/MathML";

const INLINE_CODE: &[&str] = &["code", "kbd", "samp", "tt", "var"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Text, or an element that only passes its contents on.
    Inline,
    Code,
    Formula,
    /// It is often followed at once by what replaces it.
    Struck,
    Superscript,
    Subscript,
    LineBreak,
    Block,
    /// Text whose blank lines part its paragraphs.
    Preformatted,
    Heading {
        level: usize,
    },
    Container,
    ListItem,
    /// A table whose cells hold sentences.
    ProseTable,
    /// It is kept beside the prose, with all that it holds.
    Inset(InsetKind),
    /// The same for a note in the middle of a paragraph.
    InlineNote,
    /// It is read as nothing, with all that it holds.
    Hidden,
    /// The same, except that it ends a paragraph.
    OmittedBlock,
}

impl Kind {
    /// What an element is, as far as its start tag tells.
    pub fn of(element: &Element) -> Self {
        if formula::is_formula(element) {
            return Self::Formula;
        }
        if visibility::is_not_prose(element) && element.is_block() {
            return Self::OmittedBlock;
        }
        if visibility::is_note(element) && !visibility::is_not_prose(element) {
            return match element.is_block() {
                true => Self::Inset(InsetKind::Note),
                false => Self::InlineNote,
            };
        }
        if visibility::is_not_prose(element)
            || visibility::is_marked_hidden(element)
            || formula::is_copy(element)
        {
            return Self::Hidden;
        }
        if let Some(level) = element.heading_level() {
            return Self::Heading { level };
        }
        match element.name.as_str() {
            "br" => Self::LineBreak,
            "del" | "s" | "strike" => Self::Struck,
            "sup" => Self::Superscript,
            "sub" => Self::Subscript,
            "li" | "dd" => Self::ListItem,
            "pre" | "xmp" | "listing" => Self::Inset(InsetKind::Code),
            _ if element.is(CONTAINERS) => Self::Container,
            _ if element.is(INLINE_CODE) => Self::Code,
            _ if element.is_block() => Self::Block,
            _ => Self::Inline,
        }
    }

    /// Whether it is no part of the prose.
    pub fn is_left_out(self) -> bool {
        matches!(self, Self::Hidden | Self::OmittedBlock) || self.inset().is_some()
    }

    pub fn inset(self) -> Option<InsetKind> {
        match self {
            Self::Inset(kind) => Some(kind),
            Self::InlineNote => Some(InsetKind::Note),
            _ => None,
        }
    }

    /// Whether it starts and ends a paragraph.
    pub fn is_block(self) -> bool {
        matches!(
            self,
            Self::Block
                | Self::Preformatted
                | Self::Heading { .. }
                | Self::Container
                | Self::ListItem
                | Self::ProseTable
                | Self::Inset(_)
                | Self::OmittedBlock
        )
    }
}

/// The kind of each node.
pub fn classify(tree: &Tree) -> Vec<Kind> {
    let mut kinds = vec![Kind::Inline; tree.len()];
    for (node, element) in tree.elements(0..tree.len()) {
        kinds[node] = if raised::is_note_mark(tree, node) || raised::is_margin_number(tree, node) {
            Kind::Hidden
        } else {
            Kind::of(element)
        };
    }
    hide_other_branches(tree, &mut kinds);
    kinds
}

/// EPUB's `switch` gives one thing in several forms, of which the first that can be read counts.
fn hide_other_branches(tree: &Tree, kinds: &mut [Kind]) {
    let mut decided = HashSet::new();
    for (node, element) in tree.elements(0..tree.len()) {
        let switch = tree.parent(node);
        if !tree.is(switch, &["epub:switch"]) {
            continue;
        }
        let is_readable = element
            .attribute("required-namespace")
            .is_none_or(|name| name == MATHML);
        if !(is_readable && decided.insert(switch)) {
            kinds[node] = Kind::Hidden;
        }
    }
}
