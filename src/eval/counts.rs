//! Counts of matched items, and the percentages that follow from them.

use std::collections::HashMap;
use std::hash::Hash;
use std::ops::AddAssign;

/// How many items gold and the prediction have, and how many of them match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The items that match.
    pub correct: usize,
    /// The items in gold.
    pub gold: usize,
    /// The items in the prediction.
    pub predicted: usize,
}

impl Counts {
    /// Matches the items that have equal keys. Each gold item can be matched once.
    pub(crate) fn matching<'a, Item, Key: Hash + Eq>(
        gold: &'a [Item],
        predicted: &'a [Item],
        key: impl Fn(&'a Item) -> Key,
    ) -> Self {
        let mut unmatched: HashMap<Key, usize> = HashMap::new();
        for item in gold {
            *unmatched.entry(key(item)).or_default() += 1;
        }

        let mut correct = 0;
        for item in predicted {
            if let Some(remaining) = unmatched.get_mut(&key(item))
                && *remaining > 0
            {
                *remaining -= 1;
                correct += 1;
            }
        }

        Self {
            correct,
            gold: gold.len(),
            predicted: predicted.len(),
        }
    }

    /// The percentage of the predicted items that match.
    pub fn precision(&self) -> f64 {
        percent(self.correct, self.predicted)
    }

    /// The percentage of the gold items that match.
    pub fn recall(&self) -> f64 {
        percent(self.correct, self.gold)
    }

    /// The harmonic mean of the two, from 0 to 100.
    pub fn f1(&self) -> f64 {
        percent(2 * self.correct, self.gold + self.predicted)
    }

    /// Whether neither side has anything to score.
    pub(crate) fn is_empty(&self) -> bool {
        self.gold + self.predicted == 0
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.correct += other.correct;
        self.gold += other.gold;
        self.predicted += other.predicted;
    }
}

fn percent(part: usize, whole: usize) -> f64 {
    if whole == 0 {
        0.0
    } else {
        100.0 * part as f64 / whole as f64
    }
}
