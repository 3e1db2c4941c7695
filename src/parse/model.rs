//! The traits behind which all kinds of trained model look alike.

use super::chart::{ChartOptions, RankedTree};
use super::pairs::{EduPair, PairScores};
use super::parsed::Parsed;
use crate::error::Result;
use crate::model::algorithm::Algorithm;
use crate::model::confidence::EduProbabilities;
use crate::text::Document;
use crate::tree::{Analysis, StoredSignal, Tree};

/// A trained model. It keeps the EDUs and sentences that a document has, and finds those it lacks.
pub trait Model: Send + Sync {
    /// The document with its EDUs and sentences, and without a tree.
    fn segment(&self, document: Document) -> Result<Analysis>;

    /// Segments the document, and computes all that the parsers' scores are made from. This is
    /// nearly all the work of a parse.
    fn encode(&self, document: Document) -> Result<Encoding<'_>>;

    /// As [`Self::encode`], with a [`SignalFinder`] if the model predicts signals.
    fn encode_for_signals(&self, document: Document) -> Result<Encoding<'_>> {
        self.encode(document)
    }

    /// Whether it learnt in which order a head takes its dependents. If not, the constituents of
    /// its trees are only a convention.
    fn predicts_ranks(&self) -> bool;

    fn predicts_signals(&self) -> bool {
        false
    }
}

pub struct Encoding<'a> {
    /// As from [`Model::segment`].
    pub analysis: Analysis,
    pub edu_probabilities: EduProbabilities,
    pub tree_builder: Box<dyn TreeBuilder + 'a>,
    /// `None` if the model has no signal head, or signals were not asked for.
    pub signal_finder: Option<Box<dyn SignalFinder + 'a>>,
}

/// Finds the signals in one encoded document.
pub trait SignalFinder {
    /// Those of each relation of any tree over the document's EDUs.
    fn find(&self, tree: &Tree) -> Result<Vec<StoredSignal>>;
}

/// Builds trees over the EDUs of one encoded document. The model must have the parser asked for.
pub trait TreeBuilder {
    fn parse(&self, algorithm: Algorithm) -> Result<Parsed>;

    /// The probabilities of the labels of arcs that are given. There is at least one pair.
    fn score_pairs(&self, pairs: &[EduPair]) -> Result<PairScores<'_>>;

    /// The chart parser's most probable trees, best first. There is at least one unless none is
    /// asked for.
    fn k_best(&self, options: ChartOptions) -> Result<Vec<RankedTree>>;

    /// The first of them.
    fn best_chart_tree(&self) -> Result<Parsed> {
        let options = ChartOptions {
            count: 1,
            sentences_only: false,
        };
        Ok(self.k_best(options)?.swap_remove(0).parsed)
    }
}
