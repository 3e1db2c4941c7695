//! What is known about each EDU's attachment, from which its confidence is
//! [calibrated](super::calibration).

use std::ops::Range;

/// How many values [`AttachmentFeatures::to_vector`] has.
pub const ATTACHMENT_FEATURES: usize = 9;

/// What the parser knows about one EDU's attachment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AttachmentFeatures {
    Root {
        /// How many EDUs the tree has.
        edus: usize,
        /// Whether the tree is a sentence's, and not the document's.
        of_sentence: bool,
    },
    Arc {
        /// Of the arc, or of the node that makes it.
        structure_probability: f32,
        class_probability: f32,
        /// The EDUs in the node's two children; for a bare arc, 1 and its length.
        span_sizes: [usize; 2],
        /// The arc scorer's probability, where it is a second opinion.
        arc_probability: Option<f32>,
    },
}

impl AttachmentFeatures {
    pub fn document_root(edus: usize) -> Self {
        Self::Root {
            edus,
            of_sentence: false,
        }
    }

    /// For an arc from a dependency parser.
    pub fn dependency(
        head: usize,
        dependent: usize,
        arc_probability: f32,
        class_probability: f32,
    ) -> Self {
        Self::Arc {
            structure_probability: arc_probability,
            class_probability,
            span_sizes: [1, head.abs_diff(dependent)],
            arc_probability: None,
        }
    }

    /// A lone EDU can only be the root.
    pub fn is_certain(&self) -> bool {
        matches!(self, Self::Root { edus: 1, .. })
    }

    /// Stored calibrations have a weight for each value, in this order.
    pub fn to_vector(self) -> [f64; ATTACHMENT_FEATURES] {
        const BIAS: usize = 0;
        const STRUCTURE: usize = 1;
        const CLASS: usize = 2;
        const FIRST_SIZE: usize = 3;
        const SECOND_SIZE: usize = 4;
        const IS_ROOT: usize = 5;
        const SECOND_OPINION: usize = 6;
        const IS_SENTENCE_ROOT: usize = 7;
        const SENTENCE_SIZE: usize = 8;

        let mut vector = [0.0; ATTACHMENT_FEATURES];
        vector[BIAS] = 1.0;
        match self {
            Self::Root { edus, of_sentence } => {
                vector[IS_ROOT] = 1.0;
                vector[SECOND_SIZE] = log_size(edus);
                if of_sentence {
                    vector[IS_SENTENCE_ROOT] = 1.0;
                    vector[SENTENCE_SIZE] = log_size(edus);
                }
            }
            Self::Arc {
                structure_probability,
                class_probability,
                span_sizes,
                arc_probability,
            } => {
                vector[STRUCTURE] = logit_feature(structure_probability);
                vector[CLASS] = logit_feature(class_probability);
                vector[FIRST_SIZE] = log_size(span_sizes[0]);
                vector[SECOND_SIZE] = log_size(span_sizes[1]);
                vector[SECOND_OPINION] = arc_probability.map_or(0.0, logit_feature);
            }
        }
        vector
    }
}

fn log_size(edus: usize) -> f64 {
    libm::log(edus as f64)
}

/// Keeps the logs of probabilities finite.
pub(super) const SMOOTHING: f64 = 1e-4;

/// Divides logs and logits, to bring them to the scale of the other features.
pub(super) const LOG_SCALE: f64 = 4.0;

/// The log-odds, smoothed. A probability that is not a number counts as 0.
pub(super) fn logit(probability: f64) -> f64 {
    let probability = if probability.is_nan() {
        0.0
    } else {
        probability.clamp(0.0, 1.0)
    };
    libm::log(probability + SMOOTHING) - libm::log(1.0 + SMOOTHING - probability)
}

fn logit_feature(probability: f32) -> f64 {
    logit(probability.into()) / LOG_SCALE
}

/// All that an EDU's confidence is computed from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ConfidenceFeatures {
    pub attachment: AttachmentFeatures,
    /// The segmenter's probability that both the EDU and its head are cut right; `None` if the EDUs
    /// were given.
    pub segmentation_probability: Option<f64>,
}

/// A place where the segmenter was free to cut or not.
#[derive(Clone, Copy)]
pub struct BoundaryDecision {
    pub offset: usize,
    pub no_boundary_probability: f32,
}

/// The segmenter's probability that each EDU is cut right. It is empty if the EDUs were given.
#[derive(Default)]
pub struct EduProbabilities(Vec<f64>);

impl EduProbabilities {
    /// An EDU is right if it has a boundary at each end and none inside. `decisions` ascend.
    pub fn new(edus: &[Range<usize>], decisions: &[BoundaryDecision]) -> Self {
        let mut probabilities = vec![1.0; edus.len()];
        for decision in decisions {
            let no_boundary = f64::from(decision.no_boundary_probability);
            let started = edus.partition_point(|edu| edu.start <= decision.offset);
            let Some(edu) = started.checked_sub(1) else {
                continue;
            };
            if edus[edu].start < decision.offset {
                probabilities[edu] *= no_boundary;
            } else if edu > 0 {
                probabilities[edu - 1] *= 1.0 - no_boundary;
                probabilities[edu] *= 1.0 - no_boundary;
            }
        }
        Self(probabilities)
    }

    /// That both an EDU and its head are right; `None` if the EDUs were given.
    pub fn of_arc(&self, edu: usize, head: Option<usize>) -> Option<f64> {
        let edu_probability = self.0.get(edu)?;
        Some(edu_probability * head.map_or(1.0, |head| self.0[head]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edu_needs_both_its_boundaries_and_none_between() {
        let decisions = [(0, 0.5), (2, 0.75), (4, 0.25), (6, 0.5), (8, 0.125)].map(
            |(offset, no_boundary_probability)| BoundaryDecision {
                offset,
                no_boundary_probability,
            },
        );
        let probabilities = EduProbabilities::new(&[1..3, 4..7, 8..9], &decisions);
        assert_eq!(probabilities.0, [0.75 * 0.75, 0.75 * 0.5 * 0.875, 0.875]);
    }
}
