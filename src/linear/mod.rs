//! The papers' own models: sparse features, linear learners, and the syntax that their features need.
//!
//! A feature's name is part of the model format. Changing what a template says breaks stored models.

mod dispatch;
mod joty;
pub mod learners;
mod li;
pub mod model;
mod morey;
mod sagae;
mod segmenter;
pub mod settings;
pub mod store;
pub mod syntax;
pub mod templates;
#[cfg(test)]
mod tests;
pub mod text;
pub mod training_set;
mod wang;

pub use dispatch::learn;
