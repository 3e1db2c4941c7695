//! What the heads expect of each span, pooled: from the chart's marginals and from sampled transition runs.

use std::collections::{BTreeMap, HashMap};

use crate::decode::consensus::Gains;
use crate::decode::shift_reduce::{self, Action, State};
use crate::model::labels::Labels;
use crate::model::layers::bucket;
use crate::tree::Nuclearity;

/// Runs of each transition classifier.
const SAMPLES: usize = 24;

#[derive(Default)]
struct Vote {
    /// The weighted probability of a node with each nuclearity.
    nodes: [f32; 3],
    /// The same for [`Labels::joint`], from the heads that know relations; empty if none voted.
    joint: Vec<f32>,
}

pub struct Votes<'a> {
    labels: &'a Labels,
    spans: BTreeMap<(usize, usize), Vote>,
}

impl<'a> Votes<'a> {
    pub fn new(labels: &'a Labels) -> Self {
        Self {
            labels,
            spans: BTreeMap::new(),
        }
    }

    /// `joint` sums to 1.
    pub fn add(&mut self, span: (usize, usize), weight: f32, joint: &[f32]) {
        let vote = self.spans.entry(span).or_default();
        vote.joint.resize(joint.len(), 0.0);
        for ((sum, p), label) in vote.joint.iter_mut().zip(joint).zip(&self.labels.joint) {
            *sum += weight * p;
            vote.nodes[label.0 as usize] += weight * p;
        }
    }

    /// Adds the nodes of sampled runs. `score` gives a state's action scores and, if it knows them, the probabilities
    /// of [`Labels::joint`]. The seed is fixed, so a text always gets the same tree.
    pub fn sample(
        &mut self,
        edus: usize,
        weight: f32,
        score: impl Fn(&State) -> ([f32; 4], Vec<f32>),
    ) {
        let (possible, mut random) = (
            Nuclearity::ALL.map(|n| self.labels.allow(n)),
            fastrand::Rng::with_seed(0),
        );
        // Runs pass through the same states often. A classifier sees no more of one than this key.
        let (mut index, mut seen) = (HashMap::new(), Vec::new());
        for _ in 0..SAMPLES {
            shift_reduce::run(edus, |state| {
                let at = *index
                    .entry((state.top(), bucket(state.stack.len())))
                    .or_insert_with(|| {
                        let ((scores, joint), second) =
                            (score(state), state.stack[state.stack.len() - 2]);
                        seen.push((
                            (second.first, state.queue.start),
                            shift_reduce::options(state, scores, possible),
                            joint,
                            0,
                        ));
                        seen.len() - 1
                    });
                let ((_, options, _, reductions), mut left) = (&mut seen[at], random.f32());
                let drawn = options.iter().find(|option| {
                    left -= option.1;
                    left < 0.0
                });
                let action = drawn.unwrap_or(&options[options.len() - 1]).0;
                *reductions += usize::from(action != Action::Shift);
                action
            });
        }
        for (span, options, joint, reductions) in seen.into_iter().filter(|state| state.3 > 0) {
            let weight = weight * reductions as f32 / SAMPLES as f32;
            if !joint.is_empty() {
                self.add(span, weight, &joint);
                continue;
            }
            let reducing = options.iter().filter(|option| option.0 != Action::Shift);
            let (sum, vote) = (
                reducing.clone().map(|option| option.1).sum::<f32>(),
                self.spans.entry(span).or_default(),
            );
            reducing.for_each(|(action, p)| vote.nodes[action.index() - 1] += weight * p / sum);
        }
    }

    pub fn probability(&self, span: (usize, usize), nuclearity: Nuclearity) -> f32 {
        self.spans
            .get(&span)
            .map_or(0.0, |vote| vote.nodes[nuclearity as usize])
    }

    /// The pooled probabilities of the labels on a span with this nuclearity, if a head that knows relations voted.
    pub fn labels(&self, span: (usize, usize), nuclearity: Nuclearity) -> Option<Vec<f32>> {
        let vote = self
            .spans
            .get(&span)
            .filter(|vote| !vote.joint.is_empty())?;
        Some(self.labels.given(&vote.joint, nuclearity))
    }

    /// A node gains the probability that it is wholly right, and `bare_span` times that of its span alone.
    pub fn gains(&self, bare_span: f32) -> Gains {
        let gains = |(&span, vote): (&(usize, usize), &Vote)| {
            let gain = |nuclearity: Nuclearity| {
                let best = |labels: Vec<f32>| {
                    self.labels
                        .of_classes(&labels)
                        .into_iter()
                        .fold(0.0, f32::max)
                };
                let class = self.labels(span, nuclearity).map_or(0.5, best);
                let gain = vote.nodes[nuclearity as usize] * class
                    + bare_span * vote.nodes.iter().sum::<f32>();
                self.labels.allow(nuclearity).then_some(gain)
            };
            (span, Nuclearity::ALL.map(gain))
        };
        self.spans.iter().map(gains).collect()
    }
}
