//! Lists a file's elements. Many real files are not XML: they have HTML entities, bare ampersands, unquoted
//! attributes or unclosed elements.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::{resolve_html5_entity, resolve_xml_entity};
use quick_xml::events::Event;
use quick_xml::events::attributes::{Attribute, Attributes};

use crate::error::{Result, invalid};
use crate::formats::escape::{reference, resolve};
use crate::text::line_at;

pub struct Element<'a> {
    pub name: String,
    pub line: usize,
    attributes: Vec<(&'a str, Cow<'a, str>)>,
    /// A segment's content, as it is in the file.
    pub content: &'a str,
}

impl Element<'_> {
    /// An empty attribute counts as absent.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|attribute| attribute.0.eq_ignore_ascii_case(key))
            .map(|attribute| attribute.1.trim())
            .filter(|value| !value.is_empty())
    }
}

/// Resolves references outside CDATA sections and drops comments.
pub fn text(mut content: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed("");
    while let Some(start) = content.find("<!") {
        let (before, rest) = content.split_at(start);
        let cdata = rest
            .strip_prefix("<![CDATA[")
            .and_then(|inside| inside.split_once("]]>"));
        let comment = || Some(("", rest.strip_prefix("<!--")?.split_once("-->")?.1));
        let (literal, after) = cdata.or_else(comment).unwrap_or(rest.split_at(2));
        text.to_mut()
            .extend([&*resolve(before, resolve_html5_entity), literal]);
        content = after;
    }
    text + resolve(content, resolve_html5_entity)
}

fn is_xml(content: &str) -> bool {
    content.contains("<![CDATA[")
        || !content.contains('<')
            && content
                .split('&')
                .skip(1)
                .all(|part| reference(part, resolve_xml_entity).is_some())
}

/// `tag` is what stands between the angle brackets, and starts with the name.
fn element<'a>(tag: &'a str, name: &str, line: usize) -> Result<Element<'a>> {
    let mut attributes = Vec::with_capacity(5);
    for attribute in Attributes::html(tag, name.len()) {
        let Attribute { key, value } =
            attribute.map_err(|cause| invalid!("line {line}: broken attribute: {cause}"))?;
        let value = if value.contains('&') {
            resolve(&value, resolve_html5_entity).into_owned().into()
        } else {
            value
        };
        attributes.push((key.0, value));
    }
    Ok(Element {
        name: name.to_ascii_lowercase(),
        line,
        attributes,
        content: "",
    })
}

pub fn scan<'a>(file: &'a str, warnings: &mut Vec<String>) -> Result<Vec<Element<'a>>> {
    let (mut elements, mut at, mut line, mut closed, mut lax) = (Vec::new(), 0, 1, false, None);
    // Each tag gets a reader of its own, so that no reader sees what lies between tags.
    while let Some(skipped) = file[at..].find('<') {
        line += line_at(&file[at..], skipped) - 1;
        at += skipped;
        let mut reader = Reader::from_str(&file[at..]);
        reader.config_mut().allow_unmatched_ends = true;
        let event = reader
            .read_event()
            .map_err(|cause| invalid!("line {line}: {cause}"))?;
        let mut length = (reader.buffer_position() as usize).max(1);
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                let mut element = element(&file[at + 1..][..tag.len()], tag.name().0, line)?;
                if element.name == "segment" && matches!(event, Event::Start(_)) {
                    let rest = &file[at + length..];
                    let is_tag = |at: usize, tag: &str| {
                        rest.get(at..at + tag.len())
                            .is_some_and(|found| found.eq_ignore_ascii_case(tag))
                    };
                    let end = rest
                        .match_indices('<')
                        .map(|(at, _)| at)
                        .find(|&at| is_tag(at, "</segment") || is_tag(at, "<segment "));
                    let end = end
                        .filter(|&at| is_tag(at, "</"))
                        .ok_or_else(|| invalid!("line {line}: this segment is never closed"))?;
                    (element.content, length) = (&rest[..end], length + end);
                    lax = lax.or((!is_xml(element.content)).then_some(line));
                }
                closed |= element.name == "rst" && matches!(event, Event::Empty(_));
                elements.push(element);
            }
            Event::End(tag) => {
                closed |= ["rst", "body"]
                    .iter()
                    .any(|name| tag.name().0.eq_ignore_ascii_case(name))
            }
            _ => {}
        }
        line += line_at(&file[at..], length) - 1;
        at += length;
    }
    match elements.first() {
        Some(first) if first.name == "rst" && closed => {}
        Some(first) if first.name == "rst" => {
            return Err(invalid!("line {line}: the file is cut short"));
        }
        Some(first) => {
            return Err(invalid!(
                "line {}: the document element is <{}>, not <rst>",
                first.line,
                first.name
            ));
        }
        None => return Err(invalid!("this is not an rs3 file: it has no <rst> element")),
    }
    warnings.extend(lax.map(|line| {
        format!("line {line}: not well-formed XML; HTML entities are resolved, and a bare & or < is kept as text")
    }));
    Ok(elements)
}
