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

    /// The map by which `predictions` are scored against `gold`. It is that of gold's treebank,
    /// unless a side has other labels and a map joins the two.
    pub fn for_scoring(gold: &BTreeSet<&str>, predictions: &[BTreeSet<&str>]) -> Option<Self> {
        let sides = || predictions.iter().chain([gold]);
        let fits_all_sides = |map: &Self| sides().all(|labels| map.fits(labels));

        let golds_map = Self::detect(gold);
        if golds_map.as_ref().is_some_and(fits_all_sides) {
            return golds_map;
        }
        let rst_dt = Self::rst_dt();
        if fits_all_sides(&rst_dt) {
            return Some(rst_dt);
        }
        let disrpt = Self::disrpt();
        if fits_all_sides(&disrpt) && sides().any(|labels| disrpt.has_as_classes(labels)) {
            return Some(disrpt);
        }
        golds_map
    }

    /// Whether some of `labels` have a class only as labels of GUM, in another treebank's map.
    pub fn translates_from_gum(&self, labels: &BTreeSet<&str>) -> bool {
        labels
            .iter()
            .any(|label| self.own_class(label).is_none() && self.class(label).is_some())
    }

    fn fits(&self, labels: &BTreeSet<&str>) -> bool {
        let known = labels.iter().filter(|label| self.class(label).is_some());
        is_nearly_all(known.count(), labels)
    }

    /// Whether there are labels, and each is the name of a class.
    fn has_as_classes(&self, labels: &BTreeSet<&str>) -> bool {
        let is_class = |label: &&str| {
            self.class(label)
                .is_some_and(|class| class.eq_ignore_ascii_case(label))
        };
        !labels.is_empty() && labels.iter().all(is_class)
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
