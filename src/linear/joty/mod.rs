//! The method of Joty.

pub mod features;
pub mod parser;
