//! The method of Wang.

pub mod features;
pub mod parser;
