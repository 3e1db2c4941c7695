//! BERT in stock candle ops and f32. Unlike the fused path, it rounds as the platform does.
#![allow(clippy::disallowed_methods)]

mod batch;
mod encoder;
mod stack;

pub use encoder::PortableBert;
