//! F1 averaged over relations.

use super::counts::Counts;

/// The mean F1 of the relations that gold has.
#[derive(Clone, Copy)]
pub struct AverageF {
    pub unweighted: f64,
    /// Each relation is weighted by its frequency in gold.
    pub weighted: f64,
}

impl AverageF {
    /// From the counts of each relation. `None` if gold has no relation.
    pub fn of(relations: impl IntoIterator<Item = Counts>) -> Option<Self> {
        let in_gold: Vec<Counts> = relations
            .into_iter()
            .filter(|counts| counts.gold > 0)
            .collect();
        (!in_gold.is_empty()).then(|| Self {
            unweighted: mean_f1(&in_gold, |_| 1.0),
            weighted: mean_f1(&in_gold, |counts| counts.gold as f64),
        })
    }
}

fn mean_f1(relations: &[Counts], weight: fn(&Counts) -> f64) -> f64 {
    let total_weight: f64 = relations.iter().map(weight).sum();
    relations
        .iter()
        .map(|counts| weight(counts) * counts.f1() / total_weight)
        .sum()
}
