//! A document's EDU vectors with the heads that score them: all that a parser needs.

use super::context::ForwardContext;
use super::heads::HeadSet;
use super::heads::edus::EduVectors;
use super::text_encoder::EncodedText;
use crate::decode::ArcScores;
use crate::decode::probability::{finite_log, softmax};
use crate::error::Result;
use crate::model::labels::Labels;
use crate::parse::parsed::Parsed;
use crate::parse::sections::{MAX_SECTION_EDUS, Outlines, parse_in_sections};
use crate::text::Document;
use crate::tree::{DependencyScheme, Nuclearity};

pub struct EncodedDocument<'a> {
    pub heads: &'a HeadSet,
    pub edus: EduVectors,
}

impl<'a> EncodedDocument<'a> {
    /// `document` has its EDUs, and `text` is its encoding.
    pub fn new(heads: &'a HeadSet, document: &Document, text: &EncodedText) -> Result<Self> {
        let mut edus = heads
            .edu_encoder
            .forward(&mut heads.inference(), document, text)?;
        edus.vectors = edus.vectors.detach();
        Ok(Self { heads, edus })
    }

    pub fn edu_count(&self) -> usize {
        self.edus.positions.edu_count()
    }

    pub fn labels(&self) -> &'a Labels {
        &self.heads.labels
    }

    pub fn inference(&self) -> ForwardContext<'a> {
        self.heads.inference()
    }

    /// For each dependent, the probability of each head.
    pub fn arc_probabilities(
        &self,
        scheme: DependencyScheme,
        temperature: f32,
    ) -> Result<ArcScores> {
        let scores = self
            .heads
            .arcs()?
            .scores(&mut self.inference(), &self.edus, scheme)?;
        let scores = (scores / f64::from(temperature))?;
        let mut scores = self.heads.backend.bus.download(&scores)?;
        for row in scores.chunks_mut(self.edu_count()) {
            softmax(row);
        }
        Ok(ArcScores {
            edus: self.edu_count(),
            scores,
        })
    }

    /// The log of an arc's probability. A dependent before its head must be a satellite, so that
    /// arc is ruled out if no relation has one.
    pub fn arc_score(
        &self,
        probabilities: &ArcScores,
        head: Option<usize>,
        dependent: usize,
    ) -> f32 {
        if head.is_some_and(|head| dependent < head) && !self.labels().allow(Nuclearity::SN) {
            return ArcScores::FORBIDDEN;
        }
        finite_log(probabilities.get(head, dependent))
    }

    /// As [`parse_in_sections`], with each section as a document of its own.
    pub fn parse_in_sections(
        &self,
        outlines: Outlines,
        parse: impl Fn(&Self) -> Result<Parsed> + Sync,
    ) -> Result<Parsed> {
        parse_in_sections(
            &self.edus.positions,
            MAX_SECTION_EDUS,
            outlines,
            |edus, positions| {
                let vectors = self
                    .heads
                    .backend
                    .rows(&self.edus.vectors, edus.iter().copied())?;
                let edus = EduVectors {
                    vectors,
                    positions: positions.clone(),
                };
                parse(&Self {
                    heads: self.heads,
                    edus,
                })
            },
        )
    }
}
