//! Averages, intervals, significance and agreement. Documents are the units that are resampled, from a fixed seed.

use std::collections::BTreeMap;

use super::Counts;

pub const RESAMPLES: usize = 10_000;

fn micro(documents: impl Iterator<Item = Counts>) -> f64 {
    let mut sum = Counts::default();
    documents.for_each(|counts| sum += counts);
    sum.f1()
}

/// The mean of the documents' F1, without those that have nothing to score.
pub fn macro_f1(documents: &[Counts]) -> f64 {
    let scored: Vec<_> = documents
        .iter()
        .filter(|counts| !counts.is_empty())
        .map(Counts::f1)
        .collect();
    scored.iter().fold(0.0, |sum, score| sum + score) / scored.len().max(1) as f64
}

/// The 95% percentile bootstrap interval of micro F1.
pub fn interval(documents: &[Counts]) -> [f64; 2] {
    let mut random = fastrand::Rng::with_seed(1);
    let mut resample = || {
        micro(
            documents
                .iter()
                .map(|_| documents[random.usize(..documents.len())]),
        )
    };
    let mut scores: Vec<f64> = (0..RESAMPLES).map(|_| resample()).collect();
    scores.sort_by(f64::total_cmp);
    [
        scores[RESAMPLES / 40],
        scores[RESAMPLES - 1 - RESAMPLES / 40],
    ]
}

/// The two-sided p-value of the difference in micro F1, by swapping the systems on random documents.
pub fn p_value(a: &[Counts], b: &[Counts]) -> f64 {
    let gap = |swapped: &[bool]| {
        let side = |side: bool| {
            micro(
                swapped
                    .iter()
                    .enumerate()
                    .map(|(at, &swap)| if swap == side { a[at] } else { b[at] }),
            )
        };
        (side(false) - side(true)).abs()
    };
    let (observed, mut random) = (gap(&vec![false; a.len()]), fastrand::Rng::with_seed(1));
    let as_large = (0..RESAMPLES)
        .filter(|_| gap(&a.iter().map(|_| random.bool()).collect::<Vec<_>>()) >= observed - 1e-9)
        .count();
    (as_large + 1) as f64 / (RESAMPLES + 1) as f64
}

/// Cohen's kappa over the cells that have a label on both sides. It is undefined if only one label occurs.
pub fn kappa(cells: &BTreeMap<(Option<String>, Option<String>), usize>) -> Option<f64> {
    let (mut margins, mut all, mut same) = (BTreeMap::<&str, [f64; 2]>::new(), 0.0, 0.0);
    for (cell, &count) in cells {
        if let (Some(a), Some(b)) = cell {
            margins.entry(a).or_default()[0] += count as f64;
            margins.entry(b).or_default()[1] += count as f64;
            all += count as f64;
            same += if a == b { count as f64 } else { 0.0 };
        }
    }
    let chance = margins.values().map(|[a, b]| a * b).sum::<f64>() / (all * all);
    (margins.len() > 1).then(|| (same / all - chance) / (1.0 - chance))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn documents(correct: &[usize]) -> Vec<Counts> {
        correct
            .iter()
            .map(|&correct| Counts {
                correct,
                gold: 10,
                predicted: 10,
            })
            .collect()
    }

    #[test]
    fn macro_weighs_documents_equally() {
        let documents = [
            Counts {
                correct: 1,
                gold: 1,
                predicted: 1,
            },
            Counts {
                correct: 0,
                gold: 9,
                predicted: 9,
            },
            Counts::default(),
        ];
        assert_eq!(
            (macro_f1(&documents), micro(documents.into_iter())),
            (50.0, 10.0)
        );
    }

    #[test]
    fn the_interval_is_that_of_a_binomial() {
        // 100 documents, half all right and half all wrong: 50 ± 1.96 * 5.
        let [low, high] = interval(&documents(&[0, 10].repeat(50)));
        assert!(
            (low - 40.0).abs() <= 1.0 && (high - 60.0).abs() <= 1.0,
            "{low} {high}"
        );
    }

    #[test]
    fn the_p_value_is_that_of_the_exact_test() {
        // Better on all five documents: 2 of the 32 assignments are as extreme.
        assert!((p_value(&documents(&[6; 5]), &documents(&[5; 5])) - 2.0 / 32.0).abs() < 0.01);
        assert_eq!(p_value(&documents(&[3, 7]), &documents(&[3, 7])), 1.0);
    }

    #[test]
    fn kappa_of_a_known_table() {
        let cell = |a: &str, b: &str, count| ((Some(a.to_owned()), Some(b.to_owned())), count);
        let cells = [
            cell("x", "x", 20),
            cell("x", "y", 5),
            cell("y", "x", 10),
            cell("y", "y", 15),
            ((None, Some("x".into())), 9),
        ];
        assert!((kappa(&cells.into()).unwrap() - 0.4).abs() < 1e-9);
        assert_eq!(kappa(&[cell("x", "x", 3)].into()), None);
    }
}
