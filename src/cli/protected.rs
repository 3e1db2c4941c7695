//! The files that no result may replace: what a command reads, and what its inputs were made from.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::files::{self, folder_of};
use crate::formats::Format;
use crate::formats::sources::Source;
use crate::model::folder::{CONFIG, TOKENIZER};

/// What the names of a model's or an encoder's weights have in them, and the index of its shards.
const WEIGHTS_MARK: &str = ".safetensors";

/// Part of the security policy in the head of each page that rhetor writes.
const OWN_PAGE_MARK: &str = "content=\"default-src 'none'; style-src 'unsafe-inline'";
const PAGE_HEAD_BYTES: u64 = 256;

/// A file that is about to be written.
pub struct ResultFile<'a> {
    pub source: &'a Source,
    /// The name of the source, or of the one of its documents that the file is for.
    pub name: &'a str,
    pub path: &'a Path,
    pub format: Format,
    pub text: &'a str,
}

impl ResultFile<'_> {
    /// Whether it goes beside its source, under its own name.
    fn is_namesake(&self) -> bool {
        let folder = |file| canonical_folder(folder_of(file));
        self.source.is_file()
            && self.path.file_stem().is_some_and(|stem| stem == self.name)
            && folder(self.path) == folder(&self.source.path)
    }
}

/// All paths in it are canonical.
#[derive(Default)]
pub struct Protected {
    files: HashSet<PathBuf>,
    input_folders: Vec<PathBuf>,
    layout_folder: Option<PathBuf>,
    /// Set if it is an input. It may be redirected from a file, whose path cannot be known.
    standard_input: Option<Handle>,
}

impl Protected {
    pub fn add_file(&mut self, path: &Path) {
        self.files
            .extend(path.canonicalize().ok().filter(|path| path.is_file()));
    }

    /// A file or a folder that the call names.
    pub fn add_input(&mut self, path: &Path) {
        self.add_file(path);
        self.input_folders.extend(canonical_folder(path));
    }

    /// The file or the folder that `--layout` names.
    pub fn add_layouts(&mut self, path: &Path) {
        self.add_file(path);
        self.layout_folder = canonical_folder(path);
    }

    pub fn add_standard_input(&mut self) {
        self.standard_input = Handle::stdin().ok();
    }

    /// Whether the file stays, whatever would be written to it.
    pub fn contains(&self, path: &Path) -> bool {
        // A pipe is never opened here, since that would wait for its writer.
        let Some(file) = path.canonicalize().ok().filter(|file| file.is_file()) else {
            return false;
        };
        let is_layout = Format::of_path(&file) == Some(Format::Conllu)
            && lies_below(path, self.layout_folder.as_slice());
        let is_standard_input =
            |input: &Handle| Handle::from_path(&file).is_ok_and(|it| it == *input);
        self.files.contains(&file)
            || is_layout
            || is_part_of_model(path)
            || self.standard_input.as_ref().is_some_and(is_standard_input)
    }

    /// Whether the result's source may have been made from the file that the result would change.
    ///
    /// Nothing in a text or a list of EDUs shows whether rhetor wrote it. But annotation is added to
    /// its source, so such a file is taken for one if it lies with an input that has more. So is a
    /// text in an input folder that has the name of the document beside it.
    pub fn would_replace_origin(&self, result: &ResultFile<'_>) -> bool {
        let ResultFile {
            source,
            path,
            format,
            ..
        } = *result;
        let is_among_inputs = lies_below(path, &self.input_folders);
        if !path.is_file() || !(is_among_inputs || result.is_namesake()) {
            return false;
        }
        if format == Format::Html {
            return !is_own_page(path);
        }
        let has_more = |input| annotation_level(input) > annotation_level(format);
        let is_other_version = format.is_prose() && is_among_inputs && result.is_namesake();
        (source.format.is_some_and(has_more) || is_other_version)
            && files::differs(path, result.text.as_bytes())
    }

    /// Whether `path` is a web page in an input folder, and not one of rhetor's.
    pub fn is_page_among_inputs(&self, path: &Path) -> bool {
        path.is_file() && lies_below(path, &self.input_folders) && !is_own_page(path)
    }
}

/// A test of whether standard output is redirected to a path, if it goes to a file at all.
pub fn redirection() -> Option<impl Fn(&Path) -> bool> {
    let output = Handle::stdout().ok()?;
    let is_file = output.as_file().metadata().ok()?.is_file();
    is_file.then_some(move |path: &Path| {
        path.is_file() && Handle::from_path(path).is_ok_and(|file| file == output)
    })
}

fn canonical_folder(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok().filter(|path| path.is_dir())
}

/// The file itself may be a link to somewhere else, so only its folder is resolved.
fn lies_below(file: &Path, folders: &[PathBuf]) -> bool {
    canonical_folder(folder_of(file))
        .is_some_and(|parent| folders.iter().any(|folder| parent.starts_with(folder)))
}

fn annotation_level(format: Format) -> u8 {
    match format {
        _ if format.is_prose() => 0,
        _ if format.holds_tree() => 2,
        _ => 1,
    }
}

/// Whether it is the weights of a model or an encoder, or the config or the tokenizer beside them.
fn is_part_of_model(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let lies_beside_weights = || {
        let entries = fs::read_dir(folder_of(file)).into_iter().flatten();
        let mut names = entries.flatten().map(|entry| entry.file_name());
        names.any(|name| name.to_string_lossy().contains(WEIGHTS_MARK))
    };
    name.contains(WEIGHTS_MARK) || ([CONFIG, TOKENIZER].contains(&&*name) && lies_beside_weights())
}

fn is_own_page(path: &Path) -> bool {
    let mut head = Vec::new();
    let outcome =
        File::open(path).and_then(|file| file.take(PAGE_HEAD_BYTES).read_to_end(&mut head));
    outcome.is_ok() && String::from_utf8_lossy(&head).contains(OWN_PAGE_MARK)
}
