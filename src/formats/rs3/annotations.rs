//! Reads the secondary edges and signals of an rs4 file.

use std::collections::HashMap;

use super::node::Node;
use super::scan::Element;
use super::structure::Structure;
use crate::formats::tokens::Tokens;
use crate::tree::{Analysis, SecondaryEdge, SignalSource, Span, StoredSignal};

/// Adds them to the analysis, and warns of those that refer to something that does not exist.
pub fn read_annotations(
    elements: &[Element<'_>],
    nodes: &[Node<'_>],
    structure: &Structure<'_>,
    analysis: &mut Analysis,
    warnings: &mut Vec<String>,
) {
    let mut resolver = Resolver {
        nodes,
        structure,
        tokens: Tokens::new(&analysis.document),
        edge_by_id: HashMap::new(),
    };
    let extras = &mut analysis.extras;
    for element in elements.iter().filter(|element| element.name == "secedge") {
        match resolver.secondary_edge(element) {
            Some(edge) => {
                let index = extras.edges.len();
                resolver.edge_by_id.insert(edge_id(element), index);
                extras.edges.push(edge);
            }
            None => warnings.push(format!(
                "line {}: dropped a secondary edge that lacks a node or a relation",
                element.line
            )),
        }
    }
    for element in elements.iter().filter(|element| element.name == "signal") {
        match resolver.signal(element) {
            Some(signal) => extras.signals.push(signal),
            None => warnings.push(format!(
                "line {}: dropped a signal whose source or tokens do not exist",
                element.line
            )),
        }
    }
}

/// An edge without an id is known by the ids of its ends.
fn edge_id(element: &Element<'_>) -> String {
    if let Some(id) = element.get("id") {
        return id.to_owned();
    }
    let source = element.get("source").unwrap_or_default();
    let target = element.get("target").unwrap_or_default();
    format!("{source}-{target}")
}

/// Resolves the ids and token numbers in an element.
struct Resolver<'a> {
    nodes: &'a [Node<'a>],
    structure: &'a Structure<'a>,
    tokens: Tokens,
    /// The index of each secondary edge that has been read.
    edge_by_id: HashMap<String, usize>,
}

impl Resolver<'_> {
    fn secondary_edge(&self, element: &Element<'_>) -> Option<SecondaryEdge> {
        Some(SecondaryEdge {
            source: self.edge_end(element.get("source")?)?,
            target: self.edge_end(element.get("target")?)?,
            relation: element.get("relname")?.to_owned(),
        })
    }

    /// An edge belongs to the node itself, without its satellites.
    fn edge_end(&self, id: &str) -> Option<Span> {
        let node = *self.structure.node_by_id.get(id)?;
        let subtree = self.structure.subtrees[node]?;
        Some(self.span(subtree.core))
    }

    fn signal(&self, element: &Element<'_>) -> Option<StoredSignal> {
        let source = self.signal_source(element.get("source")?)?;
        let mut tokens = Vec::new();
        if let Some(list) = element.get("tokens") {
            for number in list.split(',') {
                let number = number.trim().parse().ok()?;
                tokens.push(self.tokens.range(number)?);
            }
        }
        Some(StoredSignal {
            source,
            kind: element.get("type").unwrap_or_default().to_owned(),
            subtype: element.get("subtype").unwrap_or_default().to_owned(),
            tokens,
            status: element.get("status").map(str::to_owned),
            confidence: None,
        })
    }

    /// A signal on a node belongs to its relation, whose span includes the node's satellites.
    fn signal_source(&self, id: &str) -> Option<SignalSource> {
        if let Some(&edge) = self.edge_by_id.get(id) {
            return Some(SignalSource::Edge(edge));
        }
        let node = *self.structure.node_by_id.get(id)?;
        let subtree = self.structure.subtrees[node]?;
        let constituent = if self.nodes[node].is_span_child() {
            subtree.core
        } else {
            subtree.full
        };
        Some(SignalSource::Node(self.span(constituent)))
    }

    fn span(&self, constituent: usize) -> Span {
        self.structure.constituents.nodes[constituent].span()
    }
}
