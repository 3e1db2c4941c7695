//! The command line. Nothing else in the crate prints.
//!
//! `program` reads the `arguments` and calls a subcommand, each of which has a file of its name.
//! Those that turn many inputs into many outputs do so through `batch`.

mod arguments;
mod batch;
mod chunk;
mod completions;
mod convert;
mod doctor;
mod eval;
mod eval_rows;
mod failure;
mod format_parser;
mod hardware;
mod help;
mod label_rows;
mod messages;
mod models;
mod parse;
mod program;
mod protected;
mod segment;
#[cfg(feature = "serve")]
mod serve;
mod termination;
#[cfg(test)]
mod tests;
mod text_arguments;
mod time_training;
mod train;
mod training_progress;

pub use program::{main, run};
