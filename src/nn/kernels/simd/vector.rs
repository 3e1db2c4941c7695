//! What the matrix kernel asks of an instruction set.
#![allow(unsafe_code)]

/// A register of 32-bit lanes. A lane holds one word: an f32 or i32, two bf16 or int16, or four bytes.
///
/// Methods are `#[inline(always)]`, so that they are compiled with the target features of the
/// kernel that calls them.
///
/// # Safety
/// Every method needs a processor with the implementation's instructions. `load` and `store` also
/// need a pointer that is valid for `LANES` words, and aligned as one word is.
pub trait Vector: Copy {
    const LANES: usize;

    unsafe fn load(from: *const u32) -> Self;

    unsafe fn store(self, to: *mut u32);

    /// `word` in every lane.
    unsafe fn splat(word: u32) -> Self;

    /// `self + a * b` in f32, rounded once.
    unsafe fn fma(self, a: Self, b: Self) -> Self;

    /// `self` converted from i32 to f32, times `scale`.
    unsafe fn dequantise(self, scale: Self) -> Self;

    /// `self` plus the four products of each lane's bytes, in i32. The bytes are signed, except
    /// that VNNI takes those of `a` as unsigned.
    unsafe fn dot_bytes(self, a: Self, b: Self) -> Self;

    /// `self` plus the two products of each lane's bf16, in f32.
    unsafe fn dot_bf16(self, _a: Self, _b: Self) -> Self {
        unreachable!("bf16 is only packed for processors that multiply it")
    }

    /// `self` plus the two products of each lane's int16, in i32.
    unsafe fn dot_int16(self, _a: Self, _b: Self) -> Self {
        unreachable!("int16 is only packed for processors that multiply it")
    }

    /// Hints that `address` will be read soon. It need not be valid.
    #[inline(always)]
    unsafe fn prefetch(_address: *const u32) {}
}
