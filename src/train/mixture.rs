//! Tunes the weights of the combined parser on the dev set, by one round of coordinate search.

use super::dev_set::{DevSet, Evaluation};
use crate::error::Result;
use crate::neural::config::Mixture;
use crate::neural::document::EncodedDocument;
use crate::neural::parsers::combined;

/// A change must gain this many points, since a dev set is small.
const MIN_GAIN: f64 = 0.1;

/// One weight of the mixture, and the factor by which it is tried lower and higher.
struct Coordinate {
    weight: fn(&mut Mixture) -> &mut f32,
    step: f32,
}

const COORDINATES: [Coordinate; 5] = [
    Coordinate {
        weight: |mixture| &mut mixture.temperature,
        step: 1.4,
    },
    Coordinate {
        weight: |mixture| &mut mixture.arcs,
        step: 2.0,
    },
    Coordinate {
        weight: |mixture| &mut mixture.transitions,
        step: 2.0,
    },
    Coordinate {
        weight: |mixture| &mut mixture.labelled_transitions,
        step: 2.0,
    },
    Coordinate {
        weight: |mixture| &mut mixture.bare_span,
        step: 2.5,
    },
];

/// A mixture, and how the combined parser does with it.
pub struct Trial {
    pub mixture: Mixture,
    pub evaluation: Evaluation,
}

impl Trial {
    fn run(dev: &DevSet<'_, EncodedDocument<'_>>, mixture: Mixture) -> Result<Self> {
        let evaluation = dev.evaluate_with(|document| combined::parse(document, &mixture))?;
        Ok(Self {
            mixture,
            evaluation,
        })
    }

    fn score(&self) -> f64 {
        self.evaluation.scores.overall()
    }
}

pub fn tune(dev: &DevSet<'_, EncodedDocument<'_>>) -> Result<Trial> {
    let mut best = Trial::run(dev, Mixture::default())?;
    for Coordinate { weight, step } in COORDINATES {
        let centre = best.mixture;
        for factor in [1.0 / step, step] {
            let mut candidate = centre;
            *weight(&mut candidate) *= factor;
            let trial = Trial::run(dev, candidate)?;
            if trial.score() > best.score() + MIN_GAIN {
                best = trial;
            }
        }
    }
    Ok(best)
}
