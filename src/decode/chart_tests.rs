//! The charts, the consensus decoder and the sections against enumeration.

use std::collections::{HashMap, HashSet};

use fastrand::Rng;

use super::chart::{LabelledSplit, Split};
use super::consensus::{self, Gains, Span};
use super::factored_chart::FactoredChart;
use super::k_best::{self, ScoredTree, Scorer};
use super::shift_reduce::{self, BareNode};
use super::{ArcScores, eisner, sections};
use crate::text::Positions;
use crate::tree::Nuclearity;

/// Every binary tree over `first..end` with every choice among `labels`, in post-order.
fn all_trees(first: usize, end: usize, labels: usize) -> Vec<Vec<LabelledSplit>> {
    if end - first == 1 {
        return vec![Vec::new()];
    }
    let mut trees = Vec::new();
    for split in first + 1..end {
        let node = Split { first, split, end };
        for left in all_trees(first, split, labels) {
            for right in all_trees(split, end, labels) {
                for label in 0..labels {
                    trees.push([&left[..], &right, &[LabelledSplit { node, label }]].concat());
                }
            }
        }
    }
    trees
}

fn tree_score(chart: &FactoredChart, nodes: &[LabelledSplit]) -> f64 {
    nodes
        .iter()
        .map(|labelled| f64::from(chart.label_scores(labelled.node)[labelled.label]))
        .sum()
}

/// A random chart, with all of its trees.
struct Case {
    units: usize,
    chart: FactoredChart,
    /// Best first.
    trees: Vec<ScoredTree>,
}

impl Case {
    /// Odd seeds draw whole numbers, which give ties.
    fn new(units: usize, labels: usize, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let scores: Vec<f32> = (0..FactoredChart::size(units, labels))
            .map(|_| match seed % 2 {
                0 => random.f32() * 4.0,
                _ => random.u8(..2).into(),
            })
            .collect();
        let chart = FactoredChart::new(units, labels, &scores, 1.0);
        let mut trees: Vec<ScoredTree> = all_trees(0, units, labels)
            .into_iter()
            .map(|nodes| ScoredTree {
                score: tree_score(&chart, &nodes),
                nodes,
            })
            .collect();
        trees.sort_by(|a, b| b.score.total_cmp(&a.score));
        Self {
            units,
            chart,
            trees,
        }
    }
}

/// Nine labels fill the chart's lanes and leave a rest.
fn cases() -> impl Iterator<Item = Case> {
    [(1, 2), (2, 9), (3, 9), (4, 3), (5, 2), (6, 2)]
        .into_iter()
        .flat_map(|(units, labels)| (0..6).map(move |seed| Case::new(units, labels, seed)))
}

#[test]
fn inside_and_marginals_are_sums_over_all_trees() {
    for Case { chart, trees, .. } in cases() {
        let partition: f64 = trees.iter().map(|tree| tree.score.exp()).sum();
        let mut expected = HashMap::new();
        for tree in &trees {
            for &node in &tree.nodes {
                *expected.entry(node).or_insert(0.0) += tree.score.exp() / partition;
            }
        }

        let mut computed = HashMap::new();
        let log_partition = chart.marginals(|node, marginal| {
            for (label, probability) in chart.label_posterior(node).into_iter().enumerate() {
                computed.insert(LabelledSplit { node, label }, marginal * probability);
            }
        });

        assert!((log_partition - partition.ln()).abs() < 1e-4);
        assert!(computed.keys().all(|node| expected.contains_key(node)));
        for (node, expected) in expected {
            let computed = computed.get(&node).copied().unwrap_or(0.0);
            assert!((f64::from(computed) - expected).abs() < 1e-4);
        }
    }
}

#[test]
fn the_best_trees_come_in_order_and_each_once() {
    for Case {
        units,
        chart,
        trees,
    } in cases()
    {
        for count in [1, 7, trees.len() + 5] {
            let best = k_best::trees(units, count, &chart);
            assert_eq!(best.len(), count.min(trees.len()));
            let mut seen = HashSet::new();
            for (mut tree, expected) in best.into_iter().zip(&trees) {
                assert!((tree.score - expected.score).abs() < 1e-4);
                assert!((tree.score - tree_score(&chart, &tree.nodes)).abs() < 1e-4);
                assert_eq!(tree.nodes.len(), units - 1);
                tree.nodes.sort();
                assert!(seen.insert(tree.nodes));
            }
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
    let mut all_sums = vec![0.0f64];
    for list in &lists {
        all_sums = all_sums
            .iter()
            .flat_map(|sum| list.iter().map(move |score| sum + score))
            .collect();
    }
    all_sums.sort_by(|a, b| b.total_cmp(a));

    for count in [1, 5, 30] {
        let best = k_best::combinations(&lists, count);
        let scores: Vec<f64> = best.iter().map(|combination| combination.score).collect();
        assert_eq!(scores, all_sums[..count.min(24)]);
        for combination in best {
            let chosen = lists.iter().zip(combination.choices);
            let sum: f64 = chosen.map(|(list, choice)| list[choice]).sum();
            assert_eq!(combination.score, sum);
        }
    }
}

/// A fifth of the spans, and of the nuclearities on the others, are ruled out.
fn random_gains(random: &mut Rng, edus: usize) -> Gains {
    let mut gains = Gains::new();
    for first in 0..edus {
        for end in first + 2..=edus {
            let node_gains =
                Nuclearity::ALL.map(|_| (random.u8(..5) > 0).then(|| f32::from(random.u8(..))));
            if random.u8(..5) > 0 {
                gains.insert(Span { first, end }, node_gains);
            }
        }
    }
    gains
}

/// `None` if the tree has a node that is ruled out.
fn tree_gain(nodes: Vec<BareNode>, gains: &Gains, arcs: &ArcScores) -> Option<f32> {
    let merges = shift_reduce::replay(arcs.edus, nodes, |_| {});
    let mut total = arcs.get(None, merges[arcs.edus - 2].head());
    for merge in merges {
        let span = Span {
            first: merge.left.first,
            end: merge.right.last + 1,
        };
        total += gains.get(&span)?[merge.nuclearity as usize]?;
        total += arcs.get(Some(merge.head()), merge.dependent());
    }
    Some(total)
}

fn with_labels_as_nuclearities(nodes: Vec<LabelledSplit>) -> Vec<BareNode> {
    nodes
        .into_iter()
        .map(|LabelledSplit { node, label }| BareNode {
            node,
            nuclearity: Nuclearity::ALL[label],
        })
        .collect()
}

#[test]
fn the_consensus_has_the_highest_gain_of_the_trees_that_the_candidates_make() {
    for seed in 0..120 {
        let mut random = Rng::with_seed(seed);
        let edus = 2 + seed as usize % 4;
        let gains = random_gains(&mut random, edus);
        let arcs = ArcScores::new(edus, |_, _| random.u8(..).into());
        let highest_gain = all_trees(0, edus, Nuclearity::ALL.len())
            .into_iter()
            .filter_map(|nodes| tree_gain(with_labels_as_nuclearities(nodes), &gains, &arcs))
            .reduce(f32::max);
        let decoded = consensus::decode(&gains, &arcs, edus);
        assert_eq!(
            decoded.and_then(|nodes| tree_gain(nodes, &gains, &arcs)),
            highest_gain
        );
    }
}

pub fn random_positions(random: &mut Rng, edus: usize) -> Positions {
    let mut positions = Positions::flat(edus);
    let mean_length = random.u8(1..6);
    for edu in 1..edus {
        let starts_sentence = random.u8(..mean_length) == 0;
        let starts_paragraph = starts_sentence && random.u8(..mean_length) == 0;
        positions.sentence[edu] = positions.sentence[edu - 1] + usize::from(starts_sentence);
        positions.paragraph[edu] = positions.paragraph[edu - 1] + usize::from(starts_paragraph);
    }
    positions
}

#[test]
fn sections_end_at_the_strongest_boundaries() {
    assert_eq!(
        sections::cut(25, 10, |unit| unit % 7 == 0),
        [0..7, 7..14, 14..21, 21..25]
    );
}

#[test]
fn blocks_make_one_tree() {
    for seed in 0..200 {
        let edus = 1 + seed as usize % 60;
        let max_units = 4 + seed as usize % 7;
        let positions = random_positions(&mut Rng::with_seed(seed), edus);
        // The edges of the subtrees that are not yet joined.
        let mut edges: Vec<usize> = (0..=edus).collect();
        for block in sections::blocks(&positions, 0..edus, max_units) {
            let first = edges.binary_search(&block.edges[0]).unwrap();
            assert!((2..=max_units).contains(&block.units()));
            assert!(edges[first..].starts_with(&block.edges));
            edges.drain(first + 1..first + block.units());
        }
        assert_eq!(edges, [0, edus]);
    }
}

/// Scores under which every EDU would depend on the last.
fn towards_the_end(edus: usize) -> ArcScores {
    ArcScores::new(edus, |head, _| head.unwrap_or(0) as f32)
}

#[test]
fn sentences_are_finished_first() {
    let heads = eisner::decode_by_sentence(
        &[0..2, 2..3, 3..6],
        |sentence| towards_the_end(sentence.len()),
        |sentence_heads| towards_the_end(sentence_heads.len()),
    );
    assert_eq!(heads, [Some(1), Some(5), Some(5), Some(5), Some(5), None]);
}
