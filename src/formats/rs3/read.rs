//! Reads a file's declarations, text and nodes, and puts them together as an analysis.

use std::collections::BTreeSet;

use super::annotations::read_annotations;
use super::declarations::Declarations;
use super::node::{Kind, NEW_PARAGRAPH, Node};
use super::repairs::{infer_group_types, without_repeats};
use super::scan::{Element, content_text, scan};
use super::structure::{self, Structure};
use crate::error::{Result, invalid};
use crate::formats::escape::unix_lines;
use crate::text::DocumentBuilder;
use crate::tree::{Analysis, DeclaredRelation, Extras, NodeName, ParagraphMark, SignalType};

/// A mark at the start of a segment that begins a paragraph.
struct MarkSpelling {
    read: &'static str,
    written: &'static str,
}

const PARAGRAPH_MARKS: [MarkSpelling; 4] = [
    MarkSpelling {
        read: "#####",
        written: "#####",
    },
    MarkSpelling {
        read: "&lt;P&gt;",
        written: "&lt;P&gt;",
    },
    MarkSpelling {
        read: "&lt;P>",
        written: "&lt;P&gt;",
    },
    MarkSpelling {
        read: "<P>",
        written: "&lt;P&gt;",
    },
];

pub fn read(text: &str, warnings: &mut Vec<String>) -> Result<Analysis> {
    let text = unix_lines(text);
    let elements = without_repeats(scan(&text, warnings)?, warnings);
    let mut contents = Contents::default();
    for element in &elements {
        contents.add(element, warnings)?;
    }
    let Contents {
        builder,
        mut nodes,
        untyped_groups,
        declarations,
        mut extras,
    } = contents;
    if builder.edu_count() == 0 {
        return Err(invalid!("it has no text: there is no segment with any"));
    }
    infer_group_types(&mut nodes, &untyped_groups, warnings);
    warn_of_undeclared_relations(&nodes, &declarations, warnings);

    let structure = structure::build(&nodes, builder.edu_count(), &declarations, warnings)?;
    extras.node_names = discontinuous_node_names(&nodes, &structure);
    let mut analysis = Analysis {
        document: builder.finish(),
        tree: Some(structure.constituents.tree()),
        extras,
    };
    read_annotations(&elements, &nodes, &structure, &mut analysis, warnings);
    Ok(analysis)
}

/// What the header, the segments and the groups say.
#[derive(Default)]
struct Contents<'a> {
    builder: DocumentBuilder,
    nodes: Vec<Node<'a>>,
    /// The indices of the groups without a type, which count as spans until all nodes are read.
    untyped_groups: Vec<usize>,
    declarations: Declarations,
    extras: Extras,
}

impl<'a> Contents<'a> {
    fn add(&mut self, element: &'a Element<'_>, warnings: &mut Vec<String>) -> Result<()> {
        match element.name.as_str() {
            "segment" | "group" => self.add_node(element)?,
            "rel" => self.declare_relation(element),
            "sig" => self.declare_signal_type(element),
            // These refer to nodes, so they are read once the tree is built.
            "secedge" | "signal" => {}
            "rst" | "header" | "encoding" | "relations" | "sigtypes" | "body" | "secedges"
            | "signals" => {}
            unknown => warnings.push(format!(
                "line {}: ignored the unknown element <{unknown}>",
                element.line
            )),
        }
        Ok(())
    }

    fn add_node(&mut self, element: &'a Element<'_>) -> Result<()> {
        let line = element.line;
        let Some(id) = element.get("id") else {
            return Err(invalid!("line {line}: a {} has no id", element.name));
        };
        let kind = if element.name == "segment" {
            if element.get(NEW_PARAGRAPH) == Some("yes") {
                self.builder.end_paragraph();
            }
            Kind::Segment(self.add_edu(element.content))
        } else if element.get("type").is_none() {
            self.untyped_groups.push(self.nodes.len());
            Kind::Span
        } else {
            group_kind(element, id)?
        };
        self.nodes.push(Node {
            id,
            line,
            kind,
            parent: element.get("parent"),
            relname: element.get("relname"),
        });
        Ok(())
    }

    /// Adds a segment's content, and returns the EDU's index unless it has no text.
    fn add_edu(&mut self, content: &str) -> Option<usize> {
        let mut content = content.trim_start();
        while let Some(mark) = PARAGRAPH_MARKS
            .iter()
            .find(|mark| content.starts_with(mark.read))
        {
            self.builder.end_paragraph();
            self.extras.paragraph_mark = Some(ParagraphMark::Start(mark.written));
            content = content[mark.read.len()..].trim_start();
        }
        let edu = self.builder.edu_count();
        let has_text = self.builder.push(&content_text(content));
        has_text.then_some(edu)
    }

    fn declare_relation(&mut self, element: &Element<'_>) {
        let Some(name) = element.get("name") else {
            return;
        };
        let is_multinuclear = match element.get("type") {
            Some(kind) => kind.to_lowercase() != "rst",
            None => element.get("schema").is_some(),
        };
        self.declarations.declare(name, is_multinuclear);
        let declaration = DeclaredRelation {
            name: name.to_owned(),
            is_multinuclear,
        };
        if !self.extras.relations.contains(&declaration) {
            self.extras.relations.push(declaration);
        }
    }

    fn declare_signal_type(&mut self, element: &Element<'_>) {
        if let Some(kind) = element.get("type") {
            let subtypes = element.get("subtypes").unwrap_or_default();
            self.extras.signal_types.push(SignalType {
                kind: kind.to_owned(),
                subtypes: subtypes.to_owned(),
            });
        }
    }
}

fn group_kind(element: &Element<'_>, id: &str) -> Result<Kind> {
    let kind = element.get("type").unwrap_or_default().to_lowercase();
    match kind.as_str() {
        "span" => Ok(Kind::Span),
        "multinuc" => Ok(Kind::Multinuc),
        "schema" | "constit" => Ok(Kind::Schema),
        _ => Err(invalid!(
            "line {}: group {id} has the type {kind:?}, not span or multinuc",
            element.line
        )),
    }
}

fn warn_of_undeclared_relations(
    nodes: &[Node<'_>],
    declarations: &Declarations,
    warnings: &mut Vec<String>,
) {
    let undeclared: BTreeSet<_> = nodes
        .iter()
        .filter(|node| node.parent.is_some())
        .filter_map(Node::relation)
        .filter(|name| declarations.get(name).is_none())
        .collect();
    if !undeclared.is_empty() {
        warnings.push(format!(
            "relations are used but not declared, so their type is taken from their place: {}",
            Vec::from_iter(undeclared).join(", ")
        ));
    }
}

/// What the file calls each constituent with a gap, for the error of a format that has no gaps.
/// That error takes the first name for a span, which is the one of the last node in the file.
fn discontinuous_node_names(nodes: &[Node<'_>], structure: &Structure<'_>) -> Vec<NodeName> {
    let mut names = Vec::new();
    for (node, subtree) in nodes.iter().zip(&structure.subtrees).rev() {
        let Some(subtree) = subtree else {
            continue;
        };
        for id in [subtree.core, subtree.full] {
            let constituent = &structure.constituents.nodes[id];
            if !constituent.is_continuous() {
                names.push(NodeName {
                    span: constituent.span(),
                    name: format!("line {}: {}", node.line, node.name()),
                });
            }
        }
    }
    names
}
