//! The relation heads that label a bare tree: one shared, and one each for nodes within a sentence, across sentences
//! and across paragraphs (Wang et al. 2017).

use std::collections::HashMap;

use candle_core::{Result, Tensor};

use super::config::{Config, Sizes};
use super::layers::{BUCKETS, Linear, Run, bucket};
use super::slots::{Case, Slots};
use super::transitions::{item_features, item_slots};
use crate::decode::shift_reduce::{Item, Merge};
use crate::nn::cpu::ops::Bag;
use crate::nn::params::Supply;
use crate::text::Positions;

pub struct Relations {
    slots: Slots<8, 2, 14>,
    shared: Linear,
    /// The three levels' outputs side by side.
    levels: Option<Linear>,
    tree_features: bool,
    /// `[2 * BUCKETS, hidden]`, for a node's height and its parent's role. Format version 1 lacks it.
    ancestry: Option<Tensor>,
}

/// Where a node stands in its tree.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub depth: usize,
    pub height: usize,
    /// What it is to its parent, and that to its own: 0 for a root, else its side and the parent's nuclearity.
    pub roles: [usize; 2],
}

/// For nodes listed children first.
pub fn places(merges: &[Merge]) -> Vec<Place> {
    let span = |item: Item| (item.first, item.last);
    let index: HashMap<_, _> = merges
        .iter()
        .enumerate()
        .map(|(at, merge)| (span(merge.item()), at))
        .collect();
    let children = |at: usize| {
        [merges[at].left, merges[at].right].map(|child| index.get(&span(child)).copied())
    };
    let mut places = vec![Place::default(); merges.len()];
    for at in 0..merges.len() {
        places[at].height = children(at)
            .into_iter()
            .flatten()
            .map(|child| places[child].height + 1)
            .max()
            .unwrap_or(0);
    }
    for at in (0..merges.len()).rev() {
        for (side, child) in children(at).into_iter().enumerate() {
            let (Some(child), parent) = (child, places[at]) else {
                continue;
            };
            let role = 1 + 3 * side + merges[at].nuclearity as usize;
            (places[child].depth, places[child].roles) =
                (parent.depth + 1, [role, parent.roles[0]]);
        }
    }
    places
}

impl Relations {
    pub fn new(supply: &mut dyn Supply, config: &Config) -> crate::Result<Self> {
        let (
            &Sizes {
                hidden,
                levels,
                tree_features,
                ..
            },
            labels,
        ) = (&config.network, config.labels.len());
        let has_ancestry = tree_features && config.format_version > 1;
        Ok(Self {
            slots: Slots::new(supply, "relations", hidden, hidden)?,
            shared: Linear::new(supply, "relations.shared", hidden, labels)?,
            levels: levels
                .then(|| Linear::new(supply, "relations.levels", hidden, 3 * labels))
                .transpose()?,
            ancestry: has_ancestry
                .then(|| supply.get("relations.ancestry", &[2 * BUCKETS, hidden], 0.25))
                .transpose()?,
            tree_features,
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
        let places = if self.tree_features {
            places(merges)
        } else {
            vec![Place::default(); merges.len()]
        };
        let case = |(merge, place): (&Merge, &Place)| {
            let ([a0, a1, a2, a3], [b0, b1, b2, b3]) =
                (item_slots(Some(merge.left)), item_slots(Some(merge.right)));
            let own = [
                merge.nuclearity as usize,
                positions.boundary_before(merge.right.last + 1) as usize,
                bucket(place.depth),
                place.roles[0],
            ];
            let seen = |item: Item| Item {
                nuclearity: item.nuclearity.filter(|_| self.tree_features),
                ..item
            };
            let mut features = [merge.left, merge.right]
                .into_iter()
                .flat_map(|item| item_features(Some(seen(item)), positions))
                .chain(own);
            Case {
                pairs: [[a2.clone(), b2.clone()], [a3.clone(), b3.clone()]],
                slots: [a0, a1, a2, a3, b0, b1, b2, b3],
                features: std::array::from_fn(|_| features.next().unwrap_or(0)),
            }
        };
        let bag = |row: &dyn Fn(usize) -> usize| Bag {
            outputs: merges.len(),
            terms: (0..merges.len()).map(|at| (at, row(at), 1.0)).collect(),
        };
        let (backend, cases): (_, Vec<_>) =
            (run.backend, merges.iter().zip(&places).map(case).collect());
        let mut sums = self
            .slots
            .sums(backend, &self.slots.table(backend, vectors)?, &cases)?;
        if let Some(ancestry) = &self.ancestry {
            sums = (sums + backend.sums(ancestry, bag(&|at| bucket(places[at].height)))?)?;
            sums = (sums + backend.sums(ancestry, bag(&|at| BUCKETS + places[at].roles[1]))?)?;
        }
        let hidden = run.activate(&sums)?;
        let shared = self.shared.forward(backend, &hidden)?;
        let Some(levels) = &self.levels else {
            return Ok(shared);
        };
        let own_level = bag(&|at| {
            3 * at + positions.level(merges[at].left.first, merges[at].right.last) as usize
        });
        shared
            + backend.sums(
                &levels
                    .forward(backend, &hidden)?
                    .reshape((3 * merges.len(), ()))?,
                own_level,
            )?
    }
}
