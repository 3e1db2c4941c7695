//! A network as a [`Model`].

use super::document::EncodedDocument;
use super::network::Network;
use crate::error::Result;
use crate::parse::model::{Encoding, Model};
use crate::text::Document;
use crate::tree::Analysis;

impl Model for Network {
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
        self.config.heads.iter().any(|head| head.learns_ranks())
    }
}
