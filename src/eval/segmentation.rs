//! Segmentation scores, whose items are the offsets at which EDUs start.

use super::aligned::{AlignedAnalysis, AlignedPair};
use super::counts::Counts;
use crate::text::{Level, Positions};

/// Scores the start of every EDU, the document's first too.
pub fn all_starts(pair: &AlignedPair<'_>) -> Counts {
    let gold = pair.gold.edu_starts();
    let predicted = pair.predicted.edu_starts();
    Counts::matching(gold, predicted, |&start| start)
}

/// Scores the starts of those EDUs that start no gold sentence (Joty et al. 2012).
pub fn starts_within_sentences(pair: &AlignedPair<'_>, gold_positions: &Positions) -> Counts {
    let sentence_starts: Vec<usize> = gold_positions
        .starts(Level::AcrossSentences)
        .map(|edu| pair.gold.edu_starts()[edu])
        .collect();
    let gold = starts_except(&pair.gold, &sentence_starts);
    let predicted = starts_except(&pair.predicted, &sentence_starts);
    Counts::matching(&gold, &predicted, |&start| start)
}

/// `excluded` is sorted.
fn starts_except(side: &AlignedAnalysis<'_>, excluded: &[usize]) -> Vec<usize> {
    side.edu_starts()
        .iter()
        .copied()
        .filter(|start| excluded.binary_search(start).is_err())
        .collect()
}
