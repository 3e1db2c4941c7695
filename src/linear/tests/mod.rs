//! The feature-based methods on the toy treebank.

pub mod helpers;
mod methods;
mod switches;
