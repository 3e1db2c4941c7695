//! Li et al. (2014): discourse dependency parsing with an arc-factored model. Eisner's algorithm or
//! the maximum spanning tree finds the best tree of labelled arcs, under weights that MIRA learns
//! from whole trees.
//!
//! It departs from the paper in these ways:
//!
//! - Every feature is conjoined with the arc's direction, and with whether it stays in a sentence.
//! - Every feature also has a weight that all relations share.
//! - The position features include distances.
//! - A wrong label on the right head counts as half an error.
//! - Syntactic dependencies replace dominating nodes, and counts of shared words, stems and
//!   clusters replace WordNet.
//! - The order of attachment comes from a rule.

mod features;
mod graph;
mod parsing;
mod training;

pub use parsing::{label_probabilities, parse};
pub use training::train;
