//! Whether a head takes its nearest dependent on the left before its nearest on the right. These
//! choices turn a dependency tree into a constituency tree.

use std::ops::Range;

use candle_core::{Result, Tensor};
use candle_nn::VarBuilder;

use super::buckets::bucket;
use super::edus::EduVectors;
use super::slots::{SlotClassifier, SlotInput, single};
use crate::neural::config::HeadConfig;
use crate::neural::context::ForwardContext;
use crate::nn::backend::Backend;
use crate::text::Positions;
use crate::tree::{Rivals, Tree};

const SLOTS: usize = 5;
const FEATURES: usize = 11;

// The outputs.
const RIGHT_FIRST: usize = 0;
const LEFT_FIRST: usize = 1;
const OUTPUTS: usize = 2;

pub struct OrderHead(SlotClassifier<SLOTS, 0, FEATURES>);

impl OrderHead {
    pub fn new(vars: VarBuilder<'_>, backend: &Backend, config: &HeadConfig) -> Result<Self> {
        let hidden = config.network.hidden;
        SlotClassifier::new(vars, backend, hidden, hidden / 4, OUTPUTS).map(Self)
    }

    /// `None` if no head in the binary `tree` has dependents on both sides.
    pub fn loss(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &EduVectors,
        tree: &Tree,
    ) -> Result<Option<Tensor>> {
        let extents = tree.extents();
        let rank = |edu: usize| tree.arcs()[edu].as_ref().map(|arc| arc.order);
        let mut inputs = Vec::new();
        let mut gold = Vec::new();
        // Ranking the tree again by its own ranks visits each choice that was made.
        tree.ranked_by(|rivals| {
            let left_first = rank(rivals.left) < rank(rivals.right);
            inputs.push(input(rivals, tree, &extents, &edus.positions));
            gold.push(if left_first { LEFT_FIRST } else { RIGHT_FIRST });
            left_first
        });
        if inputs.is_empty() {
            return Ok(None);
        }
        let scores = self.0.scores(context, &edus.vectors, &inputs)?;
        context.cross_entropy("order", &scores, &gold).map(Some)
    }

    /// The same arcs with predicted ranks.
    pub fn rank(&self, edus: &EduVectors, tree: &Tree) -> Result<Tree> {
        let classifier = self.0.on_host(&edus.vectors)?;
        let extents = tree.extents();
        Ok(tree.ranked_by(|rivals| {
            let scores = classifier.scores(input(rivals, tree, &extents, &edus.positions));
            scores[LEFT_FIRST] > scores[RIGHT_FIRST]
        }))
    }
}

/// `extents` has the range of EDUs under each EDU.
fn input(
    rivals: Rivals,
    tree: &Tree,
    extents: &[Range<usize>],
    positions: &Positions,
) -> SlotInput<SLOTS, 0, FEATURES> {
    let Rivals { head, left, right } = rivals;
    let left_extent = extents[left].clone();
    let right_extent = extents[right].clone();
    let right_is_nucleus = tree.arcs()[right].as_ref().is_some_and(|arc| arc.nucleus);
    let features = [
        positions.level(head, left) as usize,
        positions.level(head, right) as usize,
        positions.boundary_before(left_extent.start) as usize,
        positions.boundary_before(left_extent.end) as usize,
        positions.boundary_before(right_extent.start) as usize,
        positions.boundary_before(right_extent.end) as usize,
        bucket(left_extent.len()),
        bucket(right_extent.len()),
        bucket(head - left),
        bucket(right - head),
        right_is_nucleus.into(),
    ];
    SlotInput {
        slots: [
            single(head),
            single(left),
            single(right),
            left_extent,
            right_extent,
        ],
        pairs: [],
        features,
    }
}
