//! The transition classifier of Wang et al. (2017): four actions, from the top of the stack and the
//! front of the queue.

use std::cmp::Ordering;
use std::ops::Range;

use candle_core::{Result, Tensor};
use candle_nn::VarBuilder;

use super::buckets::bucket;
use super::edus::EduVectors;
use super::slots::{HostClassifier, SlotClassifier, SlotInput, concatenate, single};
use crate::decode::shift_reduce::{Action, ActionScores, Item, State};
use crate::neural::config::HeadConfig;
use crate::neural::context::{ForwardContext, mask_logits};
use crate::nn::backend::Backend;
use crate::parse::oracle::Derivation;
use crate::text::Positions;

const SLOTS: usize = 12;
const PAIRS: usize = 2;

/// How many values [`state_features`] has.
pub(super) const STATE_FEATURES: usize = 23;

pub struct TransitionHead(SlotClassifier<SLOTS, PAIRS, STATE_FEATURES>);

impl TransitionHead {
    pub fn new(vars: VarBuilder<'_>, backend: &Backend, config: &HeadConfig) -> Result<Self> {
        let hidden = config.network.hidden;
        SlotClassifier::new(vars, backend, hidden, hidden, Action::ALL.len()).map(Self)
    }

    /// `[states, actions]`.
    pub fn scores<'s>(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &EduVectors,
        states: impl IntoIterator<Item = &'s State>,
    ) -> Result<Tensor> {
        let inputs: Vec<_> = states
            .into_iter()
            .map(|state| input(state, &edus.positions))
            .collect();
        self.0.scores(context, &edus.vectors, &inputs)
    }

    /// `None` if the derivation has no choice to make.
    pub fn loss(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &EduVectors,
        gold: &Derivation,
    ) -> Result<Option<Tensor>> {
        let steps = &gold.steps;
        if steps.is_empty() {
            return Ok(None);
        }
        let scores = self.scores(context, edus, steps.iter().map(|step| &step.state))?;
        let scores = mask_logits(context.backend, &scores, |step, action| {
            !steps[step].state.allows(Action::ALL[action])
        })?;
        let actions: Vec<usize> = steps.iter().map(|step| step.action.index()).collect();
        context
            .cross_entropy("transitions", &scores, &actions)
            .map(Some)
    }

    pub fn scorer<'a>(&'a self, edus: &'a EduVectors) -> Result<TransitionScorer<'a>> {
        Ok(TransitionScorer {
            classifier: self.0.on_host(&edus.vectors)?,
            positions: &edus.positions,
        })
    }
}

/// Scores one document's states one by one.
pub struct TransitionScorer<'a> {
    classifier: HostClassifier<'a, SLOTS, PAIRS, STATE_FEATURES>,
    positions: &'a Positions,
}

impl TransitionScorer<'_> {
    pub fn scores(&self, state: &State) -> ActionScores {
        let scores = self.classifier.scores(input(state, self.positions));
        std::array::from_fn(|action| scores[action])
    }
}

fn input(state: &State, positions: &Positions) -> SlotInput<SLOTS, PAIRS, STATE_FEATURES> {
    let [top, second, third] = state.top().map(ItemSlots::new);
    let queue = QueueSlots::new(state, positions);
    SlotInput {
        pairs: [
            [second.all.clone(), top.all.clone()],
            [top.all.clone(), queue.sentence.clone()],
        ],
        slots: [
            top.first,
            top.last,
            top.head,
            top.all,
            second.first,
            second.last,
            second.head,
            second.all,
            third.head,
            queue.edu,
            queue.sentence,
            queue.paragraph,
        ],
        features: state_features(state, positions),
    }
}

/// The EDUs that stand for an item. All are empty if there is no item.
#[derive(Default)]
pub(super) struct ItemSlots {
    pub first: Range<usize>,
    pub last: Range<usize>,
    pub head: Range<usize>,
    pub all: Range<usize>,
}

impl ItemSlots {
    pub fn new(item: Option<Item>) -> Self {
        let Some(item) = item else {
            return Self::default();
        };
        Self {
            first: single(item.first),
            last: single(item.last),
            head: single(item.head),
            all: item.edus(),
        }
    }
}

/// The next EDU in the queue, the rest of its sentence, and the rest of its paragraph.
#[derive(Default)]
struct QueueSlots {
    edu: Range<usize>,
    sentence: Range<usize>,
    paragraph: Range<usize>,
}

impl QueueSlots {
    fn new(state: &State, positions: &Positions) -> Self {
        if state.queue.is_empty() {
            return Self::default();
        }
        Self {
            edu: single(state.queue.start),
            sentence: rest_of_unit(&positions.sentence, &state.queue),
            paragraph: rest_of_unit(&positions.paragraph, &state.queue),
        }
    }
}

/// The start of the queue that is in one unit. `units` has each EDU's sentence or paragraph.
fn rest_of_unit(units: &[usize], queue: &Range<usize>) -> Range<usize> {
    let end_of_unit = units.partition_point(|&unit| unit <= units[queue.start]);
    queue.start..end_of_unit.min(queue.end)
}

/// An item's length in EDUs, sentences and paragraphs, the boundary before it, and its nuclearity.
/// The value 0 is kept for no item.
pub(super) fn item_features(item: Option<Item>, positions: &Positions) -> [usize; 5] {
    let Some(Item {
        first,
        last,
        nuclearity,
        ..
    }) = item
    else {
        return [0; 5];
    };
    [
        bucket(last - first + 1),
        bucket(positions.sentence[last] - positions.sentence[first] + 1),
        bucket(positions.paragraph[last] - positions.paragraph[first] + 1),
        1 + positions.boundary_before(first) as usize,
        nuclearity.map_or(1, |nuclearity| 2 + nuclearity as usize),
    ]
}

pub(super) fn state_features(state: &State, positions: &Positions) -> [usize; STATE_FEATURES] {
    let [top, second, third] = state.top();
    let queue = QueueSlots::new(state, positions);

    // The boundaries around and between the two items that a reduction would join.
    let boundary_before = |item: Item| positions.boundary_before(item.first) as usize;
    let before = second.map_or(0, boundary_before);
    let between = top.map_or(0, boundary_before);
    let after = positions.boundary_before(state.queue.start) as usize;

    let others = [
        after,
        3 * compare(before, between) + compare(after, between),
        bucket(state.stack.len()),
        bucket(state.queue.len()),
        bucket(queue.sentence.len()),
        bucket(queue.paragraph.len()),
        top.map_or(0, |item| bucket(item.head - item.first)),
        second.map_or(0, |item| bucket(item.last - item.head)),
    ];
    concatenate(&[
        &item_features(top, positions),
        &item_features(second, positions),
        &item_features(third, positions),
        &others,
    ])
}

fn compare(a: usize, b: usize) -> usize {
    match a.cmp(&b) {
        Ordering::Less => 0,
        Ordering::Equal => 1,
        Ordering::Greater => 2,
    }
}
