//! BERT on any of candle's devices. Unlike the fused path, it rounds as the platform does.
#![allow(clippy::disallowed_methods)]

mod batch;
mod encoder;
mod stack;

pub use encoder::PortableBert;
