//! The BERT family of encoders: BERT, RoBERTa and XLM-R.

pub mod architecture;
mod build;
mod fused;
mod portable;
pub mod random;
pub mod tensors;

pub use build::build;
