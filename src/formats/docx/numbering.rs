//! How the levels of a Word file's lists look.

use std::collections::HashMap;

use super::properties::{indent, number};
use crate::error::Result;
use crate::formats::xml::Nodes;

#[derive(Clone, Copy, Default)]
pub struct ListLevel {
    /// Whether it shows no bullet or number, which is how pandoc continues an item.
    pub is_unmarked: bool,
    pub indent: Option<isize>,
}

#[derive(Default)]
pub struct Numbering {
    /// The design that each list follows.
    designs: HashMap<usize, usize>,
    /// By design and level.
    levels: HashMap<(usize, usize), ListLevel>,
}

impl Numbering {
    pub fn read(xml: &str) -> Result<Self> {
        let mut numbering = Self::default();
        let mut design = None;
        let mut level = None;
        let mut list = None;
        let mut nodes = Nodes::new(xml);
        while let Some(element) = nodes.read_element()? {
            match (element.name(), design.zip(level)) {
                ("abstractNum", _) => design = number(&element, "abstractNumId"),
                ("lvl", _) => level = number(&element, "ilvl"),
                ("lvlText", Some(key)) => {
                    let marker = element.get("val").unwrap_or_default();
                    numbering.levels.entry(key).or_default().is_unmarked = marker.trim().is_empty();
                }
                ("ind", Some(key)) => {
                    numbering.levels.entry(key).or_default().indent = indent(&element);
                }
                ("num", _) => {
                    design = None;
                    list = number(&element, "numId");
                }
                ("abstractNumId", _) => numbering.designs.extend(list.zip(number(&element, "val"))),
                _ => {}
            }
        }
        Ok(numbering)
    }

    pub fn level(&self, list: usize, level: usize) -> ListLevel {
        let design = self.designs.get(&list);
        let known = design.and_then(|&design| self.levels.get(&(design, level)));
        known.copied().unwrap_or_default()
    }
}
