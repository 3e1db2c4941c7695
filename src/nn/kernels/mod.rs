//! The kernels of the fused CPU path.
//!
//! A matrix product starts from two [`matrix::Matrix`] views, which [`pack`] lays out and [`gemm`]
//! multiplies. [`rows`] has the element-wise and row-wise functions, and [`ops`] offers both kinds
//! to candle. [`isa`] picks the instructions for all of them at run time.
//!
//! Every row of a result is computed from that row alone, and sums over rows run in a fixed order,
//! so the numbers do not depend on how many threads there are.
//!
//! In int8 and f32 they do not depend on the instruction set either. Sums of integers are exact.
//! Each lane of a product's vector is one output, whose terms are added in order by FMA, so the
//! shape of a tile does not matter. Other sums take the order of `reduce`.
//!
//! Their `unsafe` is all in `amx`, `amx_access`, `isa`, `simd`, `microkernel`, `gemm` and `process`.

#[cfg(target_arch = "x86_64")]
mod amx;
#[cfg(target_arch = "x86_64")]
mod amx_access;
mod approximate;
pub mod embedding_bag;
pub mod gemm;
pub mod isa;
pub mod matrix;
mod microkernel;
pub mod ops;
pub mod pack;
pub mod process;
mod reduce;
pub mod rows;
mod simd;
pub mod storage;
