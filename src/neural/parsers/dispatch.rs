//! The parser for each name.

use super::{chart, combined, graph, pairs, sentence_first, shift_reduce, two_stage};
use crate::decode::{eisner, mst};
use crate::error::Result;
use crate::model::algorithm::Algorithm;
use crate::neural::document::EncodedDocument;
use crate::parse::chart::{ChartOptions, RankedTree};
use crate::parse::model::TreeBuilder;
use crate::parse::pairs::{EduPair, PairScores};
use crate::parse::parsed::Parsed;
use crate::tree::DependencyScheme;

impl TreeBuilder for EncodedDocument<'_> {
    fn parse(&self, algorithm: Algorithm) -> Result<Parsed> {
        if self.edu_count() == 1 {
            return Ok(Parsed::single_edu());
        }
        match algorithm {
            Algorithm::TwoStage => two_stage::parse(self),
            Algorithm::ShiftReduce => shift_reduce::parse(self),
            Algorithm::Chart => self.best_chart_tree(),
            Algorithm::Eisner => graph::parse(self, eisner::decode),
            Algorithm::Mst => graph::parse(self, mst::decode),
            Algorithm::DepChain => sentence_first::parse(self, DependencyScheme::Chain),
            Algorithm::DepTree => sentence_first::parse(self, DependencyScheme::Tree),
            Algorithm::Combined => combined::parse(self, &self.heads.mixture),
        }
    }

    fn score_pairs(&self, edu_pairs: &[EduPair]) -> Result<PairScores<'_>> {
        pairs::score(self, edu_pairs)
    }

    fn k_best(&self, options: ChartOptions) -> Result<Vec<RankedTree>> {
        chart::k_best(self, options)
    }
}
