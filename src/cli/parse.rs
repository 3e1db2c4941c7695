//! `rhetor parse`: builds the tree of each input. `rhetor segment` shares its options.

use std::collections::BTreeSet;

use super::batch::{BatchCommand, FileArguments, Loader, Task};
use super::failure::{Failure, Outcome};
use super::help::heading;
use super::label_rows::label_rows;
use super::text_arguments::TextArguments;
use crate::api::{Options, Parser};
use crate::error::{Result, invalid};
use crate::formats::sources::{Reader, Source};
use crate::formats::{Format, losses};
use crate::model::algorithm::Algorithm;
use crate::tree::relations::RelationMap;
use crate::tree::{Analysis, SignalSource, Units};

pub const MISUSED_BEST: &str = "--best needs `rhetor parse`, the chart parser and jsonl";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    pub text: TextArguments,

    /// Write the K most probable trees instead of one. This uses the chart parser and writes jsonl
    #[arg(long, value_name = "K", help_heading = heading::PARSING)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=10_000))]
    pub best: Option<u16>,

    /// Build a separate tree for each sentence instead of one for the whole text
    #[arg(long, help_heading = heading::PARSING)]
    sentences: bool,

    /// Give the tree over sentences or paragraphs instead of clauses
    #[arg(long, default_value = "edus", help_heading = heading::PARSING)]
    #[arg(conflicts_with_all = ["best", "keep_tree"])]
    units: Units,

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
}

impl Arguments {
    pub fn load_parser(&self, wants_signals: bool, loader: &dyn Loader) -> Result<Parser> {
        let options = Options {
            algorithm: self.algorithm(),
            sentences: self.sentences,
            units: self.units,
            no_signals: self.no_signals || !wants_signals,
            ..self.text.options()
        };
        self.text.load_parser(&options, loader)
    }

    /// `None` leaves the choice to the model.
    fn algorithm(&self) -> Option<Algorithm> {
        if self.text.parser.is_none() && self.best.is_some() {
            return Some(Algorithm::Chart);
        }
        self.text.parser
    }
}

impl BatchCommand for Arguments {
    fn files(&self) -> &FileArguments {
        &self.text.files
    }

    fn output_format(&self) -> Outcome<Format> {
        let files = &self.text.files;
        let format = match files.output_format()? {
            Some(format) => format,
            None if self.best.is_some() => Format::Jsonl,
            None if files.reads_only_rels() => Format::Rels,
            None => Format::Tree,
        };
        let can_rank_trees = format == Format::Jsonl && self.algorithm() == Some(Algorithm::Chart);
        if self.best.is_some() && !can_rank_trees {
            return Err(Failure::usage(MISUSED_BEST));
        }
        Ok(format)
    }

    fn reader(&self) -> Result<Reader<'_>> {
        self.text.reader()
    }

    fn task(&self, format: Format, loader: &dyn Loader) -> Result<Box<dyn Task + '_>> {
        let map = self
            .relations
            .as_deref()
            .map(|name| loader.relations(name))
            .transpose()?;
        let lists_signals = self.text.files.show_signals;
        let shows_signals = lists_signals || format.shows_signals();
        let parser = self.load_parser(self.keep_tree || shows_signals, loader)?;
        if self.keep_tree || lists_signals {
            parser.require_signals()?;
        }
        Ok(Box::new(Parsing {
            parser,
            format,
            best: self.best,
            resegment: self.text.resegment,
            keep_tree: self.keep_tree,
            shows_signals,
            map,
        }))
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    arguments.text.run(arguments)
}

struct Parsing {
    parser: Parser,
    format: Format,
    /// How many ranked trees are wanted, instead of one.
    best: Option<u16>,
    resegment: bool,
    keep_tree: bool,
    shows_signals: bool,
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
        if !self.shows_signals {
            warnings.push(format!(
                "{} does not show the signals that --keep-tree adds: write rs4, rsd, json or html",
                self.format
            ));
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
