//! From a head's scores to probabilities on the host, wherever no gradient is taken.

use candle_core::{Result, Tensor};

use crate::decode::probability::softmax;

/// The softmax of each row of `[rows, columns]`.
pub fn probabilities(scores: &Tensor) -> Result<Vec<Vec<f32>>> {
    let mut rows: Vec<Vec<f32>> = scores.to_vec2()?;
    for row in &mut rows {
        softmax(row);
    }
    Ok(rows)
}

/// The same, with the scores divided by a temperature first.
pub fn probabilities_with_temperature(scores: &Tensor, temperature: f32) -> Result<Vec<Vec<f32>>> {
    probabilities(&(scores / f64::from(temperature))?)
}
