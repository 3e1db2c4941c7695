//! A neural discourse parser. It cuts a text into elementary discourse units (EDUs, roughly
//! clauses) and builds the tree of rhetorical relations over them, in the manner of Rhetorical
//! Structure Theory.
//!
//! ```
//! let parser = rhetor::Parser::new()?;
//! let analysis = parser.parse("We left because it rained.")?;
//!
//! let edus = analysis.edus();
//! assert_eq!(edus[1].text, "because it rained.");
//! assert_eq!((edus[1].head, edus[1].role), (Some(0), rhetor::Role::Satellite));
//! println!("{}", analysis.write(rhetor::Format::Json)?);
//! # Ok::<(), rhetor::Error>(())
//! ```
//!
//! Treebank files need no model:
//!
//! ```
//! use rhetor::{Analysis, Format};
//!
//! let rsd = "1\tWe left\t0\t_\t_\t_\t0\tROOT\t_\t_\n\
//!            2\tas it rained.\t0\t_\t_\t_\t1\tcause_r\t_\t_\n";
//! let documents = Analysis::read(rsd.as_bytes(), Format::Rsd, &mut Vec::new())?;
//! assert_eq!(documents[0].nodes()[2].relation.as_deref(), Some("cause"));
//! assert!(documents[0].write(Format::Rs3)?.starts_with("<rst>"));
//! # Ok::<(), rhetor::Error>(())
//! ```
#![deny(unsafe_code)]
#![warn(missing_docs)]
// Tests may take their expected values from the platform's maths and from stock candle.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

mod api;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod chunk;
mod cli;
mod decode;
mod error;
mod eval;
mod files;
mod formats;
mod hub;
#[doc(hidden)]
pub mod interrupt;
mod limits;
mod linear;
mod model;
mod neural;
mod nn;
mod parse;
mod render;
mod text;
mod train;
mod tree;

pub use api::{Options, Parser, Progress, Training};
pub use chunk::{Chunk, Chunking, SizeUnit};
/// The entry points of the binary and of the Python package's command; not part of the API.
#[doc(hidden)]
pub use cli::{main as run_command_line, run as run_arguments};
pub use error::{Error, Result};
pub use eval::{Counts, Evaluation, Parseval, Scoring, TreeScores, evaluate, score};
pub use formats::Format;
pub use model::algorithm::Algorithm;
pub use nn::device::Device;
pub use render::View;
pub use text::paragraphs::Paragraphs;
pub use tree::{Analysis, Edu, Node, Role, Section, Signal, Units};

/// Runs the examples in the Rust guide as doctests.
#[cfg(all(doctest, feature = "models"))]
#[doc = include_str!("../docs/rust.md")]
struct RustGuide;
