//! Finds the paragraphs of plain text.

mod layout;
mod line;
mod rule;
#[cfg(test)]
mod tests;

pub use rule::{Paragraphs, find};
