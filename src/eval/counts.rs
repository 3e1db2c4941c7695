//! Matched items, and the percentages that follow from them.

use std::collections::HashMap;
use std::hash::Hash;
use std::ops::AddAssign;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub correct: usize,
    pub gold: usize,
    pub predicted: usize,
}

fn percent(part: usize, whole: usize) -> f64 {
    if whole == 0 {
        0.0
    } else {
        100.0 * part as f64 / whole as f64
    }
}

impl Counts {
    /// Each gold item can be matched once.
    pub fn of<T: Hash + Eq>(
        gold: impl IntoIterator<Item = T>,
        predicted: impl IntoIterator<Item = T>,
    ) -> Self {
        let (mut counts, mut unmatched) = (Self::default(), HashMap::<T, usize>::new());
        for item in gold {
            counts.gold += 1;
            *unmatched.entry(item).or_default() += 1;
        }
        for item in predicted {
            counts.predicted += 1;
            if let Some(left) = unmatched.get_mut(&item).filter(|left| **left > 0) {
                *left -= 1;
                counts.correct += 1;
            }
        }
        counts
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

/// Metrics over the same items that differ in what must match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Family<const N: usize>(pub [Counts; N]);

impl Family<4> {
    pub fn full(&self) -> Counts {
        self.0[3]
    }
}

impl<const N: usize> Default for Family<N> {
    fn default() -> Self {
        Self([Counts::default(); N])
    }
}

impl<const N: usize> AddAssign for Family<N> {
    fn add_assign(&mut self, other: Self) {
        self.0
            .iter_mut()
            .zip(other.0)
            .for_each(|(sum, counts)| *sum += counts);
    }
}
