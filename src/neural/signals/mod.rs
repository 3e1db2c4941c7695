//! Predicts the signals of a tree's relations (eRST, Zeldes et al. 2025): which kinds each relation
//! has, and in which words.
//!
//! The head has a file of its own in a model's folder, so adding it leaves the trees as they were.

mod candidates;
mod decode;
pub mod file;
pub mod head;
pub mod predictor;
mod words;
