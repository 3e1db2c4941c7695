//! Pictures of trees.

pub mod terminal;
