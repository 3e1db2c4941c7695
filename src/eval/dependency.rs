//! Attachment scores. Every EDU counts, roots too.

use super::{Counts, Family, Scores, Settings, View};
use crate::tree::Tree;
use crate::tree::relations::RelationMap;

/// UAS, LAS-N, LAS-R, LAS-F and order-aware UAS. An EDU and its head must have the gold extent.
pub(super) fn score(
    views: &[View<'_>; 2],
    trees: [&Tree; 2],
    settings: &Settings,
    scores: &mut Scores,
) {
    let sides = [0, 1].map(|side| {
        let (view, tree) = (&views[side], settings.dependencies(trees[side]));
        let root_label = |edu: usize| view.analysis.extras.root_label(edu).unwrap_or("ROOT");
        let item = |edu: usize| {
            let arc = tree.arcs()[edu].as_ref();
            let relation = RelationMap::apply(
                settings.map.as_ref(),
                arc.map_or_else(|| root_label(edu), |arc| &arc.relation),
            );
            let ends = (
                view.span(edu, edu),
                arc.map(|arc| view.span(arc.head, arc.head)),
            );
            (
                ends,
                arc.map(|arc| arc.nucleus),
                relation,
                arc.map(|arc| arc.order),
            )
        };
        (0..tree.len()).map(item).collect::<Vec<_>>()
    });
    let wanted = [
        [false, false, false],
        [true, false, false],
        [false, true, false],
        [true, true, false],
        [false, false, true],
    ];
    scores.dependency = Family(wanted.map(|[nuclearity, relation, order]| {
        let [gold, predicted] = sides.each_ref().map(|items| {
            items.iter().map(move |item| {
                (
                    item.0,
                    nuclearity.then_some(item.1),
                    relation.then_some(&item.2),
                    order.then_some(item.3),
                )
            })
        });
        Counts::of(gold, predicted)
    }));

    let right: std::collections::HashSet<_> =
        sides[0].iter().map(|item| (item.0, &item.2)).collect();
    sides[0].iter().for_each(|item| {
        scores
            .arcs_by_relation
            .entry(item.2.clone())
            .or_default()
            .gold += 1
    });
    for (edu, item) in sides[1].iter().enumerate() {
        let correct = usize::from(right.contains(&(item.0, &item.2)));
        scores.right_arcs.push(correct == 1);
        *scores.arcs_by_relation.entry(item.2.clone()).or_default() += Counts {
            correct,
            gold: 0,
            predicted: 1,
        };
        if let Some(&confidence) = views[1].analysis.extras.confidence.get(edu) {
            let bin = &mut scores.calibration[((confidence * 10.0) as usize).min(9)];
            *bin = (bin.0 + 1, bin.1 + f64::from(confidence) - correct as f64);
        }
    }
}
