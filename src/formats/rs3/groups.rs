//! From a tree to `parent` and `relname`, as rstWeb arranges them: every nucleus with satellites is
//! in a span group.

use std::collections::HashSet;

use crate::tree::{Constituents, Role};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum GroupType {
    #[default]
    Span,
    Multinuc,
}

impl GroupType {
    pub fn name(self) -> &'static str {
        match self {
            Self::Span => "span",
            Self::Multinuc => "multinuc",
        }
    }
}

/// A segment or a group to be written.
#[derive(Clone, Copy, Default)]
pub struct Entry<'a> {
    /// Of no meaning for a segment.
    pub group_type: GroupType,
    /// `None` on a root.
    pub link: Option<Link<'a>>,
}

#[derive(Clone, Copy)]
pub struct Link<'a> {
    /// The index of an entry.
    pub parent: usize,
    pub relname: &'a str,
}

/// Entry `i` is constituent `i`, so the segments come first. Groups that are no constituents
/// follow. `multinuclear_names` are the relations that the file declares as multinuclear.
pub fn entries<'a>(
    constituents: &'a Constituents,
    multinuclear_names: &HashSet<&str>,
) -> Vec<Entry<'a>> {
    let node_count = constituents.nodes.len();
    let mut builder = EntryBuilder {
        constituents,
        entries: vec![Entry::default(); node_count],
    };
    for node in constituents.edus..node_count {
        builder.link_children(node, multinuclear_names);
    }
    builder.entries
}

struct EntryBuilder<'a> {
    constituents: &'a Constituents,
    entries: Vec<Entry<'a>>,
}

impl<'a> EntryBuilder<'a> {
    fn link_children(&mut self, node: usize, multinuclear_names: &HashSet<&str>) {
        let nodes = &self.constituents.nodes;
        let (nuclei, satellites): (Vec<usize>, Vec<usize>) = nodes[node]
            .children
            .iter()
            .partition(|&&child| nodes[child].role == Role::Nucleus);

        // The core is the entry that the satellites point at.
        let mut core = match nuclei[..] {
            [only] => only,
            _ if satellites.is_empty() => node,
            _ => self.add_group(),
        };
        if nuclei.len() > 1 {
            self.entries[core].group_type = GroupType::Multinuc;
            self.link_by_relation(&nuclei, core);
        }

        // On a multinuc group, a satellite whose name is also multinuclear would be read as a
        // nucleus, so a span group goes between them.
        let has_ambiguous_satellite = satellites
            .iter()
            .any(|&satellite| multinuclear_names.contains(nodes[satellite].label()));
        if self.entries[core].group_type == GroupType::Multinuc && has_ambiguous_satellite {
            let span_group = self.add_group();
            self.link(core, span_group, "span");
            core = span_group;
        }

        if core != node {
            self.link(core, node, "span");
        }
        self.link_by_relation(&satellites, core);
    }

    /// Adds a span group that is no constituent, and returns its index.
    fn add_group(&mut self) -> usize {
        self.entries.push(Entry::default());
        self.entries.len() - 1
    }

    fn link(&mut self, child: usize, parent: usize, relname: &'a str) {
        self.entries[child].link = Some(Link { parent, relname });
    }

    fn link_by_relation(&mut self, children: &[usize], parent: usize) {
        for &child in children {
            self.link(child, parent, self.constituents.nodes[child].label());
        }
    }
}
