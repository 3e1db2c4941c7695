//! Ranks for the dependents of each head, which turn plain dependencies into a constituency tree.

use super::Tree;
use crate::text::Positions;

impl Tree {
    /// Distinct ranks, from the inside out. While a head has dependents on both sides, `left_first` is asked of the
    /// head, the nearest on its left and the nearest on its right.
    pub fn ranked_by(&self, mut left_first: impl FnMut([usize; 3]) -> bool) -> Self {
        let mut arcs = self.arcs().to_vec();
        for (head, dependents) in self.dependents().into_iter().enumerate() {
            let (mut left, mut right): (Vec<usize>, Vec<usize>) =
                dependents.iter().partition(|&&edu| edu < head);
            left.sort_unstable();
            right.sort_unstable_by(|a, b| b.cmp(a));
            for order in 0..dependents.len() {
                let left_first = left
                    .last()
                    .is_some_and(|&a| right.last().is_none_or(|&b| left_first([head, a, b])));
                let edu = if left_first { left.pop() } else { right.pop() }
                    .expect("one side has a dependent left");
                arcs[edu].iter_mut().for_each(|arc| arc.order = order);
            }
        }
        Self::trusted(arcs)
    }

    /// First the side that stays within the smaller unit, and the right one if both do.
    pub fn ranked(&self, positions: &Positions) -> Self {
        self.ranked_by(|[head, left, right]| {
            positions.level(head, left) < positions.level(head, right)
        })
    }

    /// The rules of Morey et al. 2018: first everything up to a `same-unit` on the right; then the nearer in sentences,
    /// then in EDUs, then the right one. With `flat`, successive nuclei of one relation share a rank.
    pub fn ranked_after_morey(&self, positions: &Positions, flat: bool) -> Self {
        let (mut unit_ends, mut latest) = (vec![0; self.len()], vec![None; self.len()]);
        let mut continues: Vec<Option<usize>> = vec![None; self.len()];
        for (edu, arc) in self.attached().filter(|(edu, arc)| arc.head < *edu) {
            if arc
                .relation
                .replace(['-', '_'], "")
                .eq_ignore_ascii_case("sameunit")
            {
                unit_ends[arc.head] = edu;
            }
            let alike = |&before: &usize| {
                self.arcs()[before]
                    .as_ref()
                    .is_some_and(|b| b.relation == arc.relation)
            };
            continues[edu] = latest[arc.head]
                .replace(edu)
                .filter(alike)
                .filter(|_| flat && arc.nucleus);
        }
        let ranked = self.ranked_by(|[head, left, right]| {
            let distance = |edu: usize| {
                (
                    positions.sentence[edu].abs_diff(positions.sentence[head]),
                    edu.abs_diff(head),
                )
            };
            right > unit_ends[head]
                && continues[right].is_none()
                && distance(left) < distance(right)
        });
        let mut arcs = ranked.arcs().to_vec();
        for (edu, before) in continues.into_iter().enumerate() {
            if let Some(before) = before {
                arcs[edu] = arcs[before].clone();
            }
        }
        Self::trusted(arcs)
    }

    /// For each EDU, the first to the last of those that it dominates.
    pub fn extents(&self) -> Vec<std::ops::Range<usize>> {
        let mut extents: Vec<_> = (0..self.len()).map(|edu| edu..edu + 1).collect();
        for edu in self.top_down(&self.dependents()).into_iter().rev() {
            if let Some(head) = self.head(edu) {
                extents[head] = extents[head].start.min(extents[edu].start)
                    ..extents[head].end.max(extents[edu].end);
            }
        }
        extents
    }
}
