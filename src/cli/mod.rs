//! The command line, one file a subcommand. Nothing else in the crate prints.

mod batch;
mod convert;
mod destination;
mod eval;
mod examples;
mod messages;
mod models;
mod parse;
mod stream;
mod train;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::Error;

#[derive(Parser)]
#[command(
    name = "rhetor",
    version,
    about = "Finds the clauses of a text and the rhetorical relations between them"
)]
#[command(after_help = examples::GENERAL)]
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
    #[command(after_help = examples::PARSE)]
    Parse(parse::Arguments),
    /// Cut a text into EDUs
    #[command(after_help = examples::SEGMENT)]
    Segment(parse::Arguments),
    /// Convert treebank files between formats
    #[command(after_help = examples::CONVERT)]
    Convert(convert::Arguments),
    /// Score predictions against gold, or one annotator against another
    #[command(after_help = examples::EVAL)]
    Eval(eval::Arguments),
    /// Train a model on a treebank
    #[command(after_help = examples::TRAIN)]
    Train(train::Arguments),
    /// List the built-in models, or describe a trained one
    #[command(after_help = examples::MODELS)]
    Models(models::Arguments),
    /// Print a script that completes rhetor's options in a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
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
    run(std::env::args_os().collect()).into()
}

/// The same for these arguments, the program's name first. It can be called once in a process.
pub fn run(arguments: Vec<std::ffi::OsString>) -> u8 {
    let Arguments { command, threads } = Arguments::parse_from(arguments);
    let tuned = match &command {
        Command::Parse(arguments) | Command::Segment(arguments) => {
            !arguments.hardware.full_precision
        }
        Command::Train(arguments) => !arguments.hardware.full_precision,
        _ => true,
    };
    let outcome =
        match crate::nn::cpu::process::start_threads(threads.map_or(0, NonZeroUsize::get), tuned) {
            Err(cause) => Err(Failure::Usage(format!("cannot start the threads: {cause}"))),
            // Inside the pool, so that this thread is one of those counted.
            Ok(()) => rayon::scope(|_| match command {
                Command::Parse(arguments) => parse::run(arguments, true),
                Command::Segment(arguments) => parse::run(arguments, false),
                Command::Convert(arguments) => convert::run(&arguments),
                Command::Eval(arguments) => eval::run(&arguments),
                Command::Train(arguments) => train::run(arguments),
                Command::Models(arguments) => models::run(arguments),
                Command::Completions { shell } => {
                    let mut script = Vec::new();
                    clap_complete::generate(
                        shell,
                        &mut Arguments::command(),
                        "rhetor",
                        &mut script,
                    );
                    messages::print(&String::from_utf8_lossy(&script))
                }
            }),
        };
    match outcome {
        Ok(()) | Err(Failure::Closed) => 0,
        Err(Failure::Reported) => 1,
        Err(Failure::Error(error)) => {
            messages::error(error);
            1
        }
        Err(Failure::Usage(message)) => {
            messages::error(message);
            2
        }
    }
}
