//! Counts of matched items, and the percentages that follow from them.

use std::collections::HashMap;
use std::hash::Hash;
use std::ops::AddAssign;

/// How many items gold and the prediction have, and how many of them match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub correct: usize,
    pub gold: usize,
    pub predicted: usize,
}

impl Counts {
    /// Matches the items that have equal keys. Each gold item can be matched once.
    pub fn matching<'a, Item, Key: Hash + Eq>(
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

    pub fn precision(&self) -> f64 {
        percent(self.correct, self.predicted)
    }

    pub fn recall(&self) -> f64 {
        percent(self.correct, self.gold)
    }

    pub fn f1(&self) -> f64 {
        percent(2 * self.correct, self.gold + self.predicted)
    }

    /// Whether neither side has anything to score.
    pub fn is_empty(&self) -> bool {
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
