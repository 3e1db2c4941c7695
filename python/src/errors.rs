//! rhetor's errors, and wrong names, as Python's exceptions.

use clap::ValueEnum;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rhetor::Error;

pub fn exception(error: Error) -> PyErr {
    match error {
        // Python picks the subclass, such as FileNotFoundError, by the number.
        Error::Io { path, cause } => PyOSError::new_err((
            cause.raw_os_error(),
            cause.to_string(),
            path.into_os_string(),
        )),
        Error::Device(_) | Error::Tensor { .. } | Error::Interrupted => {
            PyRuntimeError::new_err(error.to_string())
        }
        other => PyValueError::new_err(other.to_string().replace("--max-text", "max_text")),
    }
}

/// Parses one of the command line's names, in any case. `kind` says in the error what was named.
pub fn parse_choice<T: ValueEnum>(kind: &str, name: &str) -> PyResult<T> {
    if let Ok(value) = T::from_str(name, true) {
        return Ok(value);
    }
    let known_names: Vec<String> = T::value_variants()
        .iter()
        .filter_map(T::to_possible_value)
        .map(|value| value.get_name().to_owned())
        .collect();
    Err(PyValueError::new_err(format!(
        "unknown {kind} {name:?}; choose among {}",
        known_names.join(", ")
    )))
}
