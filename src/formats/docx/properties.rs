//! The formatting that bears on a document's prose and outline.

use super::symbols::Font;
use crate::formats::xml::Element;

/// Outline levels count from 0, and this one means body text.
const BODY_OUTLINE_LEVEL: usize = 9;

/// What a paragraph is in the outline.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Body,
    Title,
    /// A code block, or one line of it.
    Code,
    /// From level 1.
    Heading(usize),
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Look {
    #[default]
    Plain,
    Code,
    Struck,
    Superscript,
    Subscript,
    /// The mark of a note, unless the author went on typing in its style.
    NoteMark,
    /// Its text is MathML.
    Formula,
}

/// Of a style, a paragraph or a run of text. What is `None` is inherited.
#[derive(Clone, Copy, Default)]
pub struct Properties {
    pub role: Option<Role>,
    /// The number of the paragraph's list, where 0 means none.
    pub list: Option<usize>,
    /// From 0.
    pub list_level: Option<usize>,
    /// From the margin where lines start, in twentieths of a point.
    pub indent: Option<isize>,
    pub is_hidden: Option<bool>,
    /// Whether its style is for something other than prose, such as a table of contents.
    pub is_left_out: Option<bool>,
    pub look: Option<Look>,
    pub font: Option<Font>,
}

impl Properties {
    /// Takes in an element, if it sets a property.
    pub fn set(&mut self, element: &Element<'_>) {
        match element.name() {
            "outlineLvl" => self.role = number(element, "val").map(role_at_outline_level),
            "numId" => self.list = number(element, "val"),
            "ilvl" => self.list_level = number(element, "val"),
            "ind" => self.indent = indent(element),
            "vanish" => self.is_hidden = Some(is_on(element)),
            "strike" | "dstrike" if is_on(element) => self.look = self.look.or(Some(Look::Struck)),
            "rFonts" => {
                let name = element.get("ascii").or_else(|| element.get("asciiTheme"));
                self.font = name.map(|name| Font::named(&name)).or(self.font);
            }
            // It is raised as all such marks are.
            "vertAlign" if self.look == Some(Look::NoteMark) => {}
            "vertAlign" => {
                self.look = match element.get("val").as_deref() {
                    Some("superscript") => Some(Look::Superscript),
                    Some("subscript") => Some(Look::Subscript),
                    _ => Some(Look::Plain),
                }
            }
            _ => {}
        }
    }

    pub fn inheriting(self, parent: Self) -> Self {
        Self {
            role: self.role.or(parent.role),
            list: self.list.or(parent.list),
            list_level: self.list_level.or(parent.list_level),
            indent: self.indent.or(parent.indent),
            is_hidden: self.is_hidden.or(parent.is_hidden),
            is_left_out: self.is_left_out.or(parent.is_left_out),
            look: self.look.or(parent.look),
            font: self.font.or(parent.font),
        }
    }

    pub fn shows_prose(self) -> bool {
        self.is_hidden != Some(true) && self.is_left_out != Some(true)
    }
}

fn role_at_outline_level(level: usize) -> Role {
    if level < BODY_OUTLINE_LEVEL {
        Role::Heading(level + 1)
    } else {
        Role::Body
    }
}

pub fn number(element: &Element<'_>, attribute: &str) -> Option<usize> {
    element.get(attribute)?.parse().ok()
}

/// The indent that an `ind` element gives.
pub fn indent(element: &Element<'_>) -> Option<isize> {
    let value = element.get("left").or_else(|| element.get("start"))?;
    value.parse().ok()
}

/// A switch is on unless it says otherwise.
pub fn is_on(element: &Element<'_>) -> bool {
    !matches!(element.get("val").as_deref(), Some("0" | "false" | "off"))
}
