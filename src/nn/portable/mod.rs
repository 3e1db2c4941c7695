//! The operations of the portable path that stock candle would run badly on a GPU.
//!
//! Each is made of stock candle ops, and brings a backward pass of its own. candle's would compute
//! and keep a gradient for every constant, and keep every intermediate result.
#![allow(clippy::disallowed_methods)]

pub mod dropout;
pub mod embedding_bag;
mod gradient;
pub mod ops;
