//! Tests of the readers and writers.

mod any_input;
mod books;
mod disguises;
mod elements;
mod exercise;
mod helpers;
mod other_parsers;
mod packing;
mod quirks;
mod random;
mod rels;
mod round_trips;
mod rs3_quirks;
mod subtitles;
mod word_files;
