//! The rules that overrule a segmenter: where no EDU may start, and where a sentence must.

mod lists;
mod marks;
mod rules;
mod ruling;
#[cfg(test)]
mod tests;
mod whole;

pub use rules::CutRules;
pub use ruling::Ruling;
