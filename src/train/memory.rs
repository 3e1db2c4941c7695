//! How much memory a run on the portable path needs, estimated before any of it is taken.

use super::recipe::Recipe;
use crate::nn::bert::architecture::Architecture;
use crate::nn::bert::tensors::{self, LayerTensors};
use crate::nn::encoder::Tuning;

const BYTES_PER_NUMBER: f64 = 4.0;

/// Besides its value, a trained weight has two moments and a running average, and its gradient
/// both from one batch and summed over a step's batches.
const COPIES_OF_A_TRAINED_WEIGHT: usize = 5;

/// The heads with their activations on a long document, and the backward pass's temporaries.
const GIGABYTES_FOR_THE_REST: f64 = 1.0;

/// In gigabytes.
#[derive(Debug)]
pub struct MemoryEstimate {
    /// What any batch needs.
    fixed: f64,
    per_window: f64,
    batch: usize,
}

impl MemoryEstimate {
    /// `window` is in subwords, and `batch` in windows.
    pub fn new(recipe: &Recipe, architecture: &Architecture, window: usize, batch: usize) -> Self {
        let layers = architecture.num_hidden_layers;
        let tuned_layers = layers - recipe.encoder.first_tuned_layer(layers);
        let weights = count(tensors::all(architecture).iter().map(|spec| &spec.shape));
        let trained = match recipe.encoder.tuning {
            Tuning::Frozen => 0,
            Tuning::Adapters => tuned_layers * adapter_weights(architecture, recipe.encoder.rank),
            Tuning::Full if tuned_layers == layers => weights,
            Tuning::Full => tuned_layers * layer_weights(architecture),
        };
        // A frozen layer's activations are dropped as soon as the next one has read them.
        let kept_layers = if trained == 0 { 1 } else { tuned_layers };
        Self {
            fixed: gigabytes(weights + COPIES_OF_A_TRAINED_WEIGHT * trained)
                + GIGABYTES_FOR_THE_REST,
            per_window: gigabytes(kept_layers * window * activations(architecture, window)),
            batch,
        }
    }

    pub fn total(&self) -> f64 {
        self.fixed + self.per_window * self.batch as f64
    }
}

impl std::fmt::Display for MemoryEstimate {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            out,
            "about {:.1} GB, of which {:.1} are for each of the {} windows in a batch (--batch)",
            self.total(),
            self.per_window,
            self.batch
        )
    }
}

fn gigabytes(numbers: usize) -> f64 {
    numbers as f64 * BYTES_PER_NUMBER / 1e9
}

fn count<'a>(shapes: impl Iterator<Item = &'a Vec<usize>>) -> usize {
    shapes.map(|shape| shape.iter().product::<usize>()).sum()
}

fn layer_weights(architecture: &Architecture) -> usize {
    let linears = LayerTensors::new(architecture, 0).linears;
    count(linears.iter().map(|linear| &linear.weight.shape))
}

fn adapter_weights(architecture: &Architecture, rank: usize) -> usize {
    let linears = LayerTensors::new(architecture, 0).linears;
    let sides = linears.iter().flat_map(|linear| &linear.weight.shape);
    rank * sides.sum::<usize>()
}

/// How many numbers the graph keeps for one subword in one layer, counted in `bert/portable`.
fn activations(architecture: &Architecture, window: usize) -> usize {
    let attention_scores = architecture.num_attention_heads * window;
    31 * architecture.hidden_size + 4 * architecture.intermediate_size + 2 * attention_scores
}
