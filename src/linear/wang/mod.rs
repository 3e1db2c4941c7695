//! Wang et al. (2017): a parser in two stages. First an SVM, the action classifier, drives a
//! shift-reduce parser that builds a naked tree: spans and nuclearity. Then three relation
//! classifiers label its nodes: within sentences, across sentences and across paragraphs.
//!
//! Of the simplified versions, Simp-3 has no tree features, Simp-2 also has one relation classifier
//! for all levels, and Simp-1 has one stage, with labelled reductions.
//!
//! It departs from the paper in these ways:
//!
//! - Features are conjoined with the kind of boundary, or with the nuclearity.
//! - Word forms replace lemmas, and the model's own word clusters replace Brown clusters.
//! - The cost parameter is 0.1 instead of 1.

mod features;
mod parsing;
mod relation_classifiers;
mod training;

pub use parsing::parse;
pub use training::train;
