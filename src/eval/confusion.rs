//! Confusion matrices, and the agreement that follows from them.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use super::counts::Counts;

/// A cell's row and column. A label is `None` where that side has no node with the span.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LabelPair {
    pub gold: Option<String>,
    pub predicted: Option<String>,
}

impl LabelPair {
    fn new(gold: Option<&str>, predicted: Option<&str>) -> Self {
        Self {
            gold: gold.map(str::to_owned),
            predicted: predicted.map(str::to_owned),
        }
    }
}

/// How many spans have each pair of a gold and a predicted label.
#[derive(Clone, Debug, Default)]
pub struct ConfusionMatrix {
    cells: BTreeMap<LabelPair, usize>,
}

impl ConfusionMatrix {
    pub fn add(&mut self, gold: Option<&str>, predicted: Option<&str>, count: usize) {
        let labels = LabelPair::new(gold, predicted);
        *self.cells.entry(labels).or_default() += count;
    }

    pub fn count(&self, gold: Option<&str>, predicted: Option<&str>) -> usize {
        let labels = LabelPair::new(gold, predicted);
        self.cells.get(&labels).copied().unwrap_or(0)
    }

    /// The cells that are not zero, row by row.
    pub fn cells(&self) -> &BTreeMap<LabelPair, usize> {
        &self.cells
    }

    /// The labels of the rows and of the columns: those of either side in order, and then `None`.
    pub fn axis(&self) -> Vec<Option<&str>> {
        let mut axis: Vec<_> = self.counts_by_label().into_keys().map(Some).collect();
        axis.push(None);
        axis
    }

    pub fn counts_by_label(&self) -> BTreeMap<&str, Counts> {
        let mut by_label: BTreeMap<&str, Counts> = BTreeMap::new();
        for (labels, &count) in &self.cells {
            if let Some(gold) = &labels.gold {
                let counts = by_label.entry(gold).or_default();
                counts.gold += count;
                if labels.gold == labels.predicted {
                    counts.correct += count;
                }
            }
            if let Some(predicted) = &labels.predicted {
                by_label.entry(predicted).or_default().predicted += count;
            }
        }
        by_label
    }

    /// Cohen's kappa over the spans that both sides have. It is undefined if only one label occurs.
    pub fn kappa(&self) -> Option<f64> {
        let mut marginals: BTreeMap<&str, Marginal> = BTreeMap::new();
        let mut total = 0.0;
        let mut agreed = 0.0;
        for (labels, &count) in &self.cells {
            let (Some(gold), Some(predicted)) = (&labels.gold, &labels.predicted) else {
                continue;
            };
            let count = count as f64;
            marginals.entry(gold).or_default().gold += count;
            marginals.entry(predicted).or_default().predicted += count;
            total += count;
            if gold == predicted {
                agreed += count;
            }
        }
        if marginals.len() <= 1 {
            return None;
        }

        let products: f64 = marginals
            .values()
            .map(|marginal| marginal.gold * marginal.predicted)
            .sum();
        let expected = products / (total * total);
        let observed = agreed / total;
        Some((observed - expected) / (1.0 - expected))
    }
}

impl AddAssign<&Self> for ConfusionMatrix {
    fn add_assign(&mut self, other: &Self) {
        for (labels, count) in &other.cells {
            *self.cells.entry(labels.clone()).or_default() += count;
        }
    }
}

/// How often each side uses a label.
#[derive(Default)]
struct Marginal {
    gold: f64,
    predicted: f64,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kappa_of_a_known_table() {
        let mut matrix = ConfusionMatrix::default();
        matrix.add(Some("x"), Some("x"), 20);
        matrix.add(Some("x"), Some("y"), 5);
        matrix.add(Some("y"), Some("x"), 10);
        matrix.add(Some("y"), Some("y"), 15);
        matrix.add(None, Some("x"), 9);
        assert!((matrix.kappa().unwrap() - 0.4).abs() < 1e-9);
    }

    #[test]
    fn kappa_is_undefined_for_one_label() {
        let mut matrix = ConfusionMatrix::default();
        matrix.add(Some("x"), Some("x"), 3);
        assert_eq!(matrix.kappa(), None);
    }
}
