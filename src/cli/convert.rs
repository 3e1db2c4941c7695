//! `rhetor convert`.

use std::collections::BTreeSet;

use super::batch::Files;
use super::{Failure, Outcome};
use crate::formats::{Format, losses, sources};
use crate::tree::relations::RelationMap;
use crate::tree::{Analysis, DependencyScheme, Side};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Where the nuclei of a multinuclear relation attach, for dependency formats
    #[arg(long, default_value = "tree")]
    heads: DependencyScheme,
    /// Split flat nodes into binary ones
    #[arg(
        long,
        alias = "binarize",
        value_name = "SIDE",
        conflicts_with = "flatten"
    )]
    binarise: Option<Side>,
    /// Make one flat node of each right-branching chain of one multinuclear relation
    #[arg(long)]
    flatten: bool,
    /// Lift crossing arcs, so that no node is discontinuous
    #[arg(long)]
    projective: bool,
    /// Replace labels by their classes: gum, rst-dt, scidtb, or a file with a label and its class on each line
    #[arg(long, value_name = "MAP")]
    relations: Option<String>,
}

fn relabel(analysis: &mut Analysis, map: &RelationMap, warnings: &mut Vec<String>) {
    let mut unknown = BTreeSet::new();
    let mut rename = |label: &str| {
        unknown.extend(map.class(label).is_none().then(|| label.to_owned()));
        RelationMap::apply(Some(map), label)
    };
    analysis
        .tree
        .iter_mut()
        .for_each(|tree| tree.relabel(&mut rename));
    analysis
        .extras
        .edges
        .iter_mut()
        .for_each(|edge| edge.relation = rename(&edge.relation));
    let declared: BTreeSet<_> = analysis
        .extras
        .relations
        .iter()
        .map(|(name, both)| (RelationMap::apply(Some(map), name), *both))
        .collect();
    analysis.extras.relations = declared.into_iter().collect();
    analysis
        .extras
        .root_labels
        .iter_mut()
        .for_each(|root| root.1 = RelationMap::apply(Some(map), &root.1));
    if !unknown.is_empty() {
        warnings.push(format!(
            "labels that the {} map lacks are kept: {}",
            map.name,
            Vec::from_iter(unknown).join(", ")
        ));
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let format = arguments
        .files
        .format()?
        .ok_or_else(|| Failure::Usage("give the output format with --to".into()))?;
    if arguments.heads == DependencyScheme::Hirao
        && !matches!(
            format,
            Format::Rsd | Format::Dep | Format::Json | Format::Jsonl
        )
    {
        return Err(Failure::Usage(
            "--heads hirao has no constituency tree: write rsd, dep or json".into(),
        ));
    }
    let map = arguments
        .relations
        .as_deref()
        .map(RelationMap::open)
        .transpose()?;
    arguments
        .files
        .batch(format, None, sources::treebank)?
        .run(|mut analysis, warnings| {
            if let Some(tree) = &mut analysis.tree {
                if arguments.projective {
                    let continuous = tree.projective();
                    warnings
                        .extend((continuous != *tree).then(|| "crossing arcs were lifted".into()));
                    *tree = continuous;
                }
                if let Some(side) = arguments.binarise {
                    *tree = tree.binarised(side);
                }
                if arguments.flatten {
                    *tree = tree.flattened();
                }
                *tree = tree.with_scheme(arguments.heads);
            }
            map.iter()
                .for_each(|map| relabel(&mut analysis, map, warnings));
            warnings.extend(losses::of(&analysis, format));
            Ok(vec![analysis])
        })
}
