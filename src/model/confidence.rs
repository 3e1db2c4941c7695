//! Turns a parser's local probabilities, which run high, into the chance that an EDU's attachment is right.
//! It is a logistic regression, fitted on the dev set when a model is saved.

use serde::{Deserialize, Serialize};

const FEATURES: usize = 9;

/// What a parser knows about one attachment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evidence([f64; FEATURES]);

fn logit(p: f32) -> f64 {
    let p = if p.is_nan() { 0.0 } else { f64::from(p).clamp(0.0, 1.0) };
    ((p + 1e-4).ln() - (1.0 + 1e-4 - p).ln()) / 4.0
}

impl Evidence {
    /// The probabilities of the attachment and of its class, and the EDUs (or the distance) on its two sides.
    pub fn arc(attachment: f32, class: f32, sizes: [usize; 2]) -> Self {
        let [near, far] = sizes.map(|size| (size as f64).ln());
        Self([1.0, logit(attachment), logit(class), near, far, 0.0, 0.0, 0.0, 0.0])
    }

    /// With another head's probability for the attachment.
    pub fn seconded(mut self, attachment: f32) -> Self {
        self.0[6] = logit(attachment);
        self
    }

    /// The root of so many EDUs, which are a document or, if only sentences are parsed, a sentence.
    pub fn root(edus: usize, of_sentence: bool) -> Self {
        let (size, flag) = ((edus as f64).ln(), f64::from(u8::from(of_sentence)));
        Self([1.0, 0.0, 0.0, 0.0, size, 1.0, 0.0, flag, flag * size])
    }

    /// A lone EDU can only be the root.
    fn is_certain(&self) -> bool {
        self.0[5] == 1.0 && self.0[4] == 0.0
    }
}

/// A weight for each feature. Models of format version 1 have the first six.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calibration(Vec<f64>);

impl Calibration {
    pub fn confidence(&self, evidence: &Evidence) -> f64 {
        let score: f64 = self.0.iter().zip(evidence.0).map(|(weight, x)| weight * x).sum();
        if evidence.is_certain() { 1.0 } else { 1.0 / (1.0 + (-score).exp()) }
    }

    /// Newton steps on one weight at a time, under a unit Gaussian prior that keeps tiny dev sets finite.
    pub fn fit(cases: &[(Evidence, bool)]) -> Self {
        let mut fitted = Self(vec![0.0; FEATURES]);
        for feature in (0..FEATURES).cycle().take(200 * FEATURES) {
            let (mut slope, mut curvature) = (fitted.0[feature], 1.0);
            for (evidence, right) in cases.iter().filter(|case| case.0.0[feature] != 0.0 && !case.0.is_certain()) {
                let x = evidence.0[feature];
                slope += (fitted.confidence(evidence) - f64::from(u8::from(*right))) * x;
                curvature += 0.25 * x * x;
            }
            fitted.0[feature] -= slope / curvature;
        }
        fitted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn confidence_becomes_the_share_that_was_right() {
        let (sure, unsure) = (Evidence::arc(0.99, 0.99, [1, 1]), Evidence::arc(0.9, 0.6, [4, 9]));
        let cases: Vec<_> = (0..500).flat_map(|i| [(sure, i % 5 != 0), (unsure, i % 5 == 0)]).collect();
        let fitted = Calibration::fit(&cases);
        assert!((fitted.confidence(&sure) - 0.8).abs() < 0.01 && (fitted.confidence(&unsure) - 0.2).abs() < 0.01);
    }
}
