//! The neural model: an encoder, a set of heads on it, and the parsers that decode their scores.

pub mod config;
pub mod context;
pub mod distillation;
pub mod document;
pub mod head_kind;
pub mod heads;
pub mod load;
pub mod model;
pub mod network;
pub mod parsers;
mod probabilities;
pub mod signals;
mod stored_config;
pub mod subwords;
pub mod text_encoder;
