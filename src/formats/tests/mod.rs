//! Tests of the readers and writers.

mod any_input;
mod exercise;
mod helpers;
mod quirks;
mod random;
mod round_trips;
mod rs3_quirks;
