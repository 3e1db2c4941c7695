//! A neural discourse parser.

mod error;
mod files;
mod text;
mod tree;
mod formats;
mod render;
mod decode;
mod eval;
mod nn;
