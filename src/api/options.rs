//! How a parser runs.

use std::num::NonZeroUsize;

use crate::model::algorithm::Algorithm;
use crate::nn::device::Device;
use crate::text::paragraphs::Paragraphs;
use crate::tree::Units;

/// How a [`Parser`](crate::Parser) runs. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How the tree is built. `None` is the model's own default.
    pub algorithm: Option<Algorithm>,
    /// Where the network runs.
    pub device: Device,
    /// How many windows of text a GPU encodes at once. More are faster, and take more of its
    /// memory. `None` is 3.
    pub batch: Option<NonZeroUsize>,
    /// What separates paragraphs in plain text.
    pub paragraphs: Paragraphs,
    /// Run the encoder in f32 on a CPU too, as GPUs always do. int8 is several times faster.
    pub full_precision: bool,
    /// Build a tree for each sentence, and none above.
    pub sentences: bool,
    /// The longest text that is parsed, in bytes. `None` is 6 MB, about a million words.
    pub max_text: Option<usize>,
    /// Drop the headings and list items that a document marks, so that its sections need not be
    /// subtrees.
    pub no_outline: bool,
    /// For a model of several treebanks, the one whose labels and EDUs it is to give. `None` is the
    /// model's default.
    pub treebank: Option<String>,
    /// Do not predict the words that signal each relation, even if the model can.
    pub no_signals: bool,
    /// Give the tree over sentences or paragraphs, which then stand in the place of the EDUs.
    pub units: Units,
}
