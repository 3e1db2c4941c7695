//! From paths to documents: folders, extensions, names, and the CoNLL-U file that lays out a tree file.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::Format;
use super::records::Fields;
use crate::error::{Error, Result, invalid};
use crate::files;
use crate::limits::Limits;
use crate::text::decode::{Charset, decode_as};
use crate::text::paragraphs::Paragraphs;
use crate::tree::Analysis;

#[derive(Clone, Debug)]
pub struct Source {
    pub path: PathBuf,
    /// The path below the folder that was asked for, or the file's name.
    pub relative: PathBuf,
    pub format: Option<Format>,
    /// For text on the command line.
    pub contents: Option<Vec<u8>>,
}

/// The path of standard input, in messages.
pub const STDIN: &str = "standard input";

impl Source {
    pub fn standard_input(format: Option<Format>) -> Self {
        Self {
            path: STDIN.into(),
            relative: "stdin".into(),
            format,
            contents: None,
        }
    }

    pub fn is_file(&self) -> bool {
        self.contents.is_none()
            && !(self.path == Path::new(STDIN) && self.relative == Path::new("stdin"))
    }

    pub fn open(&self) -> Result<Box<dyn Read + Send>> {
        Ok(match &self.contents {
            Some(contents) => Box::new(std::io::Cursor::new(contents.clone())),
            None if self.is_file() => {
                Box::new(std::fs::File::open(&self.path).map_err(Error::io(&self.path))?)
            }
            None => Box::new(std::io::stdin()),
        })
    }

    pub fn name(&self) -> String {
        self.relative
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }
}

/// A file, or the readable files below a folder. There, `from` picks the files with its extension if there are any.
pub fn find(path: &Path, from: Option<Format>) -> Result<Vec<Source>> {
    let source = |file: PathBuf| {
        let relative = file
            .strip_prefix(path)
            .ok()
            .filter(|below| !below.as_os_str().is_empty());
        let relative = relative
            .unwrap_or(Path::new(file.file_name().unwrap_or_default()))
            .to_owned();
        Source {
            format: from.or(Format::of_path(&file)),
            path: file,
            relative,
            contents: None,
        }
    };
    if !path.is_dir() {
        return Ok(vec![source(path.to_owned())]);
    }
    let mut found = files::list(path)?;
    if from.is_none() || found.iter().any(|file| Format::of_path(file) == from) {
        found.retain(|file| {
            Format::of_path(file)
                .is_some_and(|format| from.map_or(!format.is_output_only(), |from| from == format))
        });
    }
    let is_tree = |file: &&PathBuf| Format::of_path(file).is_some_and(Format::holds_tree);
    let laid_out: HashSet<_> = found
        .iter()
        .filter(is_tree)
        .map(|file| file.with_extension("conllu"))
        .collect();
    found.retain(|file| !laid_out.contains(file));
    if found.is_empty() {
        return Err(invalid!(
            "{}: the folder has no file with an extension that rhetor reads; name a format with --from",
            path.display()
        ));
    }
    Ok(found.into_iter().map(source).collect())
}

/// As [`find`], without what lies beside a treebank: notes and raw texts, and the EDUs of a document that has a tree.
pub fn treebank(path: &Path, from: Option<Format>) -> Result<Vec<Source>> {
    let mut sources = find(path, from)?;
    let is_annotated = |source: &Source| !source.format.is_some_and(Format::is_prose);
    if sources.iter().any(is_annotated) {
        sources.retain(is_annotated);
    }
    let has_tree = |source: &Source| source.format.is_some_and(Format::holds_tree);
    let trees: HashSet<_> = sources
        .iter()
        .filter(|source| has_tree(source))
        .map(|source| source.path.with_extension(""))
        .collect();
    sources.retain(|source| has_tree(source) || !trees.contains(&source.path.with_extension("")));
    Ok(sources)
}

#[derive(Default)]
pub struct Reader<'a> {
    pub(super) layout: Option<&'a Path>,
    pub paragraphs: Paragraphs,
    /// `None` detects it.
    pub charset: Option<Charset>,
    pub fields: Fields,
    pub limits: Limits,
    /// Whether the limit on texts applies, so that a huge one can be refused unread.
    pub for_parsing: bool,
    /// Whether a tree file also takes its layout's tags and syntax.
    pub syntax: bool,
}

impl<'a> Reader<'a> {
    pub fn new(layout: Option<&'a Path>) -> Result<Self> {
        if let Some(folder) = layout {
            std::fs::read_dir(folder).map_err(Error::io(folder))?;
        }
        Ok(Self {
            layout,
            ..Self::default()
        })
    }

    /// All bytes of `input`, but no more than the limit allows.
    pub fn take(&self, input: impl Read, path: &Path) -> Result<Vec<u8>> {
        let size = std::fs::metadata(path).map_or(0, |found| {
            if found.is_file() {
                found.len() as usize
            } else {
                0
            }
        });
        self.limits.check_file(size)?;
        let mut bytes = Vec::with_capacity(size.min(1 << 24) + 1);
        input
            .take(self.limits.max_file.saturating_add(1) as u64)
            .read_to_end(&mut bytes)
            .map_err(Error::io(path))?;
        self.limits.check_file(bytes.len()).map(|()| bytes)
    }

    /// A file's documents. Errors name the file; warnings do not.
    pub fn read(&self, source: &Source, warnings: &mut Vec<String>) -> Result<Vec<Analysis>> {
        let mut attempt = || {
            let is_text = self.for_parsing && source.format == Some(Format::Text);
            // No encoding takes more than four bytes for one of UTF-8.
            let most = if is_text {
                self.limits.max_text.saturating_mul(4).saturating_add(8)
            } else {
                usize::MAX
            };
            let bytes = self.take(source.open()?.take(most as u64), &source.path)?;
            self.limits
                .check_text(if bytes.len() >= most { most } else { 0 })?;
            let text = decode_as(&bytes, self.charset, warnings)?;
            drop(bytes);
            let format = source.format.ok_or_else(|| {
                invalid!("its extension names no format; rename it, or give --from")
            })?;
            let mut documents = super::read(&text, format, self, warnings)?;
            let single = documents.len() == 1;
            for (index, analysis) in documents.iter_mut().enumerate() {
                self.complete(analysis, source, (!single).then_some(index + 1), warnings)?;
            }
            Ok(documents)
        };
        attempt().map_err(|error: Error| error.at(source.path.display()))
    }

    /// Checks a document's depth, and gives it a name and its layout. `number` is its place among several in its file.
    pub fn complete(
        &self,
        analysis: &mut Analysis,
        source: &Source,
        number: Option<usize>,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        if let Some(tree) = analysis
            .tree
            .as_ref()
            .filter(|tree| tree.len() > self.limits.max_depth)
        {
            self.limits.check_depth(
                tree.constituents()
                    .preorder()
                    .into_iter()
                    .map(|node| node.1)
                    .max()
                    .unwrap_or(0),
            )?;
        }
        if analysis.id().is_empty() {
            analysis.document.id = number.map_or_else(
                || source.name(),
                |number| format!("{}-{number}", source.name()),
            );
        }
        if source.format.is_some_and(Format::holds_tree) && analysis.document.edus.is_some() {
            self.lay_out(
                analysis,
                source,
                &number.map_or_else(|| source.name(), |_| analysis.id().to_owned()),
                warnings,
            )?;
        }
        Ok(())
    }

    /// The CoNLL-U file that lays out the document `name` of a tree file.
    pub fn layout_of(&self, source: &Source, name: &str) -> Option<PathBuf> {
        let (file, beside) = (
            format!("{}.conllu", files::safe_name(name)),
            source.path.parent().filter(|_| source.is_file()),
        );
        let below = self
            .layout
            .zip(source.relative.parent())
            .map(|(layout, inner)| layout.join(inner));
        let folders = [below.as_deref(), self.layout, beside]
            .into_iter()
            .flatten();
        folders
            .map(|folder| folder.join(&file))
            .find(|path| path.is_file())
    }

    fn lay_out(
        &self,
        analysis: &mut Analysis,
        source: &Source,
        name: &str,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let Some(path) = self.layout_of(source, name) else {
            warnings.extend(
                self.layout
                    .map(|folder| format!("no layout for it in {}", folder.display())),
            );
            return Ok(());
        };
        let mut attempt =
            || match &Analysis::read(&files::read(&path)?, Format::Conllu, warnings)?[..] {
                [layout] => analysis.lay_out(&layout.document).inspect(|_| {
                    if self.syntax {
                        analysis.extras.conllu.clone_from(&layout.extras.conllu);
                    }
                }),
                _ => Err(invalid!("it holds several documents")),
            };
        let differences =
            attempt().map_err(|error| error.at(format_args!("its layout {}", path.display())))?;
        warnings.extend((differences > 0).then(|| {
            format!("its text differs from its layout's, which is used (characters: {differences})")
        }));
        Ok(())
    }

    /// The documents of many files, in order. One alone in its file takes the file's name.
    pub fn read_all(
        &self,
        sources: &[Source],
        warn: &mut dyn FnMut(String),
    ) -> Vec<Result<Analysis>> {
        let read = |source| {
            let mut warnings = Vec::new();
            (self.read(source, &mut warnings), warnings)
        };
        let mut all = Vec::new();
        for (source, (documents, warnings)) in sources
            .iter()
            .zip(sources.par_iter().map(read).collect::<Vec<_>>())
        {
            warnings
                .iter()
                .for_each(|warning| warn(format!("{}: {warning}", source.path.display())));
            match documents {
                Ok(mut documents) => {
                    if let ([only], false) =
                        (&mut documents[..], source.format == Some(Format::Jsonl))
                    {
                        only.document.id = source.name();
                    }
                    all.extend(documents.into_iter().map(Ok));
                }
                Err(error) => all.push(Err(error)),
            }
        }
        all
    }
}
