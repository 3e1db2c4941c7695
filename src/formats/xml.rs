//! Reads the well-formed XML inside an archive, a node at a time. Names lose their prefixes, which
//! differ between writers.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::resolve_html5_entity;
use quick_xml::events::{BytesEnd, BytesStart, Event};

use super::escape::resolve_references;
use crate::error::{Result, invalid};

/// No program writes XML as deep as this, and each open element takes memory.
const MAX_DEPTH: usize = 10_000;

pub enum Node<'a> {
    Start(Element<'a>),
    /// An empty element has one too.
    End(EndTag<'a>),
    Text(Cow<'a, str>),
}

pub struct Element<'a>(BytesStart<'a>);

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    pub fn get(&self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let attribute = attributes
            .with_checks(false)
            .map_while(|attribute| attribute.ok())
            .find(|attribute| attribute.key.local_name().into_inner() == name)?;
        Some(resolve_references(&attribute.value, resolve_html5_entity).into_owned())
    }

    /// Whether `word` is among the words of an attribute.
    pub fn lists(&self, name: &str, word: &str) -> bool {
        self.get(name)
            .is_some_and(|words| words.split_whitespace().any(|listed| listed == word))
    }
}

pub struct EndTag<'a>(BytesEnd<'a>);

impl EndTag<'_> {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }
}

pub struct Nodes<'a> {
    reader: Reader<&'a [u8]>,
    /// How many elements are open.
    depth: usize,
}

impl<'a> Nodes<'a> {
    pub fn new(xml: &'a str) -> Self {
        let mut reader = Reader::from_str(xml);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        Self { reader, depth: 0 }
    }

    /// The next node, or `None` at the end. Entities that the file declares are never expanded.
    pub fn read(&mut self) -> Result<Option<Node<'a>>> {
        loop {
            let event = self.reader.read_event();
            let node = match event.map_err(|cause| invalid!("{cause}"))? {
                Event::Start(_) if self.depth >= MAX_DEPTH => {
                    return Err(invalid!("the XML is nested more than {MAX_DEPTH} deep"));
                }
                Event::Start(tag) => {
                    self.depth += 1;
                    Node::Start(Element(tag))
                }
                Event::End(tag) => {
                    self.depth = self.depth.saturating_sub(1);
                    Node::End(EndTag(tag))
                }
                Event::Text(text) => Node::Text(text.into_inner()),
                Event::CData(text) => Node::Text(text.into_inner()),
                Event::GeneralRef(name) => {
                    let reference = format!("&{};", name.into_inner());
                    let text = resolve_references(&reference, resolve_html5_entity);
                    Node::Text(text.into_owned().into())
                }
                Event::Eof if self.depth > 0 => return Err(invalid!("the XML is cut short")),
                Event::Eof => return Ok(None),
                _ => continue,
            };
            return Ok(Some(node));
        }
    }

    /// How many elements are open.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The next start of an element, at any depth.
    pub fn read_element(&mut self) -> Result<Option<Element<'a>>> {
        while let Some(node) = self.read()? {
            if let Node::Start(element) = node {
                return Ok(Some(element));
            }
        }
        Ok(None)
    }

    /// The start of the innermost open element's next child, or `None` at that element's end. The
    /// caller must finish each child.
    pub fn read_child(&mut self) -> Result<Option<Element<'a>>> {
        loop {
            match self.read()? {
                Some(Node::Start(element)) => return Ok(Some(element)),
                Some(Node::Text(_)) => {}
                Some(Node::End(_)) | None => return Ok(None),
            }
        }
    }

    /// Reads to the end of the innermost open element, and returns the text on the way.
    pub fn finish_element(&mut self) -> Result<String> {
        let depth = self.depth;
        let mut text = String::new();
        while self.depth >= depth
            && let Some(node) = self.read()?
        {
            if let Node::Text(piece) = node {
                text.push_str(&piece);
            }
        }
        Ok(text)
    }
}
