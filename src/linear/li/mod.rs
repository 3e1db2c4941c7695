//! The method of Li.

pub mod features;
pub mod parser;
