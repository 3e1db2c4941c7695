//! Vectors for 64-bit ARM.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

use std::arch::aarch64::{
    float32x4_t, vcvtq_f32_s32, vdupq_n_u32, vfmaq_f32, vld1q_f32, vmulq_f32,
    vreinterpretq_f32_u32, vreinterpretq_s32_f32, vst1q_f32,
};
use std::arch::asm;

use super::vector::Vector;

#[derive(Clone, Copy)]
pub struct Neon(float32x4_t);

impl Vector for Neon {
    const LANES: usize = 4;

    #[inline(always)]
    unsafe fn load(from: *const u32) -> Self {
        Self(vld1q_f32(from.cast()))
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u32) {
        vst1q_f32(to.cast(), self.0);
    }

    #[inline(always)]
    unsafe fn splat(word: u32) -> Self {
        Self(vreinterpretq_f32_u32(vdupq_n_u32(word)))
    }

    #[inline(always)]
    unsafe fn fma(self, a: Self, b: Self) -> Self {
        Self(vfmaq_f32(self.0, a.0, b.0))
    }

    #[inline(always)]
    unsafe fn dequantise(self, scale: Self) -> Self {
        let floats = vcvtq_f32_s32(vreinterpretq_s32_f32(self.0));
        Self(vmulq_f32(floats, scale.0))
    }

    #[inline(always)]
    unsafe fn dot_bytes(self, a: Self, b: Self) -> Self {
        Self(sdot(self.0, a.0, b.0))
    }
}

/// The dot product of signed bytes, in assembly because its intrinsic is not stable.
///
/// # Safety
/// The processor must have the `dotprod` extension.
#[inline]
#[target_feature(enable = "dotprod")]
unsafe fn sdot(mut sum: float32x4_t, a: float32x4_t, b: float32x4_t) -> float32x4_t {
    asm!(
        "sdot {0:v}.4s, {1:v}.16b, {2:v}.16b",
        inout(vreg) sum, in(vreg) a, in(vreg) b,
        options(pure, nomem, nostack),
    );
    sum
}
