//! BERT on the fused CPU kernels, where each layer is one candle op with a backward pass for LoRA.
//!
//! Windows, blocks of rows and attention heads run in parallel. A block goes through everything
//! after attention in one go, while it is in the cache.

mod activations;
mod attention;
mod backward;
mod embeddings;
mod encoder;
mod forward;
mod layer;
mod linear;
mod lora;
mod op;
mod pass;

pub use encoder::FusedBert;
