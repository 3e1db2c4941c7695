//! The command line, one file a subcommand. Nothing else in the crate prints.

mod batch;
mod convert;
mod eval;
mod messages;
mod models;
mod parse;
mod train;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::Error;

#[derive(Parser)]
#[command(name = "rhetor", version, about = "Finds the clauses of a text and the rhetorical relations between them")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// How many CPU threads to use [default: all]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
enum Command {
    /// Build the discourse tree of a text
    Parse(parse::Arguments),
    /// Cut a text into EDUs
    Segment(parse::Arguments),
    /// Convert treebank files between formats
    Convert(convert::Arguments),
    /// Score predictions against gold, or one annotator against another
    Eval(eval::Arguments),
    /// Train a model on a treebank
    Train(train::Arguments),
    /// List the built-in models
    Models,
}

/// Why a command ends early.
enum Failure {
    /// The call itself is wrong.
    Usage(String),
    Error(Error),
    /// Some inputs failed, and have been reported.
    Reported,
    /// Whoever read the output has gone, as `head` does.
    Closed,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

type Outcome = Result<(), Failure>;

/// Runs the program and returns its exit status.
pub fn main() -> ExitCode {
    let Arguments { command, threads } = Arguments::parse();
    let tuned = match &command {
        Command::Parse(arguments) | Command::Segment(arguments) => !arguments.hardware.full_precision,
        Command::Train(arguments) => !arguments.hardware.full_precision,
        _ => true,
    };
    let outcome = match crate::nn::cpu::process::start_threads(threads.map_or(0, NonZeroUsize::get), tuned) {
        Err(cause) => Err(Failure::Usage(format!("cannot start the threads: {cause}"))),
        // Inside the pool, so that this thread is one of those counted.
        Ok(()) => rayon::scope(|_| match command {
            Command::Parse(arguments) => parse::run(arguments, true),
            Command::Segment(arguments) => parse::run(arguments, false),
            Command::Convert(arguments) => convert::run(&arguments),
            Command::Eval(arguments) => eval::run(&arguments),
            Command::Train(arguments) => train::run(arguments),
            Command::Models => models::run(),
        }),
    };
    match outcome {
        Ok(()) | Err(Failure::Closed) => ExitCode::SUCCESS,
        Err(Failure::Reported) => ExitCode::FAILURE,
        Err(Failure::Error(error)) => {
            messages::error(error);
            ExitCode::FAILURE
        }
        Err(Failure::Usage(message)) => {
            messages::error(message);
            ExitCode::from(2)
        }
    }
}
