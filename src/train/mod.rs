//! Training: a recipe and treebanks in, a model folder out.

mod adapt;
mod average;
mod calibration;
mod card;
mod checkpoint;
pub mod corpus;
mod dev_scores;
mod dev_set;
pub mod event;
mod example;
mod export;
pub mod folds;
mod gold_signals;
mod history;
pub mod leaks;
mod linear;
mod loss;
mod memory;
mod mixture;
mod raw_texts;
pub mod recipe;
mod run;
mod sampling;
mod session;
mod setup;
pub mod signals;
mod split;
mod start;
mod teacher;
#[cfg(test)]
pub mod tests;
mod trainer;
mod training_set;
mod validation;

pub use run::{leaks_of_run, train};
pub use trainer::Trainer;
