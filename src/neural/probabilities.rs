//! From a head's scores to probabilities on the host, wherever no gradient is taken.

use candle_core::{Result, Tensor};

use crate::decode::probability::softmax;
use crate::nn::backend::Backend;

/// The softmax of each row of `[rows, columns]`.
pub fn probabilities(backend: &Backend, scores: &Tensor) -> Result<Vec<Vec<f32>>> {
    let mut rows = backend.bus.download_rows(scores)?;
    for row in &mut rows {
        softmax(row);
    }
    Ok(rows)
}

/// The same, with the scores divided by a temperature first.
pub fn probabilities_with_temperature(
    backend: &Backend,
    scores: &Tensor,
    temperature: f32,
) -> Result<Vec<Vec<f32>>> {
    probabilities(backend, &(scores / f64::from(temperature))?)
}
