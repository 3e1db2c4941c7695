//! Which instructions this processor has, found at run time.
#![allow(unsafe_code)]

#[cfg(target_arch = "aarch64")]
use std::arch::is_aarch64_feature_detected;
#[cfg(target_arch = "x86_64")]
use std::arch::is_x86_feature_detected;

/// An instruction set that the running processor supports. Only detection makes one, and the
/// kernels rely on that for their safety.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    /// Plain Rust, for any processor.
    Plain,
    /// AVX2 and FMA.
    #[cfg(target_arch = "x86_64")]
    Avx2,
    /// The same, with VNNI's dot products of bytes.
    #[cfg(target_arch = "x86_64")]
    AvxVnni,
    /// AVX-512 with VNNI.
    #[cfg(target_arch = "x86_64")]
    Avx512,
    /// The same, with dot products of bf16.
    #[cfg(target_arch = "x86_64")]
    Avx512Bf16,
    /// The same, with AMX's products of whole matrices of bf16 or bytes.
    #[cfg(target_arch = "x86_64")]
    Amx,
    /// NEON with dot products of bytes.
    #[cfg(target_arch = "aarch64")]
    Neon,
}

impl std::fmt::Display for Isa {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self.0 {
            Level::Plain => "no vector instructions that rhetor has kernels for",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Level::AvxVnni => "AVX2 with VNNI",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "AVX-512 with VNNI",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512Bf16 => "AVX-512 with VNNI and BF16",
            #[cfg(target_arch = "x86_64")]
            Level::Amx => "AVX-512 with AMX",
            #[cfg(target_arch = "aarch64")]
            Level::Neon => "NEON with dot products",
        })
    }
}

#[cfg(test)]
thread_local! {
    /// See [`Isa::thread_pool`].
    static IMPOSED: std::cell::Cell<Option<Isa>> = const { std::cell::Cell::new(None) };
}

impl Isa {
    /// Every instruction set that this processor can run, the fastest first.
    pub fn available() -> Vec<Self> {
        let mut levels = simd_levels();
        levels.push(Level::Plain);
        levels.into_iter().map(Self).collect()
    }

    pub fn best() -> Self {
        #[cfg(test)]
        if let Some(imposed) = IMPOSED.get() {
            return imposed;
        }
        Self::available()[0]
    }

    /// A pool whose threads take this instruction set for the best, as a lesser processor would.
    #[cfg(test)]
    pub fn thread_pool(self, threads: usize) -> rayon::ThreadPool {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .start_handler(move |_| IMPOSED.set(Some(self)))
            .build()
            .unwrap()
    }

    pub(super) fn level(self) -> Level {
        self.0
    }

    /// The columns in one panel of a packed right operand: as many as the vector kernel's tile is
    /// wide.
    pub(super) fn panel_width(self) -> usize {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 | Level::Avx512Bf16 | Level::Amx => 64,
            _ => 16,
        }
    }

    /// Whether its dot product of bytes takes the left operand unsigned, as VNNI's does.
    pub(super) fn has_unsigned_left_bytes(self) -> bool {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::AvxVnni | Level::Avx512 | Level::Avx512Bf16 => true,
            _ => false,
        }
    }

    pub(super) fn has_bf16(self) -> bool {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512Bf16 | Level::Amx => true,
            _ => false,
        }
    }

    pub(super) fn has_amx(self) -> bool {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Amx => true,
            _ => false,
        }
    }

    /// Whether it has a kernel for int16.
    pub(super) fn has_int16(self) -> bool {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 | Level::AvxVnni | Level::Avx512 => true,
            _ => false,
        }
    }

    /// Runs plain loops, compiled for this instruction set.
    ///
    /// Only code that is inlined into `work` gets the wider vectors, so mark the closure and what
    /// it calls `#[inline(always)]`. ARM needs nothing of the kind, since it always has NEON.
    #[inline(always)]
    pub(super) fn vectorise<T>(self, work: impl FnOnce() -> T) -> T {
        match self.0 {
            // SAFETY: these levels are made only where AVX-512 F, BW and VL were detected.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 | Level::Avx512Bf16 | Level::Amx => unsafe { with_avx512(work) },
            // SAFETY: these levels are made only where AVX2 and FMA were detected.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 | Level::AvxVnni => unsafe { with_avx2(work) },
            _ => work(),
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512vl")]
fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// The processor's levels above [`Level::Plain`], the fastest first.
#[cfg(target_arch = "x86_64")]
fn simd_levels() -> Vec<Level> {
    let has_avx2 = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    let has_avx512 = has_avx2
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vnni");

    let mut levels = Vec::new();
    if has_avx512 && super::amx_access::is_usable() {
        levels.push(Level::Amx);
    }
    if has_avx512 && is_x86_feature_detected!("avx512bf16") {
        levels.push(Level::Avx512Bf16);
    }
    if has_avx512 {
        levels.push(Level::Avx512);
    }
    if has_avx2 && is_x86_feature_detected!("avxvnni") {
        levels.push(Level::AvxVnni);
    }
    if has_avx2 {
        levels.push(Level::Avx2);
    }
    levels
}

#[cfg(target_arch = "aarch64")]
fn simd_levels() -> Vec<Level> {
    if is_aarch64_feature_detected!("dotprod") {
        vec![Level::Neon]
    } else {
        Vec::new()
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
fn simd_levels() -> Vec<Level> {
    Vec::new()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pool_imposes_its_instruction_set_on_all_its_threads() {
        for isa in Isa::available() {
            assert_eq!(isa.thread_pool(2).broadcast(|_| Isa::best()), [isa; 2]);
        }
    }

    /// Otherwise `scripts/test-arm.sh` could pass on the plain path alone.
    #[cfg(target_arch = "aarch64")]
    #[test]
    #[ignore = "needs ARM's dot products"]
    fn neon_is_used() {
        assert_eq!(Isa::best().level(), Level::Neon);
    }
}
