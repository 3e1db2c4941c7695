//! The learners, a file each. They see rows and answers, and know nothing of discourse.

pub mod crf;
mod lbfgs;
pub mod logistic;
pub mod mira;
pub mod perceptron;
pub mod svm;
#[cfg(test)]
mod tests;
