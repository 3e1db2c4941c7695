//! NVIDIA GPUs: rhetor's own kernels for the portable path's primitives.
//!
//! A kernel takes about as long to launch as to run, so each of these does in one launch what takes
//! candle's standard operations between two and thousands. Matrix products are left to cuBLAS.
//!
//! Only `driver` needs the `cuda` feature, so every build checks the rest.
#![allow(unsafe_code)]

#[cfg_attr(not(feature = "cuda"), path = "no_driver.rs")]
pub mod driver;
mod launch;
mod primitives;

pub use primitives::CudaPrimitives;
