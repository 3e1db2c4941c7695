//! Finds the files to read at a path.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::listing::{Listing, may_be_stray};
use super::passed_over::PassedOver;
use super::source::Source;
use crate::error::{Result, invalid};
use crate::files;
use crate::formats::format::Format;
use crate::formats::hilda;

/// How Word starts the name of the file that marks a document as open.
const LOCK_FILE_PREFIX: &[u8] = b"~$";

/// Enough of a file to hold the label of its first node.
const PEEKED_BYTES: u64 = 256;

/// A file, or the files below a folder. `from` is the format to read them in. In a folder it also
/// picks the files with its extension, if there are any.
pub fn find(path: &Path, from: Option<Format>) -> Result<Listing> {
    if !path.is_dir() {
        return Ok(Listing::new(vec![file_source(path.to_owned(), path, from)]));
    }
    let listing = list(path, from)?;
    if listing.sources.is_empty() {
        return Err(invalid!(
            "{}: the folder has no file with an extension that rhetor reads; \
             name a format with --from",
            path.display()
        ));
    }
    Ok(listing)
}

fn list(folder: &Path, from: Option<Format>) -> Result<Listing> {
    let walk = files::walk(folder)?;
    let mut passed_over = PassedOver::default();
    passed_over.add(walk.hidden, "it is hidden");
    passed_over.add(walk.links_to_folders, "links to folders are not followed");

    let mut paths = walk.files;
    let mut unread = Vec::new();
    let mut reason = "its extension names no format that rhetor reads".to_owned();
    match from {
        None => {
            let is_readable = |file: &Path| format_of(file).is_some_and(|it| !it.is_output_only());
            (paths, unread) = paths.into_iter().partition(|file| is_readable(file));
        }
        Some(format) if paths.iter().any(|file| format_of(file) == from) => {
            (paths, unread) = paths.into_iter().partition(|file| format_of(file) == from);
            reason = format!("--from picks only {format} files");
        }
        Some(_) => {}
    }
    // A layout is read with its tree, and so is neither a document nor passed over.
    let layouts = layouts_of(&paths);
    paths.retain(|file| !layouts.contains(file));
    unread.retain(|file| !layouts.contains(file));
    passed_over.add(unread, &reason);

    let (lock_files, sources): (Vec<_>, Vec<_>) = paths
        .into_iter()
        .map(|file| file_source(file, folder, from))
        .partition(is_lock_file);
    let lock_files = lock_files.into_iter().map(|file| file.path);
    passed_over.add(lock_files, "it only marks a document as open");
    Ok(Listing {
        passed_over,
        ..Listing::new(sources)
    })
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

/// A CoNLL-U file beside a tree file of the same name is its layout.
fn layouts_of(paths: &[PathBuf]) -> HashSet<PathBuf> {
    paths
        .iter()
        .filter(|file| format_of(file).is_some_and(Format::holds_tree))
        .map(|file| file.with_extension("conllu"))
        .collect()
}

/// As [`find`], but it passes over what lies beside a treebank: notes and raw texts, and the EDUs
/// of a document that has a tree.
pub fn treebank(path: &Path, from: Option<Format>) -> Result<Listing> {
    let mut listing = find(path, from)?;
    if listing.sources.iter().any(is_annotated) {
        let reason = "it has no annotation, and lies beside a treebank";
        listing.pass_over(|source| !is_annotated(source), reason);
    }
    let trees = listing.sources.iter().filter(|source| has_tree(source));
    let stems_with_tree: HashSet<_> = trees.map(stem).collect();
    listing.pass_over(
        |source| !has_tree(source) && stems_with_tree.contains(&stem(source)),
        "a tree file has the same name",
    );
    Ok(listing)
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
