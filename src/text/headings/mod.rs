//! Finds the outline of plain text, from the headings that can be nothing else.

mod candidate;
mod select;
#[cfg(test)]
mod tests;

pub use select::outline;
