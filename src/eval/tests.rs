//! The metrics on cases worked out by hand.

use super::*;
use crate::tree::tests::{analysis, random_view, tree};

const TEXTS: [&str; 4] = ["We left", "as it rained", "and hailed.", "It was cold."];

fn score(gold: &Analysis, predicted: &Analysis) -> Scores {
    Scores::of(gold, predicted, &Settings::default()).unwrap()
}

fn correct<const N: usize>(family: Family<N>) -> ([usize; N], usize, usize) {
    (
        family.0.map(|counts| counts.correct),
        family.0[0].gold,
        family.0[0].predicted,
    )
}

#[test]
fn figure_3_of_morey_et_al_2018() {
    let predicted = analysis(
        &TEXTS,
        tree(&[(0, "", 0), (1, "R2", 0), (2, "R3_m", 0), (1, "R1", 1)]),
    );
    let gold = analysis(
        &TEXTS,
        tree(&[(0, "", 0), (1, "R2", 0), (1, "R3_m", 1), (1, "R1", 2)]),
    );
    let scores = score(&gold, &predicted);
    assert_eq!(correct(scores.parseval), ([2, 1, 1, 1], 3, 3));
    assert_eq!(correct(scores.rst_parseval), ([5, 4, 4, 4], 6, 6));
    assert_eq!(correct(scores.dependency), ([3, 3, 3, 3, 2], 4, 4));
    assert_eq!(correct(scores.sentence_parseval), ([1, 0, 0, 0], 2, 2));
    assert_eq!(correct(scores.sentence_rst_parseval), ([3, 2, 2, 2], 4, 4));
    assert_eq!(scores.levels.map(|level| level.full().gold), [2, 1, 0]);
    assert_eq!(
        scores.by_relation()["R3"],
        Counts {
            correct: 0,
            gold: 1,
            predicted: 1
        }
    );
    assert_eq!(scores.confusion[&(Some("R3".into()), Some("R2".into()))], 1);
}

#[test]
fn headed_metrics_need_the_head_too() {
    let gold = analysis(&TEXTS[..3], tree(&[(0, "", 0), (1, "a", 0), (1, "b", 1)]));
    let scores = score(
        &gold,
        &analysis(&TEXTS[..3], tree(&[(2, "a", 0), (0, "", 0), (2, "b", 1)])),
    );
    assert_eq!(
        (
            correct(scores.parseval).0,
            correct(scores.headed_parseval).0
        ),
        ([2, 1, 2, 1], [0; 4])
    );
    assert_eq!(correct(scores.headed_rst_parseval).0, [3, 1, 1, 1]);
}

#[test]
fn tokenisation_and_segmentation_may_differ() {
    let gold = analysis(
        &TEXTS,
        tree(&[(0, "", 0), (1, "a", 0), (2, "b_m", 0), (1, "c", 1)]),
    );
    let scores = score(
        &gold,
        &analysis(
            &["We left", "as it rained and hailed .", "It was cold ."],
            tree(&[(0, "", 0), (1, "a", 0), (1, "c", 1)]),
        ),
    );
    assert_eq!(
        scores.segmentation,
        Counts {
            correct: 3,
            gold: 4,
            predicted: 3
        }
    );
    assert_eq!(
        scores.segmentation_within_sentences,
        Counts {
            correct: 1,
            gold: 2,
            predicted: 1
        }
    );
    assert_eq!(
        (correct(scores.parseval), correct(scores.dependency).0[0]),
        (([2; 4], 3, 2), 2)
    );
    assert!(
        Scores::of(
            &gold,
            &analysis(&["Another text entirely."], tree(&[(0, "", 0)])),
            &Settings::default()
        )
        .is_err()
    );
}

#[test]
fn binarisation_counts_only_when_it_is_turned_off() {
    let flat = tree(&[
        (0, "", 0),
        (1, "list_m", 0),
        (1, "list_m", 0),
        (1, "list_m", 0),
    ]);
    let (gold, predicted) = (
        analysis(&TEXTS, flat.clone()),
        analysis(&TEXTS, flat.binarised(Side::Right)),
    );
    assert_eq!(
        (
            correct(score(&gold, &predicted).parseval),
            correct(score(&gold, &predicted).dependency).0
        ),
        (([3; 4], 3, 3), [4; 5])
    );
    let scores = Scores::of(
        &gold,
        &predicted,
        &Settings {
            binarise: None,
            ..Settings::default()
        },
    )
    .unwrap();
    assert_eq!(correct(scores.parseval), ([1; 4], 1, 3));
}

#[test]
fn any_tree_scores_100_against_itself_and_scores_are_symmetric() {
    for seed in 0..200 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let [a, b] =
            [(); 2].map(|()| analysis(&TEXTS.repeat(2), random_view(random, 8, true).tree()));
        let own = score(&a, &a);
        let families = [
            own.parseval,
            own.headed_rst_parseval,
            own.sentence_parseval,
            own.sentence_rst_parseval,
        ];
        assert!(
            families
                .iter()
                .flat_map(|family| family.0)
                .chain(own.dependency.0)
                .all(|counts| counts.is_empty() || counts.f1() == 100.0)
        );
        let (there, back) = (score(&a, &b), score(&b, &a));
        assert_eq!(
            (correct(there.parseval).0, correct(there.dependency).0),
            (correct(back.parseval).0, correct(back.dependency).0)
        );
        assert_eq!(
            there
                .levels
                .iter()
                .map(|level| level.full().correct)
                .sum::<usize>(),
            there.parseval.full().correct
        );
    }
}
