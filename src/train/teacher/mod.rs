//! Distillation: finished models give soft targets beside the annotators' answers, and parse texts
//! that have no trees. They read each document once, and their answers are kept on disk.

mod answer;
mod panel;
mod reading;
mod texts;

pub use answer::StoredTargets;
pub use panel::{Panel, TaughtDocument};
