//! Finds out whether this process may use AMX, which stable Rust cannot detect.
#![allow(unsafe_code)]

use std::arch::x86_64::__cpuid_count;
use std::sync::LazyLock;

/// Whether the processor has AMX for bf16 and int8, and the system lets this process use it. Ask
/// only on a processor with AVX-512, which is sure to have the leaf of `cpuid` that this reads.
pub fn is_usable() -> bool {
    static USABLE: LazyLock<bool> = LazyLock::new(|| {
        const BF16_TILE_AND_INT8: u32 = 1 << 22 | 1 << 24 | 1 << 25;
        let features = __cpuid_count(7, 0).edx;
        features & BF16_TILE_AND_INT8 == BF16_TILE_AND_INT8 && request_permission()
    });
    *USABLE
}

/// Linux saves the registers only for a process that has asked for that, in all of its threads.
#[cfg(target_os = "linux")]
fn request_permission() -> bool {
    const ARCH_REQ_XCOMP_PERM: libc::c_long = 0x1023;
    const XFEATURE_XTILEDATA: libc::c_long = 18;
    // SAFETY: this call takes two numbers, and touches no memory of the process.
    let status = unsafe {
        libc::syscall(
            libc::SYS_arch_prctl,
            ARCH_REQ_XCOMP_PERM,
            XFEATURE_XTILEDATA,
        )
    };
    status == 0
}

#[cfg(not(target_os = "linux"))]
fn request_permission() -> bool {
    false
}
