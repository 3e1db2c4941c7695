//! Scores and calibrates a network on the dev set of each of its treebanks.

use super::corpus::Corpus;
use super::dev_scores::{DevScores, TreebankScores};
use super::dev_set::{DevSet, Evaluation};
use super::event::{Event, FinalScores, Report};
use super::mixture;
use crate::error::Result;
use crate::model::algorithm::Algorithm;
use crate::neural::config::{Config, TreebankConfig};
use crate::neural::network::Network;

/// How a network did with each treebank's default parser.
pub struct Validation {
    /// The network's, with those parsers' calibrations and scores.
    pub config: Config,
    pub by_treebank: Vec<TreebankScores>,
}

impl Validation {
    /// `corpora` are those of the first treebanks, or of all.
    pub fn run(network: &Network, corpora: &[Corpus]) -> Result<Self> {
        let mut config = network.config.clone();
        let mut by_treebank = Vec::new();
        for (index, (treebank, corpus)) in config.treebanks.iter_mut().zip(corpora).enumerate() {
            let heads = network.heads(index)?;
            let dev = DevSet::of_network(&network.encoder, &heads, corpus)?;
            let scores = match treebank.default_parser {
                Some(parser) => add_parser(treebank, parser, dev.evaluate(parser)?),
                None => add_segmenter(treebank, dev.evaluate_segmenter()?),
            };
            by_treebank.push(TreebankScores {
                name: treebank.name.clone(),
                has_trees: treebank.default_parser.is_some(),
                scores,
            });
        }
        Ok(Self {
            config,
            by_treebank,
        })
    }

    pub fn mean(&self) -> DevScores {
        DevScores::mean(&self.by_treebank)
    }
}

/// The network's config with every parser scored and calibrated. `parsers` has those of each
/// treebank, and `epoch` is the one that the weights are from.
pub fn calibrate(
    network: &Network,
    corpora: &[Corpus],
    parsers: &[Vec<Algorithm>],
    epoch: usize,
    report: Report<'_>,
) -> Result<Config> {
    let mut config = network.config.clone();
    for (index, treebank) in config.treebanks.iter_mut().enumerate() {
        let heads = network.heads(index)?;
        let dev = DevSet::of_network(&network.encoder, &heads, &corpora[index])?;
        if !treebank.name.is_empty() {
            report(Event::Stage(format!("calibrating {}", treebank.name)))?;
        }
        if parsers[index].is_empty() {
            add_segmenter(treebank, dev.evaluate_segmenter()?);
        }
        for &parser in &parsers[index] {
            let evaluation = if parser == Algorithm::Combined {
                let best = mixture::tune(&dev)?;
                treebank.mixture = best.mixture;
                best.evaluation
            } else {
                dev.evaluate(parser)?
            };
            report(Event::Final(FinalScores {
                epoch,
                parser,
                saved: true,
                scores: add_parser(treebank, parser, evaluation),
            }))?;
        }
    }
    Ok(config)
}

fn add_parser(
    treebank: &mut TreebankConfig,
    parser: Algorithm,
    evaluation: Evaluation,
) -> DevScores {
    treebank
        .dev_scores
        .insert(parser, evaluation.scores.named());
    treebank.parsers.insert(parser, evaluation.calibration);
    evaluation.scores
}

fn add_segmenter(treebank: &mut TreebankConfig, scores: DevScores) -> DevScores {
    treebank.dev_segmentation = Some(scores.named()["segmentation"]);
    scores
}
