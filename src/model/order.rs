//! Whether a head takes its nearest dependent on the left before the one on the right.

use std::ops::Range;

use candle_core::{Result, Tensor};

use super::layers::{Run, bucket};
use super::slots::{Case, Classifier, one};
use crate::nn::backend::Backend;
use crate::nn::params::Supply;
use crate::text::Positions;
use crate::tree::Tree;

pub struct Order(Classifier<5, 0, 11>);

fn case(
    tree: &Tree,
    extents: &[Range<usize>],
    positions: &Positions,
    edus: [usize; 3],
) -> Case<5, 0, 11> {
    let [head, left, right] = edus;
    let (before, after) = (extents[left].clone(), extents[right].clone());
    let features = [
        positions.level(head, left) as usize,
        positions.level(head, right) as usize,
        positions.boundary_before(before.start) as usize,
        positions.boundary_before(before.end) as usize,
        positions.boundary_before(after.start) as usize,
        positions.boundary_before(after.end) as usize,
        bucket(before.len()),
        bucket(after.len()),
        bucket(head - left),
        bucket(right - head),
        tree.arcs()[right]
            .as_ref()
            .is_some_and(|arc| arc.nucleus)
            .into(),
    ];
    Case {
        slots: [one(head), one(left), one(right), before, after],
        pairs: [],
        features,
    }
}

impl Order {
    pub fn new(supply: &mut dyn Supply, hidden: usize) -> crate::Result<Self> {
        Classifier::new(supply, "order", hidden, hidden / 4, 2).map(Self)
    }

    /// `None` if no head of the binary `tree` has dependents on both sides.
    pub fn loss(
        &self,
        run: &mut Run<'_>,
        vectors: &Tensor,
        positions: &Positions,
        tree: &Tree,
    ) -> Result<Option<Tensor>> {
        let (extents, mut cases, mut right) = (tree.extents(), Vec::new(), Vec::new());
        tree.ranked_by(|edus| {
            let [_, before, after] = edus.map(|edu| tree.arcs()[edu].as_ref().map(|arc| arc.order));
            cases.push(case(tree, &extents, positions, edus));
            right.push(usize::from(before < after));
            before < after
        });
        if cases.is_empty() {
            return Ok(None);
        }
        let scores = self.0.scores(run, vectors, &cases)?;
        run.cross_entropy("order", &scores, right).map(Some)
    }

    pub fn rank(
        &self,
        backend: &Backend,
        vectors: &Tensor,
        positions: &Positions,
        tree: &Tree,
    ) -> Result<Tree> {
        let (score, extents) = (self.0.on_host(backend, vectors)?, tree.extents());
        Ok(tree.ranked_by(|edus| {
            let scores = score(case(tree, &extents, positions, edus));
            scores[1] > scores[0]
        }))
    }
}
