//! The transition classifier: four actions, from the top of the stack and the front of the queue.

use candle_core::{Result, Tensor};

use super::layers::{Run, bucket};
use super::slots::{Case, Classifier, one};
use crate::decode::shift_reduce::{Action, Item, State};
use crate::nn::backend::Backend;
use crate::nn::params::Supply;
use crate::text::Positions;

pub(super) const FEATURES: usize = 23;

pub struct Transitions(Classifier<12, 2, FEATURES>);

/// An item's first, last and head EDU, and all of them.
pub(super) fn item_slots(item: Option<Item>) -> [std::ops::Range<usize>; 4] {
    item.map_or_else(Default::default, |item| {
        [
            one(item.first),
            one(item.last),
            one(item.head),
            item.first..item.last + 1,
        ]
    })
}

/// An item's length in EDUs, sentences and paragraphs, the boundary before it, and its nuclearity.
pub(super) fn item_features(item: Option<Item>, positions: &Positions) -> [usize; 5] {
    item.map_or(
        [0; 5],
        |Item {
             first,
             last,
             nuclearity,
             ..
         }| {
            let [sentences, paragraphs] = [&positions.sentence, &positions.paragraph]
                .map(|unit| bucket(unit[last] - unit[first] + 1));
            [
                bucket(last - first + 1),
                sentences,
                paragraphs,
                1 + positions.boundary_before(first) as usize,
                nuclearity.map_or(1, |kind| 2 + kind as usize),
            ]
        },
    )
}

/// The coming EDU, the rest of its sentence, and the rest of its paragraph.
fn coming(state: &State, positions: &Positions) -> [std::ops::Range<usize>; 3] {
    let (next, end) = (state.queue.start, state.queue.end);
    let rest = |unit: &[usize]| {
        next..if next < end {
            unit.partition_point(|&other| other <= unit[next]).min(end)
        } else {
            next
        }
    };
    [
        next..end.min(next + 1),
        rest(&positions.sentence),
        rest(&positions.paragraph),
    ]
}

pub(super) fn features(state: &State, positions: &Positions) -> [usize; FEATURES] {
    let ([top, second, third], [_, sentence, paragraph]) = (state.top(), coming(state, positions));
    let edge =
        |item: Option<Item>| item.map_or(0, |item| positions.boundary_before(item.first) as usize);
    let [between, before, after] = [
        edge(top),
        edge(second),
        positions.boundary_before(state.queue.start) as usize,
    ];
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
    let mut features = [top, second, third]
        .into_iter()
        .flat_map(|item| item_features(item, positions))
        .chain(others);
    std::array::from_fn(|_| features.next().unwrap_or(0))
}

fn case(state: &State, positions: &Positions) -> Case<12, 2, FEATURES> {
    let [
        [a0, a1, a2, top_all],
        [b0, b1, b2, second_all],
        [_, _, c2, _],
    ] = state.top().map(item_slots);
    let [edu, sentence, paragraph] = coming(state, positions);
    Case {
        pairs: [
            [second_all.clone(), top_all.clone()],
            [top_all.clone(), sentence.clone()],
        ],
        slots: [
            a0, a1, a2, top_all, b0, b1, b2, second_all, c2, edu, sentence, paragraph,
        ],
        features: features(state, positions),
    }
}

impl Transitions {
    pub fn new(supply: &mut dyn Supply, hidden: usize) -> crate::Result<Self> {
        Classifier::new(supply, "transitions", hidden, hidden, 4).map(Self)
    }

    /// `[states, 4]`.
    pub fn scores(
        &self,
        run: &mut Run<'_>,
        vectors: &Tensor,
        positions: &Positions,
        states: &[State],
    ) -> Result<Tensor> {
        self.0.scores(
            run,
            vectors,
            &states
                .iter()
                .map(|state| case(state, positions))
                .collect::<Vec<_>>(),
        )
    }

    pub fn loss(
        &self,
        run: &mut Run<'_>,
        vectors: &Tensor,
        positions: &Positions,
        states: &[State],
        right: &[Action],
    ) -> Result<Tensor> {
        let scores = self.scores(run, vectors, positions, states)?;
        let scores = run.bar(&scores, |row, action| {
            !states[row].allows(Action::ALL[action])
        })?;
        run.cross_entropy(
            "transitions",
            &scores,
            right.iter().map(|action| action.index()),
        )
    }

    pub fn scorer<'a>(
        &'a self,
        backend: &Backend,
        vectors: &Tensor,
        positions: &'a Positions,
    ) -> Result<impl Fn(&State) -> [f32; 4] + 'a> {
        let score = self.0.on_host(backend, vectors)?;
        Ok(move |state: &State| {
            let scores = score(case(state, positions));
            std::array::from_fn(|action| scores[action])
        })
    }
}
