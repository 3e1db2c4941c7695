//! The options that name a batch's inputs and outputs, and their formats.

use std::path::{Path, PathBuf};

use crate::cli::failure::{Failure, Outcome};
use crate::cli::format_parser::{FormatParser, is_readable, is_writable};
use crate::cli::help::heading;
use crate::error::Result;
use crate::formats::Format;
use crate::formats::records::FieldNames;
use crate::formats::sources::Reader;
use crate::limits::Limits;
use crate::render::{Style, View};
use crate::text::decode::Charset;

/// The path that stands for standard input or standard output.
pub const STANDARD_STREAM: &str = "-";

#[derive(clap::Args)]
pub struct FileArguments {
    /// The files or folders to read, or - for standard input [default: -]
    #[arg(value_name = "INPUT")]
    pub(super) inputs: Vec<PathBuf>,

    /// The format of the inputs [default: by each file's extension]
    #[arg(long, value_name = "FORMAT", help_heading = heading::INPUT)]
    #[arg(value_parser = FormatParser::listing(is_readable))]
    pub from: Option<Format>,

    /// The character encoding of the inputs, such as windows-1252 or utf-16le [default: detected]
    #[arg(long, value_name = "NAME", help_heading = heading::INPUT)]
    encoding: Option<Charset>,

    /// A CoNLL-U file, or a folder of them, whose documents give the trees of the same name their
    /// text, sentences and paragraphs
    #[arg(long, value_name = "PATH", help_heading = heading::INPUT)]
    pub(super) layout: Option<PathBuf>,

    /// Read all of a web page, with its menus and footers, instead of only its article
    #[arg(long, help_heading = heading::INPUT)]
    whole_page: bool,

    #[command(flatten, next_help_heading = heading::INPUT)]
    fields: FieldNames,

    /// The file to write, or the folder if the input is a folder or several files [default:
    /// standard output]
    #[arg(short, long, value_name = "PATH", help_heading = heading::OUTPUT)]
    output: Option<PathBuf>,

    /// The format to write [default: by the extension of --output]
    #[arg(long, value_name = "FORMAT", help_heading = heading::OUTPUT)]
    #[arg(value_parser = FormatParser::listing(is_writable))]
    to: Option<Format>,

    /// How the svg format draws the tree
    #[arg(long, default_value = "constituents", help_heading = heading::OUTPUT)]
    view: View,

    /// In the terminal's tree, list the words that signal each relation, and any secondary edges
    #[arg(long, help_heading = heading::OUTPUT)]
    pub show_signals: bool,

    /// Skip the inputs whose output file already exists, to resume an interrupted run
    #[arg(long, requires = "output", help_heading = heading::OUTPUT)]
    pub(super) skip_existing: bool,
}

impl FileArguments {
    /// The format that `--to` names, or else the extension of `--output`. It also refuses a format
    /// that cannot be written or cannot be read.
    pub fn output_format(&self) -> Outcome<Option<Format>> {
        let format = match self.to {
            Some(format) => Some(format),
            None => self.format_of_output_file()?,
        };
        if format == Some(Format::Rs2) {
            return Err(Failure::usage("rs2 can only be read: write rs3"));
        }
        if format == Some(Format::Markdown) {
            return Ok(Some(Format::Text));
        }
        if let Some(format) = format
            && format.is_input_only()
        {
            return Err(Failure::usage(format!(
                "{format} can only be read: write another format, such as jsonl"
            )));
        }
        if self.from.is_some_and(Format::is_output_only) {
            return Err(Failure::usage("a drawn tree cannot be read back"));
        }
        Ok(format)
    }

    fn format_of_output_file(&self) -> Outcome<Option<Format>> {
        let Some(path) = &self.output else {
            return Ok(None);
        };
        if self.writes_a_folder() || path.extension().is_none() {
            return Ok(None);
        }
        match Format::of_path(path) {
            Some(format) => Ok(Some(format)),
            None => Err(Failure::usage(format!(
                "the extension of {} names no format: give --to",
                path.display()
            ))),
        }
    }

    pub fn reader(&self, limits: Limits) -> Result<Reader<'_>> {
        let mut reader = Reader::new(self.layout.as_deref())?;
        reader.charset = self.encoding;
        reader.is_format_given = self.from.is_some();
        reader.fields = self.fields.clone();
        reader.limits = limits;
        reader.whole_page = self.whole_page;
        Ok(reader)
    }

    /// `None` is standard output.
    pub(super) fn output_path(&self) -> Option<&Path> {
        self.output
            .as_deref()
            .filter(|path| path.as_os_str() != STANDARD_STREAM)
    }

    /// Whether the call names inputs, and all of them as rels.
    pub fn reads_only_rels(&self) -> bool {
        let is_rels = |path| self.from.or(Format::of_path(path)) == Some(Format::Rels);
        !self.inputs.is_empty() && self.inputs.iter().all(is_rels)
    }

    /// A rels file holds a whole split of a treebank, so it takes any number of inputs.
    fn writes_one_rels_file(&self) -> bool {
        let names_rels_file = self.output.as_deref().is_some_and(|path| {
            !names_a_folder(path) && Format::of_path(path) == Some(Format::Rels)
        });
        names_rels_file && self.to.is_none_or(|format| format == Format::Rels)
    }

    pub(super) fn writes_a_folder(&self) -> bool {
        if self.writes_one_rels_file() {
            return false;
        }
        let mut paths = self.inputs.iter().chain(&self.output);
        self.inputs.len() > 1 || paths.any(|path| names_a_folder(path))
    }

    /// How trees are drawn. The terminal's width and colours count only for what is printed.
    pub(super) fn style(&self) -> Style {
        let is_printed = self.output_path().is_none();
        let terminal_width = if is_printed { terminal_width() } else { None };
        Style {
            width: terminal_width
                .or_else(width_from_environment)
                .unwrap_or(Style::default().width),
            colour: is_printed && console::colors_enabled(),
            ..self.style_for_file()
        }
    }

    pub(super) fn style_for_file(&self) -> Style {
        Style {
            view: self.view,
            signals: self.show_signals,
            ..Style::default()
        }
    }
}

/// A final slash names a folder that may not exist yet.
fn names_a_folder(path: &Path) -> bool {
    path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/")
}

fn terminal_width() -> Option<usize> {
    let (_rows, columns) = console::Term::stdout().size_checked()?;
    Some(columns.into())
}

fn width_from_environment() -> Option<usize> {
    std::env::var("COLUMNS").ok()?.parse().ok()
}
