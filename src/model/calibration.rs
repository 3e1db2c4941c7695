//! Turns a parser's local probabilities, which are overconfident, into the chance that an EDU's
//! attachment is right.
//!
//! One logistic regression does so for given EDUs. For predicted EDUs, a second one then allows for
//! the segmenter's errors. Training fits both on the dev set.

use serde::{Deserialize, Serialize};

use super::confidence::{
    ATTACHMENT_FEATURES, AttachmentFeatures, ConfidenceFeatures, LOG_SCALE, SMOOTHING, logit,
};

const SEGMENTATION_FEATURES: usize = 3;

/// It is stored as one list: the first regression's weights, and then the second's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<f64>", into = "Vec<f64>")]
pub struct Calibration {
    /// A model of format version 1 has only the first six.
    pub attachment_weights: Vec<f64>,
    /// Empty in older models, which take their own EDUs to be right.
    pub segmentation_weights: Vec<f64>,
}

impl From<Vec<f64>> for Calibration {
    fn from(mut weights: Vec<f64>) -> Self {
        let segmentation_weights = weights.split_off(ATTACHMENT_FEATURES.min(weights.len()));
        Self {
            attachment_weights: weights,
            segmentation_weights,
        }
    }
}

impl From<Calibration> for Vec<f64> {
    fn from(calibration: Calibration) -> Self {
        [
            calibration.attachment_weights,
            calibration.segmentation_weights,
        ]
        .concat()
    }
}

impl Calibration {
    pub fn confidence(&self, features: &ConfidenceFeatures) -> f64 {
        let given_edus = self.confidence_given_edus(features.attachment);
        match features.segmentation_probability {
            Some(edus_right) if self.segmentation_weights.len() >= SEGMENTATION_FEATURES => {
                let vector = segmentation_vector(edus_right, given_edus);
                // Doubt about the EDUs cannot make an arc surer, though the regression might.
                predict(&self.segmentation_weights, &vector).min(given_edus)
            }
            _ => given_edus,
        }
    }

    /// The input of the second regression; `None` if the EDUs were given.
    pub fn segmentation_features(
        &self,
        features: &ConfidenceFeatures,
    ) -> Option<[f64; SEGMENTATION_FEATURES]> {
        let edus_right = features.segmentation_probability?;
        let given_edus = self.confidence_given_edus(features.attachment);
        Some(segmentation_vector(edus_right, given_edus))
    }

    fn confidence_given_edus(&self, attachment: AttachmentFeatures) -> f64 {
        if attachment.is_certain() {
            return 1.0;
        }
        predict(&self.attachment_weights, &attachment.to_vector())
    }
}

fn segmentation_vector(edus_right: f64, given_edus: f64) -> [f64; SEGMENTATION_FEATURES] {
    let all_right = edus_right * given_edus;
    let bias = 1.0;
    [
        bias,
        logit(all_right),
        libm::log(edus_right.max(SMOOTHING)) / LOG_SCALE,
    ]
}

fn predict(weights: &[f64], features: &[f64]) -> f64 {
    let log_odds: f64 = weights
        .iter()
        .zip(features)
        .map(|(weight, feature)| weight * feature)
        .sum();
    1.0 / (1.0 + libm::exp(-log_odds))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives every arc between given EDUs a confidence of one half, and every arc between predicted
    /// EDUs these `log_odds`.
    fn constant_calibration(log_odds: f64) -> Calibration {
        Calibration {
            attachment_weights: vec![0.0; ATTACHMENT_FEATURES],
            segmentation_weights: vec![log_odds, 0.0, 0.0],
        }
    }

    #[test]
    fn doubt_about_the_edus_can_lower_a_confidence_but_not_raise_it() {
        let arc = ConfidenceFeatures {
            attachment: AttachmentFeatures::dependency(1, 2, 0.9, 0.9),
            segmentation_probability: Some(0.9),
        };
        let one_to_three = libm::log(1.0 / 3.0);

        let lowered = constant_calibration(one_to_three).confidence(&arc);
        assert!((lowered - 0.25).abs() < 1e-9, "{lowered}");
        assert_eq!(constant_calibration(-one_to_three).confidence(&arc), 0.5);
    }
}
