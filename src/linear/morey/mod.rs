//! Morey et al. (2018): logistic regressions score attachments and labels, and Eisner's algorithm
//! decodes in two stages: intra-sentential, and then inter-sentential, between the sentences'
//! heads. Rules add the nuclearity and the order of attachment.
//!
//! A model has both of the paper's variants, one trained on each dependency scheme. The paper does
//! not list its features, so these are the usual ones.

mod features;
mod parsing;
mod table_names;
mod training;

pub use parsing::{label_probabilities, parse};
pub use training::train;
