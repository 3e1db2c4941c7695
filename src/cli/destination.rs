//! Where a batch's results go, and the files that they must never replace.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::{Failure, Outcome, messages};
use crate::error::{Result, invalid};
use crate::files;
use crate::formats::Format;
use crate::formats::sources::Source;

/// One input file's results, each with its document's name.
pub type Written = Vec<(String, String)>;

pub struct Destination<'a> {
    pub format: Format,
    /// `None` is standard output.
    pub output: Option<&'a Path>,
    pub into_folder: bool,
    pub skip_existing: bool,
    /// The inputs, and then each result.
    pub taken: HashSet<PathBuf>,
}

impl Destination<'_> {
    /// Whether several documents can follow each other in one output.
    pub fn can_join(&self) -> bool {
        self.format.holds_many()
            || self.output.is_none() && matches!(self.format, Format::Text | Format::Edus)
    }

    fn named(&self, folder: &Path, source: &Source, name: &str) -> PathBuf {
        folder.join(source.relative.with_file_name(format!(
            "{}.{}",
            files::safe_name(name),
            self.format.extension()
        )))
    }

    /// The file for a source's results, unless it has several documents that need a file each.
    pub fn path(&self, source: &Source) -> Option<PathBuf> {
        self.output.map(|output| {
            if self.into_folder {
                self.named(output, source, &source.name())
            } else {
                output.into()
            }
        })
    }

    pub fn protect(&mut self, path: &Path) {
        self.taken
            .extend(path.canonicalize().ok().filter(|path| path.is_file()));
    }

    pub fn check(&self, source: &Source, path: &Path) -> Result<()> {
        if path
            .canonicalize()
            .is_ok_and(|path| self.taken.contains(&path))
        {
            let (source, path) = (source.path.display(), path.display());
            return Err(invalid!(
                "{source}: not written, because {path} is an input or another input's result"
            ));
        }
        Ok(())
    }

    fn save(&mut self, source: &Source, path: &Path, text: &str) -> Result<()> {
        self.check(source, path)?;
        if !(self.skip_existing && path.is_file()) {
            files::write(path, text.as_bytes())?;
        }
        self.protect(path);
        Ok(())
    }

    pub fn deliver(&mut self, source: &Source, written: &Written, among_others: bool) -> Outcome {
        let titled = (written.len() > 1 || among_others && self.output.is_none())
            && matches!(self.format, Format::Tree | Format::Text | Format::Edus);
        let title = |(name, text): &(String, String)| {
            if titled {
                format!("==> {} <==\n{text}\n", messages::one_line(name))
            } else {
                text.clone()
            }
        };
        let (joined, splits) = (
            || written.iter().map(title).collect::<String>(),
            written.len() > 1 && !self.can_join(),
        );
        match (self.output.zip(self.path(source)), splits) {
            (None, true) => Err(Failure::Usage(format!(
                "{} has several documents, and {} holds one: give a folder with -o, or use --to jsonl",
                source.path.display(),
                self.format
            ))),
            // The drawing has its own colours, and has already disarmed the text.
            (None, false) if self.format == Format::Tree => messages::print_styled(&joined()),
            (None, false) => messages::print(&joined()),
            (Some((_, path)), false) => Ok(self.save(source, &path, &joined())?),
            (Some((folder, _)), true) => {
                let saved = written
                    .iter()
                    .map(|(name, text)| self.save(source, &self.named(folder, source, name), text));
                let errors: Vec<_> = saved.filter_map(Result::err).collect();
                errors.iter().for_each(messages::error);
                if errors.is_empty() {
                    Ok(())
                } else {
                    Err(Failure::Reported)
                }
            }
        }
    }
}
