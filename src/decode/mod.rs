//! Decoders: scores in, structures out. They know no models and no tensors.

pub mod ancestry;
mod arc_scores;
pub mod chart;
#[cfg(test)]
pub mod chart_tests;
pub mod consensus;
pub mod eisner;
pub mod factored_chart;
pub mod k_best;
pub mod mst;
pub mod probability;
pub mod sections;
pub mod shift_reduce;
#[cfg(test)]
mod tests;

pub use arc_scores::ArcScores;
