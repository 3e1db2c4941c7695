//! Whatever the scores, every parser returns a valid tree.

use std::collections::HashSet;
use std::ops::Range;

use candle_core::{Device, Tensor};
use fastrand::Rng;

use crate::decode::chart_tests::random_positions;
use crate::model::algorithm::Algorithm;
use crate::model::confidence::{AttachmentFeatures, EduProbabilities};
use crate::model::labels::Labels;
use crate::model::labels::tests::labels;
use crate::neural::document::EncodedDocument;
use crate::neural::heads::HeadSet;
use crate::neural::heads::edus::EduVectors;
use crate::parse::chart::ChartOptions;
use crate::parse::model::TreeBuilder;
use crate::parse::parsed::{Parsed, PredictedArc};
use crate::parse::sections::{MAX_SECTION_EDUS, Outlines, parse_in_sections};
use crate::text::{Boundary, Positions};
use crate::train::tests::{HIDDEN, untrained_heads};
use crate::tree::{Attachment, Tree};

/// Its vectors are uniform in an interval of length `scale`.
fn random_document(heads: &HeadSet, seed: u64, edus: usize, scale: f32) -> EncodedDocument<'_> {
    let mut random = Rng::with_seed(seed);
    let values: Vec<f32> = (0..edus * HIDDEN)
        .map(|_| (random.f32() - 0.5) * scale)
        .collect();
    let vectors = Tensor::from_vec(values, (edus, HIDDEN), &Device::Cpu).unwrap();
    let positions = random_positions(&mut random, edus);
    EncodedDocument {
        heads,
        edus: EduVectors { vectors, positions },
    }
}

#[track_caller]
fn assert_valid(tree: &Tree, labels: &Labels, algorithm: Algorithm, roots: usize) {
    let checked = Tree::new(tree.arcs().to_vec()).unwrap();
    assert_eq!(checked.roots().count(), roots, "{algorithm}");
    for (_, arc) in tree.attached() {
        assert!(
            labels.index(&arc.relation, arc.nucleus).is_some(),
            "{algorithm}: {arc:?}"
        );
    }
    // Where arcs cross, the first nucleus is the one whose subtree starts first.
    if algorithm == Algorithm::Mst {
        return;
    }
    assert!(tree.constituents().discontinuity().is_none(), "{algorithm}");
    for (edu, arc) in tree.attached() {
        assert!(
            !arc.nucleus || arc.head < edu,
            "{algorithm}: a nucleus before its head"
        );
    }
}

fn assert_parses_validly(document: &EncodedDocument<'_>, algorithm: Algorithm) {
    let parsed = document.parse(algorithm).unwrap();
    assert_eq!(parsed.tree.len(), document.edu_count());
    assert_eq!(parsed.features.len(), document.edu_count());
    assert_valid(&parsed.tree.flattened(), document.labels(), algorithm, 1);

    let positions = &document.edus.positions;
    let forest = parsed.by_sentence(positions).tree;
    assert_valid(
        &forest,
        document.labels(),
        algorithm,
        positions.sentences().len(),
    );
    for (edu, arc) in forest.attached() {
        assert_eq!(positions.sentence[edu], positions.sentence[arc.head]);
    }
}

#[test]
fn any_scores_give_a_tree_whose_relations_suit_their_nuclearity() {
    let label_sets = [
        labels(&[
            ("a1", false),
            ("a2", true),
            ("both", false),
            ("both", true),
            ("same-unit", true),
        ]),
        labels(&[("only", false)]),
        labels(&[("only", true)]),
    ];
    let scales = [1.0, 30.0, 1e20, f32::NAN, 0.0];
    for labels in label_sets {
        let heads = untrained_heads(labels);
        for (seed, &scale) in (0..40).zip(scales.iter().cycle()) {
            let document = random_document(&heads, seed, 1 + seed as usize % 17, scale);
            for algorithm in Algorithm::ALL {
                assert_parses_validly(&document, algorithm);
            }
        }
    }
}

#[test]
fn a_document_of_several_sections_is_one_tree() {
    let heads = untrained_heads(labels(&[("a", false), ("b", true)]));
    let document = random_document(&heads, 3, MAX_SECTION_EDUS + 40, 30.0);
    for algorithm in Algorithm::ALL {
        assert_valid(
            &document.parse(algorithm).unwrap().tree,
            &heads.labels,
            algorithm,
            1,
        );
    }
}

/// A tree in which every EDU depends on the first.
fn all_on_the_first(edus: usize) -> Parsed {
    let mut arcs = vec![None];
    for rank in 0..edus - 1 {
        arcs.push(Some(PredictedArc {
            attachment: Attachment::new(0, "a", false, rank),
            features: AttachmentFeatures::dependency(0, rank + 1, 1.0, 1.0),
        }));
    }
    Parsed::from_arcs(arcs).unwrap()
}

#[test]
fn sections_of_sections_are_joined_above_what_is_within_them() {
    let positions = random_positions(&mut Rng::with_seed(1), 200);
    let parsed = parse_in_sections(&positions, 5, Outlines::Unknown, |edus, _| {
        assert!((2..=5).contains(&edus.len()));
        Ok(all_on_the_first(edus.len()))
    });
    assert_valid(
        &parsed.unwrap().tree,
        &labels(&[("a", false)]),
        Algorithm::Eisner,
        1,
    );
}

#[test]
fn the_probabilities_of_all_trees_sum_to_one() {
    let heads = untrained_heads(labels(&[("a", false), ("b", true)]));
    for seed in 0..8 {
        let options = ChartOptions {
            count: 2000,
            sentences_only: seed % 2 == 1,
        };
        let trees = random_document(&heads, seed, 5, 5.0)
            .k_best(options)
            .unwrap();
        let total: f64 = trees.iter().map(|tree| tree.log_probability.exp()).sum();
        assert!((total - 1.0).abs() < 1e-3);
        for pair in trees.windows(2) {
            assert!(pair[0].log_probability >= pair[1].log_probability);
            assert_ne!(pair[0].parsed.tree, pair[1].parsed.tree);
        }
    }
}

/// Gives some runs of paragraphs the units of an outline, nested or apart, and returns those.
fn add_random_outline(positions: &mut Positions, seed: u64) -> Vec<Range<usize>> {
    let mut random = Rng::with_seed(seed);
    let edges: Vec<usize> = (0..=positions.edu_count())
        .filter(|&edu| positions.boundary_before(edu) >= Boundary::Paragraph)
        .collect();
    let mut units: Vec<Range<usize>> = Vec::new();
    for _ in 0..12 {
        let first = random.usize(..edges.len() - 1);
        let unit = edges[first]..edges[random.usize(first + 1..edges.len())];
        if !units
            .iter()
            .any(|other| cross(other, &unit) || cross(&unit, other))
        {
            for gap in unit.start + 1..unit.end {
                positions.outline_depth[gap] += 1;
            }
            units.push(unit);
        }
    }
    units
}

fn cross(left: &Range<usize>, right: &Range<usize>) -> bool {
    left.start < right.start && right.start < left.end && left.end < right.end
}

#[track_caller]
fn assert_subtrees(
    parsed: &Parsed,
    positions: &Positions,
    units: &[Range<usize>],
    algorithm: Algorithm,
) {
    let tree = parsed.finish(positions, &EduProbabilities::default()).tree;
    assert_eq!(tree.roots().count(), 1);
    let nodes = tree.constituents().nodes;
    let continuous = nodes.iter().filter(|node| node.is_continuous());
    let spans: HashSet<Range<usize>> = continuous.map(|node| node.first..node.last + 1).collect();
    for unit in units {
        assert!(spans.contains(unit), "{algorithm}: {unit:?} of {units:?}");
    }
}

#[test]
fn every_unit_of_an_outline_is_a_subtree() {
    // With one multinuclear relation, flattening would merge every unit into the one above it.
    for labels in [labels(&[("a", false), ("b", true)]), labels(&[("b", true)])] {
        let heads = untrained_heads(labels);
        let sizes = (2..30).chain([MAX_SECTION_EDUS + 60]);
        for (seed, edus) in (0..).zip(sizes) {
            let mut document = random_document(&heads, seed, edus, 30.0);
            let units = add_random_outline(&mut document.edus.positions, seed);
            for algorithm in Algorithm::ALL {
                let parsed = document.parse(algorithm).unwrap();
                assert_subtrees(&parsed, &document.edus.positions, &units, algorithm);
            }
        }
    }
}

#[test]
fn a_book_is_cut_at_its_chapters_and_only_then_within_them() {
    let mut positions = Positions::flat(16);
    for chapter in [0..3, 3..12, 12..16] {
        positions.outline_depth[chapter.start + 1..chapter.end].fill(1);
    }
    let calls = std::sync::Mutex::new(Vec::new());
    parse_in_sections(&positions, 5, Outlines::Respected, |edus, _| {
        calls.lock().unwrap().push(edus.to_vec());
        Ok(all_on_the_first(edus.len()))
    })
    .unwrap();
    let mut calls = calls.into_inner().unwrap();
    calls.sort();
    let expected: [&[usize]; 5] = [
        &[0, 1, 2],
        &[0, 3, 7, 12],
        &[3, 4, 5, 6],
        &[7, 8, 9, 10, 11],
        &[12, 13, 14, 15],
    ];
    assert_eq!(calls, expected);
}
