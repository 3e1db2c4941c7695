//! The links from one part of a Word file to the others.

use std::collections::HashMap;

use crate::error::Result;
use crate::formats::archive::{Archive, resolve_link};
use crate::formats::xml::Nodes;

#[derive(Default)]
pub struct Links {
    /// The part that they start from.
    part: String,
    /// The first target of each relation, by the last word of its address.
    by_relation: HashMap<String, String>,
    by_id: HashMap<String, String>,
}

impl Links {
    /// The archive itself is the part without a name.
    pub fn of(archive: &mut Archive<'_>, part: &str) -> Result<Self> {
        let mut links = Self {
            part: part.to_owned(),
            ..Self::default()
        };
        let file_name = part.rsplit('/').next().unwrap_or(part);
        let list = resolve_link(part, &format!("_rels/{file_name}.rels"));
        if archive.contains(&list) {
            archive.parse(&list, |xml| links.read(xml))?;
        }
        Ok(links)
    }

    fn read(&mut self, xml: &str) -> Result<()> {
        let mut nodes = Nodes::new(xml);
        while let Some(element) = nodes.read_element()? {
            let (Some(address), Some(target)) = (element.get("Type"), element.get("Target")) else {
                continue;
            };
            let target = resolve_link(&self.part, &target);
            let relation = address.rsplit('/').next().unwrap_or_default();
            self.by_id
                .extend(element.get("Id").map(|id| (id, target.clone())));
            self.by_relation
                .entry(relation.to_owned())
                .or_insert(target);
        }
        Ok(())
    }

    /// The part that is related in this way, or else the one beside this that is named for the
    /// relation, if the archive has either.
    pub fn related(&self, archive: &Archive<'_>, relation: &str) -> Option<String> {
        let usual = || resolve_link(&self.part, &format!("{relation}.xml"));
        let part = self
            .by_relation
            .get(relation)
            .cloned()
            .unwrap_or_else(usual);
        archive.contains(&part).then_some(part)
    }

    /// The part that the link with this id leads to, if the archive has it.
    pub fn target(&self, archive: &Archive<'_>, id: &str) -> Option<&str> {
        let part = self.by_id.get(id)?;
        archive.contains(part).then_some(part.as_str())
    }
}
