//! Scores a prediction against gold. `docs/evaluation.md` defines each metric.

mod aligned;
mod averages;
mod calibration;
pub mod collection;
pub mod comparison;
mod confusion;
mod constituency;
pub mod counts;
mod dependency;
mod differences;
mod evaluate;
mod evaluation;
mod nodes;
pub mod report;
pub mod rows;
mod scores;
mod segmentation;
mod settings;
mod signals;
mod spellings;
mod statistics;
#[cfg(test)]
mod tests;

pub use counts::Counts;
pub use evaluate::{Scoring, evaluate, score};
pub use evaluation::{Evaluation, Parseval, TreeScores};
pub use scores::Scores;
pub use settings::Settings;
