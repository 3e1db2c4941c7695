//! The parser and its training, as users of the library see them.

mod checkup;
mod decoder;
mod languages;
mod load;
mod options;
mod parser;
mod timed_training;
mod training;

pub use checkup::{Checkup, Finding};
#[cfg(feature = "serve")]
pub use load::Loaded;
pub use options::Options;
pub use parser::Parser;
pub use training::{Progress, Training};
