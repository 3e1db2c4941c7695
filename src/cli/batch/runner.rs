//! Runs a batch: finds its sources, decides which to work on, and delivers the results in order.

use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use rayon::prelude::*;

use super::arguments::{FileArguments, STANDARD_STREAM};
use super::budget::OutputBudget;
use super::command::{BatchCommand, Unrestricted};
use super::destination::Destination;
use super::entries::has_entries;
use super::strays::StrayFilter;
use super::stream::RecordStream;
use super::tally::Tally;
use super::task::Task;
use super::whole_file::{FileProcessor, ProcessedFile, WrittenDocument};
use crate::cli::failure::{Failure, Outcome, fail_if_any};
use crate::cli::messages;
use crate::cli::protected::redirection;
use crate::error::{Error, Result, invalid};
use crate::files::Draft;
use crate::formats::Format;
use crate::formats::sources::{Listing, Reader, Source};
use crate::render::Style;

/// How many files are in memory at a time, for each thread.
const FILES_PER_THREAD: usize = 32;

/// Lists the sources in a file or a folder, given the format that `--from` names.
type FindSources = fn(&Path, Option<Format>) -> Result<Listing>;

pub struct Batch<'a> {
    arguments: &'a FileArguments,
    reader: Reader<'a>,
    /// The files of each input.
    inputs: Vec<Listing>,
    /// The paths of the strays that are read.
    strays: HashSet<PathBuf>,
    destination: Destination<'a>,
    style: Style,
    tally: Tally,
}

impl<'a> Batch<'a> {
    /// A batch that writes `format`, and has no sources yet.
    pub fn new(arguments: &'a FileArguments, mut reader: Reader<'a>, format: Format) -> Self {
        // rels numbers the words as the layout does.
        reader.keeps_syntax |= format == Format::Rels;
        Self {
            arguments,
            reader,
            inputs: Vec::new(),
            strays: HashSet::new(),
            destination: Destination::new(arguments, format),
            style: arguments.style(),
            tally: Tally::default(),
        }
    }

    /// Takes a text from the command line in place of the inputs.
    pub fn add_text(&mut self, text: &str) {
        // The text is UTF-8, whatever `--encoding` says of files.
        self.reader.charset = None;
        self.add_source(Source {
            path: "text".into(),
            relative: "text".into(),
            format: self.arguments.from,
            contents: Some(text.as_bytes().into()),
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
            if let Err(error) = self.add_path(input, find) {
                self.tally.fail(error);
            }
        }

        let source_count: usize = self.inputs.iter().map(|input| input.sources.len()).sum();
        if source_count > 1 && !self.destination.takes_several_sources() {
            return Err(Failure::usage(format!(
                "{} holds one document: give a folder with -o, or use --to jsonl",
                self.destination.format
            )));
        }
        Ok(())
    }

    fn add_path(&mut self, path: &Path, find: FindSources) -> Result<()> {
        self.destination.protected.add_input(path);
        let mut listing = find(path, self.arguments.from)?;
        // In `chunk docs > docs/all.jsonl`, the shell has made that file before the folder is read.
        if let Some(is_output) = redirection().filter(|_| path.is_dir()) {
            listing.remove_results(is_output);
        }
        self.tally.passed_over.append(&mut listing.passed_over);
        self.inputs.push(listing);
        Ok(())
    }

    fn add_source(&mut self, source: Source) {
        self.inputs.push(Listing::new(vec![source]));
    }

    fn add_standard_input(&mut self) {
        if std::io::stdin().is_terminal() {
            let keys = if cfg!(windows) {
                "Ctrl-Z and Enter"
            } else {
                "Ctrl-D"
            };
            messages::note(format_args!("reading standard input; end it with {keys}"));
        }
        self.add_source(Source::standard_input(self.arguments.from));
        self.destination.protected.add_standard_input();
    }

    /// Sets the format of the sources for which neither `--from` nor an extension names one.
    pub fn set_default_input_format(&mut self, format: Format) {
        for source in self.inputs.iter_mut().flat_map(|input| &mut input.sources) {
            source.format.get_or_insert(format);
        }
    }

    /// Applies the command's task to every document and writes the results in order. A failed input
    /// does not stop the others.
    pub fn run(mut self, command: &dyn BatchCommand) -> Outcome {
        let loader = Unrestricted::default();
        let task = command.task(self.destination.format, &loader)?;
        for path in loader.into_paths() {
            self.destination.protected.add_file(&path);
        }

        let mut inputs = std::mem::take(&mut self.inputs);
        if self.arguments.skip_existing {
            self.remove_earlier_results(&mut inputs);
        }
        let sources = self.select_sources(inputs);
        self.protect_inputs(&sources);
        self.overlook_results(&sources);
        let sources = self.pending_sources(sources);
        self.process_sources(&sources, task.as_ref())?;
        self.destination.finish()?;
        self.tally.finish()
    }

    /// The results of an earlier run may lie among the inputs, and are not inputs themselves.
    fn remove_earlier_results(&self, inputs: &mut [Listing]) {
        let results: HashSet<PathBuf> = inputs
            .iter()
            .flat_map(|input| input.sources.iter().chain(&input.strays))
            .filter(|source| source.format != Some(self.destination.format))
            .filter_map(|source| self.destination.path(source)?.canonicalize().ok())
            .collect();
        for input in inputs {
            input.remove_results(|path| path.canonicalize().is_ok_and(|it| results.contains(&it)));
        }
    }

    /// A file in the place of a result is replaced or reported, and so is not just passed over.
    fn overlook_results(&mut self, sources: &[Source]) {
        let results: HashSet<PathBuf> = sources
            .iter()
            .filter_map(|source| self.destination.path(source)?.canonicalize().ok())
            .collect();
        let is_result = |path: &Path| path.canonicalize().is_ok_and(|it| results.contains(&it));
        self.tally.passed_over.retain(|path| !is_result(path));
    }

    /// The sources of all inputs, with the strays that are read too.
    fn select_sources(&mut self, inputs: Vec<Listing>) -> Vec<Source> {
        let has_room = self.destination.takes_several_sources();
        let mut sources = Vec::new();
        for input in inputs {
            let strays = StrayFilter::select(&input, &self.reader, has_room, &mut self.tally);
            self.strays
                .extend(strays.iter().map(|stray| stray.path.clone()));
            let mut files = [input.sources, strays].concat();
            files.sort_by(|file, other| file.path.cmp(&other.path));
            sources.extend(files);
        }
        // Strays go last, so that any other file comes first to a name that both want.
        if !self.destination.is_standard_output() {
            sources.sort_by_key(|source| self.is_stray(source));
        }
        sources
    }

    fn is_stray(&self, source: &Source) -> bool {
        self.strays.contains(&source.path)
    }

    /// Reports why a source gives no result. For a stray, that is only a warning.
    fn reject(&mut self, source: &Source, error: Error) {
        if self.is_stray(source) {
            self.tally.pass_over(source, &error);
        } else {
            self.tally.fail(error);
        }
    }

    /// Protects the input files, and the CoNLL-U files that lay out those with trees.
    fn protect_inputs(&mut self, sources: &[Source]) {
        if let Some(layouts) = &self.arguments.layout {
            self.destination.protected.add_layouts(layouts);
        }
        for source in sources.iter().filter(|source| source.is_file()) {
            self.destination.protected.add_file(&source.path);
            if source.format.is_some_and(Format::holds_tree) {
                self.protect_layout(source, &source.name());
            }
        }
    }

    fn protect_layout(&mut self, source: &Source, document_name: &str) {
        if let Some(layout) = self.reader.layout_of(source, document_name) {
            self.destination.protected.add_file(&layout);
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
            if !claimed_paths.insert(path.clone()) && !self.destination.gathers() {
                self.reject(
                    &source,
                    invalid!(
                        "{}: not written, because {} is another input's result",
                        source.path.display(),
                        path.display()
                    ),
                );
            } else if let Err(error) = self.destination.check_unprotected(&source, &path) {
                self.reject(&source, error);
            } else if self.arguments.skip_existing && path.is_file() {
                self.tally.skip();
            } else {
                pending.push(source);
            }
        }
        pending
    }

    fn process_sources(&mut self, sources: &[Source], task: &dyn Task) -> Outcome {
        let progress = if sources.len() > 1 {
            messages::progress_bar(sources.len() as u64, "{pos}/{len} files")
        } else {
            ProgressBar::hidden()
        };
        let writes_jsonl = self.destination.format == Format::Jsonl;
        let streamed: HashSet<&Path> = sources
            .iter()
            .filter(|source| writes_jsonl && has_entries(source, &self.reader))
            .map(|source| source.path.as_path())
            .collect();
        let is_streamed = |source: &Source| streamed.contains(source.path.as_path());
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
                self.deliver(source, file, sources.len())?;
            }
        }
        Ok(())
    }

    fn process_files(
        &self,
        sources: &[Source],
        task: &dyn Task,
        progress: &ProgressBar,
    ) -> Vec<ProcessedFile> {
        let processor = FileProcessor {
            reader: &self.reader,
            task,
            format: self.destination.format,
            style: self.style,
            budget: OutputBudget::new(usize::MAX),
        };
        sources
            .par_iter()
            .with_max_len(1)
            .map(|source| processor.process(source))
            .inspect(|_| progress.inc(1))
            .collect()
    }

    /// Writes a file's results, and counts it. Only a failure that ends the batch is returned.
    fn deliver(&mut self, source: &Source, file: ProcessedFile, source_count: usize) -> Outcome {
        self.tally.warn(source, file.warnings);
        let documents = match self.check_stray_output(source).and(file.documents) {
            Ok(documents) => documents,
            Err(error) => {
                self.reject(source, error);
                return Ok(());
            }
        };
        // Records have layouts by their own names, which are known only now.
        if matches!(source.format, Some(Format::Jsonl | Format::Json)) {
            for WrittenDocument { name, .. } in &documents {
                self.protect_layout(source, name);
            }
        }

        let mut outcome = fail_if_any(file.row_errors.len());
        for error in file.row_errors {
            messages::error(error);
        }
        if !documents.is_empty() {
            let delivery = self.destination.deliver(source, &documents, source_count);
            outcome = delivery.and(outcome);
        }
        self.tally.record(outcome)
    }

    /// Fails if a record of another file has taken the name of a stray's result.
    fn check_stray_output(&self, source: &Source) -> Result<()> {
        match self.destination.path(source) {
            Some(path) if self.is_stray(source) => {
                self.destination.check_unprotected(source, &path)
            }
            _ => Ok(()),
        }
    }

    /// Turns records or rows into jsonl one at a time.
    fn stream(&mut self, source: &Source, task: &dyn Task) -> Outcome {
        let stream = RecordStream {
            reader: &self.reader,
            source,
            task,
        };
        let Some(path) = self.destination.path(source) else {
            return fail_if_any(stream.run(&mut self.tally, messages::print)?.failed);
        };

        self.destination.check_unprotected(source, &path)?;
        let mut draft = Draft::new(&path)?;
        let counts = stream.run(&mut self.tally, |text| Ok(draft.write(text.as_bytes())?))?;
        // A mistyped --text-field must not cost the results of an earlier run.
        if counts.done == 0 && counts.failed > 0 && path.is_file() {
            let path = path.display();
            messages::note(format_args!(
                "{path} is left as it was, since every record failed"
            ));
        } else {
            draft.finish()?;
        }
        self.destination.protected.add_file(&path);
        fail_if_any(counts.failed)
    }
}
