//! Which instructions this processor has, found at run time.
#![allow(unsafe_code)]

/// An instruction set that the running processor supports. Only detection makes one, and the kernels rely on that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    Plain,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    AvxVnni,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx512Bf16,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

impl Isa {
    /// Every path that this processor can run, the fastest first.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let vectorised = {
            use std::arch::is_x86_feature_detected as has;
            let avx2 = has!("avx2") && has!("fma");
            let avx512 = avx2
                && has!("avx512f")
                && has!("avx512bw")
                && has!("avx512vl")
                && has!("avx512vnni");
            [
                (Level::Avx512Bf16, avx512 && has!("avx512bf16")),
                (Level::Avx512, avx512),
                (Level::AvxVnni, avx2 && has!("avxvnni")),
                (Level::Avx2, avx2),
            ]
        };
        #[cfg(target_arch = "aarch64")]
        let vectorised = [(
            Level::Neon,
            std::arch::is_aarch64_feature_detected!("dotprod"),
        )];
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let vectorised: [(Level, bool); 0] = [];
        vectorised
            .iter()
            .filter(|found| found.1)
            .map(|found| Self(found.0))
            .chain([Self(Level::Plain)])
            .collect()
    }

    pub fn best() -> Self {
        Self::available()[0]
    }

    pub(super) fn level(self) -> Level {
        self.0
    }

    /// Columns in one panel of a packed matrix: as many as the kernel's tile is wide.
    pub(super) fn panel(self) -> usize {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 | Level::Avx512Bf16 => 64,
            _ => 16,
        }
    }

    /// x86's byte products take one operand unsigned, so activations are stored plus 128 there.
    pub(super) fn unsigned_bytes(self) -> bool {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::AvxVnni | Level::Avx512 | Level::Avx512Bf16 => true,
            _ => false,
        }
    }

    pub(super) fn has_bf16(self) -> bool {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512Bf16 => true,
            _ => false,
        }
    }

    /// Runs plain loops compiled for this instruction set. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub(super) fn vectorise<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        {
            #[target_feature(enable = "avx2,fma")]
            fn avx2<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            #[target_feature(enable = "avx512f,avx512bw,avx512vl")]
            fn avx512<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: `available` found these features.
            match self.0 {
                Level::Avx512 | Level::Avx512Bf16 => return unsafe { avx512(work) },
                Level::Avx2 | Level::AvxVnni => return unsafe { avx2(work) },
                Level::Plain => {}
            }
        }
        work()
    }
}
