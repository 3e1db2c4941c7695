//! Vectors as arrays, for any processor.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

use std::array;

use super::vector::Vector;

#[derive(Clone, Copy)]
pub struct Plain([u32; 4]);

impl Vector for Plain {
    const LANES: usize = 4;

    #[inline(always)]
    unsafe fn load(from: *const u32) -> Self {
        Self(from.cast::<[u32; 4]>().read())
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u32) {
        to.cast::<[u32; 4]>().write(self.0);
    }

    #[inline(always)]
    unsafe fn splat(word: u32) -> Self {
        Self([word; 4])
    }

    #[inline(always)]
    unsafe fn fma(self, a: Self, b: Self) -> Self {
        Self(array::from_fn(|lane| {
            let sum = f32::from_bits(self.0[lane]);
            let a = f32::from_bits(a.0[lane]);
            let b = f32::from_bits(b.0[lane]);
            if cfg!(target_arch = "aarch64") {
                a.mul_add(b, sum).to_bits()
            } else {
                emulated_mul_add(a, b, sum).to_bits()
            }
        }))
    }

    #[inline(always)]
    unsafe fn dequantise(self, scale: Self) -> Self {
        Self(array::from_fn(|lane| {
            (self.0[lane] as i32 as f32 * f32::from_bits(scale.0[lane])).to_bits()
        }))
    }

    #[inline(always)]
    unsafe fn dot_bytes(self, a: Self, b: Self) -> Self {
        Self(array::from_fn(|lane| {
            (0..4).fold(self.0[lane], |sum, index| {
                let product = signed_byte(a.0[lane], index) * signed_byte(b.0[lane], index);
                sum.wrapping_add_signed(product)
            })
        }))
    }
}

/// `a * b + c` rounded once, as by the FMA instruction. Without that instruction, `f32::mul_add`
/// would be a call for each number.
///
/// The product is exact in f64. Rounding the sum to f64 and then to f32 would go wrong where the
/// first rounding lands halfway between two f32. So an inexact sum is rounded to whichever
/// neighbour has an odd last bit, which is never halfway.
#[inline(always)]
fn emulated_mul_add(a: f32, b: f32, c: f32) -> f32 {
    let product = f64::from(a) * f64::from(b);
    let addend = f64::from(c);
    let sum = product + addend;

    // Knuth's two-sum: `sum + error` is the exact result.
    let addend_in_sum = sum - product;
    let error = (product - (sum - addend_in_sum)) + (addend - addend_in_sum);

    let is_inexact = error.abs() > 0.0;
    let was_rounded_away_from_zero = error * sum < 0.0;
    let truncated = sum.to_bits() - u64::from(was_rounded_away_from_zero);
    f64::from_bits(truncated | u64::from(is_inexact)) as f32
}

/// One byte of `word`, counted from the most significant, with its sign extended.
#[inline(always)]
fn signed_byte(word: u32, index: u32) -> i32 {
    (word << (8 * index)) as i32 >> 24
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_rounds_once(a: f32, b: f32, c: f32) {
        let expected = a.mul_add(b, c);
        let actual = emulated_mul_add(a, b, c);
        let is_same = actual.to_bits() == expected.to_bits();
        assert!(
            is_same || (actual.is_nan() && expected.is_nan()),
            "{a:e} * {b:e} + {c:e} is {expected:e}, not {actual:e}"
        );
    }

    #[test]
    fn the_emulated_fma_is_right_where_rounding_twice_is_wrong() {
        // The product is a little less than half of the last place of `c`, whose last bit is odd.
        let a = 1.0 + f32::EPSILON;
        let b = (1.0 - f32::EPSILON) * f32::EPSILON / 2.0;
        let c = 1.0 + f32::EPSILON;
        let rounded_twice = (f64::from(a) * f64::from(b) + f64::from(c)) as f32;
        assert_ne!(rounded_twice, a.mul_add(b, c));

        for (b, c) in [(b, c), (-b, c), (b, -c), (-b, -c)] {
            assert_rounds_once(a, b, c);
        }
    }

    #[test]
    fn the_emulated_fma_is_right_for_ordinary_and_extreme_numbers() {
        let extremes = [
            0.0,
            1e-45,
            1e-23,
            f32::MIN_POSITIVE,
            f32::MAX,
            f32::INFINITY,
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut number = || {
            let magnitude = match random.u8(..3) {
                0 => extremes[random.usize(..extremes.len())],
                1 => f32::from_bits(random.u32(..)),
                _ => random.f32(),
            };
            if random.bool() { magnitude } else { -magnitude }
        };
        for _ in 0..100_000 {
            assert_rounds_once(number(), number(), number());
        }
    }
}
