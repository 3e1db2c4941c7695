//! Transformer encoders, their CPU kernels and what trains them. Nothing here knows of discourse.
//!
//! Everything runs on one of two paths. The fused path is rhetor's own CPU kernels. The portable
//! path is stock candle ops in f32: it is what GPUs run, and what the fused path is tested against.

pub mod backend;
pub mod bert;
pub mod bus;
pub mod device;
pub mod encoder;
mod error;
pub mod kernels;
pub mod linear;
pub mod lora;
pub mod optimiser;
mod portable;
pub mod pretrained;
pub mod softmax;
#[cfg(test)]
pub mod tests;
pub mod tokenizer;
pub mod vars;
pub mod weights;
pub mod window;
