//! The span scorer: a CRF over labelled binary trees, after Joty et al. (2012).
//!
//! Each span scores each joint label in the three roles of a [`FactoredChart`], so splits and
//! labels are scored together although the network runs only once for each span.

use std::ops::Range;

use candle_core::{Result, Tensor};
use candle_nn::VarBuilder;
use rayon::prelude::*;

use super::buckets::{bucket, combine_flags};
use super::edus::EduVectors;
use super::label_tensors::{LabelLayout, LabelTensor};
use super::slots::{SlotClassifier, SlotInput, single};
use crate::decode::chart::cell_count;
use crate::decode::factored_chart::{FactoredChart, ROLES};
use crate::decode::sections::Block;
use crate::model::labels::Labels;
use crate::neural::config::HeadConfig;
use crate::neural::context::ForwardContext;
use crate::nn::backend::Backend;
use crate::parse::oracle::{self, GoldChart};
use crate::text::{Boundary, Positions};
use crate::tree::Tree;

/// The most units in one chart.
pub const MAX_CHART_UNITS: usize = 200;

/// How many spans go through the network together in parsing.
const SPANS_AT_ONCE: usize = 4096;

const SLOTS: usize = 7;
const PAIRS: usize = 2;
const FEATURES: usize = 8;

type SpanInput = SlotInput<SLOTS, PAIRS, FEATURES>;

pub struct SpanHead {
    backend: Backend,
    classifier: SlotClassifier<SLOTS, PAIRS, FEATURES>,
    joint_labels: usize,
}

/// For each score of some charts: how often the model expects a tree to use it, and how often the
/// gold tree does.
struct Counts {
    expected: Vec<f32>,
    gold: Vec<f32>,
    /// The sum over the charts.
    log_partition: f64,
}

impl SpanHead {
    pub fn new(vars: VarBuilder<'_>, backend: &Backend, config: &HeadConfig) -> Result<Self> {
        let hidden = config.network.hidden;
        let joint_labels = config.labels.joint.len();
        Ok(Self {
            backend: backend.clone(),
            classifier: SlotClassifier::new(
                vars,
                backend,
                hidden,
                hidden / 2,
                ROLES * joint_labels,
            )?,
            joint_labels,
        })
    }

    pub fn label_tensors(&self) -> [LabelTensor<'_>; 2] {
        LabelLayout::JOINT.of_linear(&self.classifier.output)
    }

    /// Scores the chart of each block, and returns what `decode` gives for it. Each thread has only
    /// a few charts in memory at a time.
    pub fn map_charts<T: Send>(
        &self,
        edus: &EduVectors,
        blocks: &[Block],
        temperature: f32,
        decode: impl Fn(&Block, FactoredChart) -> T + Sync,
    ) -> Result<Vec<T>> {
        let table = self.classifier.hidden.table(&edus.vectors)?;
        let by_batch: Vec<Vec<T>> = batches(blocks)
            .into_par_iter()
            .map(|batch| {
                let scores = self.scores_on_host(&table, &inputs(batch, &edus.positions))?;
                let charts = batch.iter().zip(self.score_ranges(batch));
                let decoded = charts.map(|(block, range)| {
                    decode(block, self.chart(block, &scores[range], temperature))
                });
                Ok(decoded.collect())
            })
            .collect::<Result<_>>()?;
        Ok(by_batch.into_iter().flatten().collect())
    }

    /// The negative log-likelihood of the gold tree of each block; `None` if no block has one.
    ///
    /// The charts run on the host, outside the graph. The loss's gradient for a score is its
    /// expected count less its gold count, so the result is the linear function of the scores that
    /// has this gradient and the loss's value.
    pub fn loss(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &EduVectors,
        tree: &Tree,
        labels: &Labels,
    ) -> Result<Option<Tensor>> {
        const TASK: &str = "spans";

        let gold = oracle::charts(tree, &edus.positions, labels, MAX_CHART_UNITS);
        if gold.is_empty() {
            return Ok(None);
        }
        let inputs = inputs(gold.iter().map(|chart| &chart.block), &edus.positions);
        let scores = self
            .classifier
            .scores(context, &edus.vectors, &inputs)?
            .flatten_all()?;
        let host_scores = self.backend.bus.download(&scores)?;

        let temperature = context.distillation.teacher_temperature().unwrap_or(1.0);
        let mut counts = self.counts(&gold, &host_scores, temperature);
        // For distillation, all counts make one row.
        let keys = [layout_key(&gold)];
        context.distillation.record(TASK, &keys, &counts.expected);
        context.distillation.soften(TASK, &keys, &mut counts.gold);

        let expected_score: f64 = counts
            .expected
            .iter()
            .zip(&host_scores)
            .map(|(count, score)| f64::from(count * score))
            .sum();
        let differences = counts
            .expected
            .iter()
            .zip(&counts.gold)
            .map(|(expected, gold)| expected - gold);
        let grad_scores = self
            .backend
            .bus
            .upload(differences.collect(), scores.shape())?;
        let linear_part = (scores * grad_scores)?.sum_all()?;
        Ok(Some(
            (linear_part + (counts.log_partition - expected_score))?,
        ))
    }

    fn counts(&self, gold: &[GoldChart], scores: &[f32], temperature: f32) -> Counts {
        let mut counts = Counts {
            expected: vec![0.0; scores.len()],
            gold: vec![0.0; scores.len()],
            log_partition: 0.0,
        };
        let ranges = self.score_ranges(gold.iter().map(|chart| &chart.block));
        for (GoldChart { block, nodes }, range) in gold.iter().zip(ranges) {
            let chart = self.chart(block, &scores[range.clone()], temperature);
            counts.log_partition += chart.add_expected_counts(&mut counts.expected[range.clone()]);
            chart.set_counts_of_tree(nodes, &mut counts.gold[range]);
        }
        counts
    }

    /// `[inputs * ROLES * joint labels]`.
    fn scores_on_host(&self, table: &Tensor, inputs: &[SpanInput]) -> Result<Vec<f32>> {
        let mut context = ForwardContext::inference(&self.backend);
        let mut scores = Vec::new();
        for inputs in inputs.chunks(SPANS_AT_ONCE) {
            let chunk = self
                .classifier
                .scores_from_table(&mut context, table, inputs)?;
            scores.append(&mut self.backend.bus.download(&chunk)?);
        }
        Ok(scores)
    }

    /// Where each block's scores lie among those of all the blocks.
    fn score_ranges<'a>(&self, blocks: impl IntoIterator<Item = &'a Block>) -> Vec<Range<usize>> {
        let mut ranges = Vec::new();
        let mut start = 0;
        for block in blocks {
            let end = start + FactoredChart::size(block.units(), self.joint_labels);
            ranges.push(start..end);
            start = end;
        }
        ranges
    }

    fn chart(&self, block: &Block, scores: &[f32], temperature: f32) -> FactoredChart {
        FactoredChart::new(block.units(), self.joint_labels, scores, temperature)
    }
}

/// It tells apart the ways in which a long document is cut into charts, which depend on whether it
/// is shown with its paragraphs.
fn layout_key(charts: &[GoldChart]) -> usize {
    let mut hasher = crc32fast::Hasher::new();
    for GoldChart { block, .. } in charts {
        let edus = block.edus(0..block.units());
        for number in [edus.start, edus.end, block.units()] {
            hasher.update(&(number as u32).to_le_bytes());
        }
    }
    hasher.finalize() as usize
}

/// Runs of blocks that have at most [`SPANS_AT_ONCE`] spans in all, or else one block.
fn batches(blocks: &[Block]) -> Vec<&[Block]> {
    let mut batches = Vec::new();
    let mut start = 0;
    let mut spans = 0;
    for (index, block) in blocks.iter().enumerate() {
        let block_spans = cell_count(block.units());
        if index > start && spans + block_spans > SPANS_AT_ONCE {
            batches.push(&blocks[start..index]);
            start = index;
            spans = 0;
        }
        spans += block_spans;
    }
    if start < blocks.len() {
        batches.push(&blocks[start..]);
    }
    batches
}

/// One for each cell of each block's chart.
fn inputs<'a>(
    blocks: impl IntoIterator<Item = &'a Block>,
    positions: &Positions,
) -> Vec<SpanInput> {
    let mut inputs = Vec::new();
    for block in blocks {
        for end in 1..=block.units() {
            inputs.extend((0..end).map(|first| input(block, first..end, positions)));
        }
    }
    inputs
}

fn input(block: &Block, units: Range<usize>, positions: &Positions) -> SpanInput {
    let edus = block.edus(units.clone());
    let edu_before = edus.start.saturating_sub(1)..edus.start;
    let edu_after = edus.end..positions.edu_count().min(edus.end + 1);
    let first_unit = block.edus(single(units.start));
    let last_unit = block.edus(single(units.end - 1));
    let unit_before = block.edus(units.start.saturating_sub(1)..units.start);
    SlotInput {
        features: features(block, units, positions),
        pairs: [
            [first_unit.clone(), unit_before],
            [first_unit.clone(), last_unit.clone()],
        ],
        slots: [
            single(edus.start),
            single(edus.end - 1),
            edu_before,
            edu_after,
            edus,
            first_unit,
            last_unit,
        ],
    }
}

fn features(block: &Block, units: Range<usize>, positions: &Positions) -> [usize; FEATURES] {
    let edus = block.edus(units.clone());
    let paragraph_breaks = positions.paragraph[edus.end - 1] - positions.paragraph[edus.start];
    let before = positions.boundary_before(edus.start);
    let after = positions.boundary_before(edus.end);
    [
        bucket(edus.len()),
        bucket(units.len()),
        bucket(paragraph_breaks),
        before as usize,
        after as usize,
        combine_flags([
            block.within_sentence,
            units.start == 0,
            units.end == block.units(),
        ]),
        // Whether the span is whole paragraphs, or crosses a break and ends inside a paragraph.
        combine_flags([
            paragraph_breaks > 0,
            before >= Boundary::Paragraph,
            after >= Boundary::Paragraph,
        ]),
        bucket(block.units() - units.end),
    ]
}
