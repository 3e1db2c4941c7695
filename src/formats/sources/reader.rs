//! Reads sources within the limits, and gives their documents names and layouts.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};

use super::layouts::{Cached, LayoutFile, LayoutIndex, with_lost_non_joiners};
use super::source::Source;
use crate::error::{Error, Result, invalid};
use crate::files;
use crate::formats::archive::is_archive;
use crate::formats::conllu::{self, NumberedDocument};
use crate::formats::contents::{self, Label};
use crate::formats::dispatch::ReadOptions;
use crate::formats::format::Format;
use crate::formats::records::FieldNames;
use crate::formats::rels::{self, Arrows, Table};
use crate::limits::Limits;
use crate::text::decode::{Charset, decode, decode_as};
use crate::text::paragraphs::Paragraphs;
use crate::tree::{Analysis, Tree};

/// The most bytes that are reserved for a file before it is read.
const MAX_RESERVED_BYTES: usize = 1 << 24;

/// No encoding takes more bytes than this for one byte of UTF-8.
const MAX_BYTES_PER_UTF8_BYTE: usize = 4;
/// Room for a byte-order mark and one more character, so that a text cut off there is too long.
const SPARE_BYTES: usize = 8;

/// The settings with which sources are read.
#[derive(Default)]
pub struct Reader<'a> {
    /// The folder or file in which layouts are looked for first.
    layouts: Option<&'a Path>,
    /// Of `layouts`, made when it is first needed.
    layout_index: Cached<LayoutIndex>,
    pub paragraphs: Paragraphs,
    /// `None` detects it.
    pub charset: Option<Charset>,
    /// Whether the user named the sources' format, so that no other is tried.
    pub is_format_given: bool,
    pub fields: FieldNames,
    pub limits: Limits,
    /// Whether all of a web page is read, and not only its article.
    pub whole_page: bool,
    /// Whether Markdown without prose, such as a lone code block, is a document.
    pub keeps_code: bool,
    /// Whether the limit on texts applies, so that a huge one can be refused unread.
    pub for_parsing: bool,
    /// Whether a tree file also takes its layout's tags and syntax.
    pub keeps_syntax: bool,
}

/// What reading one source gave.
struct Outcome {
    documents: Result<Vec<Analysis>>,
    warnings: Vec<String>,
}

impl<'a> Reader<'a> {
    /// Fails if `layouts` is neither a CoNLL-U file nor a folder that can be listed.
    pub fn new(layouts: Option<&'a Path>) -> Result<Self> {
        if let Some(folder) = layouts.filter(|path| !is_conllu_file(path)) {
            fs::read_dir(folder).map_err(Error::io(folder))?;
        }
        Ok(Self {
            layouts,
            ..Self::default()
        })
    }

    /// Reads many files in parallel, and returns their documents in order. A document that is alone
    /// in its file takes the file's name, unless it is a record of jsonl or of a table.
    pub fn read_all(
        &self,
        sources: &[Source],
        warn: &mut dyn FnMut(String),
    ) -> Vec<Result<Analysis>> {
        let outcomes: Vec<_> = sources
            .par_iter()
            .map(|source| self.outcome(source))
            .collect();

        let mut results = Vec::new();
        for (source, outcome) in sources.iter().zip(outcomes) {
            for warning in outcome.warnings {
                warn(format!("{}: {warning}", source.path.display()));
            }
            match outcome.documents {
                Ok(mut documents) => {
                    let has_records = matches!(
                        source.format,
                        Some(Format::Jsonl | Format::Csv | Format::Tsv)
                    );
                    if documents.len() == 1 && !has_records {
                        documents[0].set_id(source.name());
                    }
                    results.extend(documents.into_iter().map(Ok));
                }
                Err(error) => results.push(Err(error)),
            }
        }
        results
    }

    fn outcome(&self, source: &Source) -> Outcome {
        let mut warnings = Vec::new();
        let documents = self.read(source, &mut warnings);
        Outcome {
            documents,
            warnings,
        }
    }

    /// A file's documents. Errors name the file; warnings do not.
    pub fn read(&self, source: &Source, warnings: &mut Vec<String>) -> Result<Vec<Analysis>> {
        self.read_documents(source, warnings)
            .map_err(|error| error.at(source.path.display()))
    }

    fn read_documents(&self, source: &Source, warnings: &mut Vec<String>) -> Result<Vec<Analysis>> {
        let mut documents = if source.format == Some(Format::Rels) {
            let table = self.read_rels(source, warnings)?;
            let documents = self.read_conllu_of_rels(source, warnings)?;
            rels::read(&table, documents, Arrows::of_path(&source.path), warnings)?
        } else {
            self.read_contents(source, warnings)?
        };
        let has_several = documents.len() > 1;
        for (index, analysis) in documents.iter_mut().enumerate() {
            let number = has_several.then_some(index + 1);
            self.complete(analysis, source, number, warnings)?;
        }
        Ok(documents)
    }

    /// The rows of a rels file. Errors do not name it.
    pub fn read_rels(&self, source: &Source, warnings: &mut Vec<String>) -> Result<Table> {
        let bytes = self.read_bytes(source)?;
        Table::parse(&decode_as(&bytes, self.charset, warnings)?)
    }

    /// The documents whose words a rels file names. Errors do not name the rels file.
    pub fn read_conllu_of_rels(
        &self,
        source: &Source,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<NumberedDocument>> {
        let Some(path) = self.layout_of(source, &source.name()) else {
            return Err(invalid!(
                "rels names words by their numbers in a CoNLL-U file, which is missing; \
                 put {}.conllu beside it, or give --layout",
                source.name()
            ));
        };
        let file = fs::File::open(&path).map_err(Error::io(&path))?;
        self.read_within_limit(file, &path)
            .and_then(|bytes| decode(&bytes, warnings))
            .and_then(|text| conllu::read_numbered(&text, warnings))
            .map_err(|error| error.at(path.display()))
    }

    fn read_contents(&self, source: &Source, warnings: &mut Vec<String>) -> Result<Vec<Analysis>> {
        let bytes = self.read_bytes(source)?;
        let label = Label {
            format: source.format,
            is_given: self.is_format_given,
            extension: source.extension(),
            charset: self.charset,
        };
        let options = ReadOptions {
            paragraphs: self.paragraphs,
            fields: &self.fields,
            limits: self.document_limits(),
            whole_page: self.whole_page,
            keeps_code: self.keeps_code,
        };
        contents::read_file(&bytes, &label, &options, warnings)
    }

    /// The limits, of which the one on texts holds only for parsing.
    pub fn document_limits(&self) -> Limits {
        let mut limits = self.limits;
        if !self.for_parsing {
            limits.max_text = Limits::UNLIMITED.max_text;
        }
        limits
    }

    /// A source's bytes. Plain text for parsing is read only until it is sure to be too long.
    fn read_bytes(&self, source: &Source) -> Result<Vec<u8>> {
        if !self.for_parsing || source.format != Some(Format::Text) || source.contents.is_some() {
            return self.read_whole(source);
        }
        let mut input = source.open()?;
        let cutoff = self
            .limits
            .max_text
            .saturating_mul(MAX_BYTES_PER_UTF8_BYTE)
            .saturating_add(SPARE_BYTES);
        let bytes = self.read_within_limit(input.by_ref().take(cutoff as u64), &source.path)?;
        if bytes.len() < cutoff {
            return Ok(bytes);
        }
        // A Word file on standard input may be large for its pictures alone.
        if !is_archive(&bytes) {
            self.limits.check_text(cutoff)?;
        }
        self.read_within_limit(bytes.as_slice().chain(input), &source.path)
    }

    /// All bytes of a source, or an error if they pass the limit on files.
    pub fn read_whole(&self, source: &Source) -> Result<Vec<u8>> {
        let Some(contents) = &source.contents else {
            return self.read_within_limit(source.open()?, &source.path);
        };
        self.limits.check_file(contents.len())?;
        Ok(contents.to_vec())
    }

    /// All bytes of `input`, which comes from `path`, or an error if they pass the limit on files.
    pub fn read_within_limit(&self, input: impl Read, path: &Path) -> Result<Vec<u8>> {
        let known_size = match fs::metadata(path) {
            Ok(metadata) if metadata.is_file() => metadata.len() as usize,
            _ => 0,
        };
        self.limits.check_file(known_size)?;

        let mut bytes = Vec::with_capacity(known_size.min(MAX_RESERVED_BYTES) + 1);
        // One byte past the limit shows that a stream is too long.
        let cutoff = self.limits.max_file.saturating_add(1);
        input
            .take(cutoff as u64)
            .read_to_end(&mut bytes)
            .map_err(Error::io(path))?;
        self.limits.check_file(bytes.len())?;
        Ok(bytes)
    }

    /// Checks a document's depth, and gives it a name and its layout. `number` is its place, from
    /// 1, if its file has several.
    pub fn complete(
        &self,
        analysis: &mut Analysis,
        source: &Source,
        number: Option<usize>,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        if let Some(tree) = &analysis.tree {
            self.check_depth(tree)?;
        }
        if analysis.id().is_empty() {
            analysis.document.id = match number {
                Some(number) => format!("{}-{number}", source.name()),
                None => source.name(),
            };
        }
        // The documents of a rels file come from their layout.
        let takes_layout = |format: Format| format.holds_tree() && format != Format::Rels;
        if source.format.is_some_and(takes_layout) && analysis.document.edus.is_some() {
            let name = match number {
                Some(_) => analysis.id().to_owned(),
                None => source.name(),
            };
            self.lay_out(analysis, source, &name, warnings)?;
        }
        Ok(())
    }

    fn check_depth(&self, tree: &Tree) -> Result<()> {
        // A tree is never deeper than it has EDUs.
        if tree.len() <= self.limits.max_depth {
            return Ok(());
        }
        let visits = tree.constituents().preorder();
        let depth = visits.iter().map(|visit| visit.depth).max();
        self.limits.check_depth(depth.unwrap_or(0))
    }

    /// The file with the layout of the document `name` of a tree file, or with all documents of a
    /// rels file.
    pub fn layout_of(&self, source: &Source, name: &str) -> Option<PathBuf> {
        if source.format == Some(Format::Rels) {
            let given_file = self.layouts.filter(|path| path.is_file());
            return given_file
                .map(Path::to_owned)
                .or_else(|| self.named_layout(source, name))
                .or_else(|| layout_beside(source, name));
        }
        self.named_layout(source, name)
            .or_else(|| Some(self.indexed_layout(name).ok()??.path.clone()))
            .or_else(|| layout_beside(source, name))
    }

    /// A file called `name` in the matching subfolder of the layout folder, or else in that folder.
    fn named_layout(&self, source: &Source, name: &str) -> Option<PathBuf> {
        let folder = self.layouts?;
        let subfolder = folder.join(source.relative.parent().unwrap_or(Path::new("")));
        conllu_in(&subfolder, name).or_else(|| conllu_in(folder, name))
    }

    /// A file of any name among the layouts that holds a document called `name`.
    fn indexed_layout(&self, name: &str) -> Result<Option<&LayoutFile>> {
        let Some(path) = self.layouts else {
            return Ok(None);
        };
        let index = self.layout_index.get_or_make(|| LayoutIndex::new(path))?;
        index.file_of(name)
    }

    /// Applies the document's layout, if it has one.
    fn lay_out(
        &self,
        analysis: &mut Analysis,
        source: &Source,
        name: &str,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let own_file;
        let file = if let Some(path) = self.named_layout(source, name) {
            own_file = LayoutFile::new(path);
            &own_file
        } else if let Some(shared_file) = self.indexed_layout(name)? {
            shared_file
        } else if let Some(path) = layout_beside(source, name) {
            own_file = LayoutFile::new(path);
            &own_file
        } else {
            if let Some(path) = self.layouts {
                warnings.push(format!("no layout for it in {}", path.display()));
            }
            return Ok(());
        };
        file.document(name, warnings)
            .and_then(|layout| self.apply_layout(analysis, layout, warnings))
            .map_err(|error| error.at(format_args!("its layout {}", file.path.display())))
    }

    fn apply_layout(
        &self,
        analysis: &mut Analysis,
        layout: &Analysis,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let restored = with_lost_non_joiners(layout, analysis.text())?;
        let layout = restored.as_ref().unwrap_or(layout);
        let differences = analysis.lay_out(&layout.document)?;
        if differences > 0 {
            warnings.push(format!(
                "its text differs from its layout's, which is used (characters: {differences})"
            ));
        }
        if self.keeps_syntax {
            analysis.extras.conllu.clone_from(&layout.extras.conllu);
        }
        Ok(())
    }
}

fn is_conllu_file(path: &Path) -> bool {
    path.is_file() && Format::of_path(path) == Some(Format::Conllu)
}

fn layout_beside(source: &Source, name: &str) -> Option<PathBuf> {
    let folder = source.path.parent().filter(|_| source.is_file())?;
    conllu_in(folder, name)
}

fn conllu_in(folder: &Path, name: &str) -> Option<PathBuf> {
    let path = folder.join(format!("{}.conllu", files::safe_name(name)));
    path.is_file().then_some(path)
}
