//! Sums and maxima of slices, in an order that vectorises.
//!
//! The compiler may not reorder float operations, so a plain fold would run an element at a time.
//! These fold in independent lanes. There are as many on every instruction set, and so the result
//! is the same on all.

use std::hint::black_box;

use super::approximate;

const LANES: usize = 16;

#[inline(always)]
pub fn sum(values: &[f32]) -> f32 {
    sum_by(values, |x| x)
}

/// The sum of `term(x)` over the values.
#[inline(always)]
pub fn sum_by(values: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    map_reduce(values, values, 0.0, |x, _| term(x), |a, b| a + b)
}

#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    map_reduce(a, b, 0.0, |a, b| a * b, |a, b| a + b)
}

#[inline(always)]
pub fn max(values: &[f32]) -> f32 {
    map_reduce(values, values, f32::MIN, |x, _| x, approximate::max)
}

/// Combines `map(a[i], b[i])` over all `i`, for slices of one length.
#[inline(always)]
fn map_reduce(
    a: &[f32],
    b: &[f32],
    identity: f32,
    map: impl Fn(f32, f32) -> f32,
    combine: impl Fn(f32, f32) -> f32,
) -> f32 {
    let (a_chunks, a_rest) = a.as_chunks::<LANES>();
    let (b_chunks, b_rest) = b.as_chunks::<LANES>();
    let mut lanes = [identity; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            lanes[lane] = combine(lanes[lane], map(a[lane], b[lane]));
        }
    }

    // If the compiler sees the halving below, it splits the loop above into narrow vectors.
    let mut lanes = black_box(lanes);
    for half in [8, 4, 2, 1] {
        for lane in 0..half {
            lanes[lane] = combine(lanes[lane], lanes[lane + half]);
        }
    }

    let rest = a_rest.iter().zip(b_rest);
    rest.fold(lanes[0], |total, (&a, &b)| combine(total, map(a, b)))
}
