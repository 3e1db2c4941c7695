//! Runs the program: from its arguments, through a subcommand, to an exit status.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use super::arguments::{Arguments, Command};
use super::failure::{Failure, Outcome};
use super::{
    chunk, completions, convert, doctor, eval, messages, models, parse, segment, termination,
    time_training, train,
};
use crate::nn::kernels::process::{ComputePath, start_threads};

const EXIT_SUCCESS: u8 = 0;
const EXIT_FAILURE: u8 = 1;
/// The status that clap also gives for a wrong call.
const EXIT_USAGE: u8 = 2;

/// Runs the program and returns its exit status.
pub fn main() -> ExitCode {
    run(std::env::args_os().collect()).into()
}

/// Runs the program with these arguments, its name first, and returns its exit status. It can be
/// called once in a process.
pub fn run(arguments: Vec<OsString>) -> u8 {
    match run_in_thread_pool(Arguments::parse_from(arguments)) {
        Ok(()) | Err(Failure::OutputClosed) => EXIT_SUCCESS,
        Err(Failure::Reported) => EXIT_FAILURE,
        Err(Failure::Error(error)) => {
            messages::error(error);
            EXIT_FAILURE
        }
        Err(Failure::Usage(message)) => {
            messages::error(message);
            EXIT_USAGE
        }
    }
}

fn run_in_thread_pool(arguments: Arguments) -> Outcome {
    if !arguments.command.handles_signals() {
        termination::clean_up_on_signals()
            .map_err(|cause| Failure::usage(format!("cannot catch signals: {cause}")))?;
    }
    // Zero asks for a thread for each core.
    let threads = arguments.threads.map_or(0, NonZeroUsize::get);
    let path = if arguments.command.trains_in_full_precision() {
        ComputePath::Portable
    } else {
        ComputePath::Fused
    };
    start_threads(threads, path)
        .map_err(|cause| Failure::usage(format!("cannot start the threads: {cause}")))?;
    // The command runs inside the pool, so that its thread is one of those counted.
    rayon::scope(|_| run_command(&arguments.command))
}

fn run_command(command: &Command) -> Outcome {
    match command {
        Command::Parse(arguments) => parse::run(arguments),
        Command::Segment(arguments) => segment::run(arguments),
        Command::Chunk(arguments) => chunk::run(arguments),
        Command::Convert(arguments) => convert::run(arguments),
        Command::Eval(arguments) => eval::run(arguments),
        Command::Train(arguments) => train::run(arguments),
        #[cfg(feature = "serve")]
        Command::Serve(arguments) => super::serve::run(arguments),
        Command::Models(arguments) => models::run(arguments),
        Command::Doctor(arguments) => doctor::run(arguments),
        Command::TimeTraining(arguments) => time_training::run(arguments),
        Command::Completions(arguments) => completions::run(arguments, Arguments::command()),
    }
}
