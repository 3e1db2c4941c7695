//! Vectors for AVX2 and AVX-512.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

use std::arch::x86_64::{
    __m256, __m512, __m512bh, _MM_HINT_T1, _mm_prefetch, _mm256_abs_epi8, _mm256_add_epi32,
    _mm256_castps_si256, _mm256_castsi256_ps, _mm256_cvtepi32_ps, _mm256_dpbusd_avx_epi32,
    _mm256_fmadd_ps, _mm256_loadu_ps, _mm256_madd_epi16, _mm256_maddubs_epi16, _mm256_mul_ps,
    _mm256_set1_epi16, _mm256_set1_ps, _mm256_sign_epi8, _mm256_storeu_ps, _mm512_castps_si512,
    _mm512_castsi512_ps, _mm512_cvtepi32_ps, _mm512_dpbf16_ps, _mm512_dpbusd_epi32,
    _mm512_dpwssd_epi32, _mm512_fmadd_ps, _mm512_loadu_ps, _mm512_mul_ps, _mm512_set1_ps,
    _mm512_storeu_ps,
};
use std::mem::transmute;

use super::vector::Vector;

/// With `VNNI`, a dot product of bytes is one instruction.
#[derive(Clone, Copy)]
pub struct Avx2<const VNNI: bool>(__m256);

impl<const VNNI: bool> Vector for Avx2<VNNI> {
    const LANES: usize = 8;

    #[inline(always)]
    unsafe fn load(from: *const u32) -> Self {
        Self(_mm256_loadu_ps(from.cast()))
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u32) {
        _mm256_storeu_ps(to.cast(), self.0);
    }

    #[inline(always)]
    unsafe fn splat(word: u32) -> Self {
        Self(_mm256_set1_ps(f32::from_bits(word)))
    }

    #[inline(always)]
    unsafe fn fma(self, a: Self, b: Self) -> Self {
        Self(_mm256_fmadd_ps(a.0, b.0, self.0))
    }

    #[inline(always)]
    unsafe fn dequantise(self, scale: Self) -> Self {
        let floats = _mm256_cvtepi32_ps(_mm256_castps_si256(self.0));
        Self(_mm256_mul_ps(floats, scale.0))
    }

    #[inline(always)]
    unsafe fn dot_bytes(self, a: Self, b: Self) -> Self {
        let sum = _mm256_castps_si256(self.0);
        let a = _mm256_castps_si256(a.0);
        let b = _mm256_castps_si256(b.0);
        Self(_mm256_castsi256_ps(if VNNI {
            _mm256_dpbusd_avx_epi32(sum, a, b)
        } else {
            // `maddubs` multiplies unsigned by signed bytes and adds pairs of products in 16 bits,
            // with saturation. Moving the sign of `a` to `b` makes `a` unsigned, and a pair is then
            // at most 2 * 127 * 127, which fits. `madd` with ones adds the two pairs in 32 bits.
            let pairs = _mm256_maddubs_epi16(_mm256_abs_epi8(a), _mm256_sign_epi8(b, a));
            _mm256_add_epi32(sum, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)))
        }))
    }

    #[inline(always)]
    unsafe fn dot_int16(self, a: Self, b: Self) -> Self {
        let sum = _mm256_castps_si256(self.0);
        let pairs = _mm256_madd_epi16(_mm256_castps_si256(a.0), _mm256_castps_si256(b.0));
        Self(_mm256_castsi256_ps(_mm256_add_epi32(sum, pairs)))
    }

    #[inline(always)]
    unsafe fn prefetch(address: *const u32) {
        _mm_prefetch::<_MM_HINT_T1>(address.cast());
    }
}

#[derive(Clone, Copy)]
pub struct Avx512(__m512);

impl Vector for Avx512 {
    const LANES: usize = 16;

    #[inline(always)]
    unsafe fn load(from: *const u32) -> Self {
        Self(_mm512_loadu_ps(from.cast()))
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u32) {
        _mm512_storeu_ps(to.cast(), self.0);
    }

    #[inline(always)]
    unsafe fn splat(word: u32) -> Self {
        Self(_mm512_set1_ps(f32::from_bits(word)))
    }

    #[inline(always)]
    unsafe fn fma(self, a: Self, b: Self) -> Self {
        Self(_mm512_fmadd_ps(a.0, b.0, self.0))
    }

    #[inline(always)]
    unsafe fn dequantise(self, scale: Self) -> Self {
        let floats = _mm512_cvtepi32_ps(_mm512_castps_si512(self.0));
        Self(_mm512_mul_ps(floats, scale.0))
    }

    #[inline(always)]
    unsafe fn dot_bytes(self, a: Self, b: Self) -> Self {
        let sum = _mm512_castps_si512(self.0);
        let a = _mm512_castps_si512(a.0);
        let b = _mm512_castps_si512(b.0);
        Self(_mm512_castsi512_ps(_mm512_dpbusd_epi32(sum, a, b)))
    }

    #[inline(always)]
    unsafe fn dot_int16(self, a: Self, b: Self) -> Self {
        let sum = _mm512_castps_si512(self.0);
        let a = _mm512_castps_si512(a.0);
        let b = _mm512_castps_si512(b.0);
        Self(_mm512_castsi512_ps(_mm512_dpwssd_epi32(sum, a, b)))
    }

    #[inline(always)]
    unsafe fn dot_bf16(self, a: Self, b: Self) -> Self {
        let a = transmute::<__m512, __m512bh>(a.0);
        let b = transmute::<__m512, __m512bh>(b.0);
        Self(_mm512_dpbf16_ps(self.0, a, b))
    }

    #[inline(always)]
    unsafe fn prefetch(address: *const u32) {
        _mm_prefetch::<_MM_HINT_T1>(address.cast());
    }
}
