//! Parseval and RST-Parseval, with their headed, sentence-level and per-level forms (Morey et al. 2018).

use std::collections::{HashMap, HashSet};

use super::{Counts, Family, Scores, Settings, View};
use crate::render::diagram::Mark;
use crate::text::Positions;
use crate::tree::relations::RelationMap;
use crate::tree::{Constituent, Constituents, Role, Tree};

/// Spans are offsets in the gold text, so that segmentations may differ.
struct Item {
    span: (usize, usize),
    nuclearity: String,
    relation: String,
    head: (usize, usize),
}

fn letter(node: &Constituent) -> char {
    if node.role == Role::Satellite {
        'S'
    } else {
        'N'
    }
}

/// Parseval's items are the inner nodes, each described by its children. RST-Parseval's are all nodes but roots, each
/// described by what it is to its parent.
fn items(view: &View<'_>, tree: &Constituents, map: Option<&RelationMap>) -> [Vec<Item>; 2] {
    let item = |node: &Constituent, nuclearity, relation| Item {
        span: view.span(node.first, node.last),
        nuclearity,
        relation,
        head: view.span(node.head, node.head),
    };
    let inner = |node: &Constituent| {
        let children = || node.children.iter().map(|&child| &tree.nodes[child]);
        let mut relations: Vec<_> = children()
            .filter_map(|child| Some(RelationMap::apply(map, child.relation.as_ref()?)))
            .collect();
        relations.dedup();
        let mut letters: Vec<_> = children().map(letter).collect();
        // A list is NN however long it is.
        if !letters.contains(&'S') {
            letters.truncate(2);
        }
        item(node, letters.into_iter().collect(), relations.join("+"))
    };
    let attached = |node: &Constituent| {
        item(
            node,
            letter(node).into(),
            RelationMap::apply(map, node.label()),
        )
    };
    [
        tree.inner().iter().map(inner).collect(),
        tree.nodes
            .iter()
            .filter(|node| node.parent.is_some())
            .map(attached)
            .collect(),
    ]
}

fn family(sides: [&[Item]; 2], headed: bool, keep: impl Fn(&Item) -> bool) -> Family<4> {
    Family(
        [(false, false), (true, false), (false, true), (true, true)].map(
            |(nuclearity, relation)| {
                let [gold, predicted] = sides.map(|items| {
                    let kept = items.iter().filter(|item| keep(item));
                    kept.map(move |item| {
                        (
                            item.span,
                            nuclearity.then_some(&item.nuclearity),
                            relation.then_some(&item.relation),
                            headed.then_some(item.head),
                        )
                    })
                });
                Counts::of(gold, predicted)
            },
        ),
    )
}

pub(super) fn marks(
    views: &[View<'_>; 2],
    trees: [&Tree; 2],
    settings: &Settings,
) -> Vec<(Constituents, Vec<Mark>)> {
    let trees = trees.map(|tree| settings.constituents(&tree.projective()));
    // By span, each node's labels; an EDU has none.
    let labels = [0, 1].map(|side| {
        let [inner, _] = items(&views[side], &trees[side], settings.map.as_ref());
        let leaves = (0..trees[side].edus).map(|edu| (views[side].span(edu, edu), None));
        leaves
            .chain(
                inner
                    .into_iter()
                    .map(|item| (item.span, Some((item.nuclearity, item.relation)))),
            )
            .collect::<HashMap<_, _>>()
    });
    let marked = |(side, tree): (usize, Constituents)| {
        let mark = |node: &Constituent| {
            let span = views[side].span(node.first, node.last);
            labels[1 - side].get(&span).map_or(Mark::Span, |other| {
                if *other == labels[side][&span] {
                    Mark::None
                } else {
                    Mark::Label
                }
            })
        };
        let marks = tree.nodes.iter().map(mark).collect();
        (tree, marks)
    };
    trees.into_iter().enumerate().map(marked).collect()
}

pub(super) fn score(
    views: &[View<'_>; 2],
    trees: [&Tree; 2],
    positions: &Positions,
    settings: &Settings,
    scores: &mut Scores,
) {
    let [[gold_inner, gold_all], [predicted_inner, predicted_all]] = [0, 1].map(|side| {
        let continuous = trees[side].projective();
        scores.lifted |= usize::from(continuous != *trees[side]);
        items(
            &views[side],
            &settings.constituents(&continuous),
            settings.map.as_ref(),
        )
    });
    let (inner, all) = (
        [&gold_inner[..], &predicted_inner[..]],
        [&gold_all[..], &predicted_all[..]],
    );
    [scores.parseval, scores.headed_parseval] =
        [false, true].map(|headed| family(inner, headed, |_| true));
    [scores.rst_parseval, scores.headed_rst_parseval] =
        [false, true].map(|headed| family(all, headed, |_| true));

    // The first and last gold EDU that an item touches.
    let edges = &views[0].edges[..positions.len()];
    let edus = |item: &Item| {
        (
            edges.partition_point(|&edge| edge <= item.span.0).max(1) - 1,
            edges.partition_point(|&edge| edge < item.span.1).max(1) - 1,
        )
    };
    scores.levels = [0, 1, 2].map(|level| {
        family(inner, false, |item| {
            positions.level(edus(item).0, edus(item).1) as usize == level
        })
    });

    // Joty et al. 2012 score the sentences that are one subtree in gold.
    let sentence = |item: &Item| {
        Some(positions.sentence[edus(item).0])
            .filter(|&sentence| sentence == positions.sentence[edus(item).1])
    };
    let is_whole = |item: &Item| {
        let (first, last) = edus(item);
        item.span == views[0].span(first, last)
            && positions.boundary_before(first) >= crate::text::Boundary::Sentence
            && positions.boundary_before(last + 1) >= crate::text::Boundary::Sentence
    };
    let subtrees: HashSet<usize> = gold_inner
        .iter()
        .chain(&gold_all)
        .filter(|item| is_whole(item))
        .filter_map(sentence)
        .collect();
    let is_inside =
        |item: &Item| sentence(item).is_some_and(|sentence| subtrees.contains(&sentence));
    scores.sentence_parseval = family(inner, false, is_inside);
    scores.sentence_rst_parseval = family(all, false, |item| is_inside(item) && !is_whole(item));

    let mut unmatched: HashMap<_, _> = gold_inner.iter().map(|item| (item.span, item)).collect();
    let mut pairs: Vec<_> = predicted_inner
        .iter()
        .map(|item| (unmatched.remove(&item.span), Some(item)))
        .collect();
    pairs.extend(unmatched.into_values().map(|item| (Some(item), None)));
    for (gold, predicted) in pairs {
        let cell =
            |part: fn(&Item) -> &String| (gold.map(part).cloned(), predicted.map(part).cloned());
        *scores
            .confusion
            .entry(cell(|item| &item.relation))
            .or_default() += 1;
        *scores
            .nuclearities
            .entry(cell(|item| &item.nuclearity))
            .or_default() += 1;
    }
}
