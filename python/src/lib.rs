//! The native half of the Python package. `rhetor/_native.pyi` has its signatures.

mod chunks;
mod errors;
mod pool;
mod training;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::prelude::*;
use rhetor::{Error, Format, Options, Scoring, View, interrupt};

use crate::chunks::{Chunk, Chunking};
use crate::errors::{exception, parse_choice};
use crate::pool::{Pool, StopFlag};

// As in the program: the system allocator faults large buffers in again after each use.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyclass(frozen)]
struct Analysis(rhetor::Analysis);

#[pymethods]
impl Analysis {
    #[getter]
    fn id(&self) -> &str {
        self.0.id()
    }

    #[getter]
    fn whole_text(&self) -> String {
        self.0.whole_text()
    }

    fn write(&self, python: Python<'_>, format: &str, view: &str) -> PyResult<String> {
        let format: Format = parse_choice("format", format)?;
        let view: View = parse_choice("view", view)?;
        let contents = python.detach(|| match format {
            Format::Svg => self.0.draw(view),
            _ => self.0.write(format),
        });
        contents.map_err(exception)
    }

    fn chunk(&self, python: Python<'_>, chunking: &Chunking) -> PyResult<Vec<Chunk>> {
        let chunks = python.detach(|| self.0.chunk(&chunking.0));
        Ok(chunks::numbered(chunks.map_err(exception)?))
    }
}

/// The results for one input, with the warnings that Python is to issue. Python gets a dict.
#[derive(IntoPyObject)]
struct Outcome {
    analyses: Vec<Analysis>,
    warnings: Vec<String>,
}

impl Outcome {
    fn new(analyses: Vec<rhetor::Analysis>, warnings: Vec<String>) -> Self {
        Self {
            analyses: analyses.into_iter().map(Analysis).collect(),
            warnings,
        }
    }
}

/// One document to analyse.
struct Input {
    text: String,
    format: Format,
    /// Replaces the document's id, unless it is empty.
    id: String,
}

impl Input {
    /// Plain text is read by the parser, which has its own rule for paragraphs.
    fn read(
        self,
        parser: &rhetor::Parser,
        warnings: &mut Vec<String>,
    ) -> rhetor::Result<rhetor::Analysis> {
        let mut document = if self.format == Format::Text {
            parser.read(&self.text)?
        } else {
            let mut documents =
                rhetor::Analysis::read(self.text.as_bytes(), self.format, warnings)?;
            if documents.len() != 1 {
                return Err(Error::Input("it holds several documents".into()));
            }
            documents.remove(0)
        };
        if !self.id.is_empty() {
            document.set_id(self.id);
        }
        Ok(document)
    }
}

/// What to make of each input.
#[derive(Clone, Copy)]
enum Task {
    Segment,
    Parse,
    KBest { count: usize },
    AddSignals,
}

fn analyse_one(parser: &rhetor::Parser, input: Input, task: Task) -> rhetor::Result<Outcome> {
    let mut warnings = Vec::new();
    let document = input.read(parser, &mut warnings)?;
    if let Some(warning) = parser.language_warning(document.text()) {
        warnings.push(warning);
    }
    let analyses = match task {
        Task::Segment => vec![parser.resegment(&document)?],
        Task::Parse => vec![parser.reparse(&document)?],
        Task::KBest { count } => parser.best(&document, count)?,
        Task::AddSignals => vec![parser.add_signals(&document)?],
    };
    Ok(Outcome::new(analyses, warnings))
}

/// Analyses the inputs in parallel, each as a job of its own, and keeps their order.
fn analyse_all(
    parser: &rhetor::Parser,
    inputs: Vec<Input>,
    task: Task,
    stop: &StopFlag,
) -> Vec<rhetor::Result<Outcome>> {
    inputs
        .into_par_iter()
        .with_max_len(1)
        .map(|input| interrupt::until(stop, || analyse_one(parser, input, task)))
        .collect()
}

/// An error becomes an exception object, which Python raises when that input's turn comes.
fn outcome_or_exception(
    python: Python<'_>,
    result: rhetor::Result<Outcome>,
) -> PyResult<Py<PyAny>> {
    match result {
        Ok(outcome) => Ok(outcome.into_pyobject(python)?.into_any().unbind()),
        Err(error) => Ok(exception(error).into_value(python).into_any()),
    }
}

#[pyclass(frozen)]
struct Parser {
    parser: Arc<rhetor::Parser>,
    pool: Pool,
}

#[pymethods]
impl Parser {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        python: Python<'_>,
        model: PathBuf,
        device: &str,
        parser: Option<&str>,
        paragraphs: &str,
        sentences: bool,
        threads: Option<usize>,
        max_text: Option<usize>,
        no_outline: bool,
        treebank: Option<String>,
        no_signals: bool,
        units: &str,
        batch: Option<NonZeroUsize>,
    ) -> PyResult<Self> {
        let mut options = Options::default();
        if let Some(name) = parser {
            options.algorithm = Some(parse_choice("parser", name)?);
        }
        options.device = device.parse().map_err(exception)?;
        options.paragraphs = parse_choice("paragraph rule", paragraphs)?;
        options.batch = batch;
        options.sentences = sentences;
        options.max_text = max_text;
        options.no_outline = no_outline;
        options.treebank = treebank;
        options.no_signals = no_signals;
        options.units = parse_choice("units", units)?;

        let pool = Pool::new(threads.unwrap_or(0));
        let parser = pool
            .run(python, move |_| rhetor::Parser::load(model, &options))?
            .map_err(exception)?;
        Ok(Self {
            parser: Arc::new(parser),
            pool,
        })
    }

    fn chunk(
        &self,
        python: Python<'_>,
        text: String,
        format: &str,
        chunking: &Chunking,
    ) -> PyResult<Vec<Chunk>> {
        let format = parse_choice("format", format)?;
        let parser = Arc::clone(&self.parser);
        let chunking = chunking.0.clone();
        let chunks = self
            .pool
            .run(python, move |_| parser.chunk(&text, format, &chunking))?;
        Ok(chunks::numbered(chunks.map_err(exception)?))
    }

    fn language_warning(&self, text: &str) -> Option<String> {
        self.parser.language_warning(text)
    }

    /// For each input of text, format and id, its outcome or its exception. `count` is for `best`.
    fn analyse(
        &self,
        python: Python<'_>,
        inputs: Vec<(String, String, String)>,
        task: &str,
        count: usize,
    ) -> PyResult<Vec<Py<PyAny>>> {
        let task = match task {
            "segment" => Task::Segment,
            "parse" => Task::Parse,
            "best" => Task::KBest { count },
            "signals" => Task::AddSignals,
            _ => return Err(PyValueError::new_err(format!("unknown task {task:?}"))),
        };
        let mut batch = Vec::with_capacity(inputs.len());
        for (text, format, id) in inputs {
            let format = parse_choice("format", &format)?;
            batch.push(Input { text, format, id });
        }
        let parser = Arc::clone(&self.parser);
        let results = self
            .pool
            .run(python, move |stop| analyse_all(&parser, batch, task, stop))?;
        results
            .into_iter()
            .map(|result| outcome_or_exception(python, result))
            .collect()
    }
}

#[pyfunction]
fn open(
    python: Python<'_>,
    path: PathBuf,
    format: Option<&str>,
    layout: Option<PathBuf>,
) -> PyResult<Outcome> {
    let format = format
        .map(|name| parse_choice("format", name))
        .transpose()?;
    let outcome = Pool::default().run(python, move |_| {
        let mut warnings = Vec::new();
        let documents = rhetor::Analysis::open(path, format, layout.as_deref(), &mut warnings)?;
        Ok(Outcome::new(documents, warnings))
    })?;
    outcome.map_err(exception)
}

#[pyfunction]
fn from_json(json: &str) -> PyResult<Analysis> {
    let mut documents = rhetor::Analysis::read(json.as_bytes(), Format::Json, &mut Vec::new())
        .map_err(exception)?;
    Ok(Analysis(documents.swap_remove(0)))
}

/// Scores pairs of a gold and a predicted analysis, and returns the report as JSON.
#[pyfunction]
fn evaluate(
    python: Python<'_>,
    pairs: Vec<[PyRef<'_, Analysis>; 2]>,
    fine_labels: bool,
    chain: bool,
) -> PyResult<String> {
    let pairs = pairs
        .iter()
        .map(|[gold, predicted]| (gold.0.clone(), predicted.0.clone()))
        .collect();
    let mut scoring = Scoring::default();
    scoring.fine_labels = fine_labels;
    scoring.chain = chain;
    Pool::default()
        .run(python, move |_| rhetor::evaluate(pairs, &scoring))?
        .map_err(exception)
}

/// Runs the command line, and returns its exit status.
#[pyfunction]
fn main(python: Python<'_>, arguments: Vec<OsString>) -> u8 {
    python.detach(|| rhetor::run_arguments(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::training::train;
    #[pymodule_export]
    use super::{Analysis, Chunking, Parser, evaluate, from_json, main, open};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
