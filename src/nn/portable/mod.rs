//! The operations of the portable path that candle's own would run badly on a GPU.
//!
//! Each of [`Operations`] brings a backward pass of its own. candle's would compute and keep a
//! gradient for every constant, and keep every intermediate result. Both passes are made of matrix
//! products and of [`primitives`], which [`stock`] has for any device, and `nn::cuda` for NVIDIA's.
#![allow(clippy::disallowed_methods)]

mod attention;
pub mod comparison;
mod dropout;
mod embedding_bag;
mod gradient;
mod ops;
pub mod primitives;
pub mod stock;

pub use ops::Operations;
