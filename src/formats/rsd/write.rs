//! Writes an rsd file.

use std::collections::HashMap;
use std::fmt::Write;

use super::signals::format_signal;
use super::spine::spine;
use crate::formats::escape::escape;
use crate::formats::tokens::Tokens;
use crate::tree::{Analysis, Attachment, Constituents, SignalSource, Span, Tree};

pub fn write(analysis: &Analysis, tree: &Tree) -> String {
    let annotations = annotations(analysis, tree);
    let mut out = String::new();
    for (edu, arc) in tree.arcs().iter().enumerate() {
        let arc = arc.as_ref();
        let id = edu + 1;
        let text = escape_cell(analysis.document.edu_text(edu));
        let rank = arc.map_or(0, |arc| arc.order);
        let features = match analysis.extras.features.get(edu) {
            Some(features) => features.replace(char::is_control, " "),
            None => "_".into(),
        };
        let head = arc.map_or(0, |arc| arc.head + 1);
        let label = label(arc);
        let edges = join_list(&annotations[edu].secondary_edges, "|");
        let signals = join_list(&annotations[edu].signals, ";");
        let _ = writeln!(
            out,
            "{id}\t{text}\t{rank}\t_\t_\t{features}\t{head}\t{label}\t{edges}\t{signals}"
        );
    }
    out
}

fn escape_cell(text: &str) -> String {
    escape(text, &['\t'])
}

fn label(arc: Option<&Attachment>) -> String {
    let Some(arc) = arc else {
        return "ROOT".into();
    };
    let suffix = if arc.nucleus { "_m" } else { "_r" };
    escape_cell(&arc.relation) + suffix
}

/// An empty list is `_`.
fn join_list(items: &[String], separator: &str) -> String {
    if items.is_empty() {
        "_".into()
    } else {
        items.join(separator)
    }
}

/// The items in an EDU's last two columns.
#[derive(Clone, Default)]
struct Annotations {
    secondary_edges: Vec<String>,
    signals: Vec<String>,
}

/// Those of each EDU. Whatever belongs to a node that the tree no longer has is left out.
fn annotations(analysis: &Analysis, tree: &Tree) -> Vec<Annotations> {
    let extras = &analysis.extras;
    let mut rows = vec![Annotations::default(); tree.len()];
    if extras.signals.is_empty() && extras.edges.is_empty() {
        return rows;
    }
    let addresses = Addresses::new(tree);
    let tokens = Tokens::new(&analysis.document);

    let mut edge_signals = vec![Vec::new(); extras.edges.len()];
    for signal in &extras.signals {
        let list = match signal.source {
            SignalSource::Edge(edge) => &mut edge_signals[edge],
            SignalSource::Node(span) => match addresses.get(span) {
                Some(node) => &mut rows[node.edu].signals,
                None => continue,
            },
        };
        list.push(format_signal(signal, analysis.text(), &tokens));
    }
    for (edge, signals) in extras.edges.iter().zip(edge_signals) {
        if let Some(source) = addresses.get(edge.source)
            && let Some(target) = addresses.get(edge.target)
        {
            rows[source.edu].secondary_edges.push(format!(
                "{}:{}:{}:{}:{}",
                target.edu + 1,
                escape(&edge.relation, &['\t', ':', '|']),
                source.height,
                target.height,
                join_list(&signals, ";")
            ));
        }
    }
    rows
}

/// A node's head EDU, and its height on that EDU's spine.
struct Address {
    edu: usize,
    height: usize,
}

/// Looks up the addresses of a tree's nodes.
struct Addresses {
    constituents: Constituents,
    node_by_span: HashMap<Span, usize>,
}

impl Addresses {
    fn new(tree: &Tree) -> Self {
        let constituents = tree.constituents();
        Self {
            node_by_span: constituents.by_span(),
            constituents,
        }
    }

    fn get(&self, span: Span) -> Option<Address> {
        let node = *self.node_by_span.get(&span)?;
        let edu = self.constituents.nodes[node].head;
        let height = spine(&self.constituents, edu)
            .take_while(|&lower| lower != span)
            .count();
        Some(Address { edu, height })
    }
}
