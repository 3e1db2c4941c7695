//! Where a batch's results go.

use std::path::{Path, PathBuf};

use super::arguments::FileArguments;
use super::rels_output::RelsOutput;
use super::whole_file::WrittenDocument;
use crate::cli::failure::{Failure, Outcome, fail_if_any};
use crate::cli::messages;
use crate::cli::protected::{Protected, ResultFile};
use crate::error::{Error, Result, invalid};
use crate::files;
use crate::formats::Format;
use crate::formats::sources::Source;

pub struct Destination<'a> {
    pub format: Format,
    /// `None` is standard output.
    output: Option<&'a Path>,
    output_is_folder: bool,
    skip_existing: bool,
    /// The results written so far are added to it.
    pub protected: Protected,
    /// The results so far, if they are [gathered](Self::gathers).
    gathered: RelsOutput,
}

impl<'a> Destination<'a> {
    pub fn new(arguments: &'a FileArguments, format: Format) -> Self {
        Self {
            format,
            output: arguments.output_path(),
            output_is_folder: arguments.writes_a_folder(),
            skip_existing: arguments.skip_existing,
            protected: Protected::default(),
            gathered: RelsOutput::default(),
        }
    }

    /// Whether the results of all sources go under one header, and are written at the end.
    pub fn gathers(&self) -> bool {
        self.format == Format::Rels && (self.is_standard_output() || !self.output_is_folder)
    }

    /// Writes what was gathered.
    pub fn finish(&self) -> Outcome {
        match self.output {
            _ if self.gathered.is_empty() => Ok(()),
            Some(path) => Ok(self
                .gathered
                .save(path, |path| self.protected.contains(path))?),
            None => self.gathered.print(),
        }
    }

    pub fn is_standard_output(&self) -> bool {
        self.output.is_none()
    }

    pub fn takes_several_sources(&self) -> bool {
        !self.is_standard_output() || self.can_join_documents()
    }

    /// Whether several documents can follow each other in one output.
    pub fn can_join_documents(&self) -> bool {
        let can_print_with_titles = matches!(self.format, Format::Text | Format::Edus);
        self.format.holds_many() || (self.is_standard_output() && can_print_with_titles)
    }

    /// The file for a source's results, unless it has several documents that need a file each.
    /// `None` is standard output.
    pub fn path(&self, source: &Source) -> Option<PathBuf> {
        let output = self.output?;
        if self.output_is_folder {
            Some(self.path_in_folder(output, source, &source.name()))
        } else {
            Some(output.to_owned())
        }
    }

    /// The file for the results called `name`, in the same subfolder as the source.
    fn path_in_folder(&self, folder: &Path, source: &Source, name: &str) -> PathBuf {
        let file_name = format!("{}.{}", files::safe_name(name), self.format.extension());
        folder.join(source.relative.with_file_name(file_name))
    }

    /// Fails if writing the results of `source` to `path` would replace a protected file.
    pub fn check_unprotected(&self, source: &Source, path: &Path) -> Result<()> {
        if self.protected.contains(path) {
            return Err(invalid!(
                "{}: not written, because {} is an input or another input's result",
                source.path.display(),
                path.display()
            ));
        }
        Ok(())
    }

    /// Prints or saves the results of one of the batch's `source_count` sources.
    pub fn deliver(
        &mut self,
        source: &Source,
        documents: &[WrittenDocument],
        source_count: usize,
    ) -> Outcome {
        if self.format == Format::Rels {
            return Ok(self.deliver_rels(source, documents)?);
        }
        if documents.len() > 1 && !self.can_join_documents() {
            return self.save_separately(source, documents);
        }
        let text = self.join(documents, source_count);
        match self.path(source) {
            Some(path) => Ok(self.save(source, &source.name(), &path, &text)?),
            // The drawing has colours, and its text is already free of control characters.
            None if self.format == Format::Tree => messages::print_verbatim(&text),
            None => messages::print(&text),
        }
    }

    fn deliver_rels(&mut self, source: &Source, documents: &[WrittenDocument]) -> Result<()> {
        let name_source = |error: Error| error.at(source.path.display());
        let Some(path) = self.path(source).filter(|_| !self.gathers()) else {
            return self.gathered.add(documents).map_err(name_source);
        };
        let mut output = RelsOutput::default();
        output.add(documents).map_err(name_source)?;
        self.check_unprotected(source, &path)?;
        output.save(&path, |path| self.protected.contains(path))?;
        self.protected.add_file(&path);
        Ok(())
    }

    /// The documents one after another. In a format that does not name them, each gets a title if
    /// it shares the output with others.
    pub fn join(&self, documents: &[WrittenDocument], source_count: usize) -> String {
        let shares_output = documents.len() > 1 || (source_count > 1 && self.is_standard_output());
        let lacks_names = matches!(self.format, Format::Tree | Format::Text | Format::Edus);
        let mut joined = String::new();
        for WrittenDocument { name, text, .. } in documents {
            if shares_output && lacks_names {
                joined += &format!("==> {} <==\n{text}\n", messages::one_line(name));
            } else {
                joined += text;
            }
        }
        joined
    }

    /// Saves each document in a file of its name, with the output path as their folder.
    fn save_separately(&mut self, source: &Source, documents: &[WrittenDocument]) -> Outcome {
        let Some(folder) = self.output else {
            return Err(Failure::usage(format!(
                "{} has several documents, and {} holds one: \
                 give a folder with -o, or use --to jsonl",
                source.path.display(),
                self.format
            )));
        };
        let mut failures = 0;
        for document in documents {
            let path = self.path_in_folder(folder, source, &document.name);
            if let Err(error) = self.save(source, &document.name, &path, &document.text) {
                messages::error(error);
                failures += 1;
            }
        }
        fail_if_any(failures)
    }

    fn save(&mut self, source: &Source, name: &str, path: &Path, text: &str) -> Result<()> {
        self.check_unprotected(source, path)?;
        let keeps_existing_file = self.skip_existing && path.is_file();
        if !keeps_existing_file {
            let format = self.format;
            let result = ResultFile {
                source,
                name,
                path,
                format,
                text,
            };
            if self.protected.would_replace_origin(&result) {
                return Err(invalid!(
                    "{}: not written, because {} may be its source; \
                     write to another place, or delete that file",
                    source.path.display(),
                    path.display()
                ));
            }
            files::write(path, text.as_bytes())?;
        }
        self.protected.add_file(path);
        Ok(())
    }
}
