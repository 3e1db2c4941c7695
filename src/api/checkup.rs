//! Holds a short parse and two training steps on a device against the same on the CPU's own kernels.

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
use crate::nn::kernels::pack::Number;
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

/// How far a device is from the CPU in one respect.
pub struct Finding {
    pub subject: &'static str,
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
        let reference = Backend::new(Device::Cpu, Some(Number::F32))?;
        let expected = self.parser(&reference)?.parse(TEXT)?;
        let parser = self.parser(&self.tested)?;
        let parses: Vec<Analysis> = (0..COPIES)
            .into_par_iter()
            .map(|_| parser.parse(TEXT))
            .collect::<Result<_>>()?;
        drop(parser);

        let mut findings = compare_parses(&parses, &expected);
        let expected_steps = self.train(&reference, &expected)?;
        let steps = self
            .tested
            .bus
            .run(|| self.train(&self.tested, &expected))?;
        findings.extend(steps.compare(&expected_steps));
        Ok(findings)
    }

    fn parser(&self, backend: &Backend) -> Result<Parser> {
        let options = Options::default();
        let loaded = Loaded::on_backend(self.model, &options, backend, self.on_download)?;
        Parser::on(Arc::new(loaded), &options)
    }

    /// Adapts the model to one document. The paths differ in their dropout, so there is none.
    fn train(&self, backend: &Backend, document: &Analysis) -> Result<Steps> {
        let mut recipe = Recipe::default();
        recipe.training.init = Some(self.model.into());
        recipe.training.dropout = 0.0;
        recipe.encoder.dropout = 0.0;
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
    fn compare(&self, expected: &Self) -> [Finding; 2] {
        [
            Finding {
                subject: "training: relative error of the loss",
                difference: relative_error(&self.losses, &expected.losses),
                tolerance: MAX_RELATIVE_ERROR,
            },
            Finding {
                subject: "training: relative error of the gradients",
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
            subject: "parsing: trees that differ",
            difference: parses.iter().filter(differs).count() as f32,
            tolerance: 0.0,
        },
        Finding {
            subject: "parsing: largest difference in confidence",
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

    fn failures(tested: Backend) -> Vec<&'static str> {
        let checkup = Checkup {
            model: Path::new("tests/fixtures/v2/model"),
            tested,
            on_download: hub::silent,
        };
        let findings = checkup.run().unwrap();
        let failed = findings.iter().filter(|finding| !finding.passes());
        failed.map(|finding| finding.subject).collect()
    }

    #[test]
    fn the_portable_path_passes_and_sloppy_arithmetic_fails() {
        assert_eq!(failures(Backend::gpu_stand_in().unwrap()), [""; 0]);
        let rounding = Backend::new(Device::Cpu, Some(Number::Int8)).unwrap();
        assert!(failures(rounding).contains(&"training: relative error of the gradients"));
    }
}
