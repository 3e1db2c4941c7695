//! Text and ranges of it. Nothing here rewrites the input.

pub mod align;
pub mod clean;
pub mod decode;
mod document;
pub mod language;
pub mod markup;
pub mod paragraphs;
pub mod sentences;
pub mod words;

pub use document::{Boundary, Builder, Document, Level, Positions, line_at, squeeze, trim};
