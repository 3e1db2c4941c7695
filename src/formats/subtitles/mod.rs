//! Subtitles in SRT and WebVTT, read as running prose that maps back into the file.

mod blocks;
mod cue;
mod habits;
mod markup;
mod read;
mod repeats;
mod sounds;
mod speakers;

pub use blocks::starts_with_cue;
pub use read::read;
