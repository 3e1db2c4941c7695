//! Fits a parser's [`Calibration`] on the dev set.

use crate::linear::learners::logistic::{self, DenseCase};
use crate::linear::store::Shape;
use crate::model::calibration::Calibration;
use crate::model::confidence::{ATTACHMENT_FEATURES, ConfidenceFeatures};

/// The variance of the Gaussian prior on each weight, which keeps them finite on a tiny dev set.
const PRIOR_VARIANCE: f32 = 1.0;

/// A predicted attachment, and whether it was right.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub features: ConfidenceFeatures,
    pub is_right: bool,
}

impl Outcome {
    fn case(&self, features: &[f64]) -> DenseCase {
        DenseCase {
            values: features.iter().map(|&value| value as f32).collect(),
            answer: self.is_right.into(),
        }
    }
}

/// The first regression learns from attachments between given EDUs, and the second from those
/// between predicted EDUs.
pub fn fit(outcomes: &[Outcome]) -> Calibration {
    let with_given_edus: Vec<DenseCase> = outcomes
        .iter()
        .filter(|outcome| outcome.features.segmentation_probability.is_none())
        .filter(|outcome| !outcome.features.attachment.is_certain())
        .map(|outcome| outcome.case(&outcome.features.attachment.to_vector()))
        .collect();
    let mut calibration = Calibration {
        attachment_weights: regress(&with_given_edus, ATTACHMENT_FEATURES),
        segmentation_weights: Vec::new(),
    };

    let with_predicted_edus: Vec<DenseCase> = outcomes
        .iter()
        .filter_map(|outcome| {
            Some(outcome.case(&calibration.segmentation_features(&outcome.features)?))
        })
        .collect();
    if let Some(first) = with_predicted_edus.first() {
        calibration.segmentation_weights = regress(&with_predicted_edus, first.values.len());
    }
    calibration
}

/// Each feature's weight in the log-odds of being right.
pub fn regress(cases: &[DenseCase], features: usize) -> Vec<f64> {
    let shape = Shape {
        rows: features,
        outcomes: 2,
    };
    let weights = logistic::fit(cases, shape, PRIOR_VARIANCE);
    (0..features)
        .map(|row| logistic::coefficient(&weights, row).into())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::confidence::AttachmentFeatures;

    fn arc(
        structure_probability: f32,
        class_probability: f32,
        span_sizes: [usize; 2],
    ) -> ConfidenceFeatures {
        ConfidenceFeatures {
            attachment: AttachmentFeatures::Arc {
                structure_probability,
                class_probability,
                span_sizes,
                arc_probability: None,
            },
            segmentation_probability: None,
        }
    }

    #[test]
    fn confidence_becomes_the_fraction_that_was_right() {
        let sure = arc(0.99, 0.99, [1, 1]);
        let unsure = arc(0.9, 0.6, [4, 9]);
        let clearly_cut = ConfidenceFeatures {
            segmentation_probability: Some(0.99),
            ..sure
        };
        let doubtfully_cut = ConfidenceFeatures {
            segmentation_probability: Some(0.7 * 0.99),
            ..sure
        };
        let tenths_right = [
            (sure, 8),
            (unsure, 2),
            (clearly_cut, 7),
            (doubtfully_cut, 4),
        ];

        let mut outcomes = Vec::new();
        for round in 0..2000 {
            for (features, tenths) in tenths_right {
                outcomes.push(Outcome {
                    features,
                    is_right: round % 10 < tenths,
                });
            }
        }
        let mut calibration = fit(&outcomes);
        for (features, tenths) in tenths_right {
            let expected = f64::from(tenths) / 10.0;
            assert!(
                (calibration.confidence(&features) - expected).abs() < 0.01,
                "{features:?}"
            );
        }

        // Older models have only the first regression.
        calibration.segmentation_weights.clear();
        assert_eq!(
            calibration.confidence(&doubtfully_cut),
            calibration.confidence(&sure)
        );
    }
}
