//! Attachment scores. Every EDU counts, roots too.

use super::{Counts, Family, Settings, View};
use crate::tree::Tree;
use crate::tree::relations::RelationMap;

/// UAS, LAS-N, LAS-R, LAS-F and order-aware UAS. An EDU and its head must have the gold extent.
pub(super) fn score(views: &[View<'_>; 2], trees: [&Tree; 2], settings: &Settings) -> Family<5> {
    let sides = [0, 1].map(|side| {
        let (view, tree) = (&views[side], settings.dependencies(trees[side]));
        let root_label = |edu: usize| view.analysis.extras.root_label(edu).unwrap_or("ROOT");
        let item = |edu: usize| {
            let arc = tree.arcs()[edu].as_ref();
            let relation =
                RelationMap::apply(settings.map.as_ref(), arc.map_or_else(|| root_label(edu), |arc| &arc.relation));
            let ends = (view.span(edu, edu), arc.map(|arc| view.span(arc.head, arc.head)));
            (ends, arc.map(|arc| arc.nucleus), relation, arc.map(|arc| arc.order))
        };
        (0..tree.len()).map(item).collect::<Vec<_>>()
    });
    let wanted =
        [[false, false, false], [true, false, false], [false, true, false], [true, true, false], [false, false, true]];
    Family(wanted.map(|[nuclearity, relation, order]| {
        let [gold, predicted] = sides.each_ref().map(|items| {
            items.iter().map(move |item| {
                (item.0, nuclearity.then_some(item.1), relation.then_some(&item.2), order.then_some(item.3))
            })
        });
        Counts::of(gold, predicted)
    }))
}
