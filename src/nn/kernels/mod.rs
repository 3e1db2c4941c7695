//! The tuned CPU path. All of the crate's `unsafe` is in `isa`, `gemm`, `simd` and `process`.
//!
//! Every row of a result is computed from that row alone, and sums over rows run in a fixed order, so the numbers do
//! not depend on how many threads there are.

pub mod embedding_bag;
pub mod gemm;
pub mod isa;
pub mod ops;
pub mod pack;
pub mod process;
pub mod rows;
mod simd;
