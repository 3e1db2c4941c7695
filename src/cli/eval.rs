//! `rhetor eval`: scores predictions against gold, and prints a report.

use std::path::{Path, PathBuf};

use super::eval_rows::{has_conllu, score_rows};
use super::failure::{Failure, Outcome, fail_if_any};
use super::help::heading;
use super::messages;
use super::protected::Protected;
use crate::error::{Result, invalid};
use crate::eval::collection::Collection;
use crate::eval::comparison::Comparison;
use crate::eval::report::rows::RowReport;
use crate::eval::{Settings, report};
use crate::files;
use crate::formats::Format;
use crate::formats::sources::{self, PassedOver, Reader};
use crate::limits::Limits;
use crate::tree::relations::RelationMap;
use crate::tree::{DependencyScheme, Side};

/// How many names a warning lists before it breaks off.
const MAX_LISTED_NAMES: usize = 5;

#[derive(clap::Args)]
pub struct Arguments {
    /// The correct trees: a file or a folder
    gold: PathBuf,

    /// The trees to score: files or folders, whose documents are paired with gold's by name
    #[arg(required = true, value_name = "PRED")]
    predictions: Vec<PathBuf>,

    /// A CoNLL-U file, or a folder of them, that gives the gold documents their sentences and
    /// paragraphs
    #[arg(long, value_name = "PATH", help_heading = heading::INPUT)]
    layout: Option<PathBuf>,

    /// Also print the scores for each relation, and the confusion matrix
    #[arg(long, help_heading = heading::OUTPUT)]
    by_relation: bool,

    /// Print all scores as JSON, one line for each prediction
    #[arg(long, help_heading = heading::OUTPUT)]
    json: bool,

    /// Also write a web page with the tables, a confusion heat map, and the trees side by side
    #[arg(long, value_name = "FILE.html", help_heading = heading::OUTPUT)]
    report: Option<PathBuf>,

    /// How closely relations must match
    #[arg(long, default_value = "coarse", help_heading = heading::SCORING)]
    labels: Labels,

    /// The classes for coarse labels: gum, rst-dt, scidtb, disrpt, or a file with a relation and its
    /// class on each line [default: the built-in map that fits both sides]
    #[arg(long, value_name = "MAP", help_heading = heading::SCORING)]
    relations: Option<String>,

    /// For UAS and LAS, where the equal parts (nuclei) of a relation such as a list attach
    #[arg(long, default_value = "tree", help_heading = heading::SCORING)]
    heads: DependencyScheme,

    /// For Parseval, how nodes with more than two children are split
    #[arg(long, alias = "binarize", value_name = "SIDE", help_heading = heading::SCORING)]
    #[arg(default_value = "right")]
    binarise: Binarisation,

    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Labels {
    /// Two relations match if they are in the same class
    Coarse,
    /// Two relations match if they are written the same, whatever their case
    Fine,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Binarisation {
    /// A B C becomes A (B C)
    Right,
    /// A B C becomes (A B) C
    Left,
    /// A B C stays one node
    None,
}

impl Binarisation {
    fn side(self) -> Option<Side> {
        match self {
            Self::Right => Some(Side::Right),
            Self::Left => Some(Side::Left),
            Self::None => None,
        }
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    // Any other name could be one of the inputs.
    if let Some(path) = &arguments.report
        && Format::of_path(path) != Some(Format::Html)
    {
        return Err(Failure::usage(
            "--report writes a page: give a name that ends in .html",
        ));
    }

    let mut reader = CollectionReader {
        limits: arguments.limits,
        failures: 0,
        passed_over: PassedOver::default(),
    };
    let outcome = score(arguments, &mut reader);
    messages::warnings(reader.passed_over.warnings());
    outcome
}

fn score(arguments: &Arguments, reader: &mut CollectionReader) -> Outcome {
    let rows = score_rows(&arguments.gold, &arguments.predictions, arguments.limits)?;
    if rows.is_some() && !asks_for_trees(arguments) {
        let report = with_rows(String::new(), rows.as_ref(), arguments);
        return messages::print(report.trim_start());
    }

    let gold = reader.read(&arguments.gold, arguments.layout.as_deref())?;
    let mut predictions = Vec::new();
    for path in &arguments.predictions {
        let mut prediction = reader.read(path, None)?;
        if arguments.gold.is_file() && path.is_file() {
            pair_single_documents(&gold, &mut prediction);
        }
        predictions.push(prediction);
    }

    let settings = Settings {
        map: relation_map(arguments, &gold, &predictions)?,
        heads: arguments.heads,
        binarise: arguments.binarise.side(),
        ..Settings::default()
    };
    let comparison = Comparison::new(&gold, &predictions, settings)?;
    report_unscored_documents(&comparison);

    if !comparison.scored.is_empty() {
        if let Some(path) = &arguments.report {
            let page = report::html::write(&comparison, &gold, &predictions)?;
            save_report(path, &page, arguments)?;
        }
        let report = printed_report(arguments, &comparison);
        messages::print(&with_rows(report, rows.as_ref(), arguments))?;
    }
    fail_if_any(reader.failures + comparison.failed.len())
}

fn save_report(path: &Path, page: &str, arguments: &Arguments) -> Result<()> {
    let mut protected = Protected::default();
    for input in arguments.predictions.iter().chain([&arguments.gold]) {
        protected.add_input(input);
    }
    if let Some(map) = &arguments.relations {
        protected.add_file(Path::new(map));
    }
    if protected.contains(path) || protected.is_page_among_inputs(path) {
        return Err(invalid!(
            "the report is not written, because {} is an input or lies among the inputs; \
             give --report another name",
            path.display()
        ));
    }
    files::write(path, page.as_bytes())
}

/// Whether rels files that are scored by their rows are to be scored as trees too.
fn asks_for_trees(arguments: &Arguments) -> bool {
    let has_gold_trees = arguments.layout.is_some() || has_conllu(&arguments.gold);
    let has_predicted_trees = arguments.predictions.iter().all(|path| has_conllu(path));
    arguments.report.is_some() || (has_gold_trees && has_predicted_trees)
}

/// Adds the scores of rows, if there are any, to the report on trees, which may be empty.
fn with_rows(tree_report: String, rows: Option<&RowReport>, arguments: &Arguments) -> String {
    match rows {
        Some(rows) if arguments.json => rows.json(&tree_report),
        Some(rows) => tree_report + &rows.text(arguments.by_relation),
        None => tree_report,
    }
}

/// Reads treebanks. It reports and counts the documents that cannot be read, and keeps the rest.
struct CollectionReader {
    limits: Limits,
    failures: usize,
    passed_over: PassedOver,
}

impl CollectionReader {
    fn read(&mut self, path: &Path, layout: Option<&Path>) -> Outcome<Collection> {
        let mut reader = Reader::new(layout)?;
        reader.limits = self.limits;
        let (sources, mut passed_over) = sources::treebank(path, None)?.without_strays();
        self.passed_over.append(&mut passed_over);

        let mut documents = Vec::new();
        for result in reader.read_all(&sources, &mut messages::warning) {
            match result {
                Ok(document) => documents.push(document),
                Err(error) => {
                    messages::error(error);
                    self.failures += 1;
                }
            }
        }
        if documents.is_empty() {
            return Err(Failure::Reported);
        }
        Ok(Collection::new(path.display().to_string(), documents)?)
    }
}

/// If each side has one document, gives the prediction's the name of gold's, so that they are a
/// pair whatever they were called.
fn pair_single_documents(gold: &Collection, prediction: &mut Collection) {
    if gold.documents.len() == 1 && prediction.documents.len() == 1 {
        let names = gold.documents.keys().cloned();
        let documents = std::mem::take(&mut prediction.documents).into_values();
        prediction.documents = names.zip(documents).collect();
    }
}

/// The classes that labels are compared by, or `None` to compare them as written.
fn relation_map(
    arguments: &Arguments,
    gold: &Collection,
    predictions: &[Collection],
) -> Outcome<Option<RelationMap>> {
    let gold_labels = gold.labels();
    if gold_labels.is_empty() {
        return Ok(None);
    }
    let predicted_labels: Vec<_> = predictions.iter().map(Collection::labels).collect();
    let fitting_map = RelationMap::for_scoring(&gold_labels, &predicted_labels);
    if arguments.labels == Labels::Fine {
        if let Some(map) = &fitting_map {
            warn_of_other_treebanks_labels(gold, predictions, map);
        }
        return Ok(None);
    }
    let map = match &arguments.relations {
        Some(name) => Some(RelationMap::open(name)?),
        None => fitting_map,
    };
    let Some(map) = map else {
        messages::warning(
            "gold's labels are not those of GUM, RST-DT or SciDTB, so they are compared as \
             written; see --relations",
        );
        return Ok(None);
    };
    for collection in predictions.iter().chain([gold]) {
        warn_of_labels_without_class(collection, &map);
    }
    Ok(Some(map))
}

/// Warns if one side has GUM's labels and the other RST-DT's, since few of them are the same.
fn warn_of_other_treebanks_labels(
    gold: &Collection,
    predictions: &[Collection],
    map: &RelationMap,
) {
    let gold_is_gum = map.translates_from_gum(&gold.labels());
    for prediction in predictions {
        let labels = prediction.labels();
        if !labels.is_empty() && map.translates_from_gum(&labels) != gold_is_gum {
            messages::warning(format_args!(
                "{}: its labels are from another treebank than gold's, and only --labels coarse \
                 can match them",
                prediction.name
            ));
        }
    }
}

fn warn_of_labels_without_class(collection: &Collection, map: &RelationMap) {
    let unknown: Vec<&str> = collection
        .labels()
        .into_iter()
        .filter(|label| map.class(label).is_none())
        .collect();
    if !unknown.is_empty() {
        messages::warning(format_args!(
            "{}: labels that the {} map lacks are compared as written: {}",
            collection.name,
            map.name,
            abridged_list(&unknown)
        ));
    }
}

fn report_unscored_documents(comparison: &Comparison) {
    for document in &comparison.failed {
        messages::error(&document.error);
    }
    for prediction in &comparison.predictions {
        warn_of_missing_documents(&prediction.missing, &prediction.name);
        warn_of_missing_documents(&prediction.extra, &comparison.gold);
    }
}

fn warn_of_missing_documents(names: &[String], collection_name: &str) {
    if !names.is_empty() {
        messages::warning(format_args!(
            "missing from {collection_name}, and not scored ({}): {}",
            names.len(),
            abridged_list(names)
        ));
    }
}

/// The first few names, and `...` if there are more.
fn abridged_list(names: &[impl AsRef<str>]) -> String {
    let mut listed: Vec<&str> = names
        .iter()
        .take(MAX_LISTED_NAMES)
        .map(AsRef::as_ref)
        .collect();
    if names.len() > MAX_LISTED_NAMES {
        listed.push("...");
    }
    listed.join(", ")
}

fn printed_report(arguments: &Arguments, comparison: &Comparison) -> String {
    if arguments.json {
        report::json::write(comparison)
    } else if arguments.by_relation {
        report::text::write_with_relations(comparison)
    } else {
        report::text::write(comparison)
    }
}
