//! Timings of internals, for `scripts/compare_speed.py`. Each prints nothing and returns JSON.

mod network;
mod products;
mod timing;

pub use network::{encode, step};
pub use products::products;

pub use crate::nn::kernels::process::{ComputePath, keep_freed_memory, start_threads};
