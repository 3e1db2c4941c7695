//! The method of Sagae.

pub mod features;
pub mod parser;
