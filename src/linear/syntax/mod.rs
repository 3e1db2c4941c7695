//! From text to words, sentences, tags and syntactic dependencies, after Sagae (2009).
//!
//! Every classifier here is an averaged perceptron, although Sagae's tagger is a CRF.

mod arc_standard;
mod clusters;
mod gold;
mod parser;
mod pipeline;
mod sentence_splitter;
mod sentences;
pub mod table_names;
mod tagger;
mod training;
mod word_splitter;

pub use pipeline::{analyse, conllu_columns};
pub use sentences::sentence_ranges;
pub use training::{TrainedSyntax, train};
