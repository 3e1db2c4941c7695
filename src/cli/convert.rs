//! `rhetor convert`: writes treebank files in another format, and may reshape or relabel them.

use super::batch::{Batch, BatchCommand, FileArguments, Loader, Task};
use super::failure::{Failure, Outcome};
use super::help::heading;
use crate::error::Result;
use crate::formats::sources::Reader;
use crate::formats::{Format, losses, sources};
use crate::limits::Limits;
use crate::text::Document;
use crate::tree::relations::RelationMap;
use crate::tree::{Analysis, DependencyScheme, Side, Tree};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: FileArguments,

    /// With --to text, keep the tables, code and notes. This is the text that chunks are cut from
    #[arg(long, help_heading = heading::OUTPUT)]
    whole_text: bool,

    /// In dependency formats, where the equal parts (nuclei) of a relation such as a list attach
    #[arg(long, default_value = "tree", help_heading = heading::TREE_CHANGES)]
    heads: DependencyScheme,

    /// Split each node with more than two children into binary nodes that branch to this side
    #[arg(long, alias = "binarize", value_name = "SIDE", help_heading = heading::TREE_CHANGES)]
    #[arg(conflicts_with = "flatten")]
    binarise: Option<Side>,

    /// Merge right-branching nuclei of one relation into one node, so A (B C) becomes A B C
    #[arg(long, help_heading = heading::TREE_CHANGES)]
    flatten: bool,

    /// Move each crossing arc to a higher head, so that every node covers a span without gaps
    #[arg(long, help_heading = heading::TREE_CHANGES)]
    projective: bool,

    /// Replace each relation by its broader class. MAP is gum, rst-dt, scidtb, disrpt, or a file
    /// with a relation and its class on each line
    #[arg(long, value_name = "MAP", help_heading = heading::TREE_CHANGES)]
    relations: Option<String>,

    #[command(flatten)]
    limits: Limits,
}

impl BatchCommand for Arguments {
    fn files(&self) -> &FileArguments {
        &self.files
    }

    fn output_format(&self) -> Outcome<Format> {
        let Some(format) = self.files.output_format()? else {
            return Err(Failure::usage("give the output format with --to"));
        };
        if self.whole_text && format != Format::Text {
            return Err(Failure::usage("--whole-text goes with --to text"));
        }
        let holds_dependencies = matches!(
            format,
            Format::Rsd | Format::Dep | Format::Rels | Format::Json | Format::Jsonl
        );
        if self.heads == DependencyScheme::Hirao && !holds_dependencies {
            return Err(Failure::usage(
                "--heads hirao has no constituency tree: write rsd, dep or json",
            ));
        }
        Ok(format)
    }

    fn reader(&self) -> Result<Reader<'_>> {
        let mut reader = self.files.reader(self.limits)?;
        reader.keeps_code = self.whole_text;
        Ok(reader)
    }

    fn task(&self, format: Format, loader: &dyn Loader) -> Result<Box<dyn Task + '_>> {
        Ok(Box::new(Conversion {
            arguments: self,
            map: self
                .relations
                .as_deref()
                .map(|name| loader.relations(name))
                .transpose()?,
            format,
        }))
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let format = arguments.output_format()?;
    let mut batch = Batch::new(&arguments.files, arguments.reader()?, format);
    batch.add_inputs(sources::treebank)?;
    batch.run(arguments)
}

struct Conversion<'a> {
    arguments: &'a Arguments,
    map: Option<RelationMap>,
    format: Format,
}

impl Task for Conversion<'_> {
    fn apply(&self, mut analysis: Analysis, warnings: &mut Vec<String>) -> Result<Vec<Analysis>> {
        if self.arguments.whole_text {
            let whole = Document {
                id: analysis.id().to_owned(),
                text: analysis.whole_text(),
                ..Document::default()
            };
            return Ok(vec![whole.into()]);
        }
        if let Some(tree) = &mut analysis.tree {
            reshape(tree, self.arguments, warnings);
        }
        if let Some(map) = &self.map {
            warnings.extend(map.relabel(&mut analysis));
        }
        warnings.extend(losses::conversion_warnings(&analysis, self.format));
        Ok(vec![analysis])
    }
}

fn reshape(tree: &mut Tree, arguments: &Arguments, warnings: &mut Vec<String>) {
    if arguments.projective {
        let projective = tree.projective();
        if projective != *tree {
            warnings.push("crossing arcs were lifted".into());
        }
        *tree = projective;
    }
    if let Some(side) = arguments.binarise {
        *tree = tree.binarised(side);
    }
    if arguments.flatten {
        *tree = tree.flattened();
    }
    *tree = tree.with_scheme(arguments.heads);
}
