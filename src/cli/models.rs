//! `rhetor models`: describes models, or lists the features of a feature-based one.

use std::path::{Path, PathBuf};

use super::failure::{Failure, Outcome};
use super::help::heading;
use super::messages;
use crate::linear::model::LinearModel;
use crate::linear::top_features::top_features;
use crate::model::about::NamedScores;
use crate::model::folder::{BUILT_IN, ModelFiles, locate};
use crate::model::method::Method;
use crate::model::summary::{Fact, Summary, TreebankSummary};
use crate::neural::signals::file::Description;

const SCORES_HEADING: &str = "dev scores: coarse labels, original Parseval";

#[derive(clap::Args)]
pub struct Arguments {
    /// A built-in model, or the folder of a trained one [default: all built-in models]
    #[arg(value_name = "NAME|DIR")]
    model: Option<PathBuf>,

    /// List the N features that weigh most for each relation, 10 unless N is given. The model must
    /// be feature-based: see --method in `rhetor train`
    #[arg(long, value_name = "N", requires = "model", help_heading = heading::OUTPUT)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "10")]
    features: Option<usize>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let Some(model) = &arguments.model else {
        for built_in in BUILT_IN {
            describe(Path::new(built_in.name))?;
        }
        return Ok(());
    };
    match arguments.features {
        Some(count) => list_features(model, count),
        None => describe(model),
    }
}

fn describe(name: &Path) -> Outcome {
    let location = locate(name, messages::download_progress)?;
    let files = ModelFiles::find(&location)?;
    let summary = Summary::read(files)?;
    let mut text = format!("{}\n", name.display());
    for Fact { name, value } in summary.facts() {
        text += &format!("  {:10} {value}\n", name.to_lowercase());
    }
    if let Some(head) = files.signals()? {
        text += &describe_signals(&Description::read(&head)?);
    }
    text += &if summary.has_named_treebanks() {
        list_treebanks(&summary.treebanks)
    } else {
        list_parsers(&summary.treebanks[0])
    };
    messages::print(&text)
}

fn describe_signals(head: &Description) -> String {
    let mut text = format!("  signals    {} kinds", head.inventory.kinds.len());
    if let Some(f1) = head.dev_scores.get("kinds") {
        text += &format!("; dev F1 with gold trees {f1:.1}");
    }
    text + "\n"
}

fn list_parsers(treebank: &TreebankSummary) -> String {
    let mut text = format!("  parsers    {SCORES_HEADING}\n");
    for (&parser, scores) in &treebank.dev_scores {
        let mark = default_mark(Some(parser) == treebank.default_parser);
        text += &format!("    {parser:12}  {}{mark}\n", describe_scores(scores));
    }
    text
}

fn list_treebanks(treebanks: &[TreebankSummary]) -> String {
    let mut text = format!("  treebanks  choose with --treebank; {SCORES_HEADING}\n");
    for (index, treebank) in treebanks.iter().enumerate() {
        text += &format!(
            "    {:12}  {:10}  {}{}\n",
            treebank.name,
            treebank.about.languages.join(", "),
            describe_scores(&treebank.default_scores()),
            default_mark(index == 0)
        );
    }
    text
}

fn default_mark(is_default: bool) -> &'static str {
    if is_default { "  (default)" } else { "" }
}

fn describe_scores(scores: &NamedScores) -> String {
    let score = |name: &str| scores.get(name).copied().unwrap_or(f64::NAN);
    if !scores.contains_key("full") {
        return format!("no trees; raw text: EDU F1 {:.1}", score("segmentation"));
    }
    format!(
        "gold EDUs: Full F1 {:.1}, UAS {:.1}; raw text: EDU F1 {:.1}, Full F1 {:.1}",
        score("full"),
        score("uas"),
        score("segmentation"),
        score("raw_full"),
    )
}

/// Prints the `count` features with the largest weights for each relation.
fn list_features(name: &Path, count: usize) -> Outcome {
    let location = locate(name, messages::download_progress)?;
    let files = ModelFiles::find(&location)?;
    if Summary::read(files)?.method == Method::Neural {
        return Err(Failure::usage(format!(
            "{} is neural, and has no features to list; train one with --method",
            name.display()
        )));
    }
    let model = LinearModel::open(files)?;
    let mut text = String::new();
    for (relation, features) in top_features(&model, count) {
        text += &format!("{relation}\n");
        for feature in features {
            text += &format!("  {:6.3}  {}", feature.weight, feature.description);
            if !feature.classifier.is_empty() {
                text += &format!("  [{}]", feature.classifier);
            }
            text += "\n";
        }
    }
    messages::print(&text)
}
