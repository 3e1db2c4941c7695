//! Training: a recipe and a treebank in, a model folder out.

mod checkpoint;
mod corpus;
mod dev;
mod export;
mod loss;
pub mod recipe;
#[cfg(test)]
mod tests;
mod trainer;

#[cfg(feature = "bench")]
pub use trainer::Trainer;
pub use trainer::{Event, train};
