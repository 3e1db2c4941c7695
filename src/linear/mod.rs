//! The papers' own models: sparse features, linear learners, and the syntax that the features need.
//!
//! `syntax` turns a document into words with tags and dependencies, and `segmenter` groups them
//! into the EDUs of a `Text`. Each paper's folder then has its features, its training and its
//! parsing. All of them keep their weights in the tables of `store`, which `learners` fit.
//!
//! A feature's name is part of the model format, so changing a template breaks stored models.

mod candidate;
pub mod config;
pub mod dispatch;
mod edu;
mod joty;
pub mod learners;
mod li;
pub mod model;
mod morey;
mod outcomes;
mod phrase_templates;
mod sagae;
mod scope;
mod segmenter;
pub mod settings;
pub mod store;
pub mod syntax;
mod templates;
#[cfg(test)]
mod tests;
pub mod text;
pub mod top_features;
pub mod training_set;
mod vector;
mod wang;
mod word;
