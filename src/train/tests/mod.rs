//! Training a tiny encoder on the toy treebank.

mod devices;
mod distillation;
mod gradients;
mod runs;
mod support;
mod treebanks;

pub use support::{HIDDEN, untrained_heads};
