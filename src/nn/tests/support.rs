//! Comparing tensors, and checking gradients.

use candle_core::{Device, Tensor, Var};

use crate::nn::backend::Backend;
use crate::nn::kernels::isa::Isa;
use crate::nn::kernels::pack::{Arithmetic, Number};
use crate::nn::vars::{SeededVars, uniform};

pub const TINY_ENCODER: &str = "tests/fixtures/encoder";

pub fn fused(isa: Isa, number: Number) -> Backend {
    Backend::cpu(Some(Arithmetic::new(isa, number)))
}

pub fn values(tensor: &Tensor) -> Vec<f32> {
    tensor.flatten_all().unwrap().to_vec1().unwrap()
}

/// A constant that is uniform within `bound` of zero.
pub fn noise(shape: &[usize], seed: u64, bound: f32) -> Tensor {
    let vars = SeededVars::new(seed, &Device::Cpu);
    let var = vars
        .builder()
        .get_with_hints(shape, "noise", uniform(bound));
    var.unwrap().detach()
}

fn norm(values: impl Iterator<Item = f32>) -> f32 {
    values.map(|value| value * value).sum::<f32>().sqrt()
}

/// The norm of the difference, divided by that of `expected`.
pub fn relative_error(actual: &[f32], expected: &[f32]) -> f32 {
    assert_eq!(actual.len(), expected.len());
    let differences = actual
        .iter()
        .zip(expected)
        .map(|(actual, expected)| actual - expected);
    norm(differences) / norm(expected.iter().copied())
}

/// Along a true gradient, the slope of the loss is the gradient's norm.
pub fn assert_gradient_matches_slope(
    name: &str,
    var: &Var,
    gradient: &[f32],
    mut loss: impl FnMut() -> f32,
) {
    const STEP: f32 = 0.01;
    let gradient_norm = norm(gradient.iter().copied());
    assert!(gradient_norm > 0.0, "{name} has no gradient");

    let start = var.as_detached_tensor().copy().unwrap();
    let gradient = Tensor::from_slice(gradient, var.shape(), var.device()).unwrap();
    let step = (gradient * f64::from(STEP / gradient_norm)).unwrap();
    var.set(&(&start + &step).unwrap()).unwrap();
    let uphill = loss();
    var.set(&(&start - &step).unwrap()).unwrap();
    let downhill = loss();
    var.set(&start).unwrap();

    let slope = (uphill - downhill) / (2.0 * STEP);
    let tolerance = 0.02 * gradient_norm + 2e-4 * uphill.abs().max(1.0);
    assert!(
        (slope - gradient_norm).abs() < tolerance,
        "{name}: the slope is {slope}, the gradient {gradient_norm}"
    );
}
