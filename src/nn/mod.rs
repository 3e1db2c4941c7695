//! Transformer encoders, their CPU kernels and what trains them. Nothing here knows about discourse.

pub mod backend;
pub mod cpu;
#[cfg(feature = "hub")]
mod download;
pub mod encoder;
mod hub;
pub mod optimiser;
pub mod params;
mod portable;
pub mod pretrained;
#[cfg(test)]
pub mod tests;
pub mod tokenizer;
pub mod weights;
pub mod window;
