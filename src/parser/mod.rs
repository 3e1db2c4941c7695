//! Parsers: each joins a scorer of the network to a decoder.

mod graph;
mod two_stage;

use std::path::Path;

use candle_core::Tensor;

use crate::decode::{eisner, mst};
use crate::error::{Error, Result, invalid};
use crate::model::confidence::Evidence;
use crate::model::config::Algorithm;
use crate::model::folder;
use crate::model::network::Network;
use crate::model::pieces::Piece;
use crate::nn::backend::{Backend, Device};
use crate::nn::cpu::pack::Number;
use crate::nn::pretrained::OnDownload;
use crate::text::Document;
use crate::text::paragraphs::Paragraphs;
use crate::tree::{Analysis, Tree};

/// How a [`Parser`] runs. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// `None` is the model's own default.
    pub algorithm: Option<Algorithm>,
    /// Where the network runs.
    pub device: Device,
    /// What separates paragraphs in plain text.
    pub paragraphs: Paragraphs,
    /// Run the encoder in f32 on a CPU too, as GPUs always do. It is several times slower than int8.
    pub full_precision: bool,
}

/// A loaded model, ready to parse. It can be shared between threads, and uses the current rayon pool.
pub struct Parser {
    network: Network,
    algorithm: Algorithm,
    paragraphs: Paragraphs,
}

impl std::fmt::Debug for Parser {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Parser").field("algorithm", &self.algorithm).finish_non_exhaustive()
    }
}

impl Parser {
    /// Loads the built-in English model, `small`, with default options.
    pub fn new() -> Result<Self> {
        Self::load("small", &Options::default())
    }

    /// Loads a built-in model by name, or a model's folder. A model that does not hold its encoder downloads it once.
    pub fn load(model: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Self::load_reporting(model.as_ref(), options, |_, _, _| {})
    }

    pub(crate) fn load_reporting(model: &Path, options: &Options, progress: OnDownload) -> Result<Self> {
        let backend = Backend::new(options.device, (!options.full_precision).then_some(Number::Int8))?;
        let network = folder::load(model, backend, progress)?;
        let algorithm = options.algorithm.unwrap_or(network.config.default_parser);
        if !network.config.parsers.contains_key(&algorithm) {
            return Err(Error::Model(format!("the model {} has no {algorithm} parser", model.display())));
        }
        Ok(Self { network, algorithm, paragraphs: options.paragraphs })
    }

    /// Finds the EDUs of plain text and the tree over them.
    pub fn parse(&self, text: &str) -> Result<Analysis> {
        self.reparse(&Document::plain(text, self.paragraphs).into())
    }

    /// Finds the EDUs, sentences and paragraphs of plain text, and no tree.
    pub fn segment(&self, text: &str) -> Result<Analysis> {
        self.resegment(&Document::plain(text, self.paragraphs).into())
    }

    /// Builds a new tree for a document, keeping the EDUs, sentences and paragraphs that it has.
    pub fn reparse(&self, input: &Analysis) -> Result<Analysis> {
        let (mut analysis, evidence) =
            Reading::new(&self.network, &input.document)?.parse(input.document.clone(), self.algorithm)?;
        let calibration = &self.network.config.parsers[&self.algorithm];
        // A lone EDU can only be the root.
        let confidence = |one: &Evidence| {
            if evidence.len() == 1 { 1.0 } else { (calibration.confidence(one) * 1e3).round() as f32 / 1e3 }
        };
        analysis.extras.confidence = evidence.iter().map(confidence).collect();
        analysis.extras.conllu.clone_from(&input.extras.conllu);
        Ok(analysis)
    }

    pub(crate) fn resegment(&self, input: &Analysis) -> Result<Analysis> {
        let mut document = input.document.clone();
        if !document.is_segmented() {
            document = Reading::new(&self.network, &document)?.segment(document)?;
        }
        let mut analysis = Analysis::from(document);
        analysis.extras.conllu.clone_from(&input.extras.conllu);
        Ok(analysis)
    }
}

/// A text after the encoder, which is nearly all the work. It can be parsed in several ways.
pub(crate) struct Reading<'a> {
    network: &'a Network,
    pieces: Vec<Piece>,
    /// `[pieces, encoder width]`.
    states: Tensor,
}

impl<'a> Reading<'a> {
    pub fn new(network: &'a Network, document: &Document) -> Result<Self> {
        if document.text.trim().is_empty() {
            return Err(invalid!("it has no text"));
        }
        let (pieces, states) = network.read(document)?;
        Ok(Self { network, pieces, states })
    }

    /// `document` has the text and the paragraphs that were read.
    fn segment(&self, mut document: Document) -> Result<Document> {
        self.network.boundaries.complete(&mut self.network.run(), &mut document, &self.pieces, &self.states)?;
        Ok(document)
    }

    /// The analysis, and the evidence for each EDU's attachment.
    pub fn parse(&self, document: Document, algorithm: Algorithm) -> Result<(Analysis, Vec<Evidence>)> {
        let (network, document) = (self.network, self.segment(document)?);
        let positions = document.positions();
        let mut evidence = vec![Evidence::root(positions.len()); positions.len()];
        let tree = if positions.len() == 1 {
            Tree::new(vec![None])?
        } else {
            let vectors = network.edu_vectors(&mut network.run(), &document, &positions, &self.pieces, &self.states)?;
            match algorithm {
                Algorithm::TwoStage => two_stage::parse(network, &vectors, &positions, &mut evidence),
                Algorithm::Eisner => graph::parse(network, &vectors, &positions, &mut evidence, eisner::decode),
                Algorithm::Mst => graph::parse(network, &vectors, &positions, &mut evidence, mst::decode),
            }?
        };
        Ok((Analysis { tree: Some(tree.flattened()), ..document.into() }, evidence))
    }
}
