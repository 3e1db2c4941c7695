//! The papers' own models: sparse features, linear learners, and the syntax that their features need.
//!
//! A feature's name is part of the model format. Changing what a template says breaks stored models.

pub mod learners;
pub mod model;
pub mod settings;
pub mod store;
pub mod syntax;
pub mod templates;
pub mod text;
