//! Ranking the dependents of each head, which turns plain dependencies into a constituency tree.

use std::cmp::Reverse;
use std::ops::Range;

use super::dependencies::Tree;
use crate::text::Positions;

/// A head, and its nearest unranked dependent on each side.
#[derive(Clone, Copy)]
pub struct Rivals {
    pub head: usize,
    pub left: usize,
    pub right: usize,
}

impl Tree {
    /// Gives the dependents of each head distinct ranks, from the inside out.
    ///
    /// While a head has unranked dependents on both sides, `left_first` decides which of the
    /// nearest two attaches next.
    pub fn ranked_by(&self, mut left_first: impl FnMut(Rivals) -> bool) -> Self {
        let mut arcs = self.arcs().to_vec();
        for (head, dependents) in self.dependents().into_iter().enumerate() {
            // Two stacks, each with the dependent nearest to the head on top.
            let (mut left, mut right): (Vec<usize>, Vec<usize>) =
                dependents.iter().partition(|&&edu| edu < head);
            left.sort_unstable();
            right.sort_unstable_by_key(|&edu| Reverse(edu));

            for rank in 0..dependents.len() {
                let takes_left = match (left.last(), right.last()) {
                    (Some(&left), Some(&right)) => left_first(Rivals { head, left, right }),
                    (Some(_), None) => true,
                    (None, _) => false,
                };
                let side = if takes_left { &mut left } else { &mut right };
                let edu = side.pop().expect("one side has a dependent left");
                arcs[edu].as_mut().expect("a dependent has a head").order = rank;
            }
        }
        Self::new_unchecked(arcs)
    }

    /// Ranks first the dependent that shares a smaller unit with the head (a sentence, then a
    /// paragraph), and the right one in a tie.
    pub fn ranked(&self, positions: &Positions) -> Self {
        self.ranked_by(|Rivals { head, left, right }| {
            positions.level(head, left) < positions.level(head, right)
        })
    }

    /// Ranks by the rules of Morey et al. 2018: first everything up to a `same-unit` on the right,
    /// then the dependent that is nearer in sentences, then in EDUs, then the right one.
    ///
    /// With `flat`, successive nuclei of one relation share a rank.
    pub fn ranked_after_morey(&self, positions: &Positions, flat: bool) -> Self {
        let same_unit_ends = self.same_unit_ends();
        let rank_mates = if flat {
            self.preceding_list_items()
        } else {
            vec![None; self.len()]
        };
        let ranked = self.ranked_by(|Rivals { head, left, right }| {
            let right_is_forced = right <= same_unit_ends[head] || rank_mates[right].is_some();
            !right_is_forced
                && Distance::between(head, left, positions)
                    < Distance::between(head, right, positions)
        });

        let mut arcs = ranked.arcs().to_vec();
        for (edu, rank_mate) in rank_mates.into_iter().enumerate() {
            if let Some(rank_mate) = rank_mate {
                arcs[edu] = arcs[rank_mate].clone();
            }
        }
        Self::new_unchecked(arcs)
    }

    /// For each head, its last `same-unit` dependent on the right, or 0 if it has none.
    fn same_unit_ends(&self) -> Vec<usize> {
        let mut ends = vec![0; self.len()];
        for (edu, arc) in self.attached() {
            if arc.head < edu && is_same_unit(&arc.relation) {
                ends[arc.head] = edu;
            }
        }
        ends
    }

    /// For each nucleus to the right of its head, the previous dependent on that side, if the two
    /// bear the same relation.
    fn preceding_list_items(&self) -> Vec<Option<usize>> {
        let mut preceding = vec![None; self.len()];
        let mut latest_dependent = vec![None; self.len()];
        for (edu, arc) in self.attached().filter(|(edu, arc)| arc.head < *edu) {
            if let Some(previous) = latest_dependent[arc.head]
                && arc.nucleus
                && self.attachment(previous).relation == arc.relation
            {
                preceding[edu] = Some(previous);
            }
            latest_dependent[arc.head] = Some(edu);
        }
        preceding
    }

    /// For each EDU, the range from the first to the last EDU that it dominates, itself included.
    pub fn extents(&self) -> Vec<Range<usize>> {
        let mut extents: Vec<_> = (0..self.len()).map(|edu| edu..edu + 1).collect();
        for edu in self.top_down(&self.dependents()).into_iter().rev() {
            if let Some(head) = self.head(edu) {
                let start = extents[head].start.min(extents[edu].start);
                let end = extents[head].end.max(extents[edu].end);
                extents[head] = start..end;
            }
        }
        extents
    }
}

/// How far apart two EDUs are. Distances compare by sentences first.
#[derive(PartialEq, PartialOrd)]
struct Distance {
    sentences: usize,
    edus: usize,
}

impl Distance {
    fn between(head: usize, dependent: usize, positions: &Positions) -> Self {
        Self {
            sentences: positions.sentence[dependent].abs_diff(positions.sentence[head]),
            edus: dependent.abs_diff(head),
        }
    }
}

/// Whether this is `same-unit`, in any treebank's spelling.
pub fn is_same_unit(relation: &str) -> bool {
    relation
        .replace(['-', '_'], "")
        .eq_ignore_ascii_case("sameunit")
}
