//! The native half of the Python package. `rhetor/_native.pyi` has its signatures.

mod pool;

use std::path::PathBuf;
use std::sync::Arc;

use clap::ValueEnum;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::prelude::*;
use rhetor::{Error, Format, Options, Scoring};

use crate::pool::Pool;

// As in the program: the system allocator faults large buffers in again after each use.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn exception(error: Error) -> PyErr {
    match error {
        // Python picks the subclass, such as FileNotFoundError, by the number.
        Error::Io { path, cause } => PyOSError::new_err((
            cause.raw_os_error(),
            cause.to_string(),
            path.into_os_string(),
        )),
        Error::Device(cause) => PyRuntimeError::new_err(cause),
        other => PyValueError::new_err(other.to_string().replace("--max-text", "max_text")),
    }
}

fn choice<T: ValueEnum>(what: &str, name: &str) -> PyResult<T> {
    T::from_str(name, true).map_err(|_| {
        let known: Vec<_> = T::value_variants()
            .iter()
            .filter_map(|one| Some(one.to_possible_value()?.get_name().to_owned()))
            .collect();
        PyValueError::new_err(format!(
            "unknown {what} {name:?}; choose among {}",
            known.join(", ")
        ))
    })
}

#[pyclass(frozen)]
struct Analysis(rhetor::Analysis);

#[pymethods]
impl Analysis {
    #[getter]
    fn id(&self) -> &str {
        self.0.id()
    }

    fn write(&self, python: Python<'_>, format: &str, view: &str) -> PyResult<String> {
        let (format, view) = (choice("format", format)?, choice("view", view)?);
        python
            .detach(|| {
                if format == Format::Svg {
                    self.0.draw(view)
                } else {
                    self.0.write(format)
                }
            })
            .map_err(exception)
    }
}

type Warned<T> = (T, Vec<String>);

#[pyclass(frozen)]
struct Parser {
    parser: Arc<rhetor::Parser>,
    pool: Pool,
}

/// A text and its format, which is `None` for plain text by the parser's own rule for paragraphs; and its id.
type Input = (String, Option<Format>, String);

fn analyse(
    parser: &rhetor::Parser,
    (text, format, id): Input,
    tree: bool,
    best: Option<usize>,
) -> rhetor::Result<Warned<Vec<Analysis>>> {
    let mut warnings = Vec::new();
    let mut input = match format {
        None => parser.read(&text)?,
        Some(format) => <[_; 1]>::try_from(rhetor::Analysis::read(
            text.as_bytes(),
            format,
            &mut warnings,
        )?)
        .map(|[one]| one)
        .map_err(|_| Error::Input("it holds several documents".into()))?,
    };
    if !id.is_empty() {
        input.set_id(id);
    }
    warnings.extend(parser.language_warning(input.text()));
    let results = match best {
        Some(count) => parser.best(&input, count)?,
        None => vec![if tree {
            parser.reparse(&input)
        } else {
            parser.resegment(&input)
        }?],
    };
    Ok((results.into_iter().map(Analysis).collect(), warnings))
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
    ) -> PyResult<Self> {
        let (mut options, pool) = (Options::default(), Pool::new(threads.unwrap_or(0)));
        options.algorithm = parser.map(|name| choice("parser", name)).transpose()?;
        (options.device, options.paragraphs) = (
            device.parse().map_err(exception)?,
            choice("paragraph rule", paragraphs)?,
        );
        (options.sentences, options.max_text) = (sentences, max_text);
        let parser = pool
            .run(python, move |_| rhetor::Parser::load(model, &options))?
            .map_err(exception)?;
        Ok(Self {
            parser: Arc::new(parser),
            pool,
        })
    }

    /// For each input, its results and warnings, or its exception.
    fn analyse(
        &self,
        python: Python<'_>,
        inputs: Vec<(String, String, String)>,
        tree: bool,
        best: Option<usize>,
    ) -> PyResult<Vec<Py<PyAny>>> {
        let input = |(text, format, id): (String, String, String)| {
            Ok((
                text,
                Some(choice("format", &format)?).filter(|&format| format != Format::Text),
                id,
            ))
        };
        let (inputs, parser) = (
            inputs
                .into_iter()
                .map(input)
                .collect::<PyResult<Vec<Input>>>()?,
            Arc::clone(&self.parser),
        );
        let results: Vec<_> = self.pool.run(python, move |stop| {
            let one =
                |input| rhetor::interrupt::until(stop, || analyse(&parser, input, tree, best));
            inputs.into_par_iter().with_max_len(1).map(one).collect()
        })?;
        let object = |result: rhetor::Result<Warned<Vec<Analysis>>>| match result {
            Ok(found) => Ok(found.into_pyobject(python)?.into_any().unbind()),
            Err(error) => Ok(exception(error).into_value(python).into_any()),
        };
        results.into_iter().map(object).collect()
    }
}

#[pyfunction]
fn open(
    python: Python<'_>,
    path: PathBuf,
    format: Option<&str>,
    layout: Option<PathBuf>,
) -> PyResult<Warned<Vec<Analysis>>> {
    let format = format.map(|name| choice("format", name)).transpose()?;
    let read = Pool::default().run(python, move |_| {
        let mut warnings = Vec::new();
        let documents = rhetor::Analysis::open(path, format, layout.as_deref(), &mut warnings)?;
        Ok((documents.into_iter().map(Analysis).collect(), warnings))
    });
    read?.map_err(exception)
}

#[pyfunction]
fn from_json(json: &str) -> PyResult<Analysis> {
    let mut documents = rhetor::Analysis::read(json.as_bytes(), Format::Json, &mut Vec::new())
        .map_err(exception)?;
    Ok(Analysis(documents.swap_remove(0)))
}

#[pyfunction]
fn evaluate(
    python: Python<'_>,
    pairs: Vec<[PyRef<'_, Analysis>; 2]>,
    fine_labels: bool,
    chain: bool,
) -> PyResult<String> {
    let (pairs, mut scoring) = (
        pairs
            .iter()
            .map(|[gold, predicted]| (gold.0.clone(), predicted.0.clone()))
            .collect(),
        Scoring::default(),
    );
    (scoring.fine_labels, scoring.chain) = (fine_labels, chain);
    Pool::default()
        .run(python, move |_| rhetor::evaluate(pairs, &scoring))?
        .map_err(exception)
}

#[pyfunction]
fn main(python: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
    python.detach(|| rhetor::run_arguments(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Analysis, Parser, evaluate, from_json, main, open};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
