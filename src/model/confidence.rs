//! Turns a parser's local probabilities, which run high, into the chance that an EDU's attachment is right.
//! One logistic regression does so for given EDUs, and a second allows for the segmenter's errors. Both are fitted on
//! the dev set when a model is saved.

use std::ops::Range;

use serde::{Deserialize, Serialize};

const FEATURES: usize = 9;
const EXTENT_FEATURES: usize = 3;

/// What is known about one attachment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evidence {
    parser: [f64; FEATURES],
    /// The segmenter's probability that the EDU and its head have the right extents; `None` if they were given.
    extents: Option<f64>,
}

/// The segmenter's probability for each EDU's extent. Empty if the EDUs were given.
#[derive(Default)]
pub struct Extents(Vec<f64>);

impl Extents {
    /// `doubts` has, by ascending offset, the probability of no boundary at each place that was open to choice.
    pub fn new(edus: &[Range<usize>], doubts: &[(usize, f32)]) -> Self {
        let mut extents = vec![1.0; edus.len()];
        for &(offset, doubt) in doubts {
            let Some(edu) = edus
                .partition_point(|edu| edu.start <= offset)
                .checked_sub(1)
            else {
                continue;
            };
            if edus[edu].start < offset {
                extents[edu] *= f64::from(doubt);
            } else if edu > 0 {
                extents[edu - 1..=edu]
                    .iter_mut()
                    .for_each(|extent| *extent *= 1.0 - f64::from(doubt));
            }
        }
        Self(extents)
    }
}

fn logit(p: impl Into<f64>) -> f64 {
    let p = Some(p.into())
        .filter(|p| !p.is_nan())
        .map_or(0.0, |p| p.clamp(0.0, 1.0));
    ((p + 1e-4).ln() - (1.0 + 1e-4 - p).ln()) / 4.0
}

impl Evidence {
    /// The probabilities of the attachment and of its class, and the EDUs (or the distance) on its two sides.
    pub fn arc(attachment: f32, class: f32, sizes: [usize; 2]) -> Self {
        let [near, far] = sizes.map(|size| (size as f64).ln());
        Self {
            parser: [
                1.0,
                logit(attachment),
                logit(class),
                near,
                far,
                0.0,
                0.0,
                0.0,
                0.0,
            ],
            extents: None,
        }
    }

    /// With another head's probability for the attachment.
    pub fn seconded(mut self, attachment: f32) -> Self {
        self.parser[6] = logit(attachment);
        self
    }

    /// The root of so many EDUs, which are a document or, if only sentences are parsed, a sentence.
    pub fn root(edus: usize, of_sentence: bool) -> Self {
        let (size, flag) = ((edus as f64).ln(), f64::from(u8::from(of_sentence)));
        Self {
            parser: [1.0, 0.0, 0.0, 0.0, size, 1.0, 0.0, flag, flag * size],
            extents: None,
        }
    }

    /// With what the segmenter thought of the EDU and of its head.
    pub fn between(self, extents: &Extents, edu: usize, head: Option<usize>) -> Self {
        Self {
            extents: extents
                .0
                .get(edu)
                .map(|own| own * head.map_or(1.0, |head| extents.0[head])),
            ..self
        }
    }

    /// A lone EDU can only be the root.
    fn is_certain(&self) -> bool {
        self.parser[5] == 1.0 && self.parser[4] == 0.0
    }
}

fn predict(weights: &[f64], features: &[f64]) -> f64 {
    1.0 / (1.0
        + (-weights
            .iter()
            .zip(features)
            .map(|(weight, x)| weight * x)
            .sum::<f64>())
        .exp())
}

/// Newton steps on one weight at a time, under a unit Gaussian prior that keeps tiny dev sets finite.
fn regress<const N: usize>(cases: &[([f64; N], bool)]) -> [f64; N] {
    let mut weights = [0.0; N];
    for feature in (0..N).cycle().take(200 * N) {
        let (mut slope, mut curvature) = (weights[feature], 1.0);
        for (features, right) in cases.iter().filter(|case| case.0[feature] != 0.0) {
            let x = features[feature];
            slope += (predict(&weights, features) - f64::from(u8::from(*right))) * x;
            curvature += 0.25 * x * x;
        }
        weights[feature] -= slope / curvature;
    }
    weights
}

/// The first regression's weights and then the second's. Older models have only the first six or nine, and so take
/// their own EDUs as right.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calibration(Vec<f64>);

impl Calibration {
    fn with_right_edus(&self, evidence: &Evidence) -> f64 {
        if evidence.is_certain() {
            1.0
        } else {
            predict(&self.0, &evidence.parser)
        }
    }

    fn extent_features(&self, evidence: &Evidence) -> Option<[f64; EXTENT_FEATURES]> {
        let extents = evidence.extents?;
        Some([
            1.0,
            4.0 * logit(extents * self.with_right_edus(evidence)),
            extents.max(1e-4).ln() / 4.0,
        ])
    }

    pub fn confidence(&self, evidence: &Evidence) -> f64 {
        match (
            self.0.get(FEATURES..FEATURES + EXTENT_FEATURES),
            self.extent_features(evidence),
        ) {
            (Some(weights), Some(features)) => predict(weights, &features),
            _ => self.with_right_edus(evidence),
        }
    }

    /// From attachments between given EDUs and between predicted ones, each with whether it was right.
    pub fn fit(cases: &[(Evidence, bool)]) -> Self {
        let given = cases
            .iter()
            .filter(|case| case.0.extents.is_none() && !case.0.is_certain());
        let mut fitted = Self(
            regress(
                &given
                    .map(|case| (case.0.parser, case.1))
                    .collect::<Vec<_>>(),
            )
            .into(),
        );
        let found: Vec<_> = cases
            .iter()
            .filter_map(|case| Some((fitted.extent_features(&case.0)?, case.1)))
            .collect();
        if !found.is_empty() {
            fitted.0.extend(regress(&found));
        }
        fitted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn confidence_becomes_the_share_that_was_right() {
        let (sure, unsure) = (
            Evidence::arc(0.99, 0.99, [1, 1]),
            Evidence::arc(0.9, 0.6, [4, 9]),
        );
        let [clear, blurred] =
            [0, 1].map(|head| sure.between(&Extents(vec![1.0, 0.7, 0.99]), 2, Some(head)));
        let cases = |i: i32| {
            [
                (sure, i % 5 != 0),
                (unsure, i % 5 == 0),
                (clear, i % 10 < 7),
                (blurred, i % 10 < 4),
            ]
        };
        let mut fitted = Calibration::fit(&(0..2000).flat_map(cases).collect::<Vec<_>>());
        for (evidence, share) in [(sure, 0.8), (unsure, 0.2), (clear, 0.7), (blurred, 0.4)] {
            assert!(
                (fitted.confidence(&evidence) - share).abs() < 0.01,
                "{evidence:?}"
            );
        }
        fitted.0.truncate(FEATURES);
        assert_eq!(fitted.confidence(&blurred), fitted.confidence(&sure));
    }

    #[test]
    fn an_extent_needs_both_its_boundaries_and_none_between() {
        let doubts = [(0, 0.5), (2, 0.75), (4, 0.25), (6, 0.5), (8, 0.125)];
        assert_eq!(
            Extents::new(&[1..3, 4..7, 8..9], &doubts).0,
            [0.75 * 0.75, 0.75 * 0.5 * 0.875, 0.875]
        );
    }
}
