//! Element-wise and row-wise functions with their derivatives, as loops that the compiler vectorises.

use super::isa::Isa;

const LANES: usize = 16;

/// Folds pairs in independent lanes, because the compiler may not reorder float operations itself.
#[inline(always)]
fn reduce(
    a: &[f32],
    b: &[f32],
    start: f32,
    map: impl Fn(f32, f32) -> f32,
    join: impl Fn(f32, f32) -> f32,
) -> f32 {
    let mut lanes = [start; LANES];
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            lanes[lane] = join(lanes[lane], map(a[lane], b[lane]));
        }
    }
    // Seen through, the last steps tempt the compiler to split the loop above into narrow vectors.
    let mut lanes = std::hint::black_box(lanes);
    for half in [8, 4, 2, 1] {
        for lane in 0..half {
            lanes[lane] = join(lanes[lane], lanes[lane + half]);
        }
    }
    a_rest
        .iter()
        .zip(b_rest)
        .fold(lanes[0], |all, (&a, &b)| join(all, map(a, b)))
}

#[inline(always)]
fn sum(values: &[f32]) -> f32 {
    reduce(values, values, 0.0, |a, _| a, |a, b| a + b)
}

#[inline(always)]
fn dot(a: &[f32], b: &[f32]) -> f32 {
    reduce(a, b, 0.0, |a, b| a * b, |a, b| a + b)
}

#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// `2^x` for `x <= 0`, to a relative 4e-6. It stops at 2^-60, since subnormal numbers would slow later products.
#[inline(always)]
fn exp2(x: f32) -> f32 {
    const ROUND: f32 = 12_582_912.0;
    let x = larger(-60.0, x);
    let whole = x + ROUND;
    let f = x - (whole - ROUND);
    let power =
        1.0 + f * (0.693_124_2 + f * (0.240_240_99 + f * (0.055_906_42 + f * 0.009_582_85)));
    f32::from_bits(power.to_bits().wrapping_add(whole.to_bits() << 23))
}

/// The normal distribution function and density at `x` (Abramowitz and Stegun, 26.2.17).
#[inline(always)]
fn normal(x: f32) -> (f32, f32) {
    let density = 0.398_942_3 * exp2(x * x * (-0.5 * std::f32::consts::LOG2_E));
    let t = 1.0 / (1.0 + 0.231_641_9 * x.abs());
    let tail = density
        * t
        * (0.319_381_53
            + t * (-0.356_563_78 + t * (1.781_477_9 + t * (-1.821_256 + t * 1.330_274_5))));
    (if x < 0.0 { tail } else { 1.0 - tail }, density)
}

/// Defines functions whose first argument picks the instructions for their body.
macro_rules! vectorised {
    ($($(#[$doc:meta])* pub fn $name:ident($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block)*) => {$(
        $(#[$doc])*
        pub fn $name(isa: Isa, $($argument: $type),*) $(-> $result)? {
            #[inline(always)]
            fn body($($argument: $type),*) $(-> $result)? $body
            isa.vectorise(#[inline(always)] move || body($($argument),*))
        }
    )*};
}

vectorised! {
    pub fn gelu(values: &mut [f32]) {
        for x in values {
            *x *= normal(*x).0;
        }
    }

    /// Replaces `values` by their GELU and returns its slopes.
    pub fn gelu_with_slopes(values: &mut [f32]) -> Vec<f32> {
        let mut slopes = vec![0.0; values.len()];
        for (x, slope) in values.iter_mut().zip(&mut slopes) {
            let (below, density) = normal(*x);
            *slope = below + *x * density;
            *x *= below;
        }
        slopes
    }

    /// Softmax of each row times `scale`.
    pub fn softmax(values: &mut [f32], width: usize, scale: f32) {
        let scale = scale * std::f32::consts::LOG2_E;
        for row in values.chunks_exact_mut(width) {
            let most = reduce(row, row, f32::MIN, |a, _| a, larger);
            for x in row.iter_mut() {
                *x = exp2((*x - most) * scale);
            }
            let inverse = 1.0 / sum(row);
            for x in row {
                *x *= inverse;
            }
        }
    }

    /// Turns the gradient of [`softmax`]'s result into that of its input.
    pub fn softmax_backward(gradient: &mut [f32], result: &[f32], width: usize, scale: f32) {
        for (gradient, result) in gradient.chunks_exact_mut(width).zip(result.chunks_exact(width)) {
            let mean = dot(gradient, result);
            for (g, p) in gradient.iter_mut().zip(result) {
                *g = (*g - mean) * p * scale;
            }
        }
    }

    /// Gives each row mean 0 and variance 1, and returns the factors that did it.
    pub fn normalise(values: &mut [f32], width: usize, epsilon: f32) -> Vec<f32> {
        let mut factors = Vec::with_capacity(values.len() / width);
        for row in values.chunks_exact_mut(width) {
            let mean = sum(row) / width as f32;
            let variance = reduce(row, row, 0.0, |x, _| (x - mean) * (x - mean), |a, b| a + b) / width as f32;
            let factor = 1.0 / (variance + epsilon).sqrt();
            for x in row {
                *x = (*x - mean) * factor;
            }
            factors.push(factor);
        }
        factors
    }

    /// Turns the gradient of [`normalise`]'s result into that of its input.
    pub fn normalise_backward(gradient: &mut [f32], result: &[f32], factors: &[f32]) {
        let width = result.len() / factors.len();
        for ((gradient, result), factor) in gradient.chunks_exact_mut(width).zip(result.chunks_exact(width)).zip(factors) {
            let (mean, along) = (sum(gradient) / width as f32, dot(gradient, result) / width as f32);
            for (g, y) in gradient.iter_mut().zip(result) {
                *g = (*g - mean - y * along) * factor;
            }
        }
    }

    /// Multiplies by `factors`, repeated as often as they fit.
    pub fn multiply(values: &mut [f32], factors: &[f32]) {
        for row in values.chunks_exact_mut(factors.len()) {
            for (x, factor) in row.iter_mut().zip(factors) {
                *x *= factor;
            }
        }
    }

    /// Adds `weight` times `terms`, repeated as often as they fit.
    pub fn add(values: &mut [f32], weight: f32, terms: &[f32]) {
        for row in values.chunks_exact_mut(terms.len()) {
            for (x, term) in row.iter_mut().zip(terms) {
                *x += weight * term;
            }
        }
    }

    pub fn inner_product(a: &[f32], b: &[f32]) -> f32 {
        a.chunks(4096).zip(b.chunks(4096)).fold(0.0, #[inline(always)] |all, (a, b)| all + dot(a, b))
    }

    /// Dropout by a hash of `key` and the position, so that the backward pass and other devices get the same mask.
    pub fn dropout(values: &mut [f32], first_position: usize, key: u32, rate: f32) {
        let (threshold, keep) = ((f64::from(rate) * f64::from(u32::MAX)) as u32, 1.0 / (1.0 - rate));
        for (index, x) in values.iter_mut().enumerate() {
            let mut hash = (index as u32).wrapping_add(first_position as u32).wrapping_mul(0x9e37_79b1) ^ key;
            hash = (hash ^ hash >> 16).wrapping_mul(0x85eb_ca6b);
            hash = (hash ^ hash >> 13).wrapping_mul(0xc2b2_ae35);
            *x *= if hash < threshold { 0.0 } else { keep };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp2_is_accurate() {
        for x in (0..5000).map(|i| i as f32 * -0.0113) {
            assert!((exp2(x) / x.exp2() - 1.0).abs() < 5e-6, "{x}");
        }
    }

    #[test]
    fn gelu_has_its_known_values_and_stays_finite() {
        for isa in Isa::available() {
            let mut values = [-1e4, -2.0, -1.0, 0.0, 0.5, 1.0, 1e4];
            gelu(isa, &mut values);
            for (got, right) in values
                .iter()
                .zip([0.0, -0.045_500, -0.158_655, 0.0, 0.345_731, 0.841_345, 1e4])
            {
                assert!((got - right).abs() < 3e-6, "{isa:?}: {got} is not {right}");
            }
        }
    }

    #[test]
    fn dropout_keeps_the_mean_and_depends_on_position_alone() {
        let mut whole = vec![1.0; 20_000];
        dropout(Isa::best(), &mut whole, 0, 7, 0.25);
        assert!((sum(&whole) / 20_000.0 - 1.0).abs() < 0.02);
        assert!((4700..5300).contains(&whole.iter().filter(|&&x| x == 0.0).count()));
        let mut part = vec![1.0; 100];
        dropout(Isa::best(), &mut part, 33, 7, 0.25);
        assert_eq!(part, whole[33..133]);
    }
}
