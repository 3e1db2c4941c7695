//! The relation heads that label a bare tree: one shared, and one each for nodes within a sentence, across sentences
//! and across paragraphs (Wang et al. 2017).

use candle_core::{Result, Tensor};

use super::layers::{Linear, Run, bucket};
use super::slots::{Case, Slots};
use super::transitions::{item_features, item_slots};
use crate::decode::shift_reduce::Merge;
use crate::nn::cpu::ops::Bag;
use crate::nn::params::Supply;
use crate::text::Positions;

pub struct Relations {
    slots: Slots<8, 2, 14>,
    shared: Linear,
    /// The three levels' outputs side by side.
    levels: Linear,
}

/// For each node, its depth and what it is to its parent: 0 for a root, else its side and the parent's nuclearity.
fn places(merges: &[Merge]) -> Vec<(usize, usize)> {
    let mut known = std::collections::HashMap::new();
    let mut place = |merge: &Merge| {
        let (depth, role) = known.remove(&(merge.left.first, merge.right.last)).unwrap_or((0, 0));
        for (side, child) in [merge.left, merge.right].iter().enumerate() {
            known.insert((child.first, child.last), (depth + 1, 1 + 3 * side + merge.nuclearity as usize));
        }
        (depth, role)
    };
    let mut places: Vec<_> = merges.iter().rev().map(&mut place).collect();
    places.reverse();
    places
}

impl Relations {
    pub fn new(supply: &mut dyn Supply, hidden: usize, labels: usize) -> crate::Result<Self> {
        Ok(Self {
            slots: Slots::new(supply, "relations", hidden, hidden)?,
            shared: Linear::new(supply, "relations.shared", hidden, labels)?,
            levels: Linear::new(supply, "relations.levels", hidden, 3 * labels)?,
        })
    }

    /// `[merges, labels]`, for nodes listed children first.
    pub fn scores(
        &self,
        run: &mut Run<'_>,
        vectors: &Tensor,
        positions: &Positions,
        merges: &[Merge],
    ) -> Result<Tensor> {
        let case = |(merge, (depth, role)): (&Merge, (usize, usize))| {
            let ([a0, a1, a2, a3], [b0, b1, b2, b3]) = (item_slots(Some(merge.left)), item_slots(Some(merge.right)));
            let own = [merge.nuclearity as usize, positions.edge(merge.right.last + 1), bucket(depth), role];
            let mut features =
                [merge.left, merge.right].into_iter().flat_map(|item| item_features(Some(item), positions)).chain(own);
            Case {
                pairs: [[a2.clone(), b2.clone()], [a3.clone(), b3.clone()]],
                slots: [a0, a1, a2, a3, b0, b1, b2, b3],
                features: std::array::from_fn(|_| features.next().unwrap_or(0)),
            }
        };
        let hidden =
            self.slots.forward(run, vectors, &merges.iter().zip(places(merges)).map(case).collect::<Vec<_>>())?;
        let own_level = |(index, merge): (usize, &Merge)| {
            (index, 3 * index + positions.level(merge.left.first, merge.right.last) as usize, 1.0)
        };
        let bag = Bag { outputs: merges.len(), terms: merges.iter().enumerate().map(own_level).collect() };
        let levels = self.levels.forward(run.backend, &hidden)?.reshape((3 * merges.len(), ()))?;
        self.shared.forward(run.backend, &hidden)? + run.backend.sums(&levels, bag)?
    }
}
