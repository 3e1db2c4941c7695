//! Sentence ends by rule, where neither the input nor a model gives them.

mod abbreviations;
mod ends;
mod starts;
#[cfg(test)]
mod tests;

pub use abbreviations::{is_number_label, starts_with_opener};
pub use ends::{ends_between, has_final_punctuation, starts_without_space};
pub use starts::later_starts;
