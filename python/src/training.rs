//! Training, with Python's callback.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use rhetor::{Progress, Training};

use crate::errors::exception;
use crate::pool::Pool;

/// The keywords of `rhetor.train`. Python gives a dict.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    /// `None` if the recipe is `recipe_text`.
    recipe_file: Option<PathBuf>,
    recipe_text: String,
    device: String,
    batch: Option<NonZeroUsize>,
    full_precision: bool,
    folds: Option<usize>,
    add_signals: Option<PathBuf>,
    threads: Option<usize>,
}

impl Settings {
    fn training(self) -> rhetor::Result<Training> {
        let mut training = match self.recipe_file {
            Some(path) => Training::from_file(path)?,
            None => Training::from_toml(&self.recipe_text)?,
        };
        training.device = self.device.parse()?;
        training.batch = self.batch;
        training.full_precision = self.full_precision;
        training.folds = self.folds;
        training.add_signals = self.add_signals;
        Ok(training)
    }
}

/// An exception from `on_progress` stops the run, and is raised again.
#[pyfunction]
pub fn train(
    python: Python<'_>,
    settings: Settings,
    folder: PathBuf,
    on_progress: Py<PyAny>,
) -> PyResult<()> {
    let pool = Pool::new(settings.threads.unwrap_or(0));
    let training = settings.training().map_err(exception)?;
    pool.run_to_end(python, move |stop| {
        let mut raised = None;
        let result = training.run(folder, |progress| {
            if !stop.load(Ordering::Relaxed) {
                let called =
                    Python::attach(|python| on_progress.call1(python, (event(python, progress)?,)));
                raised = called.err();
            }
            if raised.is_some() || stop.load(Ordering::Relaxed) {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        });
        raised.map_or_else(|| result.map_err(exception), Err)
    })?
}

fn event(python: Python<'_>, progress: Progress) -> PyResult<Bound<'_, PyDict>> {
    let event = PyDict::new(python);
    match progress {
        Progress::Warning(message) => {
            event.set_item("event", "warning")?;
            event.set_item("message", message)?;
        }
        Progress::Stage(message) => {
            event.set_item("event", "stage")?;
            event.set_item("message", message)?;
        }
        Progress::Step { step, steps, .. } => {
            event.set_item("event", "step")?;
            event.set_item("step", step)?;
            event.set_item("steps", steps)?;
        }
        Progress::Epoch {
            epoch,
            loss,
            scores,
            is_best,
            ..
        } => {
            event.set_item("event", "epoch")?;
            event.set_item("epoch", epoch)?;
            event.set_item("loss", loss)?;
            event.set_item("scores", scores)?;
            event.set_item("best", is_best)?;
        }
        other => {
            event.set_item("event", "stage")?;
            event.set_item("message", format!("{other:?}"))?;
        }
    }
    Ok(event)
}
