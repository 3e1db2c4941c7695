//! The transition classifier of Sagae (2009), whose reductions carry a nuclearity and a relation.

use std::ops::Range;

use candle_core::{Result, Tensor};
use candle_nn::VarBuilder;

use super::edus::EduVectors;
use super::label_tensors::{LabelLayout, LabelTensor};
use super::slots::{HostClassifier, SlotClassifier, SlotInput, single};
use super::transitions::{ItemSlots, STATE_FEATURES, state_features};
use crate::decode::probability::softmax;
use crate::decode::shift_reduce::{Action, ActionScores, State};
use crate::model::labels::Labels;
use crate::neural::config::HeadConfig;
use crate::neural::context::{ForwardContext, mask_logits};
use crate::nn::backend::Backend;
use crate::parse::oracle::{Derivation, Step};
use crate::text::Positions;

const SLOTS: usize = 10;
const PAIRS: usize = 1;

// The outputs are the shift, and then a reduction for each of `Labels::joint`.
const SHIFT: usize = 0;
const FIRST_REDUCTION: usize = 1;

pub struct LabelledTransitionHead(SlotClassifier<SLOTS, PAIRS, STATE_FEATURES>);

impl LabelledTransitionHead {
    pub fn new(vars: VarBuilder<'_>, backend: &Backend, config: &HeadConfig) -> Result<Self> {
        let hidden = config.network.hidden;
        let outputs = FIRST_REDUCTION + config.labels.joint.len();
        SlotClassifier::new(vars, backend, hidden, hidden / 2, outputs).map(Self)
    }

    pub fn label_tensors(&self) -> [LabelTensor<'_>; 2] {
        LabelLayout {
            leading: FIRST_REDUCTION,
            ..LabelLayout::JOINT
        }
        .of_linear(&self.0.output)
    }

    /// `None` if the derivation has no step that the head has an output for.
    pub fn loss(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &EduVectors,
        gold: &Derivation,
        labels: &Labels,
    ) -> Result<Option<Tensor>> {
        let mut states = Vec::new();
        let mut outputs = Vec::new();
        for step in &gold.steps {
            if let Some(output) = gold_output(step, labels) {
                states.push(&step.state);
                outputs.push(output);
            }
        }
        if states.is_empty() {
            return Ok(None);
        }
        let inputs: Vec<_> = states
            .iter()
            .map(|state| input(state, &edus.positions))
            .collect();
        let scores = self.0.scores(context, &edus.vectors, &inputs)?;
        let scores = mask_logits(context.backend, &scores, |step, output| {
            output == SHIFT && !states[step].allows(Action::Shift)
        })?;
        context
            .cross_entropy("labelled transitions", &scores, &outputs)
            .map(Some)
    }

    pub fn scorer<'a>(
        &'a self,
        edus: &'a EduVectors,
        labels: &'a Labels,
    ) -> Result<LabelledTransitionScorer<'a>> {
        Ok(LabelledTransitionScorer {
            classifier: self.0.on_host(&edus.vectors)?,
            positions: &edus.positions,
            labels,
        })
    }
}

/// Scores one document's states one by one.
pub struct LabelledTransitionScorer<'a> {
    classifier: HostClassifier<'a, SLOTS, PAIRS, STATE_FEATURES>,
    positions: &'a Positions,
    labels: &'a Labels,
}

pub struct LabelledScores {
    /// A reduction's score is the log-sum-exp over the relations with its nuclearity.
    pub actions: ActionScores,
    /// The probability of each of [`Labels::joint`], given that the parser reduces.
    pub joint_probabilities: Vec<f32>,
}

impl LabelledTransitionScorer<'_> {
    pub fn scores(&self, state: &State) -> LabelledScores {
        let mut reductions = self.classifier.scores(input(state, self.positions));
        let shift = reductions.remove(SHIFT);
        let any_reduction = softmax(&mut reductions);
        let by_nuclearity = self.labels.nuclearity_probabilities(&reductions);
        let actions = Action::ALL.map(|action| match action {
            Action::Shift => shift,
            Action::Reduce(nuclearity) => {
                any_reduction + libm::logf(by_nuclearity[nuclearity as usize])
            }
        });
        LabelledScores {
            actions,
            joint_probabilities: reductions,
        }
    }
}

/// `None` for a reduction whose label the model lacks.
fn gold_output(step: &Step, labels: &Labels) -> Option<usize> {
    match step.action {
        Action::Shift => Some(SHIFT),
        Action::Reduce(nuclearity) => {
            Some(FIRST_REDUCTION + labels.joint_index(step.relation.as_ref()?, nuclearity)?)
        }
    }
}

fn input(state: &State, positions: &Positions) -> SlotInput<SLOTS, PAIRS, STATE_FEATURES> {
    let [top, second, third] = state.top().map(ItemSlots::new);
    SlotInput {
        pairs: [[second.head.clone(), top.head.clone()]],
        slots: [
            top.first,
            top.last,
            top.head,
            second.first,
            second.last,
            second.head,
            third.head,
            queued(state, 0),
            queued(state, 1),
            queued(state, 2),
        ],
        features: state_features(state, positions),
    }
}

/// The slot of the EDU at this index in the queue. It is empty if the queue is shorter.
fn queued(state: &State, index: usize) -> Range<usize> {
    state
        .queue
        .clone()
        .nth(index)
        .map(single)
        .unwrap_or_default()
}
