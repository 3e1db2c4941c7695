//! Reads one split of a treebank, as the recipe describes it.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use super::recipe::Data;
use super::{leaks, raw_texts};
use crate::error::{Result, invalid};
use crate::files;
use crate::formats::Format;
use crate::formats::sources::{self, Reader, Source};
use crate::text::decode::decode;
use crate::tree::Analysis;
use crate::tree::relations::RelationMap;

/// The usable documents at `path`, as far as the recipe's list of splits puts them in `split`.
pub fn read(
    data: &Data,
    path: &Path,
    split: &str,
    warn: &mut dyn FnMut(String),
) -> Result<Vec<Analysis>> {
    let mut documents = read_listed(data, path, split, warn)?;
    let masked = documents
        .extract_if(.., |analysis| analysis.document.is_masked())
        .count();
    if masked > 0 {
        warn(format!(
            "{split}: left out {masked} documents whose text is masked with underscores"
        ));
    }
    if let Some(unsegmented) = documents
        .iter()
        .find(|analysis| analysis.document.edus.is_none())
    {
        return Err(invalid!(
            "{}: {} has no EDUs to learn from",
            path.display(),
            unsegmented.id()
        ));
    }
    if documents.is_empty() {
        return Err(invalid!(
            "{}: no documents for the {split} split",
            path.display()
        ));
    }
    if let Some(folder) = &data.raw {
        raw_texts::apply(&mut documents, folder, warn)?;
    }
    adjust_trees(&mut documents, data)?;
    Ok(documents)
}

pub fn leave_out(documents: &mut Vec<Analysis>, names: &[String]) -> Result<()> {
    for name in names {
        if documents
            .extract_if(.., |document| document.id() == name)
            .count()
            == 0
        {
            return Err(invalid!("it has no document {name} to leave out"));
        }
    }
    if documents.is_empty() {
        return Err(invalid!("all of its documents are left out"));
    }
    Ok(())
}

fn adjust_trees(documents: &mut [Analysis], data: &Data) -> Result<()> {
    let variants = data
        .variants
        .as_ref()
        .map(|path| RelationMap::open(&path.to_string_lossy()));
    let variants = variants.transpose()?;
    for document in documents {
        if data.segmentation_only {
            document.tree = None;
        }
        if let (Some(tree), Some(variants)) = (&mut document.tree, &variants) {
            tree.relabel(|label| RelationMap::apply(Some(variants), label));
        }
    }
    Ok(())
}

fn read_listed(
    data: &Data,
    path: &Path,
    split: &str,
    warn: &mut dyn FnMut(String),
) -> Result<Vec<Analysis>> {
    let listing = sources::treebank(path, None)?;
    // A folder that holds both splits is listed twice, and one set of warnings is enough.
    let mut files = if split == "dev" && data.dev.is_none() {
        listing.sources
    } else {
        listing.into_sources(warn)
    };
    let listed = data
        .splits
        .as_ref()
        .map(|splits| names_under_heading(splits, split))
        .transpose()?;
    if let Some(names) = &listed {
        // A file with many documents must be read to learn their names.
        files.retain(|file| {
            file.format.is_some_and(Format::holds_many) || names.contains(&file.name())
        });
    } else if split == "train" && path.is_dir() {
        warn_of_held_out_parts(path, &files, warn);
    }

    let mut reader = Reader::new(data.layout.as_deref())?;
    reader.keeps_syntax = true;
    let mut documents: Vec<Analysis> = reader
        .read_all(&files, warn)
        .into_iter()
        .collect::<Result<_>>()?;

    if let Some(mut unseen) = listed {
        documents.retain(|document| unseen.remove(document.id()));
        if let Some(example) = unseen.iter().min() {
            warn(format!(
                "{} documents of the {split} split are not in {}, such as {example}",
                unseen.len(),
                path.display()
            ));
        }
    }
    Ok(documents)
}

/// A treebank's top folder is easily given in place of its training split.
fn warn_of_held_out_parts(folder: &Path, files: &[Source], warn: &mut dyn FnMut(String)) {
    let parts: BTreeSet<&Path> = files
        .iter()
        .filter_map(|file| leaks::held_out_part(&file.relative))
        .collect();
    for part in parts {
        warn(format!(
            "{} is trained on too, although its name says that it is held out; \
             give only the training split",
            folder.join(part).display()
        ));
    }
}

/// The items of the list under a heading in a Markdown file.
fn names_under_heading(path: &Path, heading: &str) -> Result<HashSet<String>> {
    let text =
        decode(&files::read(path)?, &mut Vec::new()).map_err(|error| error.at(path.display()))?;
    let is_the_heading =
        |line: &str| line.starts_with('#') && line.trim_matches(['#', ' ']) == heading;
    let names: HashSet<String> = text
        .lines()
        .skip_while(|line| !is_the_heading(line))
        .skip(1)
        .take_while(|line| !line.starts_with('#'))
        .map(|line| line.trim_matches(['*', '-', ' ', '\t']).to_owned())
        .filter(|name| !name.is_empty())
        .collect();
    if names.is_empty() {
        return Err(invalid!(
            "{}: nothing is listed under a `{heading}` heading",
            path.display()
        ));
    }
    Ok(names)
}
