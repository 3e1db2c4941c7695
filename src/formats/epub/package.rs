//! The package of an e-book, which lists its parts and gives their reading order, the spine.

use std::collections::{HashMap, HashSet};

use crate::error::{Result, invalid};
use crate::formats::archive::resolve_link;
use crate::formats::xml::{Element, Nodes};

/// The media type of EPUB 2's table of contents.
const NCX: &str = "application/x-dtbncx+xml";

/// The kinds of part in EPUB 2's guide that are not the book's prose.
const APPARATUS: [&str; 5] = ["toc", "loi", "lot", "index", "notes"];

pub struct Package {
    /// The parts that hold the prose, in reading order.
    pub chapters: Vec<String>,
    /// The part that holds the table of contents.
    pub contents: Option<String>,
}

/// The name of the package's part, from the container's XML.
pub fn find_package(xml: &str) -> Result<String> {
    let mut nodes = Nodes::new(xml);
    while let Some(element) = nodes.read_element()? {
        if let Some(path) = element.get("full-path") {
            return Ok(resolve_link("", &path));
        }
    }
    Err(invalid!("it names no package"))
}

impl Package {
    /// `part` is the package's own name, from which its links start.
    pub fn read(xml: &str, part: &str) -> Result<Self> {
        let mut lists = Lists::default();
        let mut nodes = Nodes::new(xml);
        while let Some(element) = nodes.read_element()? {
            lists.add(&element, part);
        }

        let mut chapters = Vec::new();
        for id in &lists.spine {
            let Some(chapter) = lists.parts_by_id.get(id) else {
                return Err(invalid!("the spine names {id:?}, which is not listed"));
            };
            // This also skips a chapter that is named a second time.
            if lists.skipped.insert(chapter.clone()) {
                chapters.push(chapter.clone());
            }
        }
        Ok(Self {
            chapters,
            contents: lists.contents,
        })
    }
}

#[derive(Default)]
struct Lists {
    parts_by_id: HashMap<String, String>,
    /// The ids of the parts in the main reading order.
    spine: Vec<String>,
    /// The parts that hold no prose.
    skipped: HashSet<String>,
    contents: Option<String>,
}

impl Lists {
    fn add(&mut self, element: &Element<'_>, base: &str) {
        let link = element.get("href").unwrap_or_default();
        match element.name() {
            "item" => self.add_item(element, resolve_link(base, &link)),
            "itemref" if !element.lists("linear", "no") => self.spine.extend(element.get("idref")),
            // A link to a place inside a part says nothing of the rest of it.
            "reference" if !link.contains('#') && is_apparatus(element) => {
                self.skipped.insert(resolve_link(base, &link));
            }
            _ => {}
        }
    }

    fn add_item(&mut self, item: &Element<'_>, part: String) {
        let media_type = item.get("media-type").unwrap_or_default();
        let is_navigation = item.lists("properties", "nav");
        if is_navigation || (media_type == NCX && self.contents.is_none()) {
            self.contents = Some(part.clone());
        }
        if is_navigation || media_type == NCX || media_type.starts_with("image/") {
            self.skipped.insert(part.clone());
        }
        if let Some(id) = item.get("id") {
            self.parts_by_id.insert(id, part);
        }
    }
}

fn is_apparatus(reference: &Element<'_>) -> bool {
    APPARATUS.iter().any(|kind| reference.lists("type", kind))
}
