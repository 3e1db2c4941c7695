//! A document's EDU vectors, from which any parser can build a tree.

use candle_core::Tensor;

use super::parsed::{Parsed, SECTION, Segmented};
use super::{chart, combined, graph, sentence_first, shift_reduce, two_stage};
use crate::decode::{ArcScores, eisner, mst, normalise};
use crate::error::{Error, Result};
use crate::model::algorithm::Algorithm;
use crate::model::config::Mixture;
use crate::model::labels::Labels;
use crate::model::network::Network;
use crate::model::pieces::Piece;
use crate::text::{Document, Positions};
use crate::tree::{DependencyScheme, Nuclearity};

pub struct Scene<'a> {
    pub network: &'a Network,
    /// `[edus, hidden]`.
    pub vectors: Tensor,
    pub positions: Positions,
}

/// A head that the model's config promised.
pub fn head<T>(head: &Option<T>) -> Result<&T> {
    head.as_ref()
        .ok_or_else(|| Error::Model("the model lacks a head that this parser needs".into()))
}

impl<'a> Scene<'a> {
    /// Runs the encoder, which is nearly all the work, and finds the EDUs and sentences that the document lacks.
    pub fn read(network: &'a Network, document: Document) -> Result<(Segmented, Self)> {
        let (pieces, states) = network.read(&document)?;
        Self::new(network, document, &pieces, &states)
    }

    /// The same, from the encoder's states for this text.
    pub fn new(
        network: &'a Network,
        mut document: Document,
        pieces: &[Piece],
        states: &Tensor,
    ) -> Result<(Segmented, Self)> {
        let extents =
            network
                .boundaries
                .complete(&mut network.run(), &mut document, pieces, states)?;
        let positions = document.positions();
        let vectors = network
            .edu_vectors(&mut network.run(), &document, &positions, pieces, states)?
            .detach();
        Ok((
            Segmented { document, extents },
            Self {
                network,
                vectors,
                positions,
            },
        ))
    }

    pub fn edus(&self) -> usize {
        self.positions.len()
    }

    pub fn labels(&self) -> &Labels {
        &self.network.config.labels
    }

    /// Which nuclearities have a relation.
    pub fn possible(&self) -> [bool; 3] {
        Nuclearity::ALL.map(|nuclearity| self.labels().allow(nuclearity))
    }

    /// The probability of each head for each dependent.
    pub fn arcs(&self, of: DependencyScheme, temperature: f32) -> Result<ArcScores> {
        let scores = head(&self.network.arcs)?.scores(
            &mut self.network.run(),
            &self.vectors,
            &self.positions,
            of,
        )?;
        let mut scores = (scores / f64::from(temperature))?
            .flatten_all()?
            .to_vec1()?;
        for row in scores.chunks_mut(self.edus()) {
            normalise(row);
        }
        Ok(ArcScores {
            edus: self.edus(),
            scores,
        })
    }

    /// The log-probability of an arc, or a bar if it points right and no relation has a satellite.
    pub fn arc_score(&self, arcs: &ArcScores, head: Option<usize>, edu: usize) -> f32 {
        if head > Some(edu) && !self.labels().allow(Nuclearity::SN) {
            -1e6
        } else {
            graph::log(arcs.get(head, edu))
        }
    }

    pub fn in_sections(
        &self,
        parse: impl Fn(&Scene<'_>) -> Result<Parsed> + Sync,
    ) -> Result<Parsed> {
        Parsed::in_sections(&self.positions, SECTION, |edus, positions| {
            let vectors = self
                .network
                .backend
                .rows(&self.vectors, edus.iter().copied())?;
            parse(&Scene {
                network: self.network,
                vectors,
                positions: positions.clone(),
            })
        })
    }

    pub fn combine(&self, mixture: &Mixture) -> Result<Parsed> {
        self.in_sections(|section| combined::parse(section, mixture))
    }

    pub fn parse(&self, algorithm: Algorithm) -> Result<Parsed> {
        if self.edus() == 1 {
            return Parsed::from_arcs(vec![None]);
        }
        match algorithm {
            Algorithm::TwoStage => two_stage::parse(self),
            Algorithm::ShiftReduce => shift_reduce::parse(self),
            Algorithm::Chart => Ok(chart::best(self, 1, false)?.swap_remove(0).0),
            Algorithm::Eisner => self.in_sections(|section| graph::parse(section, eisner::decode)),
            Algorithm::Mst => self.in_sections(|section| graph::parse(section, mst::decode)),
            Algorithm::DepChain => {
                self.in_sections(|section| sentence_first::parse(section, DependencyScheme::Chain))
            }
            Algorithm::DepTree => {
                self.in_sections(|section| sentence_first::parse(section, DependencyScheme::Tree))
            }
            Algorithm::Combined => self.combine(&self.network.config.mixture),
        }
    }
}
