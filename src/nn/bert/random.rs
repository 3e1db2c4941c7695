//! An encoder that has learnt nothing, for timing one of any size without a download.

use super::architecture::Architecture;
use super::tensors::{self, TensorSpec};
use crate::nn::weights::{Array, Arrays};

/// Uniform values within this of zero have BERT's starting deviation, 0.02.
const BOUND: f32 = 0.035;

/// Every tensor of an encoder, as it is before pretraining.
pub fn random_weights(architecture: &Architecture) -> Arrays {
    let mut random = fastrand::Rng::with_seed(1);
    let mut arrays = Arrays::new();
    for TensorSpec { name, shape, .. } in tensors::all(architecture) {
        let count = shape.iter().product();
        let values = if name.ends_with(".bias") {
            vec![0.0; count]
        } else if name.ends_with("norm.weight") {
            vec![1.0; count]
        } else {
            let draw = |_| (2.0 * random.f32() - 1.0) * BOUND;
            (0..count).map(draw).collect()
        };
        arrays.insert(name, Array { shape, values });
    }
    arrays
}
