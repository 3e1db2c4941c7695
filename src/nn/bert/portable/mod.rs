//! BERT in stock candle ops and f32.

mod encoder;
mod stack;

pub use encoder::PortableBert;
