//! The public view of a document's signals.

use std::collections::HashMap;
use std::ops::Range;

use super::analysis::Analysis;
use super::constituents::Span;
use super::extras::{SignalSource, StoredSignal};

/// Something in the text that reveals a relation, such as the word "because" or a pair of brackets.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Signal<'a> {
    /// The indices of the EDUs that bear the relation: a satellite, or a nucleus after the first.
    pub edus: Range<usize>,
    /// The relation. `None` if the tree has been changed, and no longer has that node.
    pub relation: Option<String>,
    /// If the relation is a secondary edge, outside the tree, the EDUs that it leads to.
    pub secondary_target: Option<Range<usize>>,
    /// Its type, such as `dm` for a discourse marker, or `syntactic`.
    pub kind: &'a str,
    /// The finer kind, such as `relative_clause`.
    pub subtype: &'a str,
    /// The bytes of each of its words in [`Analysis::text`]. A signal such as the layout has none.
    pub words: &'a [Range<usize>],
    /// If it was predicted, the probability that the relation has a signal of this kind.
    pub confidence: Option<f32>,
}

impl Analysis {
    /// The signals that a model predicted, or that an rs4 or rsd file has.
    pub fn signals(&self) -> Vec<Signal<'_>> {
        let mut relations = HashMap::new();
        if let Some(tree) = &self.tree {
            let constituents = tree.constituents();
            let nodes = constituents.nodes.into_iter();
            relations.extend(nodes.filter_map(|node| Some((node.span(), node.relation?))));
        }
        let signals = self.extras.signals.iter();
        signals
            .map(|signal| self.signal(signal, &relations))
            .collect()
    }

    fn signal<'a>(
        &self,
        stored: &'a StoredSignal,
        relations: &HashMap<Span, String>,
    ) -> Signal<'a> {
        let mut signal = Signal {
            edus: 0..0,
            relation: None,
            secondary_target: None,
            kind: &stored.kind,
            subtype: &stored.subtype,
            words: &stored.tokens,
            confidence: stored.confidence,
        };
        match stored.source {
            SignalSource::Node(span) => {
                signal.edus = span.edus();
                signal.relation = relations.get(&span).cloned();
            }
            SignalSource::Edge(index) => {
                let edge = &self.extras.edges[index];
                signal.edus = edge.source.edus();
                signal.relation = Some(edge.relation.clone());
                signal.secondary_target = Some(edge.target.edus());
            }
        }
        signal
    }
}
