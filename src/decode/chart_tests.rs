//! The charts, the consensus decoder and the sections against enumeration.

use std::collections::HashMap;

use fastrand::Rng;

use super::chart::{self, Scorer, Split};
use super::{ArcScores, consensus, eisner, sections, shift_reduce};
use crate::model::spans::Chart;
use crate::text::Positions;
use crate::tree::Nuclearity;

type Nodes = Vec<(Split, usize)>;

/// Every binary tree over `first..end` with every choice among `labels`.
fn trees(first: usize, end: usize, labels: usize) -> Vec<Nodes> {
    let mut all = Vec::from_iter((end - first == 1).then(Vec::new));
    for (split, label) in
        (first + 1..end).flat_map(|split| (0..labels).map(move |label| (split, label)))
    {
        for left in trees(first, split, labels) {
            let with = |right: Nodes| {
                [
                    left.clone(),
                    right,
                    vec![(Split { first, split, end }, label)],
                ]
                .concat()
            };
            all.extend(trees(split, end, labels).into_iter().map(with));
        }
    }
    all
}

/// Nine labels fill the chart's lanes and leave a rest.
fn cases() -> impl Iterator<Item = (usize, Chart, Vec<(f64, Nodes)>)> {
    [(1, 2), (2, 9), (3, 9), (4, 3), (5, 2), (6, 2)]
        .into_iter()
        .flat_map(|(units, labels)| {
            (0..6).map(move |seed| {
                let mut random = Rng::with_seed(seed);
                // Whole numbers give ties.
                let mut draw = || {
                    if seed % 2 == 0 {
                        random.f32() * 4.0
                    } else {
                        random.u8(..2).into()
                    }
                };
                let scores: Vec<_> = (0..chart::cells(units) * 3 * labels)
                    .map(|_| draw())
                    .collect();
                let chart = Chart::new(units, labels, &scores, 1.0);
                let score = |tree: &Nodes| {
                    tree.iter()
                        .map(|&(node, label)| f64::from(chart.labels(node)[label]))
                        .sum()
                };
                let mut all: Vec<(f64, _)> = trees(0, units, labels)
                    .into_iter()
                    .map(|tree| (score(&tree), tree))
                    .collect();
                all.sort_by(|a, b| b.0.total_cmp(&a.0));
                (units, chart, all)
            })
        })
}

#[test]
fn inside_and_marginals_are_sums_over_all_trees() {
    for (_, chart, all) in cases() {
        let (total, mut expected) = (
            all.iter().map(|tree| tree.0.exp()).sum::<f64>(),
            HashMap::new(),
        );
        for (score, tree) in &all {
            tree.iter()
                .for_each(|&node| *expected.entry(node).or_insert(0.0) += score.exp() / total);
        }
        let mut found = HashMap::new();
        let inside = chart.marginals(|node, p| {
            found.extend(
                chart
                    .posterior(node)
                    .into_iter()
                    .enumerate()
                    .map(|(label, share)| ((node, label), p * share)),
            );
        });
        assert!((inside - total.ln()).abs() < 1e-4);
        assert!(found.keys().all(|node| expected.contains_key(node)));
        assert!(
            expected
                .iter()
                .all(|(node, p)| (f64::from(*found.get(node).unwrap_or(&0.0)) - p).abs() < 1e-4)
        );
    }
}

#[test]
fn the_best_trees_come_in_order_and_each_once() {
    for (units, chart, all) in cases() {
        for count in [1, 7, all.len() + 5] {
            let mut found = chart::best(units, count, &chart);
            assert_eq!(found.len(), count.min(all.len()));
            for ((score, tree), (right, _)) in found.iter_mut().zip(&all) {
                let own: f32 = tree
                    .iter()
                    .map(|&(node, label)| chart.labels(node)[label])
                    .sum();
                assert!(
                    (*score - right).abs() < 1e-4
                        && (*score - f64::from(own)).abs() < 1e-4
                        && tree.len() == units - 1
                );
                tree.sort();
            }
            assert_eq!(
                found
                    .iter()
                    .map(|tree| &tree.1)
                    .collect::<std::collections::HashSet<_>>()
                    .len(),
                found.len()
            );
        }
    }
}

#[test]
fn combinations_are_the_best_of_all() {
    let lists = [
        vec![5.0, 4.5, 1.0],
        vec![0.0],
        vec![3.0, 2.9, 2.7, -1.0],
        vec![1.0, 0.25],
    ];
    let extend = |sums: Vec<f64>, list: &Vec<f64>| {
        sums.iter()
            .flat_map(|sum| list.iter().map(move |x| sum + x))
            .collect()
    };
    let mut all: Vec<f64> = lists.iter().fold(vec![0.0], extend);
    all.sort_by(|a, b| b.total_cmp(a));
    for count in [1, 5, 30] {
        let found = chart::best_combinations(&lists, count);
        assert_eq!(
            found.iter().map(|one| one.0).collect::<Vec<_>>(),
            all[..count.min(24)]
        );
        assert!(found.iter().all(|(sum, items)| {
            *sum == lists
                .iter()
                .zip(items)
                .map(|(list, &at)| list[at])
                .sum::<f64>()
        }));
    }
}

#[test]
fn the_consensus_has_the_highest_gain_of_the_trees_that_the_candidates_make() {
    for seed in 0..120 {
        let (mut random, edus) = (Rng::with_seed(seed), 2 + seed as usize % 4);
        let mut gains = consensus::Gains::new();
        for span in (0..edus).flat_map(|first| (first + 2..=edus).map(move |end| (first, end))) {
            let own = [(); 3].map(|()| (random.u8(..5) > 0).then(|| f32::from(random.u8(..))));
            gains.extend((random.u8(..5) > 0).then_some((span, own)));
        }
        let arcs = ArcScores::new(edus, |_, _| random.u8(..).into());
        let gain = |nodes: Vec<(Split, Nuclearity)>| {
            let merges = shift_reduce::replay(
                edus,
                nodes
                    .into_iter()
                    .map(|node| (node.0, node.1, node.0))
                    .collect(),
                |_| {},
            );
            let each = merges.iter().map(|(merge, node)| {
                let own = gains.get(&(node.first, node.end))?[merge.nuclearity as usize]?;
                Some(own + arcs.get(Some(merge.item().head), merge.dependent()))
            });
            Some(each.sum::<Option<f32>>()? + arcs.get(None, merges[edus - 2].0.item().head))
        };
        let all = trees(0, edus, 3).into_iter().map(|tree| {
            tree.into_iter()
                .map(|(node, n)| (node, Nuclearity::ALL[n]))
                .collect()
        });
        assert_eq!(
            consensus::decode(&gains, &arcs, edus).and_then(gain),
            all.filter_map(gain).reduce(f32::max)
        );
    }
}

pub fn random_positions(random: &mut Rng, edus: usize) -> Positions {
    let (mut positions, odds) = (
        Positions {
            sentence: vec![0; edus],
            paragraph: vec![0; edus],
        },
        random.u8(1..6),
    );
    for edu in 1..edus {
        let sentence = random.u8(..odds) == 0;
        positions.sentence[edu] = positions.sentence[edu - 1] + usize::from(sentence);
        positions.paragraph[edu] =
            positions.paragraph[edu - 1] + usize::from(sentence && random.u8(..odds) == 0);
    }
    positions
}

#[test]
fn sections_end_with_paragraphs_and_blocks_make_one_tree() {
    assert_eq!(
        sections::cut(25, 10, |unit| usize::from(unit % 7 == 0)),
        [0..7, 7..14, 14..21, 21..25]
    );
    for seed in 0..200 {
        let (edus, most) = (1 + seed as usize % 60, 4 + seed as usize % 7);
        let mut tops: Vec<_> = (0..=edus).collect();
        for block in sections::blocks(
            &random_positions(&mut Rng::with_seed(seed), edus),
            0..edus,
            most,
        ) {
            let at = tops.binary_search(&block.edges[0]).unwrap();
            assert!((2..=most).contains(&block.units()) && tops[at..].starts_with(&block.edges));
            tops.drain(at + 1..at + block.units());
        }
        assert_eq!(tops, [0, edus]);
    }
}

#[test]
fn sentences_are_finished_first() {
    // Alone, every EDU would depend on the last.
    let towards_the_end =
        |edus: usize| ArcScores::new(edus, |head, _| head.map_or(0.0, |head| head as f32));
    let heads = eisner::decode_by_sentence(
        &[0..2, 2..3, 3..6],
        |edus| towards_the_end(edus.len()),
        |tops| towards_the_end(tops.len()),
    );
    assert_eq!(heads, [Some(1), Some(5), Some(5), Some(5), Some(5), None]);
}
