//! The method of Morey.

pub mod features;
pub mod parser;
