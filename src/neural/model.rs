//! An encoder with the heads of one treebank, as a [`Model`].

use super::document::EncodedDocument;
use super::heads::HeadSet;
use super::network::Network;
use super::text_encoder::TextEncoder;
use crate::error::Result;
use crate::parse::model::{Encoding, Model};
use crate::text::Document;
use crate::tree::Analysis;

pub struct NeuralModel {
    pub encoder: TextEncoder,
    pub heads: HeadSet,
    predicts_ranks: bool,
}

impl NeuralModel {
    /// `treebank` is an index into those of the network's config.
    pub fn new(network: Network, treebank: usize) -> Result<Self> {
        let kinds = &network.config.treebanks[treebank].heads;
        Ok(Self {
            predicts_ranks: kinds.iter().any(|head| head.learns_ranks()),
            heads: network.heads(treebank)?,
            encoder: network.encoder,
        })
    }
}

impl Model for NeuralModel {
    fn segment(&self, document: Document) -> Result<Analysis> {
        if document.is_segmented() {
            return Ok(document.into());
        }
        let text = self.encoder.encode(&document)?;
        Ok(self.heads.segment(document, &text)?.document.into())
    }

    fn encode(&self, document: Document) -> Result<Encoding<'_>> {
        // The subwords' states end with this function: a book's are too large to keep while
        // decoding.
        let text = self.encoder.encode(&document)?;
        let segmented = self.heads.segment(document, &text)?;
        let encoded = EncodedDocument::new(&self.heads, &segmented.document, &text)?;
        Ok(Encoding {
            analysis: segmented.document.into(),
            edu_probabilities: segmented.edu_probabilities,
            tree_builder: Box::new(encoded),
        })
    }

    fn predicts_ranks(&self) -> bool {
        self.predicts_ranks
    }
}
