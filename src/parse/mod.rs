//! What every parser shares, whether a network or a linear model gives its scores: the trait that a
//! trained model implements, the result, the oracle, and the steps that several papers have.

pub mod chart;
pub mod model;
pub mod oracle;
pub mod pairs;
pub mod parsed;
pub mod sections;
pub mod segmentation;
pub mod sentence_first;
