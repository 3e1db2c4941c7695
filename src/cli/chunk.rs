//! `rhetor chunk`: cuts each input into chunks of limited size.

use std::path::PathBuf;

use clap::ValueEnum;

use super::batch::{BatchCommand, FileArguments, Loader, Task};
use super::failure::{Failure, Outcome};
use super::format_parser::FormatParser;
use super::help::heading;
use super::text_arguments::TextArguments;
use crate::api::Parser;
use crate::chunk::{Chunking, SizeUnit, json, page};
use crate::error::Result;
use crate::formats::Format;
use crate::formats::sources::Reader;
use crate::render::Style;
use crate::text::outline::Outline;
use crate::tree::Analysis;

#[derive(clap::Args)]
#[command(mut_arg("to", |option| option.value_parser(FormatParser::listing(holds_chunks))))]
#[command(mut_arg("view", |option| option.hide(true)))]
#[command(mut_arg("show_signals", |option| option.hide(true)))]
pub struct Arguments {
    /// No chunk is ever larger than this
    #[arg(long, value_name = "N", help_heading = heading::CHUNKS)]
    max_size: usize,

    /// Avoid chunks below this size where that costs little [default: a quarter of the maximum]
    #[arg(long, value_name = "N", help_heading = heading::CHUNKS)]
    min_size: Option<usize>,

    /// Repeat up to this much of the chunk before, in whole clauses where they fit
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = heading::CHUNKS)]
    overlap: usize,

    /// What sizes are counted in [default: chars, or tokens with --tokenizer]
    #[arg(long, help_heading = heading::CHUNKS)]
    unit: Option<Unit>,

    /// The tokenizer that counts tokens: a tokenizer.json, or a model on the Hugging Face hub
    #[arg(long, value_name = "NAME|FILE", help_heading = heading::CHUNKS)]
    tokenizer: Option<PathBuf>,

    /// Cut by sections, paragraphs and sentences alone. This needs no model, and is far faster
    #[arg(long, help_heading = heading::CHUNKS)]
    no_tree: bool,

    #[command(flatten)]
    text: TextArguments,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Unit {
    /// Unicode code points
    Chars,
    /// Runs of characters between white space
    Words,
    /// Those of --tokenizer, with any that it adds, such as [CLS]
    #[allow(rustdoc::broken_intra_doc_links)]
    Tokens,
}

fn holds_chunks(format: Format) -> bool {
    matches!(format, Format::Jsonl | Format::Json | Format::Html)
}

impl Arguments {
    /// In characters, until the unit is set.
    fn sizes(&self) -> Chunking {
        Chunking {
            min_size: self.min_size,
            overlap: self.overlap,
            ..Chunking::new(self.max_size)
        }
    }

    fn size_unit(&self, loader: &dyn Loader) -> Result<SizeUnit> {
        match (&self.tokenizer, self.unit) {
            (Some(name), _) => loader.tokenizer(name),
            (None, Some(Unit::Words)) => Ok(SizeUnit::WORDS),
            (None, _) => Ok(SizeUnit::CHARS),
        }
    }
}

impl BatchCommand for Arguments {
    fn files(&self) -> &FileArguments {
        &self.text.files
    }

    fn output_format(&self) -> Outcome<Format> {
        let format = self.files().output_format()?.unwrap_or(Format::Jsonl);
        if !holds_chunks(format) {
            return Err(Failure::usage(format!(
                "{format} cannot hold chunks: write jsonl, json or html"
            )));
        }
        if self
            .unit
            .is_some_and(|unit| (unit == Unit::Tokens) != self.tokenizer.is_some())
        {
            return Err(Failure::usage("--unit tokens and --tokenizer go together"));
        }
        self.sizes()
            .check()
            .map_err(|error| Failure::usage(error.to_string()))?;
        Ok(format)
    }

    fn reader(&self) -> Result<Reader<'_>> {
        let mut reader = self.text.reader()?;
        reader.keeps_code = true;
        Ok(reader)
    }

    fn task(&self, _: Format, loader: &dyn Loader) -> Result<Box<dyn Task + '_>> {
        let chunking = Chunking {
            unit: self.size_unit(loader)?,
            ..self.sizes()
        };
        let parser = (!self.no_tree).then(|| self.text.load_parser(&self.text.options(), loader));
        Ok(Box::new(Chunker {
            arguments: &self.text,
            parser: parser.transpose()?,
            chunking,
        }))
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    arguments.text.run(arguments)
}

struct Chunker<'a> {
    arguments: &'a TextArguments,
    /// `None` if no tree is to be used.
    parser: Option<Parser>,
    chunking: Chunking,
}

impl Task for Chunker<'_> {
    fn apply(&self, mut input: Analysis, warnings: &mut Vec<String>) -> Result<Vec<Analysis>> {
        if self.arguments.resegment {
            input.forget_edus();
        }
        if self.arguments.no_outline {
            input.document.outline = Outline::default();
        }
        let Some(parser) = &self.parser else {
            input.tree = None;
            return Ok(vec![input]);
        };
        if input.tree.is_none() {
            warnings.extend(parser.language_warning(input.text()));
        }
        Ok(vec![parser.for_chunking(input)?])
    }

    fn write(&self, document: &Analysis, format: Format, _: Style) -> Result<String> {
        let chunks = document.chunk(&self.chunking)?;
        match format {
            Format::Html => Ok(page::write(document.id(), &chunks, &self.chunking)),
            Format::Json => json::write_array(document.id(), &chunks),
            _ => json::write_lines(document.id(), &chunks),
        }
    }

    fn keys(&self) -> &'static [&'static str] {
        &json::KEYS
    }
}
