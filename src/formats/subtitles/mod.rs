//! Subtitles in SRT and WebVTT, read as running prose that maps back into the file.

mod cues;
mod line;
mod read;
mod repeats;
mod speakers;

pub use cues::starts_with_cue;
pub use read::read;
