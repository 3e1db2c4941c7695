//! Finds the files of a pretrained model by name: in a folder, in the Hugging Face cache, or on the
//! hub.

#[cfg(feature = "hub")]
mod download;
mod encoder;
mod locate;
mod request;

pub use encoder::{locate_tokenizer, open_encoder};
pub use locate::{could_be_repository, locate};
pub use request::{OnDownload, Request, silent};
