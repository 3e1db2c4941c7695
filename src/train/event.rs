//! How a run tells of its progress.

use std::fmt;

use super::dev_scores::{DevScores, TreebankScores};
use crate::error::Result;
use crate::model::algorithm::Algorithm;

pub enum Event {
    Warning(String),
    /// What the run is doing, where it has no steps to count.
    Stage(String),
    Started {
        /// The documents in each set.
        train: usize,
        dev: usize,
        /// How many numbers are trained.
        weights: usize,
        /// Above 0 if the run is resumed.
        step: usize,
        steps: usize,
    },
    Step {
        step: usize,
    },
    Epoch {
        epoch: usize,
        loss: f64,
        /// With a list of treebanks, the mean over them.
        scores: DevScores,
        /// Empty without such a list.
        by_treebank: Vec<TreebankScores>,
        /// Whether it is the best so far.
        best: bool,
    },
    Final(FinalScores),
    Fold(FoldScores),
}

/// The dev scores of the best epoch.
pub struct FinalScores {
    pub epoch: usize,
    pub parser: Algorithm,
    /// Whether they are those of the model as it was saved, or else before quantising.
    pub saved: bool,
    pub scores: DevScores,
}

impl fmt::Display for FinalScores {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let precision = if self.saved { "as saved" } else { "in f32" };
        write!(
            out,
            "epoch {} {precision}, {}: {}",
            self.epoch, self.parser, self.scores
        )
    }
}

/// The scores on one fold's held-out documents, or on those of all folds.
pub struct FoldScores {
    pub fold: Option<usize>,
    pub scores: DevScores,
}

impl fmt::Display for FoldScores {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fold {
            Some(fold) => write!(out, "fold {fold}, held out: {}", self.scores),
            None => write!(out, "all folds, held out: {}", self.scores),
        }
    }
}

impl Event {
    pub(super) fn already_finished() -> Self {
        Self::Warning("the run is already finished, so its model is left as it is".into())
    }
}

/// Hears of a run's progress. An error from it stops the run.
pub type Report<'a> = &'a mut dyn FnMut(Event) -> Result<()>;

/// Runs `work` and reports its warnings, also if it fails.
pub fn reporting_warnings<T>(
    report: Report<'_>,
    work: impl FnOnce(&mut dyn FnMut(String)) -> Result<T>,
) -> Result<T> {
    let mut warnings = Vec::new();
    let result = work(&mut |warning| warnings.push(warning));
    for warning in warnings {
        report(Event::Warning(warning))?;
    }
    result
}
