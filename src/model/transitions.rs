//! The transition classifier: four actions, from the top of the stack and the front of the queue.

use candle_core::{Result, Tensor};

use super::layers::{Linear, Run, bucket};
use super::slots::{Case, Slots, one};
use crate::decode::shift_reduce::{Action, Item, State};
use crate::nn::backend::Backend;
use crate::nn::cpu::isa::Isa;
use crate::nn::cpu::rows;
use crate::nn::params::Supply;
use crate::text::Positions;

pub struct Transitions {
    slots: Slots<12, 2, 23>,
    output: Linear,
}

/// An item's first, last and head EDU, and all of them.
pub(super) fn item_slots(item: Option<Item>) -> [std::ops::Range<usize>; 4] {
    item.map_or_else(Default::default, |item| {
        [one(item.first), one(item.last), one(item.head), item.first..item.last + 1]
    })
}

/// An item's length in EDUs, sentences and paragraphs, the boundary before it, and its nuclearity.
pub(super) fn item_features(item: Option<Item>, positions: &Positions) -> [usize; 5] {
    item.map_or([0; 5], |Item { first, last, nuclearity, .. }| {
        let [sentences, paragraphs] =
            [&positions.sentence, &positions.paragraph].map(|unit| bucket(unit[last] - unit[first] + 1));
        [
            bucket(last - first + 1),
            sentences,
            paragraphs,
            1 + positions.edge(first),
            nuclearity.map_or(1, |kind| 2 + kind as usize),
        ]
    })
}

fn case(state: &State, positions: &Positions) -> Case<12, 2, 23> {
    let [top, second, third] = [0, 1, 2].map(|depth| state.stack.iter().rev().nth(depth).copied());
    let ([a0, a1, a2, top_all], [b0, b1, b2, second_all], [_, _, c2, _]) =
        (item_slots(top), item_slots(second), item_slots(third));
    let (next, end) = (state.queue.start, state.queue.end);
    // The coming EDU, the rest of its sentence, and the rest of its paragraph.
    let rest = |unit: &[usize]| {
        next..if next < end { unit.partition_point(|&other| other <= unit[next]).min(end) } else { next }
    };
    let (edu, sentence, paragraph) = (next..end.min(next + 1), rest(&positions.sentence), rest(&positions.paragraph));
    let edge = |item: Option<Item>| item.map_or(0, |item| positions.edge(item.first));
    let [between, before, after] = [edge(top), edge(second), positions.edge(next)];
    let compared = 3 * (before.cmp(&between) as isize + 1) + after.cmp(&between) as isize + 1;
    let others = [
        after,
        compared as usize,
        bucket(state.stack.len()),
        bucket(state.queue.len()),
        bucket(sentence.len()),
        bucket(paragraph.len()),
        top.map_or(0, |item| bucket(item.head - item.first)),
        second.map_or(0, |item| bucket(item.last - item.head)),
    ];
    let mut features = [top, second, third].into_iter().flat_map(|item| item_features(item, positions)).chain(others);
    Case {
        pairs: [[second_all.clone(), top_all.clone()], [top_all.clone(), sentence.clone()]],
        slots: [a0, a1, a2, top_all, b0, b1, b2, second_all, c2, edu, sentence, paragraph],
        features: std::array::from_fn(|_| features.next().unwrap_or(0)),
    }
}

impl Transitions {
    pub fn new(supply: &mut dyn Supply, hidden: usize) -> crate::Result<Self> {
        Ok(Self {
            slots: Slots::new(supply, "transitions", hidden, hidden)?,
            output: Linear::new(supply, "transitions.output", hidden, 4)?,
        })
    }

    /// `[states, 4]`.
    pub fn scores(
        &self,
        run: &mut Run<'_>,
        vectors: &Tensor,
        positions: &Positions,
        states: &[State],
    ) -> Result<Tensor> {
        let cases: Vec<_> = states.iter().map(|state| case(state, positions)).collect();
        self.output.forward(run.backend, &self.slots.forward(run, vectors, &cases)?)
    }

    pub fn loss(
        &self,
        run: &mut Run<'_>,
        vectors: &Tensor,
        positions: &Positions,
        states: &[State],
        right: &[Action],
    ) -> Result<Tensor> {
        let barred =
            states.iter().flat_map(|state| Action::ALL.map(|action| if state.allows(action) { 0.0f32 } else { -1e4 }));
        let barred = Tensor::from_iter(barred, &run.backend.device)?.reshape((states.len(), 4))?;
        let scores = (self.scores(run, vectors, positions, states)? + barred)?;
        run.cross_entropy(&scores, right.iter().map(|action| action.index()))
    }

    /// Scores states one by one on the host, after a single transfer from the device.
    pub fn scorer<'a>(
        &'a self,
        backend: &Backend,
        vectors: &Tensor,
        positions: &'a Positions,
    ) -> Result<impl Fn(&State) -> [f32; 4] + 'a> {
        let table = self.slots.table(backend, vectors)?.flatten_all()?.to_vec1::<f32>()?;
        let (weights, bias) =
            (self.output.weight.t()?.contiguous()?.to_vec2::<f32>()?, self.output.bias.to_vec1::<f32>()?);
        let isa = backend.isa().unwrap_or_else(Isa::best);
        Ok(move |state: &State| {
            let hidden = self.slots.step(isa, &table, case(state, positions));
            std::array::from_fn(|action| bias[action] + rows::inner_product(isa, &hidden, &weights[action]))
        })
    }
}
