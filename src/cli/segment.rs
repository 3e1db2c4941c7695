//! `rhetor segment`: cuts each input into EDUs, and builds no tree.

use super::batch::{BatchCommand, FileArguments, Loader, Task};
use super::failure::{Failure, Outcome};
use super::format_parser::{FormatParser, is_writable};
use super::parse::{self, MISUSED_BEST, copying_warning, loss_warning};
use crate::api::Parser;
use crate::error::Result;
use crate::formats::Format;
use crate::formats::sources::Reader;
use crate::tree::Analysis;

// The options are those of `parse`, but `--to` lists fewer formats. clap would name a group after
// each of the two structs, and the names would clash.
#[derive(clap::Args)]
#[group(skip)]
#[command(mut_arg("to", list_formats_without_tree))]
pub struct Arguments {
    #[command(flatten)]
    pub shared: parse::Arguments,
}

fn list_formats_without_tree(option: clap::Arg) -> clap::Arg {
    let is_listed = |format| is_writable(format) && !needs_tree(format);
    option.value_parser(FormatParser::listing(is_listed))
}

fn needs_tree(format: Format) -> bool {
    format.shows_tree() && !matches!(format, Format::Json | Format::Jsonl)
}

impl BatchCommand for Arguments {
    fn files(&self) -> &FileArguments {
        self.shared.files()
    }

    fn output_format(&self) -> Outcome<Format> {
        let arguments = &self.shared;
        let format = arguments.files().output_format()?.unwrap_or(Format::Edus);
        if arguments.best.is_some() {
            return Err(Failure::usage(MISUSED_BEST));
        }
        if arguments.relations.is_some() || arguments.keep_tree {
            let option = if arguments.keep_tree {
                "--keep-tree"
            } else {
                "--relations"
            };
            return Err(Failure::usage(format!(
                "{option} needs a tree: use `rhetor parse`"
            )));
        }
        if needs_tree(format) {
            return Err(Failure::usage(format!(
                "{format} needs a tree: use `rhetor parse`, or write edus, conllu, tok, json or jsonl"
            )));
        }
        Ok(format)
    }

    fn reader(&self) -> Result<Reader<'_>> {
        self.shared.reader()
    }

    fn task(&self, format: Format, loader: &dyn Loader) -> Result<Box<dyn Task + '_>> {
        Ok(Box::new(Segmentation {
            parser: self.shared.load_parser(false, loader)?,
            format,
            resegment: self.shared.text.resegment,
        }))
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    arguments.shared.text.run(arguments)
}

struct Segmentation {
    parser: Parser,
    format: Format,
    resegment: bool,
}

impl Task for Segmentation {
    fn apply(&self, mut input: Analysis, warnings: &mut Vec<String>) -> Result<Vec<Analysis>> {
        warnings.extend(self.parser.language_warning(input.text()));
        if self.resegment {
            input.forget_edus();
        }
        warnings.extend(copying_warning(&input));
        let analysis = self.parser.resegment(&input)?;
        warnings.extend(loss_warning(&analysis, self.format));
        Ok(vec![analysis])
    }
}
