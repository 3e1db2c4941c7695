//! The options of every command that runs a model on texts.

use std::path::PathBuf;

use super::batch::{Batch, BatchCommand, FileArguments, Loader};
use super::failure::Outcome;
use super::hardware::Hardware;
use super::help::heading;
use crate::api::{Options, Parser};
use crate::error::Result;
use crate::formats::sources::Reader;
use crate::formats::{Format, sources};
use crate::limits::Limits;
use crate::model::algorithm::Algorithm;
use crate::text::paragraphs::Paragraphs;

#[derive(clap::Args)]
pub struct TextArguments {
    /// Read this text instead of a file
    #[arg(long, help_heading = heading::INPUT)]
    #[arg(conflicts_with = "inputs", allow_hyphen_values = true)]
    text: Option<String>,

    #[command(flatten)]
    pub files: FileArguments,

    /// What separates paragraphs in plain text
    #[arg(long, value_name = "RULE", default_value = "auto", help_heading = heading::INPUT)]
    paragraphs: Paragraphs,

    /// Find new EDUs even if the input has some. Its tokens, sentences and paragraphs are kept
    #[arg(long, help_heading = heading::INPUT)]
    pub resegment: bool,

    /// A built-in model (`rhetor models` lists them), the folder of a trained one, or
    /// OWNER/NAME[@REVISION] on the Hugging Face hub
    #[allow(rustdoc::broken_intra_doc_links)]
    #[arg(long, value_name = "NAME|DIR", default_value = "small", help_heading = heading::MODEL)]
    model: PathBuf,

    /// For a model of several treebanks, the one whose labels and EDUs to use. `rhetor models NAME`
    /// lists them [default: the model's first]
    #[arg(long, value_name = "NAME", help_heading = heading::MODEL)]
    treebank: Option<String>,

    /// The algorithm that builds the tree [default: the one that the model names]
    #[arg(long, value_name = "NAME", help_heading = heading::PARSING)]
    pub parser: Option<Algorithm>,

    /// Ignore headings and list items when building the tree, so that a section need not be a subtree
    #[arg(long, help_heading = heading::PARSING)]
    pub no_outline: bool,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    pub hardware: Hardware,
}

impl TextArguments {
    /// Runs `command`, which has these options. Inputs of unknown format are taken for plain text.
    pub fn run(&self, command: &dyn BatchCommand) -> Outcome {
        self.hardware.warn_if_gpu_is_unused();
        let format = command.output_format()?;
        let mut batch = Batch::new(&self.files, command.reader()?, format);
        match &self.text {
            Some(text) => batch.add_text(text),
            None => batch.add_inputs(sources::find)?,
        }
        batch.set_default_input_format(Format::Text);
        batch.run(command)
    }

    pub fn reader(&self) -> Result<Reader<'_>> {
        let mut reader = self.files.reader(self.limits)?;
        reader.paragraphs = self.paragraphs;
        reader.for_parsing = true;
        Ok(reader)
    }

    /// Those for a parser that predicts no signals.
    pub fn options(&self) -> Options {
        Options {
            algorithm: self.parser,
            device: self.hardware.device,
            batch: self.hardware.batch,
            paragraphs: self.paragraphs,
            full_precision: self.hardware.full_precision,
            no_outline: self.no_outline,
            treebank: self.treebank.clone(),
            no_signals: true,
            max_text: Some(self.limits.max_text),
            ..Options::default()
        }
    }

    pub fn load_parser(&self, options: &Options, loader: &dyn Loader) -> Result<Parser> {
        loader.parser(&self.model, options)
    }
}
