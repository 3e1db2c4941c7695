//! The few vector operations that the matrix kernel needs, once for each instruction set.

#[cfg(target_arch = "aarch64")]
mod arm;
mod plain;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(target_arch = "aarch64")]
pub use arm::Neon;
pub use plain::Plain;
pub use vector::Vector;
#[cfg(target_arch = "x86_64")]
pub use x86::{Avx2, Avx512};
