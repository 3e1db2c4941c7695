//! Chooses the built-in map that fits a set of labels.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::map::RelationMap;

impl RelationMap {
    /// The first treebank's map that has the most of `labels` as its own, if it has nearly all.
    /// DISRPT's map is no candidate: it spans many treebanks, whose papers use other classes.
    pub fn detect(labels: &BTreeSet<&str>) -> Option<Self> {
        let best = [Self::gum(), Self::scidtb(), Self::rst_dt()]
            .into_iter()
            .min_by_key(|map| Reverse(map.count_own(labels)))?;
        is_nearly_all(best.count_own(labels), labels).then_some(best)
    }

    fn count_own(&self, labels: &BTreeSet<&str>) -> usize {
        labels
            .iter()
            .filter(|label| self.own_class(label).is_some())
            .count()
    }
}

/// Whether `count` is at least nine in ten of `labels`.
fn is_nearly_all(count: usize, labels: &BTreeSet<&str>) -> bool {
    10 * count >= 9 * labels.len()
}
