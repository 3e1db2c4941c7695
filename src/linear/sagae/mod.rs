//! Sagae (2009): an averaged perceptron chooses the actions of a shift-reduce parser, whose
//! reductions have a nuclearity and a relation. It sees each subtree through its head EDU, and an
//! EDU through its first two words, its last word and its head set. Another perceptron segments.
//!
//! It departs from the paper in these ways:
//!
//! - The parser also sees the edges of sentences and paragraphs, and the syntactic dependency
//!   between neighbouring spans.
//! - There are no unary reductions.
//!
//! Wang's Simp-1 is the same transition system with other features and another learner, so it uses
//! [`action_cases`] and [`decode`] too.

mod features;
mod parsing;
mod segmentation;
mod training;

pub use features::TopRelations;
pub use parsing::{TABLE, decode, parse};
pub use segmentation::{describe_boundary, describe_extended_boundary};
pub use training::{action_cases, action_outcomes, train};
