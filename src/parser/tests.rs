//! Whatever the scores, every parser returns a valid tree.

use candle_core::{Device, Tensor};
use fastrand::Rng;

use super::chart;
use super::parsed::{Parsed, SECTION};
use super::scene::Scene;
use crate::decode::chart_tests::random_positions;
use crate::model::algorithm::Algorithm;
use crate::model::labels::{Label, Labels};
use crate::model::network::Network;
use crate::train::tests::untrained;
use crate::tree::{Attachment, Tree};

fn scene<'a>(network: &'a Network, random: &mut Rng, edus: usize, scale: f32) -> Scene<'a> {
    let hidden = network.config.network.hidden;
    let values: Vec<_> = (0..edus * hidden)
        .map(|_| (random.f32() - 0.5) * scale)
        .collect();
    let vectors = Tensor::from_vec(values, (edus, hidden), &Device::Cpu).unwrap();
    Scene {
        network,
        vectors,
        positions: random_positions(random, edus),
    }
}

#[track_caller]
fn assert_valid(tree: &Tree, labels: &Labels, algorithm: Algorithm, roots: usize) {
    assert_eq!(
        Tree::new(tree.arcs().to_vec()).unwrap().roots().count(),
        roots,
        "{algorithm}"
    );
    assert!(
        algorithm == Algorithm::Mst || tree.constituents().discontinuity().is_none(),
        "{algorithm}"
    );
    for (edu, arc) in tree.attached() {
        assert!(
            labels.index(&arc.relation, arc.nucleus).is_some(),
            "{algorithm}: {arc:?}"
        );
        // Where arcs cross, the first nucleus is the one whose subtree starts first.
        assert!(
            !arc.nucleus || arc.head < edu || algorithm == Algorithm::Mst,
            "{algorithm}: a nucleus before its head"
        );
    }
}

fn labels(kinds: &[(&str, bool)]) -> Labels {
    let label = |&(name, multinuclear): &(&str, bool)| Label {
        name: name.into(),
        class: name[..1].into(),
        multinuclear,
    };
    kinds.iter().map(label).collect::<Vec<_>>().into()
}

#[test]
fn any_scores_give_a_tree_whose_relations_suit_their_nuclearity() {
    let mixed = [
        ("a1", false),
        ("a2", true),
        ("both", false),
        ("both", true),
        ("same-unit", true),
    ];
    for kinds in [&mixed[..], &[("only", false)], &[("only", true)]] {
        let network = untrained(labels(kinds));
        for seed in 0..40 {
            let scale = [1.0, 30.0, 1e20, f32::NAN, 0.0][seed as usize % 5];
            let scene = scene(
                &network,
                &mut Rng::with_seed(seed),
                1 + seed as usize % 17,
                scale,
            );
            for algorithm in Algorithm::ALL {
                let parsed = scene.parse(algorithm).unwrap();
                assert_eq!(
                    (parsed.tree.len(), parsed.evidence.len()),
                    (scene.edus(), scene.edus())
                );
                assert_valid(&parsed.tree.flattened(), scene.labels(), algorithm, 1);
                let (forest, sentence) = (
                    parsed.by_sentence(&scene.positions).tree,
                    &scene.positions.sentence,
                );
                assert_valid(
                    &forest,
                    scene.labels(),
                    algorithm,
                    scene.positions.sentences().len(),
                );
                assert!(
                    forest
                        .attached()
                        .all(|(edu, arc)| sentence[edu] == sentence[arc.head])
                );
            }
        }
    }
}

#[test]
fn a_document_of_several_sections_is_one_tree() {
    let network = untrained(labels(&[("a", false), ("b", true)]));
    let scene = scene(&network, &mut Rng::with_seed(3), SECTION + 40, 30.0);
    for algorithm in Algorithm::ALL {
        assert_valid(
            &scene.parse(algorithm).unwrap().tree,
            scene.labels(),
            algorithm,
            1,
        );
    }
}

#[test]
fn sections_of_sections_are_joined_above_what_is_within_them() {
    let positions = random_positions(&mut Rng::with_seed(1), 200);
    let on_the_first = |edus: &[usize], _: &_| {
        assert!((2..=5).contains(&edus.len()));
        let evidence = crate::model::confidence::Evidence::root(1, false);
        Parsed::from_arcs(
            (0..edus.len())
                .map(|at| Some((Attachment::new(0, "a", false, at.checked_sub(1)?), evidence)))
                .collect(),
        )
    };
    let tree = Parsed::in_sections(&positions, 5, on_the_first)
        .unwrap()
        .tree;
    assert_valid(&tree, &labels(&[("a", false)]), Algorithm::Eisner, 1);
}

#[test]
fn the_probabilities_of_all_trees_sum_to_one() {
    let network = untrained(labels(&[("a", false), ("b", true)]));
    for (seed, sentences) in (0..8).zip([false, true].repeat(4)) {
        let scene = scene(&network, &mut Rng::with_seed(seed), 5, 5.0);
        let all = chart::best(&scene, 2000, sentences).unwrap();
        assert!((all.iter().map(|tree| tree.1.exp()).sum::<f64>() - 1.0).abs() < 1e-3);
        assert!(
            all.is_sorted_by(|a, b| a.1 >= b.1)
                && all.windows(2).all(|pair| pair[0].0.tree != pair[1].0.tree)
        );
    }
}
