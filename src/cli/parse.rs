//! `rhetor parse`: builds the tree of each input. `rhetor segment` shares its options.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::batch::{Batch, FileArguments, Task};
use super::failure::{Failure, Outcome};
use super::hardware::Hardware;
use super::help::heading;
use super::label_rows::label_rows;
use super::messages;
use crate::api::{Options, Parser};
use crate::error::{Result, invalid};
use crate::formats::sources::{Reader, Source};
use crate::formats::{Format, losses, sources};
use crate::limits::Limits;
use crate::model::algorithm::Algorithm;
use crate::text::paragraphs::Paragraphs;
use crate::tree::relations::RelationMap;
use crate::tree::{Analysis, SignalSource};

pub const MISUSED_BEST: &str = "--best needs `rhetor parse`, the chart parser and jsonl";

#[derive(clap::Args)]
pub struct Arguments {
    /// Read this text instead of a file
    #[arg(long, help_heading = heading::INPUT)]
    #[arg(conflicts_with = "inputs", allow_hyphen_values = true)]
    text: Option<String>,

    #[command(flatten)]
    files: FileArguments,

    /// What separates paragraphs in plain text
    #[arg(long, value_name = "RULE", default_value = "auto", help_heading = heading::INPUT)]
    paragraphs: Paragraphs,

    /// Find new EDUs even if the input has some. Its tokens, sentences and paragraphs are kept
    #[arg(long, help_heading = heading::INPUT)]
    pub resegment: bool,

    /// A built-in model (`rhetor models` lists them), or the folder of a trained one
    #[arg(long, value_name = "NAME|DIR", default_value = "small", help_heading = heading::MODEL)]
    model: PathBuf,

    /// For a model of several treebanks, the one whose labels and EDUs to use. `rhetor models NAME`
    /// lists them [default: the model's first]
    #[arg(long, value_name = "NAME", help_heading = heading::MODEL)]
    treebank: Option<String>,

    /// The algorithm that builds the tree [default: the one that the model names]
    #[arg(long, value_name = "NAME", help_heading = heading::PARSING)]
    parser: Option<Algorithm>,

    /// Write the K most probable trees instead of one. This uses the chart parser and writes jsonl
    #[arg(long, value_name = "K", help_heading = heading::PARSING)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=10_000))]
    pub best: Option<u16>,

    /// Build a separate tree for each sentence instead of one for the whole text
    #[arg(long, help_heading = heading::PARSING)]
    sentences: bool,

    /// Ignore headings and list items when building the tree, so that a section need not be a subtree
    #[arg(long, help_heading = heading::PARSING)]
    no_outline: bool,

    /// Keep the input's tree, and only predict the words that signal its relations
    #[arg(long, help_heading = heading::PARSING)]
    #[arg(conflicts_with_all = ["resegment", "parser", "best", "sentences", "no_signals"])]
    pub keep_tree: bool,

    /// Do not predict the words that signal each relation
    #[arg(long, conflicts_with = "show_signals", help_heading = heading::PARSING)]
    no_signals: bool,

    /// Replace each relation by its broader class. MAP is gum, rst-dt, scidtb, disrpt, or a file
    /// with a relation and its class on each line
    #[arg(long, value_name = "MAP", help_heading = heading::PARSING)]
    pub relations: Option<String>,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    pub hardware: Hardware,
}

impl Arguments {
    /// The format that the call names, or else jsonl for `--best` and `default` otherwise.
    pub fn output_format(&self, default: Format) -> Outcome<Format> {
        Ok(match self.files.output_format()? {
            Some(format) => format,
            None if self.best.is_some() => Format::Jsonl,
            None => default,
        })
    }

    /// Finds the inputs. Those of unknown format are taken for plain text.
    pub fn batch(&self, format: Format) -> Outcome<Batch<'_>> {
        let mut reader = self.files.reader(self.limits)?;
        reader.paragraphs = self.paragraphs;
        reader.for_parsing = true;

        let mut batch = Batch::new(&self.files, reader, format);
        match &self.text {
            Some(text) => batch.add_text(text),
            None => batch.add_inputs(sources::find)?,
        }
        batch.set_default_input_format(Format::Text);
        Ok(batch)
    }

    pub fn load_parser(&self, wants_signals: bool) -> Result<Parser> {
        let options = Options {
            algorithm: self.algorithm(),
            device: self.hardware.device,
            paragraphs: self.paragraphs,
            full_precision: self.hardware.full_precision,
            sentences: self.sentences,
            no_outline: self.no_outline,
            treebank: self.treebank.clone(),
            no_signals: self.no_signals || !wants_signals,
            max_text: Some(self.limits.max_text),
        };
        Parser::load_reporting(&self.model, &options, messages::download_progress)
    }

    /// `None` leaves the choice to the model.
    fn algorithm(&self) -> Option<Algorithm> {
        if self.parser.is_none() && self.best.is_some() {
            return Some(Algorithm::Chart);
        }
        self.parser
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    arguments.hardware.warn_if_gpu_is_unused();
    let default_format = if arguments.files.reads_only_rels() {
        Format::Rels
    } else {
        Format::Tree
    };
    let format = arguments.output_format(default_format)?;
    let can_rank_trees = format == Format::Jsonl && arguments.algorithm() == Some(Algorithm::Chart);
    if arguments.best.is_some() && !can_rank_trees {
        return Err(Failure::usage(MISUSED_BEST));
    }

    let lists_signals = format == Format::Tree && arguments.files.show_signals;
    if arguments.keep_tree && !format.shows_signals() && !lists_signals {
        messages::warning(format_args!(
            "{format} does not show the signals that --keep-tree adds: write rs4, rsd, json or html"
        ));
    }

    let map = match &arguments.relations {
        Some(name) => Some(RelationMap::open(name)?),
        None => None,
    };

    let batch = arguments.batch(format)?;
    let needs_signals = arguments.keep_tree || arguments.files.show_signals;
    let parser = arguments.load_parser(needs_signals || format.shows_signals())?;
    if needs_signals {
        parser.require_signals()?;
    }
    batch.run(&Parsing {
        parser,
        keep_tree: arguments.keep_tree,
        format,
        best: arguments.best,
        resegment: arguments.resegment,
        map,
    })
}

struct Parsing {
    parser: Parser,
    format: Format,
    /// How many ranked trees are wanted, instead of one.
    best: Option<u16>,
    resegment: bool,
    keep_tree: bool,
    map: Option<RelationMap>,
}

impl Parsing {
    fn relabel(&self, analysis: &mut Analysis) -> Option<String> {
        self.map.as_ref()?.relabel(analysis)
    }

    fn with_signals(&self, input: &Analysis, warnings: &mut Vec<String>) -> Result<Analysis> {
        let mut analysis = self.parser.add_signals(input)?;
        let is_annotated = input.extras.signals.iter().any(|signal| {
            signal.confidence.is_none() && matches!(signal.source, SignalSource::Node(_))
        });
        if is_annotated {
            warnings.push("its own signals are replaced by predicted ones".into());
        }
        warnings.extend(self.relabel(&mut analysis));
        warnings.extend(losses::conversion_warnings(&analysis, self.format));
        Ok(analysis)
    }

    fn ranked_trees(
        &self,
        input: &Analysis,
        count: u16,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Analysis>> {
        let mut trees = self.parser.best(input, count.into())?;
        let distinct_warnings: BTreeSet<String> = trees
            .iter_mut()
            .filter_map(|tree| self.relabel(tree))
            .collect();
        warnings.extend(distinct_warnings);
        Ok(trees)
    }
}

impl Task for Parsing {
    fn apply(&self, mut input: Analysis, warnings: &mut Vec<String>) -> Result<Vec<Analysis>> {
        warnings.extend(self.parser.language_warning(input.text()));
        if self.resegment {
            input.forget_edus();
        }
        if let Some(count) = self.best {
            return self.ranked_trees(&input, count, warnings);
        }
        if self.keep_tree {
            return Ok(vec![self.with_signals(&input, warnings)?]);
        }
        let mut analysis = if self.format.shows_tree() {
            self.parser.reparse(&input)?
        } else {
            warnings.extend(copying_warning(&input));
            self.parser.resegment(&input)?
        };
        warnings.extend(self.relabel(&mut analysis));
        lift_crossing_arcs(&mut analysis, self.format, warnings);
        warnings.extend(loss_warning(&analysis, self.format));
        Ok(vec![analysis])
    }

    fn apply_to_file(
        &self,
        source: &Source,
        reader: &Reader<'_>,
        warnings: &mut Vec<String>,
    ) -> Option<Result<String>> {
        let has_given_pairs = source.format == Some(Format::Rels) && self.format == Format::Rels;
        if has_given_pairs && (self.resegment || self.keep_tree || self.map.is_some()) {
            return Some(Err(invalid!(
                "its pairs are labelled as they are, with DISRPT's classes; \
                 --resegment, --keep-tree and --relations need another format in --to"
            )));
        }
        has_given_pairs.then(|| label_rows(&self.parser, source, reader, warnings))
    }
}

/// Makes the tree projective if it is to be written as constituents.
fn lift_crossing_arcs(analysis: &mut Analysis, format: Format, warnings: &mut Vec<String>) {
    let needs_projective_tree = matches!(
        format,
        Format::Dis | Format::Tree | Format::Rs3 | Format::Rs4
    );
    if needs_projective_tree && let Some(tree) = &mut analysis.tree {
        let projective = tree.projective();
        if projective != *tree {
            warnings.push(format!(
                "crossing arcs were lifted to write {format}; json, rsd and dep keep them"
            ));
        }
        *tree = projective;
    }
}

/// A warning if only EDUs are asked for, and the input's own would be copied.
pub fn copying_warning(input: &Analysis) -> Option<String> {
    input.document.edus.is_some().then(|| {
        "it already has EDUs, which are copied, so nothing was predicted; \
         --resegment finds new ones"
            .into()
    })
}

/// What a model's output loses in this format, if anything.
pub fn loss_warning(analysis: &Analysis, format: Format) -> Option<String> {
    losses::conllu_warning(analysis, format)
        .or(losses::picture_warning(analysis, format))
        .or(losses::xml_warning(analysis, format))
}
