//! Finds the files to read at a path.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::listing::{Listing, may_be_stray};
use super::source::Source;
use crate::error::{Result, invalid};
use crate::files;
use crate::formats::format::Format;
use crate::formats::hilda;

/// How Word starts the name of the file that marks a document as open.
const LOCK_FILE_PREFIX: &[u8] = b"~$";

/// Enough of a file to hold the label of its first node.
const PEEKED_BYTES: u64 = 256;

/// A file, or the readable files below a folder, without its [`strays`]. `from` is the format to
/// read them in. In a folder it also picks the files with its extension, if there are any.
pub fn find(path: &Path, from: Option<Format>) -> Result<Vec<Source>> {
    if !path.is_dir() {
        return Ok(vec![file_source(path.to_owned(), path, from)]);
    }
    let sources = list(path, from)?.sources;
    if sources.is_empty() {
        return Err(invalid!(
            "{}: the folder has no file with an extension that rhetor reads; \
             name a format with --from",
            path.display()
        ));
    }
    Ok(sources)
}

/// The readable files that [`find`] leaves out, since they may only happen to lie in the folder.
pub fn strays(path: &Path, from: Option<Format>) -> Result<Vec<Source>> {
    if !path.is_dir() {
        return Ok(Vec::new());
    }
    Ok(list(path, from)?.strays)
}

fn list(folder: &Path, from: Option<Format>) -> Result<Listing> {
    let mut paths = files::list(folder)?;
    if from.is_none() {
        paths.retain(|file| format_of(file).is_some_and(|format| !format.is_output_only()));
    } else if paths.iter().any(|file| format_of(file) == from) {
        paths.retain(|file| format_of(file) == from);
    }
    remove_layouts(&mut paths);
    let sources = paths
        .into_iter()
        .map(|file| file_source(file, folder, from))
        .filter(|source| !is_lock_file(source));
    Ok(Listing::new(sources.collect()))
}

/// The format that a file's extension names. `.tree` names two, so the file's start decides.
fn format_of(file: &Path) -> Option<Format> {
    match Format::of_path(file) {
        Some(Format::Tree) if starts_as_hilda(file) => Some(Format::Hilda),
        format => format,
    }
}

/// A pipe is left unread, and a file that cannot be opened gets its error when it is read.
fn starts_as_hilda(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let mut start = Vec::new();
    let outcome = File::open(path).and_then(|file| file.take(PEEKED_BYTES).read_to_end(&mut start));
    outcome.is_ok() && hilda::starts_with_node(&String::from_utf8_lossy(&start))
}

fn is_lock_file(source: &Source) -> bool {
    let name = source.path.file_name().unwrap_or_default();
    may_be_stray(source) && name.as_encoded_bytes().starts_with(LOCK_FILE_PREFIX)
}

/// `root` is the path that was asked for: the file itself, or a folder above it.
fn file_source(file: PathBuf, root: &Path, from: Option<Format>) -> Source {
    let relative = match file.strip_prefix(root) {
        Ok(below) if !below.as_os_str().is_empty() => below.to_owned(),
        _ => file.file_name().unwrap_or_default().into(),
    };
    Source {
        format: from.or(format_of(&file)),
        path: file,
        relative,
        contents: None,
    }
}

/// A CoNLL-U file beside a tree file of the same name is its layout, and not another document.
fn remove_layouts(paths: &mut Vec<PathBuf>) {
    let layouts: HashSet<_> = paths
        .iter()
        .filter(|file| format_of(file).is_some_and(Format::holds_tree))
        .map(|file| file.with_extension("conllu"))
        .collect();
    paths.retain(|file| !layouts.contains(file));
}

/// As [`find`], without what lies beside a treebank: notes and raw texts, and the EDUs of a
/// document that has a tree.
pub fn treebank(path: &Path, from: Option<Format>) -> Result<Vec<Source>> {
    let mut sources = find(path, from)?;
    if sources.iter().any(is_annotated) {
        sources.retain(is_annotated);
    }
    let stems_with_tree: HashSet<_> = sources
        .iter()
        .filter(|source| has_tree(source))
        .map(stem)
        .collect();
    sources.retain(|source| has_tree(source) || !stems_with_tree.contains(&stem(source)));
    Ok(sources)
}

fn is_annotated(source: &Source) -> bool {
    !source.format.is_some_and(Format::is_prose)
}

fn has_tree(source: &Source) -> bool {
    source.format.is_some_and(Format::holds_tree)
}

/// The path without its extension, which all files of one document share.
fn stem(source: &Source) -> PathBuf {
    source.path.with_extension("")
}
