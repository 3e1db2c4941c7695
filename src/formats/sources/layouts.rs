//! Finds a document's layout among CoNLL-U files that hold many documents, by its `# newdoc id`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::error::{Result, invalid};
use crate::files;
use crate::formats::conllu;
use crate::formats::contents;
use crate::formats::format::Format;
use crate::text::Document;
use crate::text::align::{Alignment, NON_JOINER};
use crate::text::decode::decode;
use crate::tree::Analysis;

/// A value that is made once for all threads. An error is kept as its message.
pub struct Cached<T>(OnceLock<std::result::Result<T, String>>);

impl<T> Default for Cached<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Cached<T> {
    pub fn get_or_make(&self, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        let outcome = self
            .0
            .get_or_init(|| make().map_err(|error| error.to_string()));
        outcome.as_ref().map_err(|cause| invalid!("{cause}"))
    }
}

/// The documents of the CoNLL-U files at a path.
pub struct LayoutIndex {
    files: Vec<LayoutFile>,
    /// Keyed by [`loose_name`].
    entries: HashMap<String, Vec<Entry>>,
}

struct Entry {
    name: String,
    /// An index into [`LayoutIndex::files`].
    file: usize,
}

pub struct LayoutFile {
    pub path: PathBuf,
    /// Read when the first is needed.
    documents: Cached<Vec<Analysis>>,
}

impl LayoutIndex {
    /// `path` is a file or a folder. A file that is named after its only document is left out, since
    /// its place in the folder tells whose layout it is.
    pub fn new(path: &Path) -> Result<Self> {
        let mut paths = vec![path.to_owned()];
        if path.is_dir() {
            paths = files::list(path)?;
            paths.retain(|file| Format::of_path(file) == Some(Format::Conllu));
        }
        let mut index = Self {
            files: Vec::new(),
            entries: HashMap::new(),
        };
        for file in paths {
            let text = decode(&files::read(&file)?, &mut Vec::new())
                .map_err(|error| error.at(file.display()))?;
            let mut names = conllu::document_names(&text);
            let stem = file.file_stem().unwrap_or_default().to_string_lossy();
            if names.is_empty() {
                names.push(stem.to_string());
            }
            if file == path || names != [stem] {
                index.add(file, names);
            }
        }
        Ok(index)
    }

    fn add(&mut self, path: PathBuf, names: Vec<String>) {
        let file = self.files.len();
        self.files.push(LayoutFile::new(path));
        for name in names {
            let entries = self.entries.entry(loose_name(&name)).or_default();
            entries.push(Entry { name, file });
        }
    }

    /// The file that holds the document `name`.
    pub fn file_of(&self, name: &str) -> Result<Option<&LayoutFile>> {
        let entries = self.entries.get(&loose_name(name)).into_iter().flatten();
        match best_matches(entries, name, |entry| &entry.name)[..] {
            [] => Ok(None),
            [entry] => Ok(Some(&self.files[entry.file])),
            [entry, other, ..] => Err(invalid!(
                "it has two layouts, in {} and in {}",
                self.files[entry.file].path.display(),
                self.files[other.file].path.display()
            )),
        }
    }
}

impl LayoutFile {
    pub fn new(path: PathBuf) -> Self {
        Self {
            path,
            documents: Cached::default(),
        }
    }

    /// The file's only document, or else the one called `name`. Only the first call warns.
    pub fn document(&self, name: &str, warnings: &mut Vec<String>) -> Result<&Analysis> {
        let documents = self.documents.get_or_make(|| {
            contents::read_bytes(&files::read(&self.path)?, Format::Conllu, warnings)
        })?;
        if let [document] = &documents[..] {
            return Ok(document);
        }
        let key = loose_name(name);
        let similar = documents
            .iter()
            .filter(|document| loose_name(document.id()) == key);
        match best_matches(similar, name, |document| document.id())[..] {
            [document] => Ok(document),
            _ => Err(invalid!(
                "it holds several documents, and not exactly one called {name}"
            )),
        }
    }
}

/// The layout moved onto the tree's text, if only that has non-joiners. The layout's own text is
/// then misspelt, and would teach a model words that no one writes.
pub fn with_lost_non_joiners(layout: &Analysis, tree_text: &str) -> Result<Option<Analysis>> {
    if layout.text().contains(NON_JOINER) || !tree_text.contains(NON_JOINER) {
        return Ok(None);
    }
    let alignment = Alignment::new(layout.text(), tree_text)?;
    let document = &layout.document;
    let [sentences, paragraphs, tokens] =
        [&document.sentences, &document.paragraphs, &document.tokens]
            .map(|starts| Some(moved_starts(starts.as_deref()?, &alignment)));
    let mut restored = Analysis::from(Document {
        text: tree_text.to_owned(),
        sentences,
        paragraphs,
        tokens,
        ..Document::default()
    });
    restored.extras.conllu.clone_from(&layout.extras.conllu);
    for line in &mut restored.extras.conllu {
        line.word_start = line.word_start.map(|start| alignment.map_offset(start));
    }
    Ok(Some(restored))
}

fn moved_starts(starts: &[usize], alignment: &Alignment) -> Vec<usize> {
    let mut moved: Vec<_> = starts
        .iter()
        .map(|&start| alignment.map_offset(start))
        .collect();
    moved.dedup();
    moved
}

/// Those called exactly `name`, or all if there are none.
fn best_matches<'a, T>(
    similar: impl Iterator<Item = &'a T>,
    name: &str,
    name_of: impl Fn(&T) -> &str,
) -> Vec<&'a T> {
    let (exact, others): (Vec<_>, Vec<_>) = similar.partition(|item| name_of(item) == name);
    if exact.is_empty() { others } else { exact }
}

/// A name without what differs between editions of a treebank: its case, its kind of separators,
/// and extensions, as in `wsj_0600.out`.
fn loose_name(mut name: &str) -> String {
    while Format::of_path(name).is_some()
        && let Some((stem, _)) = name.rsplit_once('.')
    {
        name = stem;
    }
    name.to_lowercase()
        .replace(|c: char| !c.is_alphanumeric(), "_")
}
