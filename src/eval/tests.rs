//! The metrics on cases whose scores are known.

use super::constituency::ParsevalCounts;
use super::counts::Counts;
use super::dependency::DependencyCounts;
use super::scores::Scores;
use super::settings::Settings;
use crate::tree::tests::{analysis, random_constituents, tree};
use crate::tree::{Analysis, Side};

const TEXTS: [&str; 4] = ["We left", "as it rained", "and hailed.", "It was cold."];

fn score(gold: &Analysis, predicted: &Analysis) -> Scores {
    Scores::of(gold, predicted, &Settings::default()).unwrap()
}

/// Metrics that count the same items, in the order of a report's columns.
trait Metrics {
    fn columns(&self) -> Vec<Counts>;

    fn correct(&self) -> Vec<usize> {
        self.columns().iter().map(|counts| counts.correct).collect()
    }

    #[track_caller]
    fn assert_counts(&self, correct: &[usize], gold: usize, predicted: usize) {
        assert_eq!(self.correct(), correct);
        for counts in self.columns() {
            assert_eq!(counts.gold, gold);
            assert_eq!(counts.predicted, predicted);
        }
    }

    #[track_caller]
    fn assert_perfect(&self) {
        for counts in self.columns() {
            assert!(counts.is_empty() || counts.f1() == 100.0, "{counts:?}");
        }
    }
}

impl Metrics for ParsevalCounts {
    fn columns(&self) -> Vec<Counts> {
        vec![self.span, self.nuclearity, self.relation, self.full]
    }
}

impl Metrics for DependencyCounts {
    fn columns(&self) -> Vec<Counts> {
        vec![
            self.uas,
            self.las_nuclearity,
            self.las_relation,
            self.las_full,
            self.ordered_uas,
        ]
    }
}

#[test]
fn figure_3_of_morey_et_al_2018() {
    let gold = tree(&[(0, "", 0), (1, "R2", 0), (1, "R3_m", 1), (1, "R1", 2)]);
    let predicted = tree(&[(0, "", 0), (1, "R2", 0), (2, "R3_m", 0), (1, "R1", 1)]);
    let scores = score(&analysis(&TEXTS, gold), &analysis(&TEXTS, predicted));

    scores.parseval.assert_counts(&[2, 1, 1, 1], 3, 3);
    scores.rst_parseval.assert_counts(&[5, 4, 4, 4], 6, 6);
    scores.dependency.assert_counts(&[3, 3, 3, 3, 2], 4, 4);
    scores.sentence_parseval.assert_counts(&[1, 0, 0, 0], 2, 2);
    scores
        .sentence_rst_parseval
        .assert_counts(&[3, 2, 2, 2], 4, 4);

    assert_eq!(scores.levels.within_sentence.full.gold, 2);
    assert_eq!(scores.levels.across_sentences.full.gold, 1);
    assert_eq!(scores.levels.across_paragraphs.full.gold, 0);

    let confusion = &scores.relation_confusion;
    assert_eq!(
        confusion.counts_by_label()["r3"],
        Counts {
            correct: 0,
            gold: 1,
            predicted: 1
        }
    );
    assert_eq!(confusion.count(Some("r3"), Some("r2")), 1);
}

#[test]
fn relation_labelling_counts_only_the_edus_with_the_right_head() {
    let texts = [&TEXTS[..], &["We ran."]].concat();
    let gold = tree(&[
        (0, "", 0),
        (1, "a", 0),
        (1, "a", 1),
        (1, "b", 2),
        (1, "c", 3),
    ]);
    let predicted = tree(&[
        (0, "", 0),
        (1, "a", 0),
        (1, "b", 1),
        (1, "b", 2),
        (4, "c", 0),
    ]);
    let document = score(&analysis(&texts, gold), &analysis(&texts, predicted));
    let scores = Scores::total([&document, &document]);
    let assert_near = |actual: f64, expected: f64| {
        assert!((actual - 100.0 * expected).abs() < 1e-9, "{actual}");
    };

    // The root has an F1 of 1, and a and b of 2/3. The last EDU has the wrong head.
    let labelling = scores.labelling_average().unwrap();
    assert_near(labelling.unweighted, 7.0 / 9.0);
    assert_near(labelling.weighted, 3.0 / 4.0);
    assert_near(scores.dependency.labelling().f1(), 3.0 / 4.0);

    // In LAS-R, it gives c an F1 of 0.
    let las = scores.las_average().unwrap();
    assert_near(las.unweighted, 7.0 / 12.0);
    assert_near(las.weighted, 3.0 / 5.0);
}

#[test]
fn relation_labelling_is_undefined_if_no_head_is_right() {
    let gold = analysis(&TEXTS[..2], tree(&[(0, "", 0), (1, "a", 0)]));
    let predicted = analysis(&TEXTS[..2], tree(&[(2, "a", 0), (0, "", 0)]));
    assert!(score(&gold, &predicted).labelling_average().is_none());
}

#[test]
fn headed_metrics_need_the_head_too() {
    let gold = analysis(&TEXTS[..3], tree(&[(0, "", 0), (1, "a", 0), (1, "b", 1)]));
    let predicted = analysis(&TEXTS[..3], tree(&[(2, "a", 0), (0, "", 0), (2, "b", 1)]));
    let scores = score(&gold, &predicted);

    assert_eq!(scores.parseval.correct(), [2, 1, 2, 1]);
    assert_eq!(scores.headed_parseval.correct(), [0; 4]);
    assert_eq!(scores.headed_rst_parseval.correct(), [3, 1, 1, 1]);
}

#[test]
fn tokenisation_and_segmentation_may_differ() {
    let gold = analysis(
        &TEXTS,
        tree(&[(0, "", 0), (1, "a", 0), (2, "b_m", 0), (1, "c", 1)]),
    );
    let predicted = analysis(
        &["We left", "as it rained and hailed .", "It was cold ."],
        tree(&[(0, "", 0), (1, "a", 0), (1, "c", 1)]),
    );
    let scores = score(&gold, &predicted);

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
    scores.parseval.assert_counts(&[2; 4], 3, 2);
    assert_eq!(scores.dependency.uas.correct, 2);

    let unrelated = analysis(&["Another text entirely."], tree(&[(0, "", 0)]));
    assert!(Scores::of(&gold, &unrelated, &Settings::default()).is_err());
}

#[test]
fn binarisation_counts_only_when_it_is_turned_off() {
    let flat = tree(&[
        (0, "", 0),
        (1, "list_m", 0),
        (1, "list_m", 0),
        (1, "list_m", 0),
    ]);
    let predicted = analysis(&TEXTS, flat.binarised(Side::Right));
    let gold = analysis(&TEXTS, flat);

    let scores = score(&gold, &predicted);
    scores.parseval.assert_counts(&[3; 4], 3, 3);
    assert_eq!(scores.dependency.correct(), [4; 5]);

    let unbinarised = Settings {
        binarise: None,
        ..Settings::default()
    };
    let scores = Scores::of(&gold, &predicted, &unbinarised).unwrap();
    scores.parseval.assert_counts(&[1; 4], 1, 3);
}

/// An analysis of eight EDUs, which may be a forest and have crossing arcs.
fn random_analysis(random: &mut fastrand::Rng) -> Analysis {
    analysis(
        &TEXTS.repeat(2),
        random_constituents(random, 8, true).tree(),
    )
}

#[test]
fn any_tree_scores_100_against_itself_and_scores_are_symmetric() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let first = random_analysis(&mut random);
        let second = random_analysis(&mut random);

        let against_itself = score(&first, &first);
        against_itself.parseval.assert_perfect();
        against_itself.headed_rst_parseval.assert_perfect();
        against_itself.sentence_parseval.assert_perfect();
        against_itself.sentence_rst_parseval.assert_perfect();
        against_itself.dependency.assert_perfect();

        let forward = score(&first, &second);
        let backward = score(&second, &first);
        assert_eq!(forward.parseval.correct(), backward.parseval.correct());
        assert_eq!(forward.dependency.correct(), backward.dependency.correct());

        let correct_at_all_levels = forward.levels.within_sentence.full.correct
            + forward.levels.across_sentences.full.correct
            + forward.levels.across_paragraphs.full.correct;
        assert_eq!(correct_at_all_levels, forward.parseval.full.correct);
    }
}
