//! The package of an e-book, which lists its parts and gives their reading order, the spine.

use std::collections::{HashMap, HashSet};
use std::iter::successors;

use crate::error::{Result, invalid};
use crate::formats::archive::resolve_link;
use crate::formats::xml::{Element, Nodes};

/// The media type of EPUB 2's table of contents.
const NCX: &str = "application/x-dtbncx+xml";

/// The kinds of part in EPUB 2's guide that only list others.
const LISTS: [&str; 4] = ["toc", "loi", "lot", "index"];

/// A chain of fallbacks that is longer is a circle.
const MAX_FALLBACKS: usize = 16;

pub struct Package {
    /// The parts that hold text, in reading order.
    pub chapters: Vec<Chapter>,
    /// The part that holds the table of contents.
    pub contents: Option<String>,
    /// What the spine names, and cannot be read.
    pub warnings: Vec<String>,
}

pub struct Chapter {
    pub part: String,
    pub role: Role,
}

/// What the package says that a part is.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Prose,
    /// Notes, or anything else outside the main reading order.
    Aside,
    /// A table of contents or an index. Some books say so of a part that holds much more.
    List,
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

        let mut package = Self {
            chapters: Vec::new(),
            contents: lists.contents.take(),
            warnings: Vec::new(),
        };
        let mut seen = HashSet::new();
        for (id, role) in &lists.spine {
            match lists.readable_item(id) {
                Ok(Some(item)) if seen.insert(&item.part) => package.chapters.push(Chapter {
                    part: item.part.clone(),
                    role: lists.roles.get(&item.part).copied().unwrap_or(*role),
                }),
                Ok(_) => {}
                Err(warning) => package.warnings.push(warning),
            }
        }
        Ok(package)
    }
}

#[derive(Default)]
struct Lists {
    items_by_id: HashMap<String, Item>,
    /// The id of each part in the reading order.
    spine: Vec<(String, Role)>,
    /// By part, where the guide or the manifest gives one.
    roles: HashMap<String, Role>,
    contents: Option<String>,
}

struct Item {
    part: String,
    media_type: String,
    /// The id of the same in another format.
    fallback: Option<String>,
}

impl Item {
    fn is_page(&self) -> bool {
        let kinds = [
            "html",
            "dtbook",
            "oeb1-document",
            "text/",
            "application/xml",
        ];
        self.media_type.is_empty() || kinds.iter().any(|kind| self.media_type.contains(kind))
    }
}

impl Lists {
    fn add(&mut self, element: &Element<'_>, base: &str) {
        let link = element.get("href").unwrap_or_default();
        let part = resolve_link(base, &link);
        match element.name() {
            "item" => self.add_item(element, part),
            "itemref" => {
                let is_aside = element.lists("linear", "no");
                let role = if is_aside { Role::Aside } else { Role::Prose };
                self.spine.extend(element.get("idref").map(|id| (id, role)));
            }
            // A link to a place inside a part says nothing of the rest of it.
            "reference" if link.contains('#') => {}
            "reference" if element.lists("type", "notes") => {
                self.roles.insert(part, Role::Aside);
            }
            "reference" if LISTS.iter().any(|kind| element.lists("type", kind)) => {
                self.roles.insert(part, Role::List);
            }
            _ => {}
        }
    }

    fn add_item(&mut self, element: &Element<'_>, part: String) {
        let media_type = element.get("media-type").unwrap_or_default().to_lowercase();
        let is_navigation = element.lists("properties", "nav");
        if is_navigation || (media_type == NCX && self.contents.is_none()) {
            self.contents = Some(part.clone());
        }
        if is_navigation {
            self.roles.insert(part.clone(), Role::List);
        }
        let item = Item {
            part,
            media_type,
            fallback: element.get("fallback"),
        };
        self.items_by_id
            .extend(element.get("id").map(|id| (id, item)));
    }

    /// The item with this id, or the first of its fallbacks that is a page. `None` for one that has
    /// no text, and a warning for one whose text may be lost.
    fn readable_item(&self, id: &str) -> std::result::Result<Option<&Item>, String> {
        let Some(item) = self.items_by_id.get(id) else {
            return Err(format!(
                "its spine names {id:?}, which it does not list; that is left out"
            ));
        };
        let fallback = |item: &&Item| self.items_by_id.get(item.fallback.as_ref()?);
        let mut forms = successors(Some(item), fallback).take(MAX_FALLBACKS);
        let page = forms.find(|form| form.is_page());
        let Item {
            part, media_type, ..
        } = item;
        if page.is_none() && !media_type.starts_with("image/") && media_type != NCX {
            return Err(format!(
                "{part} is {media_type}, which is not read; it is left out"
            ));
        }
        Ok(page)
    }
}
