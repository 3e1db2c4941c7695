//! `rhetor segment`: cuts each input into EDUs, and builds no tree.

use super::batch::Task;
use super::failure::{Failure, Outcome};
use super::format_parser::{FormatParser, is_writable};
use super::parse::{self, MISUSED_BEST, copying_warning, loss_warning};
use crate::api::Parser;
use crate::error::Result;
use crate::formats::Format;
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

pub fn run(arguments: &Arguments) -> Outcome {
    let arguments = &arguments.shared;
    arguments.hardware.warn_if_gpu_is_unused();
    let format = arguments.output_format(Format::Edus)?;
    if arguments.best.is_some() {
        return Err(Failure::usage(MISUSED_BEST));
    }
    if arguments.relations.is_some() {
        return Err(Failure::usage(
            "--relations needs a tree: use `rhetor parse`",
        ));
    }
    if arguments.keep_tree {
        return Err(Failure::usage("--keep-tree needs `rhetor parse`"));
    }
    if needs_tree(format) {
        return Err(Failure::usage(format!(
            "{format} needs a tree: use `rhetor parse`, or write edus, conllu, tok, json or jsonl"
        )));
    }

    let batch = arguments.batch(format)?;
    batch.run(&Segmentation {
        parser: arguments.load_parser(false)?,
        format,
        resegment: arguments.resegment,
    })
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
