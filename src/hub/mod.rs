//! Finds the files of a pretrained model by name: in a folder, in the Hugging Face cache, or on the
//! hub.

#[cfg(feature = "hub")]
mod cache;
#[cfg(feature = "hub")]
mod client;
#[cfg(feature = "hub")]
mod download;
mod encoder;
#[cfg_attr(not(feature = "hub"), allow(dead_code))]
pub mod environment;
#[cfg(feature = "hub")]
mod failure;
mod progress;
mod repository;
#[cfg_attr(not(feature = "hub"), path = "no_snapshot.rs")]
mod snapshot;

pub use encoder::{locate_tokenizer, open_encoder, reopen_encoder};
pub use progress::{OnDownload, silent};
pub use repository::{Repository, could_be_repository};
