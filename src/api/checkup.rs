//! Holds each primitive, a short parse and some training steps on a device against the same on the
//! CPU.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::load::Loaded;
use super::options::Options;
use super::parser::Parser;
use crate::error::Result;
use crate::hub::{self, OnDownload};
use crate::nn::backend::Backend;
use crate::nn::device::Device;
use crate::nn::encoder::Tuning;
use crate::nn::kernels::pack::Number;
use crate::nn::portable::comparison::samples;
use crate::train::Trainer;
use crate::train::corpus::Corpus;
use crate::train::recipe::Recipe;
use crate::tree::Analysis;

const TEXT: &str = include_str!("../../data/sample.txt");

/// So many threads ask for the parse at once.
const COPIES: usize = 3;

/// Confidences are rounded to three decimals, and may round differently.
const MAX_CONFIDENCE_DIFFERENCE: f32 = 0.005;

/// Sums in another order give about a thousandth of this, and a faulty kernel far more.
const MAX_RELATIVE_ERROR: f32 = 0.005;

/// One primitive rounds far less than a whole network does.
const MAX_PRIMITIVE_ERROR: f32 = 1e-4;

/// How far a device is from the CPU in one respect.
pub struct Finding {
    pub subject: String,
    pub difference: f32,
    pub tolerance: f32,
}

impl Finding {
    /// A difference that is not a number fails.
    pub fn passes(&self) -> bool {
        self.difference <= self.tolerance
    }
}

pub struct Checkup<'a> {
    /// A neural model.
    pub model: &'a Path,
    pub tested: Backend,
    pub on_download: OnDownload,
}

impl Checkup<'_> {
    pub fn run(&self) -> Result<Vec<Finding>> {
        let mut findings = vec![self.compare_primitives()?];
        let reference = Backend::new(Device::Cpu, Some(Number::F32))?;
        let expected = self.parser(&reference)?.parse(TEXT)?;
        let parser = self.parser(&self.tested)?;
        let parses: Vec<Analysis> = (0..COPIES)
            .into_par_iter()
            .map(|_| parser.parse(TEXT))
            .collect::<Result<_>>()?;
        drop(parser);

        findings.extend(compare_parses(&parses, &expected));

        for (tuning, name) in [
            (Tuning::Adapters, "adapters"),
            (Tuning::Full, "all weights"),
        ] {
            let expected_steps = self.train(&reference, tuning, &expected)?;
            let steps = self.train(&self.tested, tuning, &expected)?;
            findings.extend(steps.compare(&expected_steps, name));
        }
        Ok(findings)
    }

    /// The finding is of the primitive that is furthest off.
    fn compare_primitives(&self) -> Result<Finding> {
        let sample = |backend: &Backend| {
            let primitives = backend.portable.primitives.as_ref();
            backend.bus.run(|| samples(&backend.bus, primitives))
        };
        let pairs = std::iter::zip(sample(&self.tested)?, sample(&Backend::cpu(None))?);
        let (name, difference) = pairs
            .map(|((name, actual), (_, expected))| (name, relative_error(&actual, &expected).abs()))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .expect("there are primitives");
        Ok(Finding {
            subject: format!("kernels: largest relative error, in {name}"),
            difference,
            tolerance: MAX_PRIMITIVE_ERROR,
        })
    }

    fn parser(&self, backend: &Backend) -> Result<Parser> {
        let options = Options::default();
        let loaded = Loaded::on_backend(self.model, &options, backend, self.on_download)?;
        Parser::on(Arc::new(loaded), &options)
    }

    /// Adapts the model to one document.
    fn train(&self, backend: &Backend, tuning: Tuning, document: &Analysis) -> Result<Steps> {
        let mut recipe = Recipe::default();
        recipe.training.init = Some(self.model.into());
        recipe.encoder.tuning = tuning;
        // Only an NVIDIA GPU draws the masks of the CPU's kernels, and with all weights tuned the
        // CPU's encoder does not run on those.
        if !self.tested.device().is_cuda() || tuning == Tuning::Full {
            recipe.training.dropout = 0.0;
            recipe.encoder.dropout = 0.0;
        }
        recipe.training.learning_rate = 1e-5;
        recipe.encoder.learning_rate = Some(1e-5);
        let corpus = Corpus {
            train: vec![document.clone()],
            dev: Vec::new(),
            map: None,
        };
        let backend = backend.clone();
        let trainer = Trainer::new(&recipe, vec![corpus], backend, hub::silent, &mut |_| Ok(()))?;
        let mut steps = Steps::default();
        for step in 0..2 {
            steps.gradients.extend(trainer.gradients_on_host(step, 0)?);
            steps.losses.push(trainer.step(step, 0)?);
        }
        Ok(steps)
    }
}

/// What training computed. The second step shows what the optimiser did in the first.
#[derive(Default)]
struct Steps {
    losses: Vec<f32>,
    gradients: Vec<f32>,
}

impl Steps {
    fn compare(&self, expected: &Self, trained: &str) -> [Finding; 2] {
        [
            Finding {
                subject: format!("training {trained}: relative error of the loss"),
                difference: relative_error(&self.losses, &expected.losses),
                tolerance: MAX_RELATIVE_ERROR,
            },
            Finding {
                subject: format!("training {trained}: relative error of the gradients"),
                difference: relative_error(&self.gradients, &expected.gradients),
                tolerance: MAX_RELATIVE_ERROR,
            },
        ]
    }
}

fn compare_parses(parses: &[Analysis], expected: &Analysis) -> Vec<Finding> {
    let differs =
        |parse: &&Analysis| parse.document != expected.document || parse.tree != expected.tree;
    let confidence_differences = parses.iter().flat_map(|parse| {
        let pairs = parse
            .extras
            .confidence
            .iter()
            .zip(&expected.extras.confidence);
        pairs.map(|(actual, expected)| (actual - expected).abs())
    });
    vec![
        Finding {
            subject: "parsing: trees that differ".into(),
            difference: parses.iter().filter(differs).count() as f32,
            tolerance: 0.0,
        },
        Finding {
            subject: "parsing: largest difference in confidence".into(),
            difference: confidence_differences.max_by(f32::total_cmp).unwrap_or(0.0),
            tolerance: MAX_CONFIDENCE_DIFFERENCE,
        },
    ]
}

/// The norm of the difference, divided by that of `expected`.
fn relative_error(actual: &[f32], expected: &[f32]) -> f32 {
    if actual.len() != expected.len() {
        return f32::INFINITY;
    }
    let square = |value: f32| f64::from(value) * f64::from(value);
    let pairs = actual.iter().zip(expected);
    let error: f64 = pairs
        .map(|(actual, expected)| square(actual - expected))
        .sum();
    let size: f64 = expected.iter().copied().map(square).sum();
    (error / size).sqrt() as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    fn failures(tested: Backend) -> Vec<String> {
        let checkup = Checkup {
            model: Path::new("tests/fixtures/v2/model"),
            tested,
            on_download: hub::silent,
        };
        let findings = checkup.run().unwrap();
        let failed = findings.iter().filter(|finding| !finding.passes());
        failed.map(|finding| finding.subject.clone()).collect()
    }

    #[test]
    fn the_portable_path_passes_and_sloppy_arithmetic_fails() {
        assert_eq!(failures(Backend::gpu_stand_in().unwrap()), [""; 0]);
        let rounding = Backend::new(Device::Cpu, Some(Number::Int8)).unwrap();
        assert!(
            failures(rounding)
                .contains(&"training adapters: relative error of the gradients".into())
        );
    }
}
