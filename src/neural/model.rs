//! An encoder with the heads of one treebank, as a [`Model`].

use super::document::EncodedDocument;
use super::heads::HeadSet;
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

    fn encode_with<'a>(
        &'a self,
        document: Document,
        signals: Option<&'a SignalPredictor>,
    ) -> Result<Encoding<'a>> {
        // The subwords' states end with this function: a book's are too large to keep while
        // decoding.
        let text = self.encoder.encode(&document)?;
        self.segment_and_pool(document, &text, signals)
    }

    /// All of [`Model::encode`] that follows the encoder, which gave `text`.
    pub fn segment_and_pool<'a>(
        &'a self,
        document: Document,
        text: &EncodedText,
        signals: Option<&'a SignalPredictor>,
    ) -> Result<Encoding<'a>> {
        let segmented = self.heads.segment(document, text)?;
        let document = segmented.document;
        let encoded = EncodedDocument::new(&self.heads, &document, text)?;

        let mut signal_finder: Option<Box<dyn SignalFinder>> = None;
        if let Some(predictor) = signals {
            let context = &mut self.heads.inference();
            let input = predictor
                .head
                .encode(context, &document, text, &encoded.edus)?;
            signal_finder = Some(Box::new(DocumentSignals { predictor, input }));
        }
        Ok(Encoding {
            analysis: document.into(),
            edu_probabilities: segmented.edu_probabilities,
            tree_builder: Box::new(encoded),
            signal_finder,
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
        self.encode_with(document, None)
    }

    fn encode_for_signals(&self, document: Document) -> Result<Encoding<'_>> {
        self.encode_with(document, self.signals.as_ref())
    }

    fn predicts_ranks(&self) -> bool {
        self.predicts_ranks
    }

    fn predicts_signals(&self) -> bool {
        self.signals.is_some()
    }
}
