//! The few vector operations that the matrix kernel needs, once per instruction set.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

/// A register of 32-bit lanes. A lane holds one f32 or i32, two bf16 or four bytes.
///
/// # Safety
/// Every method needs the implementation's instructions, and pointers valid for `LANES` words.
pub trait Vector: Copy {
    const LANES: usize;
    unsafe fn load(from: *const u32) -> Self;
    unsafe fn store(self, to: *mut u32);
    unsafe fn splat(word: u32) -> Self;
    /// `self + a * b` in f32.
    unsafe fn fma(self, a: Self, b: Self) -> Self;
    /// `self` as i32, times `scale`, in f32.
    unsafe fn scaled(self, scale: Self) -> Self;
    /// `self` plus the four byte products of each lane, in i32.
    unsafe fn dot_bytes(self, a: Self, b: Self) -> Self;
    /// `self` plus the two bf16 products of each lane, in f32.
    unsafe fn dot_bf16(self, _a: Self, _b: Self) -> Self {
        unreachable!("bf16 is only packed for processors that multiply it")
    }
    #[inline(always)]
    unsafe fn prefetch(_address: *const u32) {}
}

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
        let float = f32::from_bits;
        Self(std::array::from_fn(|i| {
            (float(self.0[i]) + float(a.0[i]) * float(b.0[i])).to_bits()
        }))
    }
    #[inline(always)]
    unsafe fn scaled(self, scale: Self) -> Self {
        Self(std::array::from_fn(|i| {
            (self.0[i] as i32 as f32 * f32::from_bits(scale.0[i])).to_bits()
        }))
    }
    #[inline(always)]
    unsafe fn dot_bytes(self, a: Self, b: Self) -> Self {
        let byte = |word: u32, at: u32| (word << (8 * at)) as i32 >> 24;
        Self(std::array::from_fn(|i| {
            (0..4).fold(self.0[i], |sum, at| {
                sum.wrapping_add_signed(byte(a.0[i], at) * byte(b.0[i], at))
            })
        }))
    }
}

#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use std::arch::x86_64::*;

    use super::Vector;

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
        unsafe fn scaled(self, scale: Self) -> Self {
            Self(_mm256_mul_ps(
                _mm256_cvtepi32_ps(_mm256_castps_si256(self.0)),
                scale.0,
            ))
        }
        #[inline(always)]
        unsafe fn dot_bytes(self, a: Self, b: Self) -> Self {
            let (sum, a, b) = (
                _mm256_castps_si256(self.0),
                _mm256_castps_si256(a.0),
                _mm256_castps_si256(b.0),
            );
            Self(_mm256_castsi256_ps(if VNNI {
                _mm256_dpbusd_avx_epi32(sum, a, b)
            } else {
                // With a's sign moved to b, a pair of products stays below the 16-bit saturation point.
                let pairs = _mm256_maddubs_epi16(_mm256_abs_epi8(a), _mm256_sign_epi8(b, a));
                _mm256_add_epi32(sum, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)))
            }))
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
        unsafe fn scaled(self, scale: Self) -> Self {
            Self(_mm512_mul_ps(
                _mm512_cvtepi32_ps(_mm512_castps_si512(self.0)),
                scale.0,
            ))
        }
        #[inline(always)]
        unsafe fn dot_bytes(self, a: Self, b: Self) -> Self {
            let (sum, a, b) = (
                _mm512_castps_si512(self.0),
                _mm512_castps_si512(a.0),
                _mm512_castps_si512(b.0),
            );
            Self(_mm512_castsi512_ps(_mm512_dpbusd_epi32(sum, a, b)))
        }
        #[inline(always)]
        unsafe fn dot_bf16(self, a: Self, b: Self) -> Self {
            let [a, b] = std::mem::transmute::<[__m512; 2], [__m512bh; 2]>([a.0, b.0]);
            Self(_mm512_dpbf16_ps(self.0, a, b))
        }
        #[inline(always)]
        unsafe fn prefetch(address: *const u32) {
            _mm_prefetch::<_MM_HINT_T1>(address.cast());
        }
    }
}

#[cfg(target_arch = "aarch64")]
pub mod arm {
    use std::arch::aarch64::*;

    use super::Vector;

    #[derive(Clone, Copy)]
    pub struct Neon(float32x4_t);

    /// In assembly because the intrinsic is not stable.
    #[inline]
    #[target_feature(enable = "dotprod")]
    unsafe fn sdot(mut sum: float32x4_t, a: float32x4_t, b: float32x4_t) -> float32x4_t {
        std::arch::asm!(
            "sdot {0:v}.4s, {1:v}.16b, {2:v}.16b",
            inout(vreg) sum, in(vreg) a, in(vreg) b,
            options(pure, nomem, nostack),
        );
        sum
    }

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
        unsafe fn scaled(self, scale: Self) -> Self {
            Self(vmulq_f32(
                vcvtq_f32_s32(vreinterpretq_s32_f32(self.0)),
                scale.0,
            ))
        }
        #[inline(always)]
        unsafe fn dot_bytes(self, a: Self, b: Self) -> Self {
            Self(sdot(self.0, a.0, b.0))
        }
    }
}
