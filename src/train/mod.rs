//! Training: a recipe and a treebank in, a model folder out.

mod auxiliary;
mod checkpoint;
pub mod corpus;
pub mod dev;
mod example;
mod export;
pub mod folds;
mod history;
pub mod linear;
mod loss;
pub mod recipe;
mod session;
mod start;
mod teacher;
#[cfg(test)]
pub mod tests;
mod trainer;

pub use session::train;
#[cfg(feature = "bench")]
pub use trainer::Trainer;

use self::dev::DevScores;
use crate::error::Result;
use crate::model::algorithm::Algorithm;

pub enum Event {
    Warning(String),
    /// What a feature-based method is at.
    Stage(String),
    Started {
        train: usize,
        dev: usize,
        weights: usize,
        step: usize,
        steps: usize,
    },
    Step {
        step: usize,
    },
    Pass {
        pass: usize,
        loss: f64,
        scores: DevScores,
        best: bool,
    },
    /// The best pass's dev scores: before quantising, or as the saved model parses.
    Final {
        pass: usize,
        parser: Algorithm,
        saved: bool,
        scores: DevScores,
    },
    /// The scores on one fold's held-out documents, or on those of all folds.
    Fold {
        fold: Option<usize>,
        scores: DevScores,
    },
}

/// Hears of a run's progress. An error from it stops the run.
pub type Report<'a> = &'a mut dyn FnMut(Event) -> Result<()>;

/// Runs `work` and reports its warnings, also if it fails.
pub fn warning<T>(
    report: Report<'_>,
    work: impl FnOnce(&mut dyn FnMut(String)) -> Result<T>,
) -> Result<T> {
    let mut warnings = Vec::new();
    let result = work(&mut |warning| warnings.push(warning));
    warnings
        .into_iter()
        .try_for_each(|warning| report(Event::Warning(warning)))?;
    result
}
