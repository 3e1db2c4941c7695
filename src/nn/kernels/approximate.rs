//! The exponential and the normal distribution, without branches or calls so that loops vectorise.

use std::f32::consts::LOG2_E;

/// `1.5 * 2^23`. Floats of this size are one apart, so adding it to a small `x` rounds `x` to the
/// nearest integer, and leaves that integer in the low bits of the sum, in two's complement.
pub const ROUNDING_BIAS: f32 = 12_582_912.0;

const MANTISSA_BITS: u32 = 23;

/// Smaller results would lead to subnormal numbers, which slow later products down.
const LOWEST_EXPONENT: f32 = -60.0;

/// The maximum as one instruction, which `f32::max` is not, because of its rule for NaN.
#[inline(always)]
pub fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// `2^x` for `x <= 0`, to a relative error of 4e-6. It goes no lower than `2^-60`.
///
/// With `n` for the integer nearest to `x`, `2^x = 2^n * 2^f`, where `f = x - n` is between -1/2
/// and 1/2. A polynomial of degree 4 gives `2^f`; its coefficients are close to those of the Taylor
/// series, `ln(2)^i / i!`. Adding `n` to the exponent bits of the result multiplies it by `2^n`.
#[inline(always)]
pub fn exp2(x: f32) -> f32 {
    let x = max(LOWEST_EXPONENT, x);
    let biased_n = x + ROUNDING_BIAS;
    let f = x - (biased_n - ROUNDING_BIAS);
    let two_to_the_f =
        1.0 + f * (0.693_124_2 + f * (0.240_240_99 + f * (0.055_906_42 + f * 0.009_582_85)));
    // The shift drops the bits of the bias, and moves `n` to where the exponent is.
    let exponent = biased_n.to_bits() << MANTISSA_BITS;
    f32::from_bits(two_to_the_f.to_bits().wrapping_add(exponent))
}

/// The standard normal distribution at one point.
pub struct Normal {
    /// `Φ(x) = (1 + erf(x / √2)) / 2`.
    pub cdf: f32,
    /// `φ(x) = exp(-x² / 2) / √(2π)`.
    pub density: f32,
}

/// By formula 26.2.17 of Abramowitz and Stegun, which gives the tail beyond `|x|`:
///
/// ```text
/// 1 - Φ(|x|) ≈ φ(x) * (b1 t + b2 t² + b3 t³ + b4 t⁴ + b5 t⁵),   t = 1 / (1 + p |x|)
/// ```
///
/// By symmetry, that tail is `Φ(x)` for a negative `x`.
#[inline(always)]
pub fn standard_normal(x: f32) -> Normal {
    const INVERSE_SQRT_2_PI: f32 = 0.398_942_3;
    const P: f32 = 0.231_641_9;
    const B1: f32 = 0.319_381_53;
    const B2: f32 = -0.356_563_78;
    const B3: f32 = 1.781_477_9;
    const B4: f32 = -1.821_256;
    const B5: f32 = 1.330_274_5;

    let density = INVERSE_SQRT_2_PI * exp2(x * x * (-0.5 * LOG2_E));
    let t = 1.0 / (1.0 + P * x.abs());
    let tail = density * t * (B1 + t * (B2 + t * (B3 + t * (B4 + t * B5))));
    let cdf = if x < 0.0 { tail } else { 1.0 - tail };
    Normal { cdf, density }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp2_is_accurate() {
        for step in 0..5000 {
            let x = step as f32 * -0.0113;
            let relative_error = (exp2(x) / x.exp2() - 1.0).abs();
            assert!(relative_error < 5e-6, "{x}");
        }
    }
}
