//! The program's subcommands and global options. Doc comments on them are the help text.

use std::num::NonZeroUsize;

use super::help::{examples, heading};
use super::{
    chunk, completions, convert, doctor, eval, models, parse, segment, time_training, train,
};

/// Find the clauses of a text and the rhetorical relations between them
///
/// rhetor follows Rhetorical Structure Theory (RST). It cuts a text into elementary discourse units
/// (EDUs), which are roughly clauses, and joins them into a tree. Each join has a relation, such as
/// cause or contrast. Its main part is called the nucleus, and a supporting part a satellite.
#[derive(clap::Parser)]
#[command(name = "rhetor", version, after_help = examples::GENERAL)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    /// How many CPU threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = heading::HARDWARE)]
    pub threads: Option<NonZeroUsize>,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Build the discourse tree of a text
    ///
    /// The text is cut into elementary discourse units (EDUs), which are roughly clauses, unless
    /// the input already has them. They are then joined into a tree. In the drawing, N marks a
    /// nucleus, the main part of a relation, and S marks a satellite, which supports it.
    #[command(after_help = examples::PARSE)]
    Parse(parse::Arguments),

    /// Cut a text into elementary discourse units (EDUs), which are roughly clauses
    #[command(after_help = examples::SEGMENT)]
    Segment(segment::Arguments),

    /// Cut a text into chunks of limited size, for retrieval
    ///
    /// The cuts fall where the discourse breaks: between sections first, and never, if it can be
    /// helped, between a heading and its body or a clause and the one that it supports.
    #[command(after_help = examples::CHUNK)]
    Chunk(chunk::Arguments),

    /// Convert files of discourse trees to another format, or draw them
    ///
    /// This needs no model. It keeps all that the output format can hold, and warns of what it
    /// drops or repairs.
    #[command(after_help = examples::CONVERT)]
    Convert(convert::Arguments),

    /// Score predicted trees against gold ones, or one annotator against another
    ///
    /// Gold trees are those taken to be correct. The report scores the cuts between clauses (EDUs),
    /// the tree's nodes (Parseval), and the attachment of each EDU to another (UAS and LAS). In the
    /// Parseval tables, S counts the nodes that cover the right span of text. N also requires the
    /// right nuclearity (which part is the main one), R the right relation, and F both.
    #[command(after_help = examples::EVAL)]
    Eval(eval::Arguments),

    /// Train a model on a treebank, a collection of texts with their discourse trees
    #[command(after_help = examples::TRAIN)]
    Train(train::Arguments),

    /// Serve a page for parsing in a browser, and routes for programs
    #[cfg(feature = "serve")]
    #[command(after_help = examples::SERVE)]
    Serve(super::serve::Arguments),

    /// List the built-in models, or describe a trained one
    #[command(after_help = examples::MODELS)]
    Models(models::Arguments),

    /// Describe this build and this machine, and check that a GPU computes what the CPU does
    #[command(after_help = examples::DOCTOR)]
    Doctor(doctor::Arguments),

    /// Train on an encoder with random weights, and print the milliseconds of a step
    #[command(hide = true)]
    TimeTraining(time_training::Arguments),

    /// Print a script that completes rhetor's options in a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions(completions::Arguments),
}

impl Command {
    /// The server finishes its requests on a signal, where other commands end at once.
    pub fn handles_signals(&self) -> bool {
        #[cfg(feature = "serve")]
        if matches!(self, Self::Serve(_)) {
            return true;
        }
        false
    }

    /// Whether the call is `train --full-precision`, which runs on the portable path.
    pub fn trains_in_full_precision(&self) -> bool {
        matches!(self, Self::Train(arguments) if arguments.hardware.full_precision)
    }
}
