//! An e-book's table of contents, from EPUB 3's navigation page or EPUB 2's NCX file.

use std::collections::HashMap;

use crate::error::Result;
use crate::formats::archive::resolve_link;
use crate::formats::xml::{Node, Nodes};
use crate::text::collapse_whitespace;

pub struct Entry {
    pub title: String,
    /// From 1.
    pub level: usize,
    /// Whether the title may be put before its part's text. It may not if it names a place inside
    /// the part, or was made up by a converter, as a placeholder or a book's only entry is.
    pub names_whole_part: bool,
}

#[derive(Default)]
pub struct Contents {
    /// The first entry that leads into each part.
    by_part: HashMap<String, Entry>,
}

impl Contents {
    /// `part` is the table's own name, from which its links start.
    pub fn read(xml: &str, part: &str) -> Result<Self> {
        let mut contents = Self::default();
        let mut level: usize = 0;
        let mut label = String::new();
        let mut nodes = Nodes::new(xml);
        while let Some(node) = nodes.read()? {
            match node {
                Node::Start(element) => match element.name() {
                    // These list pages and landmarks.
                    "nav" if element.get("type").is_some() && !element.lists("type", "toc") => {
                        nodes.finish_element()?;
                    }
                    "li" | "navPoint" => level += 1,
                    "navLabel" => label = nodes.finish_element()?,
                    "content" => contents.add(part, element.get("src"), &label, level),
                    "a" => contents.add(part, element.get("href"), &nodes.finish_element()?, level),
                    _ => {}
                },
                Node::End(tag) if matches!(tag.name(), "li" | "navPoint") => {
                    level = level.saturating_sub(1);
                }
                _ => {}
            }
        }
        if contents.by_part.len() == 1 {
            for entry in contents.by_part.values_mut() {
                entry.names_whole_part = false;
            }
        }
        Ok(contents)
    }

    fn add(&mut self, base: &str, link: Option<String>, title: &str, level: usize) {
        let Some(link) = link else {
            return;
        };
        if level == 0 || title.trim().is_empty() {
            return;
        }
        let part = resolve_link(base, &link);
        self.by_part.entry(part).or_insert_with(|| Entry {
            title: collapse_whitespace(title),
            level,
            names_whole_part: !link.contains('#') && !is_placeholder(title),
        });
    }

    pub fn entry_for(&self, part: &str) -> Option<&Entry> {
        self.by_part.get(part)
    }
}

/// Whether it is what LibreOffice calls a part that has no title.
fn is_placeholder(title: &str) -> bool {
    let number = title.trim().strip_prefix("Section ");
    number.is_some_and(|number| number.parse::<usize>().is_ok())
}
