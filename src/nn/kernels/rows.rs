//! Element-wise and row-wise functions with their backward passes, as loops that the compiler
//! vectorises. They work in place, on row-major `[rows, width]`.

use std::f32::consts::LOG2_E;

use super::approximate::{Normal, exp2, standard_normal};
use super::isa::Isa;
use super::reduce;

/// A long inner product is summed in parts of this length, which limits its rounding error.
const INNER_PRODUCT_CHUNK: usize = 4096;

/// Gives each function a first argument, `isa: Isa`, and compiles its body for every instruction
/// set that this can be.
macro_rules! vectorised {
    ($(
        $(#[$doc:meta])*
        pub fn $name:ident($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block
    )*) => {$(
        $(#[$doc])*
        pub fn $name(isa: Isa, $($argument: $type),*) $(-> $result)? {
            #[inline(always)]
            fn body($($argument: $type),*) $(-> $result)? $body
            isa.vectorise(#[inline(always)] move || body($($argument),*))
        }
    )*};
}

vectorised! {
    /// `gelu(x) = x Φ(x)`, where `Φ` is the normal distribution function.
    pub fn gelu(values: &mut [f32]) {
        for x in values {
            *x *= standard_normal(*x).cdf;
        }
    }

    /// Applies [`gelu`], and returns its derivative at each value: `Φ(x) + x φ(x)`, where the
    /// density `φ` is the derivative of `Φ`.
    pub fn gelu_with_derivatives(values: &mut [f32]) -> Vec<f32> {
        let mut derivatives = vec![0.0; values.len()];
        for (x, derivative) in values.iter_mut().zip(&mut derivatives) {
            let Normal { cdf, density } = standard_normal(*x);
            *derivative = cdf + *x * density;
            *x *= cdf;
        }
        derivatives
    }

    /// `y = softmax(scale * x)` for each row, with a positive `scale`.
    ///
    /// Subtracting the row's maximum leaves the result as it is, and keeps every exponent at or
    /// below zero. `e^z` is computed as `2^(z log2(e))`.
    pub fn softmax(values: &mut [f32], width: usize, scale: f32) {
        let base_2_scale = scale * LOG2_E;
        for row in values.chunks_exact_mut(width) {
            let max = reduce::max(row);
            for x in row.iter_mut() {
                *x = exp2((*x - max) * base_2_scale);
            }
            let inverse_sum = 1.0 / reduce::sum(row);
            for x in row {
                *x *= inverse_sum;
            }
        }
    }

    /// Turns `grad` from the gradient of [`softmax`]'s output `y` into that of its input.
    ///
    /// Since `∂y[j] / ∂x[i] = scale * y[j] * (δ[i, j] - y[i])`,
    ///
    /// ```text
    /// grad_x[i] = scale * y[i] * (grad_y[i] - Σ grad_y[j] * y[j])
    /// ```
    pub fn softmax_backward(grad: &mut [f32], y: &[f32], width: usize, scale: f32) {
        for (grad, y) in grad.chunks_exact_mut(width).zip(y.chunks_exact(width)) {
            let expected_grad = reduce::dot(grad, y);
            for (grad, y) in grad.iter_mut().zip(y) {
                *grad = (*grad - expected_grad) * y * scale;
            }
        }
    }

    /// Layer norm without a weight or a bias: `y = (x - mean) / σ` for each row, where
    /// `σ = √(variance + epsilon)`. Returns `1 / σ` of each row, for the backward pass.
    pub fn layer_norm(values: &mut [f32], width: usize, epsilon: f32) -> Vec<f32> {
        let mut inverse_deviations = Vec::with_capacity(values.len() / width);
        for row in values.chunks_exact_mut(width) {
            let mean = reduce::sum(row) / width as f32;
            let variance = reduce::sum_by(row, |x| (x - mean) * (x - mean)) / width as f32;
            let inverse_deviation = 1.0 / (variance + epsilon).sqrt();
            for x in row {
                *x = (*x - mean) * inverse_deviation;
            }
            inverse_deviations.push(inverse_deviation);
        }
        inverse_deviations
    }

    /// Turns `grad` from the gradient of [`layer_norm`]'s output `y` into that of its input.
    ///
    /// In a row of `n` values, `∂mean / ∂x[i] = 1 / n` and `∂σ / ∂x[i] = y[i] / n`. So
    /// `∂y[j] / ∂x[i] = (δ[i, j] - 1 / n - y[i] * y[j] / n) / σ`, and
    ///
    /// ```text
    /// grad_x[i] = (grad_y[i] - mean(grad_y) - y[i] * mean(grad_y * y)) / σ
    /// ```
    pub fn layer_norm_backward(grad: &mut [f32], y: &[f32], inverse_deviations: &[f32]) {
        let width = y.len() / inverse_deviations.len();
        let rows = grad.chunks_exact_mut(width).zip(y.chunks_exact(width));
        for ((grad, y), inverse_deviation) in rows.zip(inverse_deviations) {
            let mean_grad = reduce::sum(grad) / width as f32;
            let mean_grad_times_y = reduce::dot(grad, y) / width as f32;
            for (grad, y) in grad.iter_mut().zip(y) {
                *grad = (*grad - mean_grad - y * mean_grad_times_y) * inverse_deviation;
            }
        }
    }

    /// `values *= factors`, where `factors` is one row or all of them.
    pub fn multiply(values: &mut [f32], factors: &[f32]) {
        for row in values.chunks_exact_mut(factors.len()) {
            for (x, factor) in row.iter_mut().zip(factors) {
                *x *= factor;
            }
        }
    }

    /// `values += weight * terms`, where `terms` is one row or all of them.
    pub fn add_scaled(values: &mut [f32], weight: f32, terms: &[f32]) {
        for row in values.chunks_exact_mut(terms.len()) {
            for (x, term) in row.iter_mut().zip(terms) {
                *x += weight * term;
            }
        }
    }

    pub fn inner_product(a: &[f32], b: &[f32]) -> f32 {
        let mut total = 0.0;
        for (a, b) in a.chunks(INNER_PRODUCT_CHUNK).zip(b.chunks(INNER_PRODUCT_CHUNK)) {
            total += reduce::dot(a, b);
        }
        total
    }

    /// Sets each value to zero with probability `rate`, and scales the others to keep the mean.
    ///
    /// The mask is a hash of `key` and the position, which is `first_position` for the first value.
    /// So the backward pass and other devices get the same mask without storing it.
    pub fn dropout(values: &mut [f32], first_position: usize, key: u32, rate: f32) {
        let threshold = (f64::from(rate) * f64::from(u32::MAX)) as u32;
        let kept_scale = 1.0 / (1.0 - rate);
        for (index, x) in values.iter_mut().enumerate() {
            let position = (index as u32).wrapping_add(first_position as u32);
            *x *= if hash(position, key) < threshold { 0.0 } else { kept_scale };
        }
    }
}

/// `values += terms`, where `terms` is one row or all of them.
pub fn add(isa: Isa, values: &mut [f32], terms: &[f32]) {
    add_scaled(isa, values, 1.0, terms);
}

/// Spreads the position over all bits, and mixes in the key with the two multiplications of
/// MurmurHash3's finaliser.
#[inline(always)]
fn hash(position: u32, key: u32) -> u32 {
    let mut bits = position.wrapping_mul(0x9e37_79b1) ^ key;
    bits = (bits ^ (bits >> 16)).wrapping_mul(0x85eb_ca6b);
    (bits ^ (bits >> 13)).wrapping_mul(0xc2b2_ae35)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gelu_has_its_known_values_and_stays_finite() {
        let inputs = [-1e4, -2.0, -1.0, 0.0, 0.5, 1.0, 1e4];
        let outputs = [0.0, -0.045_500, -0.158_655, 0.0, 0.345_731, 0.841_345, 1e4];
        for isa in Isa::available() {
            let mut values = inputs;
            gelu(isa, &mut values);
            for (actual, expected) in values.iter().zip(outputs) {
                assert!(
                    (actual - expected).abs() < 3e-6,
                    "{isa:?}: {actual} is not {expected}"
                );
            }
        }
    }

    #[test]
    fn dropout_keeps_the_mean_and_depends_on_position_alone() {
        let mut whole = vec![1.0; 20_000];
        dropout(Isa::best(), &mut whole, 0, 7, 0.25);
        let mean = reduce::sum(&whole) / 20_000.0;
        assert!((mean - 1.0).abs() < 0.02);
        let dropped = whole.iter().filter(|&&x| x == 0.0).count();
        assert!((4700..5300).contains(&dropped));

        let mut part = vec![1.0; 100];
        dropout(Isa::best(), &mut part, 33, 7, 0.25);
        assert_eq!(part, whole[33..133]);
    }
}
