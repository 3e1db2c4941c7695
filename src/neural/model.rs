//! An encoder with the heads of one treebank, as a [`Model`].

use super::document::EncodedDocument;
use super::heads::HeadSet;
use super::heads::edus::EduVectors;
use super::network::Network;
use super::signals::predictor::{DocumentSignals, SignalPredictor};
use super::text_encoder::{EncodedText, TextEncoder};
use crate::error::Result;
use crate::parse::model::{Encoding, Model, SignalFinder};
use crate::text::Document;
use crate::tree::Analysis;

pub struct NeuralModel {
    pub encoder: TextEncoder,
    pub heads: HeadSet,
    pub signals: Option<SignalPredictor>,
    predicts_ranks: bool,
}

impl NeuralModel {
    /// `treebank` is an index into those of the network's config. The model has no signal head yet.
    pub fn new(network: Network, treebank: usize) -> Result<Self> {
        let kinds = &network.config.treebanks[treebank].heads;
        Ok(Self {
            predicts_ranks: kinds.iter().any(|head| head.learns_ranks()),
            heads: network.heads(treebank)?,
            encoder: network.encoder,
            signals: None,
        })
    }

    fn signal_finder(
        &self,
        document: &Document,
        text: &EncodedText,
        edus: &EduVectors,
    ) -> Result<Option<Box<dyn SignalFinder + '_>>> {
        let Some(predictor) = &self.signals else {
            return Ok(None);
        };
        let input = predictor
            .head
            .encode(&mut self.heads.inference(), document, text, edus)?;
        Ok(Some(Box::new(DocumentSignals { predictor, input })))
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
            signal_finder: self.signal_finder(&segmented.document, &text, &encoded.edus)?,
            analysis: segmented.document.into(),
            edu_probabilities: segmented.edu_probabilities,
            tree_builder: Box::new(encoded),
        })
    }

    fn predicts_ranks(&self) -> bool {
        self.predicts_ranks
    }

    fn predicts_signals(&self) -> bool {
        self.signals.is_some()
    }
}
