//! Joty et al. (2012): a dynamic conditional random field (DCRF) gives the posterior of each
//! constituent, jointly for structure and relation, and CKY finds the most probable trees. A second
//! pass parses again, with substructure features from the first pass's tree. Bagged logistic
//! regressions segment.
//!
//! It departs from the paper in these ways:
//!
//! - The posteriors are exact. A node's is taken in the span sequence where its two children are
//!   spans and all other units stand alone.
//! - The DCRF trains on each sequence of single units, and on short sequences around the gold nodes
//!   and some wrong ones.
//! - Syntactic dependencies replace the dominance sets, SPADE's productions and the chunks.
//! - The n-gram dictionary is chosen by frequency, and not by mutual information.
//! - The contextual features are only the neighbours' n-grams and syntactic dependency.
//! - The segmenter's penalty is fixed, and not cross-validated.
//! - The paper parses only within sentences. Here a DCRF of the same design joins the sentences.

mod chart;
mod features;
mod frequencies;
mod parsing;
mod productions;
mod segmentation;
#[cfg(test)]
mod tests;
mod training;

pub use frequencies::{ProductionCounts, Tallies, look_up_tallies};
pub use parsing::k_best;
pub use segmentation::{describe_boundary, describe_boundary_with_n_grams};
pub use training::train;
