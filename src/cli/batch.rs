//! What `parse`, `segment` and `convert` share: many inputs, one transformation, and where the results go.

use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::destination::{Destination, Written};
use super::{Failure, Outcome, messages, stream};
use crate::error::{Result, invalid};
use crate::files::Draft;
use crate::formats::records::Fields;
use crate::formats::sources::{Reader, Source};
use crate::formats::{self, Format};
use crate::limits::Limits;
use crate::render::{Style, View};
use crate::text::decode::Charset;
use crate::tree::Analysis;

/// Files in hand at a time, for each thread.
const FILES_PER_THREAD: usize = 32;

#[derive(clap::Args)]
pub struct Files {
    /// Files, folders, or - for standard input [default: -]
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// The input format [default: by extension]
    #[arg(long, value_name = "FORMAT", hide_possible_values = true)]
    pub from: Option<Format>,
    /// The output format [default: by the extension of -o]
    #[arg(long, value_name = "FORMAT")]
    pub to: Option<Format>,
    /// The output file; with a folder or several inputs, the output folder
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// A folder of CoNLL-U files that give tree files their text, sentences and paragraphs
    #[arg(long, value_name = "DIR")]
    pub layout: Option<PathBuf>,
    /// The inputs' encoding, such as windows-1252 or utf-16le [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Charset>,
    /// Leave out the inputs whose result is already there, to resume a batch
    #[arg(long, requires = "output")]
    skip_existing: bool,
    /// What --to svg draws
    #[arg(long, default_value = "constituents")]
    view: View,
    #[command(flatten)]
    fields: Fields,
    #[command(flatten)]
    pub limits: Limits,
}

/// Turns a document into its results, and adds to the warnings.
pub trait Work: Fn(Analysis, &mut Vec<String>) -> Result<Vec<Analysis>> + Sync {}

impl<F: Fn(Analysis, &mut Vec<String>) -> Result<Vec<Analysis>> + Sync> Work for F {}

pub struct Batch<'a> {
    pub sources: Vec<Source>,
    pub reader: Reader<'a>,
    destination: Destination<'a>,
    style: Style,
    done: usize,
    failed: usize,
    skipped: usize,
}

impl Files {
    fn writes_a_folder(&self) -> bool {
        let is_folder =
            |path: &PathBuf| path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/");
        self.inputs.len() > 1 || self.inputs.iter().chain(&self.output).any(is_folder)
    }

    /// `--to`, or else the extension of `-o`.
    pub fn format(&self) -> std::result::Result<Option<Format>, Failure> {
        let file = self.output.as_ref().filter(|path| {
            self.to.is_none() && !self.writes_a_folder() && path.extension().is_some()
        });
        let unknown = |path: &PathBuf| {
            Failure::Usage(format!(
                "the extension of {} names no format: give --to",
                path.display()
            ))
        };
        match self.to.or(file
            .map(|path| Format::of_path(path).ok_or_else(|| unknown(path)))
            .transpose()?)
        {
            Some(Format::Rs2) => Err(Failure::Usage("rs2 can only be read: write rs3".into())),
            Some(Format::Markdown) => Ok(Some(Format::Text)),
            _ if self.from.is_some_and(Format::is_output_only) => {
                Err(Failure::Usage("a drawn tree cannot be read back".into()))
            }
            format => Ok(format),
        }
    }

    /// `find` lists the files of one input; `text` replaces the inputs.
    pub fn batch(
        &self,
        format: Format,
        text: Option<&str>,
        find: fn(&Path, Option<Format>) -> Result<Vec<Source>>,
    ) -> std::result::Result<Batch<'_>, Failure> {
        let (mut reader, output) = (
            Reader::new(self.layout.as_deref())?,
            self.output
                .as_deref()
                .filter(|path| path.as_os_str() != "-"),
        );
        (reader.fields, reader.limits) = (self.fields.clone(), self.limits);
        reader.charset = self.encoding.filter(|_| text.is_none());
        let (into_folder, skip_existing) = (self.writes_a_folder(), self.skip_existing);
        let destination = Destination {
            format,
            output,
            into_folder,
            skip_existing,
            taken: HashSet::new(),
        };
        let style = self.style(output.is_none());
        let mut batch = Batch {
            sources: Vec::new(),
            reader,
            destination,
            style,
            done: 0,
            failed: 0,
            skipped: 0,
        };
        let given = |text: &str| Source {
            path: "text".into(),
            relative: "text".into(),
            format: self.from,
            contents: Some(text.into()),
        };
        batch.sources.extend(text.map(given));
        let standard = [PathBuf::from("-")];
        for input in if self.inputs.is_empty() && text.is_none() {
            &standard[..]
        } else {
            &self.inputs
        } {
            if input != &standard[0] {
                let found = find(input, self.from).map(|sources| batch.sources.extend(sources));
                found.or_else(|error| batch.count(Err(error.into())))?;
                continue;
            }
            if std::io::stdin().is_terminal() {
                messages::note("reading standard input; end it with Ctrl-D");
            }
            batch.sources.push(Source::standard_input(self.from));
            batch.destination.protect(Path::new("/dev/stdin"));
        }
        if output.is_none() && batch.sources.len() > 1 && !batch.destination.can_join() {
            return Err(Failure::Usage(format!(
                "{format} holds one document: give a folder with -o, or use --to jsonl"
            )));
        }
        Ok(batch)
    }

    fn style(&self, printed: bool) -> Style {
        let terminal = console::Term::stdout().size_checked().filter(|_| printed);
        let asked = std::env::var("COLUMNS")
            .ok()
            .and_then(|columns| columns.parse().ok());
        let width = terminal
            .map(|(_, columns)| columns.into())
            .or(asked)
            .unwrap_or(Style::default().width);
        Style {
            width,
            colour: printed && console::colors_enabled(),
            view: self.view,
        }
    }
}

impl Batch<'_> {
    /// Counts an input as done or failed. Only what must end the whole batch is returned.
    fn count(&mut self, outcome: Outcome) -> Outcome {
        match outcome {
            Ok(()) => self.done += 1,
            Err(Failure::Reported) => self.failed += 1,
            Err(Failure::Error(error)) => {
                messages::error(error);
                self.failed += 1;
            }
            fatal => return fatal,
        }
        Ok(())
    }

    /// The sources that are to be worked on: not those whose result is there, or would be another's.
    fn plan(&mut self) -> std::result::Result<Vec<Source>, Failure> {
        let mut sources = std::mem::take(&mut self.sources);
        if self.destination.skip_existing {
            // The results of an earlier run may lie among the inputs.
            let others = sources
                .iter()
                .filter(|source| source.format != Some(self.destination.format));
            let results: HashSet<_> = others
                .filter_map(|source| self.destination.path(source)?.canonicalize().ok())
                .collect();
            sources.retain(|source| {
                !source
                    .path
                    .canonicalize()
                    .is_ok_and(|path| results.contains(&path))
            });
        }
        for source in sources.iter().filter(|source| source.is_file()) {
            self.destination.protect(&source.path);
            let has_layout = source.format.is_some_and(Format::holds_tree);
            has_layout
                .then(|| self.reader.layout_of(source, &source.name()))
                .flatten()
                .inspect(|path| self.destination.protect(path));
        }
        let (mut planned, mut wanted) = (HashSet::new(), Vec::new());
        for source in sources {
            match self.destination.path(&source) {
                Some(path) if !planned.insert(path.clone()) => {
                    let (source, path) = (source.path.display(), path.display());
                    self.count(Err(invalid!(
                        "{source}: not written, because {path} is another input's result"
                    )
                    .into()))?;
                }
                Some(path) if path.is_file() && self.destination.check(&source, &path).is_err() => {
                    self.count(
                        self.destination
                            .check(&source, &path)
                            .map_err(Failure::Error),
                    )?;
                }
                Some(path) if self.destination.skip_existing && path.is_file() => self.skipped += 1,
                _ => wanted.push(source),
            }
        }
        Ok(wanted)
    }

    /// Applies `work` to every document and writes the results in order. A failed input does not stop the others.
    pub fn run(
        mut self,
        work: impl Fn(Analysis, &mut Vec<String>) -> Result<Vec<Analysis>> + Sync,
    ) -> Outcome {
        let (sources, mut said) = (self.plan()?, Repeats::default());
        let bar =
            (sources.len() > 1).then(|| messages::bar(sources.len() as u64, "{pos}/{len} files"));
        let to_lines = self.destination.format == Format::Jsonl;
        let streams = |source: &Source| to_lines && source.format == Some(Format::Jsonl);
        let runs = sources.chunk_by(|a, b| !streams(a) && !streams(b));
        for chunk in
            runs.flat_map(|run| run.chunks(FILES_PER_THREAD * rayon::current_num_threads()))
        {
            if streams(&chunk[0]) {
                let outcome = self.stream(&chunk[0], &work, &mut said);
                bar.iter().for_each(|bar| bar.inc(1));
                self.count(outcome)?;
                continue;
            }
            let process = |source: &Source| {
                let result = self.process(source, &work);
                bar.iter().for_each(|bar| bar.inc(1));
                result
            };
            for (source, (written, warnings)) in chunk.iter().zip(
                chunk
                    .par_iter()
                    .with_max_len(1)
                    .map(process)
                    .collect::<Vec<_>>(),
            ) {
                warnings
                    .into_iter()
                    .for_each(|warning| said.warn(source, warning));
                let outcome = written.map_err(Failure::Error).and_then(|written| {
                    let named = written
                        .iter()
                        .filter(|_| source.format == Some(Format::Jsonl));
                    named
                        .filter_map(|(name, _)| self.reader.layout_of(source, name))
                        .for_each(|path| self.destination.protect(&path));
                    self.destination
                        .deliver(source, &written, sources.len() > 1)
                });
                self.count(outcome)?;
            }
        }
        drop(bar);
        said.finish();
        let Self {
            done,
            failed,
            skipped,
            ..
        } = self;
        if done + failed + skipped > 1 && (failed + skipped > 0 || std::io::stderr().is_terminal())
        {
            let skipped = if skipped > 0 {
                format!(", {skipped} already there")
            } else {
                String::new()
            };
            messages::note(format_args!("{done} done, {failed} failed{skipped}"));
        }
        if failed > 0 {
            Err(Failure::Reported)
        } else {
            Ok(())
        }
    }

    fn stream(&mut self, source: &Source, work: &impl Work, said: &mut Repeats) -> Outcome {
        let failures = match self.destination.path(source) {
            None => stream::run(&self.reader, source, work, said, messages::print)?,
            Some(path) => {
                self.destination.check(source, &path)?;
                let mut draft = Draft::new(&path)?;
                let failures = stream::run(&self.reader, source, work, said, |text| {
                    Ok(draft.write(text.as_bytes())?)
                })?;
                draft.finish()?;
                self.destination.protect(&path);
                failures
            }
        };
        if failures > 0 {
            Err(Failure::Reported)
        } else {
            Ok(())
        }
    }

    fn process(&self, source: &Source, work: &impl Work) -> (Result<Written>, Vec<String>) {
        let mut warnings = Vec::new();
        let written = self
            .reader
            .read(source, &mut warnings)
            .and_then(|documents| {
                let several = documents.len() > 1;
                let one = |analysis: Analysis| {
                    let (name, mut warnings) = (analysis.id().to_owned(), Vec::new());
                    let write =
                        |analysis| formats::write(&analysis, self.destination.format, self.style);
                    let text = work(analysis, &mut warnings)
                        .and_then(|all| all.into_iter().map(write).collect());
                    let text = text.map_err(|error| {
                        if several { error.at(&name) } else { error }.at(source.path.display())
                    })?;
                    Ok(((name, text), warnings))
                };
                let (written, more): (Written, Vec<_>) = documents
                    .into_par_iter()
                    .map(one)
                    .collect::<Result<Vec<_>>>()?
                    .into_iter()
                    .unzip();
                warnings.extend(more.into_iter().flatten());
                Ok(written)
            });
        let mut seen = HashSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        (written, warnings)
    }
}

/// Prints a warning that many files share for the first few, and then counts it.
#[derive(Default)]
pub struct Repeats(std::collections::BTreeMap<String, usize>);

impl Repeats {
    const SHOWN: usize = 3;

    pub fn warn(&mut self, source: &Source, warning: String) {
        let count = self.0.entry(warning.clone()).or_default();
        *count += 1;
        if *count <= Self::SHOWN {
            messages::warning(format_args!("{}: {warning}", source.path.display()));
        }
    }

    fn finish(self) {
        for (warning, count) in self.0.into_iter().filter(|repeat| repeat.1 > Self::SHOWN) {
            messages::warning(format_args!(
                "{} more files: {warning}",
                count - Self::SHOWN
            ));
        }
    }
}
