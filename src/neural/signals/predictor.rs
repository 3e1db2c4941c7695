//! A trained signal head with its calibration, ready to predict.

use serde::{Deserialize, Serialize};

use super::decode::{self, Proposal, ScoredWord, likely_words};
use super::head::{SignalHead, SignalInput, SignalScores};
use crate::error::Result;
use crate::neural::context::ForwardContext;
use crate::nn::backend::Backend;
use crate::parse::model::SignalFinder;
use crate::tree::{Link, StoredSignal, Tree};

/// A signal is given if it is at least this probable. With calibrated probabilities, F1 is highest
/// when the threshold is half of it.
const MIN_CONFIDENCE: f32 = 0.4;

/// Bounds the memory that a book needs.
const LINKS_AT_ONCE: usize = 128;

/// Platt scaling, from the head's log-odds to those of being right.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SignalCalibration {
    pub scale: f32,
    pub bias: f32,
}

impl SignalCalibration {
    pub const NONE: Self = Self {
        scale: 1.0,
        bias: 0.0,
    };

    /// To three decimal places.
    fn confidence(self, score: f32) -> f32 {
        (sigmoid(self.scale * score + self.bias) * 1e3).round() / 1e3
    }
}

fn sigmoid(log_odds: f32) -> f32 {
    1.0 / (1.0 + libm::expf(-log_odds))
}

pub struct SignalPredictor {
    pub backend: Backend,
    pub head: SignalHead,
    pub calibration: SignalCalibration,
}

impl SignalPredictor {
    pub fn predict(&self, document: &SignalInput, tree: &Tree) -> Result<Vec<StoredSignal>> {
        let context = &mut ForwardContext::inference(&self.backend);
        let input = self.head.with_tree(context, document, tree)?;
        let mut proposals = Vec::new();
        for links in tree.links().chunks(LINKS_AT_ONCE) {
            let scores = self.head.scores(context, &input, links)?;
            proposals.extend(self.propose(links, &scores)?);
        }
        let kinds = &self.head.inventory.kinds;
        let words = &document.words;
        Ok(decode::signals(
            proposals,
            kinds,
            &words.ranges,
            &words.text,
        ))
    }

    fn propose(&self, links: &[Link], scores: &SignalScores) -> Result<Vec<Proposal>> {
        let kind_count = self.head.inventory.kinds.len();
        let of_kinds = self.backend.bus.download_rows(&scores.of_kinds)?;
        let of_words = self.backend.bus.download(&scores.of_words)?;
        let candidates = &scores.candidates;
        let first_candidate = |link| candidates.partition_point(|candidate| candidate.link < link);

        let mut proposals = Vec::new();
        for (index, link) in links.iter().enumerate() {
            for (kind, &score) in of_kinds[index].iter().enumerate() {
                let confidence = self.calibration.confidence(score);
                if confidence < MIN_CONFIDENCE {
                    continue;
                }
                let words =
                    (first_candidate(index)..first_candidate(index + 1)).map(|row| ScoredWord {
                        word: candidates[row].word,
                        probability: sigmoid(of_words[row * kind_count + kind]),
                    });
                proposals.push(Proposal {
                    node: link.bearer.span,
                    kind,
                    confidence,
                    words: likely_words(words.collect()),
                });
            }
        }
        Ok(proposals)
    }
}

/// A predictor with one document.
pub struct DocumentSignals<'a> {
    pub predictor: &'a SignalPredictor,
    pub input: SignalInput,
}

impl SignalFinder for DocumentSignals<'_> {
    fn find(&self, tree: &Tree) -> Result<Vec<StoredSignal>> {
        self.predictor.predict(&self.input, tree)
    }
}
