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

    /// Unlike the instruction, this rounds the product as well as the sum.
    #[inline(always)]
    unsafe fn fma(self, a: Self, b: Self) -> Self {
        Self(array::from_fn(|lane| {
            let product = f32::from_bits(a.0[lane]) * f32::from_bits(b.0[lane]);
            (f32::from_bits(self.0[lane]) + product).to_bits()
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

/// One byte of `word`, counted from the most significant, with its sign extended.
#[inline(always)]
fn signed_byte(word: u32, index: u32) -> i32 {
    (word << (8 * index)) as i32 >> 24
}
