//! A treebank's signals, as the head learns them.

use std::collections::{BTreeSet, HashMap};

use super::corpus::Corpus;
use crate::model::signal_kinds::SignalKind;
use crate::neural::signals::head::{GoldSignal, Inventory};
use crate::tree::{Analysis, SignalSource, Span, Tree};

/// `None` if no relation of the training documents has a signal.
pub fn inventory(corpus: &Corpus) -> Option<Inventory> {
    let with_trees = corpus
        .train
        .iter()
        .filter(|analysis| analysis.tree.is_some());
    let kinds = SignalKind::collect(with_trees);
    let arcs = corpus.trees().flat_map(Tree::attached);
    let relations: BTreeSet<String> = arcs.map(|(_, arc)| arc.relation.to_lowercase()).collect();
    (!kinds.is_empty()).then(|| Inventory {
        kinds,
        relations: relations.into_iter().collect(),
    })
}

/// Those of the tree's relations. `None` if the document has no signals at all, since it was then
/// most likely not annotated for them.
pub fn gold_signals(analysis: &Analysis, inventory: &Inventory) -> Option<Vec<GoldSignal>> {
    let signals = &analysis.extras.signals;
    if signals.is_empty() {
        return None;
    }
    let links = analysis.tree.as_ref()?.links();
    let heads: HashMap<Span, usize> = links
        .iter()
        .map(|link| (link.bearer.span, link.bearer.head))
        .collect();
    let gold = signals.iter().filter_map(|signal| {
        let SignalSource::Node(span) = signal.source else {
            return None;
        };
        Some(GoldSignal {
            edu: *heads.get(&span)?,
            kind: inventory
                .kinds
                .iter()
                .position(|kind| kind.is_kind_of(signal))?,
            tokens: signal.tokens.clone(),
        })
    });
    Some(gold.collect())
}
