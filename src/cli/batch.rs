//! What `parse`, `segment` and `convert` share: many inputs, one transformation, and where the results go.

use std::collections::HashSet;
use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{Failure, Outcome, messages};
use crate::error::{Error, Result, invalid};
use crate::files;
use crate::formats::sources::{Reader, Source};
use crate::formats::{self, Format};
use crate::render::terminal::Style;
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
}

pub struct Batch<'a> {
    pub sources: Vec<Source>,
    pub reader: Reader<'a>,
    pub format: Format,
    output: Option<&'a Path>,
    into_folder: bool,
    failed: bool,
}

/// One input file's results, each with its document's name.
type Written = Vec<(String, String)>;

fn given(name: &str, format: Option<Format>, contents: Vec<u8>) -> Source {
    Source { path: name.into(), relative: name.into(), format, contents: Some(contents) }
}

fn standard_input(format: Option<Format>) -> Result<Source> {
    if std::io::stdin().is_terminal() {
        messages::note("reading standard input; end it with Ctrl-D");
    }
    let mut contents = Vec::new();
    std::io::stdin().read_to_end(&mut contents).map_err(Error::io(Path::new("standard input")))?;
    Ok(given("stdin", format, contents))
}

impl Files {
    fn writes_a_folder(&self) -> bool {
        let is_folder = |path: &PathBuf| path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/");
        self.inputs.len() > 1 || self.inputs.iter().chain(&self.output).any(is_folder)
    }

    /// `--to`, or else the extension of `-o`.
    pub fn format(&self) -> std::result::Result<Option<Format>, Failure> {
        let file = self
            .output
            .as_ref()
            .filter(|path| self.to.is_none() && !self.writes_a_folder() && path.extension().is_some());
        let unknown =
            |path: &PathBuf| Failure::Usage(format!("the extension of {} names no format: give --to", path.display()));
        match self.to.or(file.map(|path| Format::of_path(path).ok_or_else(|| unknown(path))).transpose()?) {
            Some(Format::Rs2) => Err(Failure::Usage("rs2 can only be read: write rs3".into())),
            _ if self.from == Some(Format::Tree) => Err(Failure::Usage("a drawn tree cannot be read back".into())),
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
        let (reader, output) =
            (Reader::new(self.layout.as_deref())?, self.output.as_deref().filter(|path| path.as_os_str() != "-"));
        let mut batch =
            Batch { sources: Vec::new(), reader, format, output, into_folder: self.writes_a_folder(), failed: false };
        match text {
            Some(text) => batch.sources.push(given("text", self.from, text.into())),
            None if self.inputs.is_empty() => batch.sources.push(standard_input(self.from)?),
            None => {}
        }
        for input in &self.inputs {
            match if input.as_os_str() == "-" {
                standard_input(self.from).map(|source| vec![source])
            } else {
                find(input, self.from)
            } {
                Ok(sources) => batch.sources.extend(sources),
                Err(error) => batch.fail(&error),
            }
        }
        if output.is_none() && batch.sources.len() > 1 && !batch.can_join() {
            return Err(Failure::Usage(format!(
                "{format} holds one document: give a folder with -o, or use --to jsonl"
            )));
        }
        Ok(batch)
    }
}

impl Batch<'_> {
    fn fail(&mut self, error: &Error) {
        messages::error(error);
        self.failed = true;
    }

    fn can_join(&self) -> bool {
        self.format.holds_many() || self.output.is_none() && matches!(self.format, Format::Text | Format::Edus)
    }

    fn style(&self) -> Style {
        let terminal = console::Term::stdout().size_checked().filter(|_| self.output.is_none());
        let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
        let width = terminal.map(|(_, columns)| columns.into()).or(asked).unwrap_or(Style::default().width);
        Style { width, colour: self.output.is_none() && console::colors_enabled() }
    }

    /// Applies `work` to every document and writes the results in order. A failed input does not stop the others.
    pub fn run(mut self, work: impl Fn(Analysis, &mut Vec<String>) -> Result<Vec<Analysis>> + Sync) -> Outcome {
        let (sources, style) = (std::mem::take(&mut self.sources), self.style());
        let bar = (sources.len() > 1).then(|| messages::bar(sources.len() as u64, "{pos}/{len} files"));
        // Paths that must not be written: the inputs with their layouts, and then each result.
        let inputs = sources.iter().filter(|source| source.contents.is_none()).map(|source| source.path.clone());
        let trees = sources.iter().filter(|source| source.format.is_some_and(Format::holds_tree));
        let layouts = trees.filter_map(|source| self.reader.layout_of(source, &source.name()));
        let mut taken: HashSet<_> = inputs.chain(layouts).filter_map(|path| path.canonicalize().ok()).collect();
        let mut said = Repeats::default();
        for chunk in sources.chunks(FILES_PER_THREAD * rayon::current_num_threads()) {
            let process = |source: &Source| {
                let result = self.process(source, style, &work);
                bar.iter().for_each(|bar| bar.inc(1));
                result
            };
            for (source, (written, warnings)) in
                chunk.iter().zip(chunk.par_iter().with_max_len(1).map(process).collect::<Vec<_>>())
            {
                warnings.into_iter().for_each(|warning| said.warn(source, warning));
                match written
                    .map_err(Failure::Error)
                    .and_then(|written| self.deliver(source, written, sources.len() > 1, &mut taken))
                {
                    Err(Failure::Error(error)) => self.fail(&error),
                    other => other?,
                }
            }
        }
        said.finish();
        if self.failed { Err(Failure::Reported) } else { Ok(()) }
    }

    fn process(
        &self,
        source: &Source,
        style: Style,
        work: &(impl Fn(Analysis, &mut Vec<String>) -> Result<Vec<Analysis>> + Sync),
    ) -> (Result<Written>, Vec<String>) {
        let mut warnings = Vec::new();
        let written = self.reader.read(source, &mut warnings).and_then(|documents| {
            let several = documents.len() > 1;
            let one = |analysis: Analysis| {
                let (name, mut warnings) = (analysis.id().to_owned(), Vec::new());
                let write = |analysis| formats::write(&analysis, self.format, style);
                let text = work(analysis, &mut warnings).and_then(|all| all.into_iter().map(write).collect());
                let text =
                    text.map_err(|error| if several { error.at(&name) } else { error }.at(source.path.display()))?;
                Ok(((name, text), warnings))
            };
            let (written, more): (Written, Vec<_>) =
                documents.into_par_iter().map(one).collect::<Result<Vec<_>>>()?.into_iter().unzip();
            warnings.extend(more.into_iter().flatten());
            Ok(written)
        });
        let mut seen = HashSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        (written, warnings)
    }

    fn deliver(&self, source: &Source, written: Written, among_others: bool, taken: &mut HashSet<PathBuf>) -> Outcome {
        let titled = (written.len() > 1 || among_others && self.output.is_none())
            && matches!(self.format, Format::Tree | Format::Text | Format::Edus);
        let joined = || {
            written
                .iter()
                .map(|(name, text)| if titled { format!("==> {name} <==\n{text}\n") } else { text.clone() })
                .collect::<String>()
        };
        let splits = written.len() > 1 && !self.can_join();
        let Some(output) = self.output else {
            let advice = format!(
                "{} has several documents, and {} holds one: give a folder with -o, or use --to jsonl",
                source.path.display(),
                self.format
            );
            return if splits { Err(Failure::Usage(advice)) } else { messages::print(&joined()) };
        };
        let mut save = |path: PathBuf, text: &str| {
            if path.is_file() && path.canonicalize().is_ok_and(|path| taken.contains(&path)) {
                return Err(invalid!(
                    "{}: not written, because {} is an input or another input's result",
                    source.path.display(),
                    path.display()
                ));
            }
            files::write(&path, text.as_bytes())?;
            taken.extend(path.canonicalize());
            Ok(())
        };
        let named = |name: &str| {
            let name = name.replace(|c: char| c.is_control() || "/\\:".contains(c), "_");
            output.join(source.relative.with_file_name(format!("{name}.{}", self.format.extension())))
        };
        Ok(match (splits, self.into_folder) {
            (true, _) => written.iter().try_for_each(|(name, text)| save(named(name), text)),
            (false, true) => save(named(&source.name()), &joined()),
            (false, false) => save(output.to_owned(), &joined()),
        }?)
    }
}

/// Prints a warning that many files share for the first few, and then counts it.
#[derive(Default)]
struct Repeats(std::collections::BTreeMap<String, usize>);

impl Repeats {
    const SHOWN: usize = 3;

    fn warn(&mut self, source: &Source, warning: String) {
        let count = self.0.entry(warning.clone()).or_default();
        *count += 1;
        if *count <= Self::SHOWN {
            messages::warning(format_args!("{}: {warning}", source.path.display()));
        }
    }

    fn finish(self) {
        for (warning, count) in self.0.into_iter().filter(|repeat| repeat.1 > Self::SHOWN) {
            messages::warning(format_args!("{} more files: {warning}", count - Self::SHOWN));
        }
    }
}
