//! How likely each span is to be a node, and with which label, pooled over several heads: from the
//! chart's marginals and from sampled runs of the transition classifiers.

use std::collections::{BTreeMap, HashMap};

use crate::decode::consensus::{Gains, Span};
use crate::decode::shift_reduce::{
    self, Action, ActionProbability, ActionScores, State, action_probabilities,
};
use crate::model::labels::Labels;
use crate::neural::heads::bucket;
use crate::text::Positions;
use crate::tree::Nuclearity;

/// How many runs of each transition classifier are sampled.
const SAMPLES: usize = 24;

/// The assumed probability of a node's best class, if no head that knows relations has the node.
const UNKNOWN_CLASS_PROBABILITY: f32 = 0.5;

pub struct SpanPosteriors<'a> {
    labels: &'a Labels,
    spans: BTreeMap<Span, Posterior>,
}

#[derive(Default)]
struct Posterior {
    /// The weighted probability of a node with each of [`Nuclearity::ALL`].
    nuclearities: [f32; 3],
    /// The same for [`Labels::joint`], from the heads that know relations. It is empty if none of
    /// them has the span.
    joint_labels: Vec<f32>,
}

/// What a transition classifier says of a state.
pub struct StateScores {
    pub actions: ActionScores,
    /// If it knows relations: the probabilities of [`Labels::joint`], given that it reduces.
    pub joint_probabilities: Option<Vec<f32>>,
}

/// A state that sampled runs have passed through.
struct VisitedState {
    /// The span that a reduction here makes.
    span: Span,
    actions: Vec<ActionProbability>,
    joint_probabilities: Option<Vec<f32>>,
    /// How many runs reduced here.
    reductions: usize,
}

impl<'a> SpanPosteriors<'a> {
    pub fn new(labels: &'a Labels) -> Self {
        Self {
            labels,
            spans: BTreeMap::new(),
        }
    }

    /// Adds `weight` to a span, split among the joint labels by their probabilities.
    pub fn add(&mut self, span: Span, weight: f32, joint_probabilities: &[f32]) {
        let posterior = self.spans.entry(span).or_default();
        posterior
            .joint_labels
            .resize(joint_probabilities.len(), 0.0);
        for (index, probability) in joint_probabilities.iter().enumerate() {
            let nuclearity = self.labels.joint[index].nuclearity;
            posterior.joint_labels[index] += weight * probability;
            posterior.nuclearities[nuclearity as usize] += weight * probability;
        }
    }

    /// Adds `weight` to a span, split among the nuclearities as the reductions' probabilities are.
    fn add_unlabelled(&mut self, span: Span, weight: f32, actions: &[ActionProbability]) {
        let reductions = actions
            .iter()
            .filter(|choice| choice.action != Action::Shift);
        let any_reduction: f32 = reductions.map(|choice| choice.probability).sum();
        let posterior = self.spans.entry(span).or_default();
        for choice in actions {
            if let Action::Reduce(nuclearity) = choice.action {
                posterior.nuclearities[nuclearity as usize] +=
                    weight * choice.probability / any_reduction;
            }
        }
    }

    /// Adds the nodes of sampled runs of a classifier. A node that every run has gains `weight`.
    pub fn add_samples(
        &mut self,
        positions: &Positions,
        weight: f32,
        score: impl Fn(&State) -> StateScores,
    ) {
        for state in sample_runs(positions, &self.labels.nuclearities(), score) {
            if state.reductions == 0 {
                continue;
            }
            let weight = weight * state.reductions as f32 / SAMPLES as f32;
            match &state.joint_probabilities {
                Some(joint_probabilities) => self.add(state.span, weight, joint_probabilities),
                None => self.add_unlabelled(state.span, weight, &state.actions),
            }
        }
    }

    pub fn node_probability(&self, span: Span, nuclearity: Nuclearity) -> f32 {
        self.spans
            .get(&span)
            .map_or(0.0, |posterior| posterior.nuclearities[nuclearity as usize])
    }

    /// Given a node's span and nuclearity; `None` if no head that knows relations has the span.
    pub fn label_probabilities(&self, span: Span, nuclearity: Nuclearity) -> Option<Vec<f32>> {
        self.spans
            .get(&span)?
            .label_probabilities(self.labels, nuclearity)
    }

    /// A node gains the probability that its span, nuclearity and class are all right, and
    /// `bare_span_weight` times the probability that its span is.
    pub fn gains(&self, bare_span_weight: f32) -> Gains {
        let mut gains = Gains::new();
        for (&span, posterior) in &self.spans {
            let span_gain = bare_span_weight * posterior.nuclearities.iter().sum::<f32>();
            let node_gains = Nuclearity::ALL.map(|nuclearity| {
                let is_allowed = self.labels.allow(nuclearity);
                is_allowed
                    .then(|| posterior.probability_all_right(self.labels, nuclearity) + span_gain)
            });
            gains.insert(span, node_gains);
        }
        gains
    }
}

impl Posterior {
    fn label_probabilities(&self, labels: &Labels, nuclearity: Nuclearity) -> Option<Vec<f32>> {
        if self.joint_labels.is_empty() {
            return None;
        }
        Some(labels.given_nuclearity(&self.joint_labels, nuclearity))
    }

    /// That the span is a node with this nuclearity, and with the class that is then most likely.
    fn probability_all_right(&self, labels: &Labels, nuclearity: Nuclearity) -> f32 {
        let best_class = match self.label_probabilities(labels, nuclearity) {
            Some(probabilities) => labels
                .class_probabilities(&probabilities)
                .into_iter()
                .fold(0.0, f32::max),
            None => UNKNOWN_CLASS_PROBABILITY,
        };
        self.nuclearities[nuclearity as usize] * best_class
    }
}

/// The states that [`SAMPLES`] runs pass through, in the order in which they are first reached. The
/// seed is fixed, so that a text always gets the same tree.
fn sample_runs(
    positions: &Positions,
    nuclearities: &[Nuclearity],
    score: impl Fn(&State) -> StateScores,
) -> Vec<VisitedState> {
    let mut random = fastrand::Rng::with_seed(0);
    let mut visited: Vec<VisitedState> = Vec::new();
    let mut index_by_key = HashMap::new();
    for _ in 0..SAMPLES {
        shift_reduce::run(positions, |state| {
            // Runs often meet in the same state, of which a classifier sees no more than this key.
            let key = (state.top(), bucket(state.stack.len()));
            let index = *index_by_key.entry(key).or_insert_with(|| {
                visited.push(VisitedState::new(state, score(state), nuclearities));
                visited.len() - 1
            });
            visited[index].sample_action(random.f32())
        });
    }
    visited
}

impl VisitedState {
    fn new(state: &State, scores: StateScores, nuclearities: &[Nuclearity]) -> Self {
        let second_item = state.stack[state.stack.len() - 2];
        Self {
            span: Span {
                first: second_item.first,
                end: state.queue.start,
            },
            actions: action_probabilities(state, scores.actions, nuclearities),
            joint_probabilities: scores.joint_probabilities,
            reductions: 0,
        }
    }

    /// Picks an action with a number that is uniform in `0..1`, and counts it.
    fn sample_action(&mut self, mut draw: f32) -> Action {
        // Rounding may leave the draw beyond all the probabilities.
        let mut action = self.actions[self.actions.len() - 1].action;
        for choice in &self.actions {
            draw -= choice.probability;
            if draw < 0.0 {
                action = choice.action;
                break;
            }
        }
        if action != Action::Shift {
            self.reductions += 1;
        }
        action
    }
}
