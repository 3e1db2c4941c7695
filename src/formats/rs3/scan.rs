//! Lists a file's elements. Many real files are not XML: they have HTML entities, bare ampersands,
//! unquoted attributes or unclosed elements.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::resolve_html5_entity;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::QName;

use crate::error::{Result, invalid};
use crate::formats::escape::{continues_xml_reference, resolve_references};
use crate::text::line_at;

/// Enough for every element of rstWeb's files.
const USUAL_ATTRIBUTE_COUNT: usize = 5;

pub struct Element<'a> {
    /// In lower case.
    pub name: String,
    pub line: usize,
    attributes: Vec<Attribute<'a>>,
    /// A segment's content, as it is in the file.
    pub content: &'a str,
}

struct Attribute<'a> {
    name: &'a str,
    value: Cow<'a, str>,
}

impl<'a> Element<'a> {
    /// `tag` is what stands between the angle brackets, and starts with `name`.
    fn parse(tag: &'a str, name: &str, line: usize) -> Result<Self> {
        let mut attributes = Vec::with_capacity(USUAL_ATTRIBUTE_COUNT);
        for attribute in Attributes::html(tag, name.len()) {
            let attribute =
                attribute.map_err(|cause| invalid!("line {line}: broken attribute: {cause}"))?;
            let QName(name) = attribute.key;
            let mut value = attribute.value;
            if value.contains('&') {
                value = resolve_html(&value).into_owned().into();
            }
            attributes.push(Attribute { name, value });
        }
        Ok(Self {
            name: name.to_ascii_lowercase(),
            line,
            attributes,
            content: "",
        })
    }

    /// An attribute's trimmed value. An empty attribute counts as absent.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|attribute| attribute.name.eq_ignore_ascii_case(name))
            .map(|attribute| attribute.value.trim())
            .filter(|value| !value.is_empty())
    }
}

fn resolve_html(text: &str) -> Cow<'_, str> {
    resolve_references(text, resolve_html5_entity)
}

/// The text of a segment's content: references outside CDATA sections are resolved, and comments
/// are dropped.
pub fn content_text(content: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed("");
    let mut rest = content;
    while let Some((before, after)) = rest.split_once("<!") {
        let text = text.to_mut();
        text.push_str(&resolve_html(before));
        if let Some(section) = after.strip_prefix("[CDATA[")
            && let Some((literal, after_section)) = section.split_once("]]>")
        {
            text.push_str(literal);
            rest = after_section;
        } else if let Some(comment) = after.strip_prefix("--")
            && let Some((_, after_comment)) = comment.split_once("-->")
        {
            rest = after_comment;
        } else {
            text.push_str("<!");
            rest = after;
        }
    }
    text + resolve_html(rest)
}

/// Whether an XML parser would take a segment's content. Any with a CDATA section is let through.
fn is_well_formed(content: &str) -> bool {
    if content.contains("<![CDATA[") {
        return true;
    }
    let mut after_ampersands = content.split('&').skip(1);
    !content.contains('<') && after_ampersands.all(continues_xml_reference)
}

/// The elements in the order of their start tags. Their nesting carries no information.
pub fn scan<'a>(file: &'a str, warnings: &mut Vec<String>) -> Result<Vec<Element<'a>>> {
    let mut scanner = Scanner {
        rest: file,
        line: 1,
        elements: Vec::new(),
        is_complete: false,
        first_malformed_line: None,
    };
    while let Some(tag_start) = scanner.rest.find('<') {
        scanner.advance(tag_start);
        scanner.read_tag()?;
    }
    scanner.check_document_element()?;
    if let Some(line) = scanner.first_malformed_line {
        warnings.push(format!(
            "line {line}: not well-formed XML; \
             HTML entities are resolved, and a bare & or < is kept as text"
        ));
    }
    Ok(scanner.elements)
}

struct Scanner<'a> {
    /// What is left of the file.
    rest: &'a str,
    /// The line on which `rest` starts.
    line: usize,
    elements: Vec<Element<'a>>,
    /// Whether `<body>` or `<rst>` has been closed.
    is_complete: bool,
    /// Of a segment whose content is not XML.
    first_malformed_line: Option<usize>,
}

impl<'a> Scanner<'a> {
    fn advance(&mut self, length: usize) {
        self.line += line_at(self.rest, length) - 1;
        self.rest = &self.rest[length..];
    }

    /// Consumes the tag that comes next, and a segment's content with it.
    fn read_tag(&mut self) -> Result<()> {
        // Each tag gets a reader of its own, so that no reader sees what lies between tags.
        let mut reader = Reader::from_str(self.rest);
        reader.config_mut().allow_unmatched_ends = true;
        let event = reader
            .read_event()
            .map_err(|cause| invalid!("line {}: {cause}", self.line))?;
        let mut length = (reader.buffer_position() as usize).max(1);
        match &event {
            Event::Start(tag) => {
                let mut element = self.element(tag)?;
                if element.name == "segment" {
                    element.content = self.segment_content(length)?;
                    length += element.content.len();
                }
                self.elements.push(element);
            }
            Event::Empty(tag) => {
                let element = self.element(tag)?;
                self.is_complete |= element.name == "rst";
                self.elements.push(element);
            }
            Event::End(tag) => {
                let QName(name) = tag.name();
                self.is_complete |=
                    name.eq_ignore_ascii_case("rst") || name.eq_ignore_ascii_case("body");
            }
            _ => {}
        }
        self.advance(length);
        Ok(())
    }

    /// Parses the tag that comes next. Its text is taken from the file, which outlives `tag`.
    fn element(&self, tag: &BytesStart<'_>) -> Result<Element<'a>> {
        let QName(name) = tag.name();
        let after_bracket = &self.rest[1..];
        Element::parse(&after_bracket[..tag.len()], name, self.line)
    }

    /// What lies between the next tag, a segment's start tag of this length, and its end tag.
    fn segment_content(&mut self, tag_length: usize) -> Result<&'a str> {
        let after_tag = &self.rest[tag_length..];
        let Some(length) = segment_length(after_tag) else {
            return Err(invalid!("line {}: this segment is never closed", self.line));
        };
        let content = &after_tag[..length];
        if self.first_malformed_line.is_none() && !is_well_formed(content) {
            self.first_malformed_line = Some(self.line);
        }
        Ok(content)
    }

    fn check_document_element(&self) -> Result<()> {
        let Some(first) = self.elements.first() else {
            return Err(invalid!("this is not an rs3 file: it has no <rst> element"));
        };
        if first.name != "rst" {
            return Err(invalid!(
                "line {}: the document element is <{}>, not <rst>",
                first.line,
                first.name
            ));
        }
        if !self.is_complete {
            return Err(invalid!("line {}: the file is cut short", self.line));
        }
        Ok(())
    }
}

/// The offset of the next segment's end tag, or `None` if another segment starts before it.
fn segment_length(text: &str) -> Option<usize> {
    for (offset, _) in text.match_indices('<') {
        if starts_with_ignoring_case(&text[offset..], "</segment") {
            return Some(offset);
        }
        if starts_with_ignoring_case(&text[offset..], "<segment ") {
            return None;
        }
    }
    None
}

fn starts_with_ignoring_case(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len())
        .is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}
