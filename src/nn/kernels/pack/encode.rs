//! Rounds f32 to bf16, int16 and int8.

use bytemuck::{cast_slice, cast_slice_mut};

use super::arithmetic::Number;
use crate::nn::kernels::approximate::ROUNDING_BIAS;
use crate::nn::kernels::isa::Isa;

/// The words of an int8 row of the left operand that share a scale. With one scale for a whole row,
/// RoBERTa's few huge channels would drown the rest.
pub const INT8_GROUP_WORDS: usize = 32;
pub const INT8_GROUP_VALUES: usize = 4 * INT8_GROUP_WORDS;

/// The same for int16.
pub const INT16_GROUP_WORDS: usize = 128;
pub const INT16_GROUP_VALUES: usize = 2 * INT16_GROUP_WORDS;

const INT8_MAX: f32 = 127.0;

/// The largest magnitude at which the products of a group cannot overflow an i32.
const INT16_MAX: f32 = (i32::MAX as usize / INT16_GROUP_VALUES).isqrt() as f32;

/// Values that are all at most this large are quantised to zero, since the inverse of their scale
/// could overflow.
const NEGLIGIBLE: f32 = 1e-30;

/// The upper half of an f32, rounded to the nearest with ties away from zero.
#[inline(always)]
pub fn to_bf16(value: f32) -> u16 {
    (value.to_bits().wrapping_add(0x8000) >> 16) as u16
}

/// Writes `values` to `words` in f32 or bf16.
#[inline(always)]
pub fn encode_floats(number: Number, values: &[f32], words: &mut [u32]) {
    if number == Number::F32 {
        words.copy_from_slice(cast_slice(values));
        return;
    }
    let halves: &mut [u16] = cast_slice_mut(words);
    for (half, &value) in halves.iter_mut().zip(values) {
        *half = to_bf16(value);
    }
}

/// What is added to the bytes of the left operand, to make them unsigned where they must be.
#[inline(always)]
pub fn left_offset(isa: Isa) -> u8 {
    if isa.has_unsigned_left_bytes() {
        128
    } else {
        0
    }
}

/// Writes `values / scale`, rounded, as signed bytes. Returns the scale, which is such that the
/// largest magnitude becomes 127.
#[inline(always)]
pub fn quantise(values: &[f32], bytes: &mut [u8]) -> f32 {
    quantise_with_offset(values, 0, bytes)
}

/// The same, with an `offset` of 0 or 128 added to each byte.
#[inline(always)]
pub fn quantise_with_offset(values: &[f32], offset: u8, bytes: &mut [u8]) -> f32 {
    let largest = largest_magnitude(values);
    let inverse_scale = inverse_scale(largest, INT8_MAX);
    for (byte, value) in bytes.iter_mut().zip(values) {
        let rounded = (value * inverse_scale + ROUNDING_BIAS).to_bits() as u8;
        // Flipping the top bit of a byte adds 128.
        *byte = rounded ^ offset;
    }
    largest / INT8_MAX
}

/// Writes `values / scale`, rounded, to `words` in int16, and returns the scale.
#[inline(always)]
pub fn quantise_to_int16(values: &[f32], words: &mut [u32]) -> f32 {
    let largest = largest_magnitude(values);
    let inverse_scale = inverse_scale(largest, INT16_MAX);
    let halves: &mut [u16] = cast_slice_mut(words);
    for (half, value) in halves.iter_mut().zip(values) {
        *half = (value * inverse_scale + ROUNDING_BIAS).to_bits() as u16;
    }
    largest / INT16_MAX
}

/// The factor that turns `largest` into `limit`.
#[inline(always)]
fn inverse_scale(largest: f32, limit: f32) -> f32 {
    if largest > NEGLIGIBLE {
        limit / largest
    } else {
        0.0
    }
}

/// Floats without their signs are ordered as their bits are, and a maximum of integers vectorises.
#[inline(always)]
fn largest_magnitude(values: &[f32]) -> f32 {
    const WITHOUT_SIGN: u32 = 0x7fff_ffff;
    let bits = values.iter().fold(0, |largest, value| {
        largest.max(value.to_bits() & WITHOUT_SIGN)
    });
    f32::from_bits(bits)
}
