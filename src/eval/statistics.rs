//! Averages, confidence intervals and significance tests. The units that are resampled are
//! documents.

use fastrand::Rng;

use super::counts::Counts;

pub const RESAMPLES: usize = 10_000;

/// Fixed, so that the same inputs give the same report.
const SEED: u64 = 1;

/// Two differences in F1 that are this close count as equal, whatever rounding did to them.
const TOLERANCE: f64 = 1e-9;

pub struct Interval {
    pub low: f64,
    pub high: f64,
}

/// The F1 of the documents' pooled counts.
fn micro_f1(documents: impl Iterator<Item = Counts>) -> f64 {
    let mut total = Counts::default();
    for counts in documents {
        total += counts;
    }
    total.f1()
}

/// The mean of the documents' F1, without those that have nothing to score.
pub fn macro_f1(documents: &[Counts]) -> f64 {
    let mut sum = 0.0;
    let mut scored: usize = 0;
    for counts in documents.iter().filter(|counts| !counts.is_empty()) {
        sum += counts.f1();
        scored += 1;
    }
    sum / scored.max(1) as f64
}

/// The 95% percentile bootstrap interval of micro F1.
pub fn bootstrap_interval(documents: &[Counts]) -> Interval {
    let mut random = Rng::with_seed(SEED);
    let mut scores = Vec::with_capacity(RESAMPLES);
    for _ in 0..RESAMPLES {
        let resample = (0..documents.len()).map(|_| documents[random.usize(..documents.len())]);
        scores.push(micro_f1(resample));
    }
    scores.sort_by(f64::total_cmp);

    // 2.5% of the resamples lie beyond each end.
    let tail = RESAMPLES / 40;
    Interval {
        low: scores[tail],
        high: scores[RESAMPLES - 1 - tail],
    }
}

/// The two-sided p-value of the difference in micro F1 between two systems on the same documents,
/// by a paired randomisation test.
pub fn p_value(first: &[Counts], second: &[Counts]) -> f64 {
    let observed = f1_difference(first, second, || false);
    let mut random = Rng::with_seed(SEED);
    let mut at_least_as_large: usize = 0;
    for _ in 0..RESAMPLES {
        if f1_difference(first, second, || random.bool()) >= observed - TOLERANCE {
            at_least_as_large += 1;
        }
    }
    (at_least_as_large + 1) as f64 / (RESAMPLES + 1) as f64
}

/// The absolute difference in micro F1. `swap` is asked for each document whether the systems
/// change places on it.
fn f1_difference(first: &[Counts], second: &[Counts], mut swap: impl FnMut() -> bool) -> f64 {
    let mut first_total = Counts::default();
    let mut second_total = Counts::default();
    for (&first_counts, &second_counts) in first.iter().zip(second) {
        if swap() {
            first_total += second_counts;
            second_total += first_counts;
        } else {
            first_total += first_counts;
            second_total += second_counts;
        }
    }
    (first_total.f1() - second_total.f1()).abs()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A document in which both sides have `items` items.
    fn document(correct: usize, items: usize) -> Counts {
        Counts {
            correct,
            gold: items,
            predicted: items,
        }
    }

    fn documents_of_ten(correct: &[usize]) -> Vec<Counts> {
        correct
            .iter()
            .map(|&correct| document(correct, 10))
            .collect()
    }

    #[test]
    fn macro_weighs_documents_equally() {
        let documents = [document(1, 1), document(0, 9), Counts::default()];
        assert_eq!(macro_f1(&documents), 50.0);
        assert_eq!(micro_f1(documents.into_iter()), 10.0);
    }

    #[test]
    fn the_interval_is_that_of_a_binomial() {
        // 100 documents, half all right and half all wrong: 50 ± 1.96 * 5.
        let Interval { low, high } = bootstrap_interval(&documents_of_ten(&[0, 10].repeat(50)));
        assert!((low - 40.0).abs() <= 1.0, "{low}");
        assert!((high - 60.0).abs() <= 1.0, "{high}");
    }

    #[test]
    fn the_p_value_is_that_of_the_exact_test() {
        // Better on all five documents: 2 of the 32 assignments are as extreme.
        let better = documents_of_ten(&[6; 5]);
        let worse = documents_of_ten(&[5; 5]);
        assert!((p_value(&better, &worse) - 2.0 / 32.0).abs() < 0.01);

        let same = documents_of_ten(&[3, 7]);
        assert_eq!(p_value(&same, &same), 1.0);
    }
}
