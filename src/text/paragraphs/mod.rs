//! Finds the paragraphs of plain text.

mod layout;
mod line;
mod rule;
#[cfg(test)]
mod tests;
mod turns;

pub use line::{Line, split_lines};
pub use rule::{Paragraphs, find};
