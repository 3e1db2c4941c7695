//! Text and ranges of it. Nothing here rewrites the input.

pub mod align;
mod builder;
pub mod characters;
pub mod clean;
pub mod cuts;
pub mod decode;
mod document;
mod headings;
pub mod insets;
pub mod language;
pub mod markup;
pub mod outline;
pub mod paragraphs;
pub mod pattern;
mod positions;
pub mod runs;
mod sentences;
mod whitespace;
pub mod whole_text;
pub mod words;

pub use builder::DocumentBuilder;
pub use document::Document;
pub use positions::{Boundary, Level, Positions};
pub use sentences::{ends_between as sentence_ends_between, has_final_punctuation};
pub use whitespace::{collapse_whitespace, line_at, trim};
