//! `rhetor eval`.

use std::path::{Path, PathBuf};

use super::{Failure, Outcome, messages};
use crate::eval::collection::Collection;
use crate::eval::comparison::Comparison;
use crate::eval::{Settings, report};
use crate::formats::Format;
use crate::formats::sources::{self, Reader};
use crate::limits::Limits;
use crate::tree::relations::RelationMap;
use crate::tree::{DependencyScheme, Side};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Labels {
    /// Compare classes of relations
    Coarse,
    /// Compare labels as they are written
    Fine,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Binarisation {
    Right,
    Left,
    None,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// A file or a folder
    gold: PathBuf,
    /// Files or folders, whose documents are paired with gold's by name
    #[arg(required = true, value_name = "PRED")]
    predictions: Vec<PathBuf>,
    /// Which labels must match
    #[arg(long, default_value = "coarse")]
    labels: Labels,
    /// The classes for coarse labels: gum, rst-dt, scidtb or a file [default: the one that fits gold]
    #[arg(long, value_name = "MAP")]
    relations: Option<String>,
    /// How dependencies are derived, on both sides
    #[arg(long, default_value = "tree")]
    heads: DependencyScheme,
    /// How flat nodes are split for the constituency metrics
    #[arg(long, alias = "binarize", value_name = "SIDE", default_value = "right")]
    binarise: Binarisation,
    /// A folder of CoNLL-U files that give gold its sentences and paragraphs
    #[arg(long, value_name = "DIR")]
    layout: Option<PathBuf>,
    /// Add scores for each relation and the confusion matrix
    #[arg(long)]
    by_relation: bool,
    /// Print all scores as one line of JSON for each prediction
    #[arg(long)]
    json: bool,
    /// Also write a page with the tables, a confusion heat map, and the trees side by side
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
}

fn collect(
    path: &Path,
    layout: Option<&Path>,
    limits: Limits,
    failed: &mut bool,
) -> Result<Collection, Failure> {
    let mut reader = Reader::new(layout)?;
    reader.limits = limits;
    let read = reader.read_all(&sources::treebank(path, None)?, &mut |warning| {
        messages::warning(warning)
    });
    let count = read.len();
    let documents: Vec<_> = read
        .into_iter()
        .filter_map(|document| document.map_err(messages::error).ok())
        .collect();
    *failed |= documents.len() < count;
    if documents.is_empty() {
        Err(Failure::Reported)
    } else {
        Ok(Collection::new(path.display().to_string(), documents)?)
    }
}

/// The first few of many names.
fn some<T: AsRef<str>>(names: &[T]) -> String {
    let shown: Vec<_> = names.iter().take(5).map(T::as_ref).collect();
    format!(
        "{}{}",
        shown.join(", "),
        if names.len() > shown.len() {
            ", ..."
        } else {
            ""
        }
    )
}

fn relation_map(
    arguments: &Arguments,
    gold: &Collection,
    predictions: &[Collection],
) -> Result<Option<RelationMap>, Failure> {
    if arguments.labels == Labels::Fine || gold.labels().is_empty() {
        return Ok(None);
    }
    let Some(map) = arguments
        .relations
        .as_deref()
        .map(RelationMap::open)
        .transpose()?
        .or_else(|| RelationMap::detect(&gold.labels()))
    else {
        messages::warning(
            "no built-in map has classes for gold's labels, so they are compared as written; see --relations",
        );
        return Ok(None);
    };
    for side in predictions.iter().chain([gold]) {
        let unknown: Vec<_> = side
            .labels()
            .into_iter()
            .filter(|label| map.class(label).is_none())
            .collect();
        if !unknown.is_empty() {
            messages::warning(format_args!(
                "{}: labels that the {} map lacks are compared as written: {}",
                side.name,
                map.name,
                some(&unknown)
            ));
        }
    }
    Ok(Some(map))
}

pub fn run(arguments: &Arguments) -> Outcome {
    // Any other name could be one of the inputs.
    if arguments
        .report
        .as_ref()
        .is_some_and(|path| Format::of_path(path) != Some(Format::Html))
    {
        return Err(Failure::Usage(
            "--report writes a page: give a name that ends in .html".into(),
        ));
    }
    let mut failed = false;
    let gold = collect(
        &arguments.gold,
        arguments.layout.as_deref(),
        arguments.limits,
        &mut failed,
    )?;
    let mut predictions = Vec::new();
    for path in &arguments.predictions {
        let mut side = collect(path, None, arguments.limits, &mut failed)?;
        // Two files with a document each are a pair whatever they are called.
        if arguments.gold.is_file()
            && path.is_file()
            && gold.documents.len() == 1
            && side.documents.len() == 1
        {
            side.documents = gold
                .documents
                .keys()
                .cloned()
                .zip(side.documents.into_values())
                .collect();
        }
        predictions.push(side);
    }
    let binarise = match arguments.binarise {
        Binarisation::Right => Some(Side::Right),
        Binarisation::Left => Some(Side::Left),
        Binarisation::None => None,
    };
    let settings = Settings {
        map: relation_map(arguments, &gold, &predictions)?,
        heads: arguments.heads,
        binarise,
    };
    let comparison = Comparison::new(&gold, &predictions, settings)?;
    comparison
        .failed
        .iter()
        .for_each(|failure| messages::error(&failure.error));
    for outcome in &comparison.predictions {
        for (names, lacking) in [
            (&outcome.missing, &outcome.name),
            (&outcome.extra, &gold.name),
        ]
        .into_iter()
        .filter(|part| !part.0.is_empty())
        {
            messages::warning(format_args!(
                "missing from {lacking}, and not scored ({}): {}",
                names.len(),
                some(names)
            ));
        }
    }
    if !comparison.scored.is_empty() {
        if let Some(path) = &arguments.report {
            crate::files::write(
                path,
                report::html::write(&comparison, &gold, &predictions)?.as_bytes(),
            )?;
        }
        messages::print(&if arguments.json {
            report::json::write(&comparison)
        } else if arguments.by_relation {
            report::text::write_with_relations(&comparison)
        } else {
            report::text::write(&comparison)
        })?;
    }
    if failed || !comparison.failed.is_empty() {
        Err(Failure::Reported)
    } else {
        Ok(())
    }
}
