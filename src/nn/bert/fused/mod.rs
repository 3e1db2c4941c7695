//! BERT on the fused CPU kernels, where each layer is one candle op with a backward pass for LoRA.

mod attention;
mod encoder;
mod layer;
mod linear;

pub use encoder::FusedBert;
