//! The neural parsers, a file each. Each joins the scores of some heads to a decoder.

mod chart;
pub mod combined;
mod dispatch;
mod graph;
mod pairs;
mod sentence_first;
mod shift_reduce;
mod span_posteriors;
#[cfg(test)]
mod tests;
mod two_stage;
