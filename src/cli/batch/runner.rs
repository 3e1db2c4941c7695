//! Runs a batch: finds its sources, decides which to work on, and delivers the results in order.

use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use rayon::prelude::*;

use super::arguments::{FileArguments, STANDARD_STREAM};
use super::destination::Destination;
use super::stream::RecordStream;
use super::tally::Tally;
use super::task::Task;
use super::whole_file::{FileProcessor, ProcessedFile, WrittenDocument};
use crate::cli::failure::{Failure, Outcome, fail_if_any};
use crate::cli::messages;
use crate::error::{Result, invalid};
use crate::files::Draft;
use crate::formats::Format;
use crate::formats::sources::{Reader, Source};
use crate::render::Style;

/// How many files are in memory at a time, for each thread.
const FILES_PER_THREAD: usize = 32;

/// Lists the sources in a file or a folder, given the format that `--from` names.
type FindSources = fn(&Path, Option<Format>) -> Result<Vec<Source>>;

pub struct Batch<'a> {
    arguments: &'a FileArguments,
    reader: Reader<'a>,
    sources: Vec<Source>,
    destination: Destination<'a>,
    style: Style,
    tally: Tally,
}

impl<'a> Batch<'a> {
    /// A batch that writes `format`, and has no sources yet.
    pub fn new(arguments: &'a FileArguments, reader: Reader<'a>, format: Format) -> Self {
        Self {
            arguments,
            reader,
            sources: Vec::new(),
            destination: Destination::new(arguments, format),
            style: arguments.style(),
            tally: Tally::default(),
        }
    }

    /// Takes a text from the command line in place of the inputs.
    pub fn add_text(&mut self, text: &str) {
        // The text is UTF-8, whatever `--encoding` says of files.
        self.reader.charset = None;
        self.sources.push(Source {
            path: "text".into(),
            relative: "text".into(),
            format: self.arguments.from,
            contents: Some(text.into()),
        });
    }

    /// Adds the sources of each input, or standard input if the call names none. An input that
    /// cannot be listed counts as failed.
    pub fn add_inputs(&mut self, find: FindSources) -> Outcome {
        let arguments = self.arguments;
        if arguments.inputs.is_empty() {
            self.add_standard_input();
        }
        for input in &arguments.inputs {
            if input == Path::new(STANDARD_STREAM) {
                self.add_standard_input();
                continue;
            }
            match find(input, arguments.from) {
                Ok(sources) => self.sources.extend(sources),
                Err(error) => self.tally.fail(error),
            }
        }

        let prints_several = self.destination.is_standard_output() && self.sources.len() > 1;
        if prints_several && !self.destination.can_join_documents() {
            return Err(Failure::usage(format!(
                "{} holds one document: give a folder with -o, or use --to jsonl",
                self.destination.format
            )));
        }
        Ok(())
    }

    fn add_standard_input(&mut self) {
        if std::io::stdin().is_terminal() {
            messages::note("reading standard input; end it with Ctrl-D");
        }
        self.sources
            .push(Source::standard_input(self.arguments.from));
        // Standard input may be redirected from a file.
        self.destination.protect(Path::new("/dev/stdin"));
    }

    /// Sets the format of the sources for which neither `--from` nor an extension names one.
    pub fn set_default_input_format(&mut self, format: Format) {
        for source in &mut self.sources {
            source.format.get_or_insert(format);
        }
    }

    /// Applies `task` to every document and writes the results in order. A failed input does not
    /// stop the others.
    pub fn run(mut self, task: &impl Task) -> Outcome {
        let mut sources = std::mem::take(&mut self.sources);
        if self.arguments.skip_existing {
            self.remove_earlier_results(&mut sources);
        }
        self.protect_inputs(&sources);
        let sources = self.pending_sources(sources);
        self.process_sources(&sources, task)?;
        self.tally.finish()
    }

    /// The results of an earlier run may lie among the inputs, and are not inputs themselves.
    fn remove_earlier_results(&self, sources: &mut Vec<Source>) {
        let results: HashSet<PathBuf> = sources
            .iter()
            .filter(|source| source.format != Some(self.destination.format))
            .filter_map(|source| self.destination.path(source)?.canonicalize().ok())
            .collect();
        sources.retain(|source| match source.path.canonicalize() {
            Ok(path) => !results.contains(&path),
            Err(_) => true,
        });
    }

    /// Protects the input files, and the CoNLL-U files that lay out those with trees.
    fn protect_inputs(&mut self, sources: &[Source]) {
        for source in sources.iter().filter(|source| source.is_file()) {
            self.destination.protect(&source.path);
            if source.format.is_some_and(Format::holds_tree) {
                self.protect_layout(source, &source.name());
            }
        }
    }

    fn protect_layout(&mut self, source: &Source, document_name: &str) {
        if let Some(layout) = self.reader.layout_of(source, document_name) {
            self.destination.protect(&layout);
        }
    }

    /// The sources that are to be worked on. The others are counted: as failed if their result
    /// would replace an input or another's result, and as skipped if it is already there.
    fn pending_sources(&mut self, sources: Vec<Source>) -> Vec<Source> {
        let mut claimed_paths = HashSet::new();
        let mut pending = Vec::new();
        for source in sources {
            let Some(path) = self.destination.path(&source) else {
                pending.push(source);
                continue;
            };
            if !claimed_paths.insert(path.clone()) {
                self.tally.fail(invalid!(
                    "{}: not written, because {} is another input's result",
                    source.path.display(),
                    path.display()
                ));
            } else if let Err(error) = self.destination.check_unprotected(&source, &path) {
                self.tally.fail(error);
            } else if self.arguments.skip_existing && path.is_file() {
                self.tally.skip();
            } else {
                pending.push(source);
            }
        }
        pending
    }

    fn process_sources(&mut self, sources: &[Source], task: &impl Task) -> Outcome {
        let progress = if sources.len() > 1 {
            messages::progress_bar(sources.len() as u64, "{pos}/{len} files")
        } else {
            ProgressBar::hidden()
        };
        let writes_jsonl = self.destination.format == Format::Jsonl;
        let is_streamed = |source: &Source| writes_jsonl && source.format == Some(Format::Jsonl);
        // A streamed source is a chunk by itself, and the files between those share the threads.
        let chunks = sources
            .chunk_by(|source, next| !is_streamed(source) && !is_streamed(next))
            .flat_map(|group| group.chunks(FILES_PER_THREAD * rayon::current_num_threads()));

        for chunk in chunks {
            if is_streamed(&chunk[0]) {
                let outcome = self.stream(&chunk[0], task);
                progress.inc(1);
                self.tally.record(outcome)?;
                continue;
            }
            let files = self.process_files(chunk, task, &progress);
            for (source, file) in chunk.iter().zip(files) {
                let outcome = self.deliver(source, file, sources.len());
                self.tally.record(outcome)?;
            }
        }
        Ok(())
    }

    fn process_files(
        &self,
        sources: &[Source],
        task: &impl Task,
        progress: &ProgressBar,
    ) -> Vec<ProcessedFile> {
        let processor = FileProcessor {
            reader: &self.reader,
            task,
            format: self.destination.format,
            style: self.style,
        };
        sources
            .par_iter()
            .with_max_len(1)
            .map(|source| processor.process(source))
            .inspect(|_| progress.inc(1))
            .collect()
    }

    fn deliver(&mut self, source: &Source, file: ProcessedFile, source_count: usize) -> Outcome {
        self.tally.warn(source, file.warnings);
        let documents = file.documents?;
        // Records have layouts by their own names, which are known only now.
        if source.format == Some(Format::Jsonl) {
            for WrittenDocument { name, .. } in &documents {
                self.protect_layout(source, name);
            }
        }
        self.destination.deliver(source, &documents, source_count)
    }

    /// Turns jsonl into jsonl a record at a time.
    fn stream(&mut self, source: &Source, task: &impl Task) -> Outcome {
        let stream = RecordStream {
            reader: &self.reader,
            source,
            task,
        };
        let Some(path) = self.destination.path(source) else {
            let failures = stream.run(&mut self.tally, messages::print)?;
            return fail_if_any(failures);
        };

        self.destination.check_unprotected(source, &path)?;
        let mut draft = Draft::new(&path)?;
        let failures = stream.run(&mut self.tally, |text| Ok(draft.write(text.as_bytes())?))?;
        draft.finish()?;
        self.destination.protect(&path);
        fail_if_any(failures)
    }
}
