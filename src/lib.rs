//! A neural discourse parser.

mod error;
mod files;
mod text;
mod tree;
