//! A training recipe, as TOML. `docs/training.md` describes each key.

mod check;
mod read;
mod tables;

pub use tables::{Data, EncoderRecipe, Recipe, SignalTraining, TeacherRecipe, Training};
