//! An element's name and attributes.

use std::ops::Range;

use html5gum::StartTag;

/// Elements that start and end a paragraph.
#[rustfmt::skip]
const BLOCKS: &[&str] = &[
    "address", "article", "aside", "blockquote", "body", "caption", "center", "dd", "details",
    "dialog", "div", "dl", "dt", "fieldset", "figcaption", "figure", "footer", "form", "h1", "h2",
    "h3", "h4", "h5", "h6", "header", "hgroup", "hr", "legend", "li", "main", "menu", "nav", "ol",
    "p", "pre", "search", "section", "summary", "table", "td", "th", "tr", "ul",
];

/// Elements that have neither contents nor an end tag.
const VOID_ELEMENTS: &[&str] = &[
    "area", "base", "br", "col", "embed", "frame", "hr", "img", "input", "link", "meta", "param",
    "source", "track", "wbr",
];

#[derive(Default)]
pub struct Element {
    /// In lower case, without a namespace prefix.
    pub name: String,
    /// Where the start tag lies in the source.
    pub tag: Range<usize>,
    /// Whether the start tag is all there is, as in `<br>` and XHTML's `<title/>`.
    pub is_void: bool,
    attributes: Vec<Attribute>,
}

struct Attribute {
    name: String,
    value: String,
}

impl Element {
    /// `offset` is where the tokenised fragment starts in the source.
    pub fn new(tag: &StartTag<usize>, offset: usize) -> Self {
        let name = local_name(&tag.name);
        let attributes = tag.attributes.iter().map(|(name, value)| Attribute {
            name: String::from_utf8_lossy(name).into_owned(),
            value: String::from_utf8_lossy(value).into_owned(),
        });
        Self {
            is_void: tag.self_closing || VOID_ELEMENTS.contains(&name.as_str()),
            name,
            tag: offset + tag.span.start..offset + tag.span.end,
            attributes: attributes.collect(),
        }
    }

    /// An element that the source implies, but has no start tag for.
    pub fn implied(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            is_void: true,
            ..Self::default()
        }
    }

    pub fn is(&self, names: &[&str]) -> bool {
        names.contains(&self.name.as_str())
    }

    pub fn is_block(&self) -> bool {
        self.is(BLOCKS)
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        let mut attributes = self.attributes.iter();
        let attribute = attributes.find(|attribute| attribute.name == name)?;
        Some(&attribute.value)
    }

    /// The items of an attribute such as `class`, which white space separates.
    pub fn values(&self, attribute: &str) -> impl Iterator<Item = &str> {
        let list = self.attribute(attribute).unwrap_or_default();
        list.split_ascii_whitespace()
    }

    /// Whether an item of the attribute is among `wanted`, in any letter case.
    pub fn has(&self, attribute: &str, wanted: &[&str]) -> bool {
        self.values(attribute)
            .any(|value| wanted.iter().any(|item| item.eq_ignore_ascii_case(value)))
    }

    /// The target, if this is a link.
    pub fn link(&self) -> Option<&str> {
        if self.name == "a" {
            self.attribute("href")
        } else {
            None
        }
    }

    pub fn is_table(&self) -> bool {
        self.name == "table" || self.has("role", &["table", "grid"])
    }

    pub fn is_row(&self) -> bool {
        self.name == "tr" || self.has("role", &["row"])
    }

    pub fn is_cell(&self) -> bool {
        self.name == "td" || self.has("role", &["cell", "gridcell"]) || self.is_header_cell()
    }

    pub fn is_header_cell(&self) -> bool {
        self.name == "th" || self.has("role", &["columnheader", "rowheader"])
    }

    pub fn is_main(&self) -> bool {
        self.name == "main" || self.has("role", &["main"])
    }

    /// Whether the page marks it as its main part or as an article.
    pub fn is_content_landmark(&self) -> bool {
        self.is(&["main", "article"])
            || self.has("role", &["main", "article"])
            || self.has("itemprop", &["articleBody"])
    }

    /// 1 for the largest kind of heading.
    pub fn heading_level(&self) -> Option<usize> {
        let by_name = match self.name.as_bytes() {
            [b'h', digit @ b'1'..=b'6'] => Some(usize::from(digit - b'0')),
            _ => None,
        };
        if by_name.is_none() && !self.has("role", &["heading"]) {
            return None;
        }
        let stated = self
            .values("aria-level")
            .find_map(|level| level.parse().ok());
        // ARIA's default level is 2.
        Some(stated.or(by_name).unwrap_or(2).max(1))
    }
}

/// A tag's name. XHTML may write MathML and SVG with a prefix, as in `<m:math>`.
pub fn local_name(name: &[u8]) -> String {
    let name = String::from_utf8_lossy(name);
    match name.split_once(':') {
        Some(("m" | "mml" | "math" | "svg" | "html" | "xhtml", local)) => local.to_owned(),
        _ => name.into_owned(),
    }
}
