//! Each learner against a known answer.

pub mod helpers;
mod logistic;
mod online;
mod svm;
