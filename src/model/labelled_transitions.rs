//! One classifier over head EDUs, whose reductions carry a nuclearity and a relation (Sagae 2009).

use candle_core::{Result, Tensor};

use super::labels::Labels;
use super::layers::Run;
use super::slots::{Case, Classifier};
use super::transitions::{FEATURES, features, item_slots};
use crate::decode::normalise;
use crate::decode::shift_reduce::{Action, State};
use crate::nn::backend::Backend;
use crate::nn::params::Supply;
use crate::text::Positions;

/// Its outputs are shift, and then [`Labels::joint`].
pub struct LabelledTransitions(Classifier<10, 1, FEATURES>);

fn case(state: &State, positions: &Positions) -> Case<10, 1, FEATURES> {
    let [[a0, a1, a2, _], [b0, b1, b2, _], [_, _, c2, _]] = state.top().map(item_slots);
    let end = state.queue.end;
    let [q0, q1, q2] = [0, 1, 2]
        .map(|ahead| end.min(state.queue.start + ahead)..end.min(state.queue.start + ahead + 1));
    Case {
        pairs: [[b2.clone(), a2.clone()]],
        slots: [a0, a1, a2, b0, b1, b2, c2, q0, q1, q2],
        features: features(state, positions),
    }
}

/// What the classifier makes of a state.
#[derive(Clone)]
pub struct Choice {
    /// The log of the summed probability of each of [`Action::ALL`].
    pub actions: [f32; 4],
    /// The probabilities of [`Labels::joint`], if it reduces.
    pub joint: Vec<f32>,
}

impl LabelledTransitions {
    pub fn new(supply: &mut dyn Supply, hidden: usize, labels: &Labels) -> crate::Result<Self> {
        Classifier::new(
            supply,
            "labelled_transitions",
            hidden,
            hidden / 2,
            1 + labels.joint.len(),
        )
        .map(Self)
    }

    /// `right` counts as the outputs do.
    pub fn loss(
        &self,
        run: &mut Run<'_>,
        vectors: &Tensor,
        positions: &Positions,
        states: &[&State],
        right: &[usize],
    ) -> Result<Tensor> {
        let cases: Vec<_> = states.iter().map(|state| case(state, positions)).collect();
        let scores = self.0.scores(run, vectors, &cases)?;
        let scores = run.bar(&scores, |row, output| {
            output == 0 && !states[row].allows(Action::Shift)
        })?;
        run.cross_entropy("labelled transitions", &scores, right.iter().copied())
    }

    pub fn scorer<'a>(
        &'a self,
        backend: &Backend,
        vectors: &Tensor,
        positions: &'a Positions,
        labels: &'a Labels,
    ) -> Result<impl Fn(&State) -> Choice + 'a> {
        let score = self.0.on_host(backend, vectors)?;
        Ok(move |state: &State| {
            let mut joint = score(case(state, positions));
            let (shift, mut sums) = (joint.remove(0), [0.0; 3]);
            let reduce = normalise(&mut joint);
            labels
                .joint
                .iter()
                .zip(&joint)
                .for_each(|(label, p)| sums[label.0 as usize] += p);
            let [both, left, right] = sums.map(|sum| reduce + sum.ln());
            Choice {
                actions: [shift, both, left, right],
                joint,
            }
        })
    }
}
