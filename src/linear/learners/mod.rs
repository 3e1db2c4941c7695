//! The learners. They see rows and answers, and know nothing of discourse.

pub mod averaged;
pub mod crf;
pub mod epochs;
mod lbfgs;
pub mod logistic;
pub mod mira;
pub mod perceptron;
pub mod support;
pub mod svm;
#[cfg(test)]
mod tests;
