//! Weights in safetensors files.

mod layout;
mod read;
mod shards;
mod write;

pub use layout::{Array, Arrays};
pub use read::Weights;
pub use shards::Shards;
pub use write::{Note, RawTensor, serialise, serialise_raw};
