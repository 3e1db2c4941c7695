//! `rhetor parse` and `rhetor segment`.

use std::path::PathBuf;

use super::batch::Files;
use super::{Failure, Outcome, messages};
use crate::formats::{Format, losses, sources};
use crate::{Algorithm, Device, Options, Paragraphs, Parser};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// The text itself, instead of a file
    #[arg(long, conflicts_with = "inputs", allow_hyphen_values = true)]
    text: Option<String>,
    /// A built-in model, or the folder of a trained one
    #[arg(long, value_name = "NAME|DIR", default_value = "small")]
    model: PathBuf,
    /// How the tree is built [default: the model's own]
    #[arg(long, value_name = "NAME")]
    parser: Option<Algorithm>,
    /// Write the K most probable trees of the chart parser, as jsonl
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    best: Option<u16>,
    /// Build a tree for each sentence, and none above
    #[arg(long)]
    sentences: bool,
    /// What separates paragraphs in plain text
    #[arg(long, value_name = "RULE", default_value = "auto")]
    paragraphs: Paragraphs,
    #[command(flatten)]
    pub hardware: Hardware,
}

#[derive(clap::Args)]
pub struct Hardware {
    /// auto, cpu, cuda, cuda:N or metal
    #[arg(long, default_value = "auto")]
    pub device: Device,
    /// Run the encoder in f32 on a CPU too, with the ops that GPUs use; several times slower
    #[arg(long)]
    pub full_precision: bool,
}

impl Hardware {
    pub fn warn_if_gpu_is_passed_over(&self) {
        if let Some(cause) = self.device.gpu_passed_over() {
            messages::warning(format_args!("running on the CPU: {cause}"));
        }
    }
}

pub fn run(arguments: Arguments, with_tree: bool) -> Outcome {
    arguments.hardware.warn_if_gpu_is_passed_over();
    let Arguments {
        files,
        text,
        model,
        parser,
        best,
        sentences,
        paragraphs,
        hardware,
    } = arguments;
    let (
        Hardware {
            device,
            full_precision,
        },
        algorithm,
    ) = (hardware, parser.or(best.map(|_| Algorithm::Chart)));
    let usual = if with_tree {
        Format::Tree
    } else {
        Format::Edus
    };
    let format = files
        .format()?
        .unwrap_or(if best.is_some() { Format::Jsonl } else { usual });
    if best.is_some()
        && !(with_tree && format == Format::Jsonl && algorithm == Some(Algorithm::Chart))
    {
        return Err(Failure::Usage(
            "--best needs `rhetor parse`, the chart parser and jsonl".into(),
        ));
    }
    if !with_tree && format.shows_tree() && !matches!(format, Format::Json | Format::Jsonl) {
        return Err(Failure::Usage(format!(
            "{format} needs a tree: use `rhetor parse`, or write edus, conllu, tok, json or jsonl"
        )));
    }
    let mut batch = files.batch(format, text.as_deref(), sources::find)?;
    batch.reader.paragraphs = paragraphs;
    batch.reader.for_parsing = true;
    batch
        .sources
        .iter_mut()
        .for_each(|source| source.format = source.format.or(Some(Format::Text)));
    let parser = Parser::load_reporting(
        &model,
        &Options {
            algorithm,
            device,
            paragraphs,
            full_precision,
            sentences,
            max_text: Some(files.limits.max_text),
        },
        messages::download,
    )?;
    batch.run(|input, warnings| {
        warnings.extend(parser.language_warning(input.text()));
        if let Some(count) = best {
            return parser.best(&input, count.into());
        }
        let mut analysis = if with_tree && format.shows_tree() {
            parser.reparse(&input)
        } else {
            parser.resegment(&input)
        }?;
        if let (Some(tree), Format::Dis | Format::Tree | Format::Rs3 | Format::Rs4) =
            (&mut analysis.tree, format)
        {
            let continuous = tree.projective();
            if std::mem::replace(tree, continuous) != *tree {
                warnings.push(format!(
                    "crossing arcs were lifted to write {format}; json, rsd and dep keep them"
                ));
            }
        }
        warnings
            .extend(losses::of_conllu(&analysis, format).or(losses::of_picture(&analysis, format)));
        Ok(vec![analysis])
    })
}
