//! The span scorer: a CRF over labelled binary trees (after Joty et al. 2012).
//!
//! Each span scores each nuclearity and relation three times: as a node, as a left child and as a right child. A
//! node's score is the sum of its own and its children's, so split and label are scored together while the network
//! runs only once a span.

use std::ops::Range;

use candle_core::{Result, Tensor};
use rayon::prelude::*;

use super::labels::Labels;
use super::layers::{Linear, Run, bucket};
use super::slots::{Case, Slots, one};
use crate::decode::chart::{self, Scorer, Split};
use crate::decode::normalise;
use crate::decode::sections::Block;
use crate::nn::backend::Backend;
use crate::nn::params::Supply;
use crate::text::Positions;

/// The most units in one chart.
pub const MOST_UNITS: usize = 200;

/// Spans that go through the network together in parsing.
const SPANS_AT_ONCE: usize = 4096;

pub struct Spans {
    slots: Slots<7, 2, 8>,
    output: Linear,
    labels: usize,
}

fn case(block: &Block, units: Range<usize>, positions: &Positions) -> Case<7, 2, 8> {
    let (edus, all) = (block.edus(units.clone()), block.units());
    let (first, last) = (edus.start, edus.end - 1);
    let [opening, closing] = [units.start, units.end - 1].map(|unit| block.edus(unit..unit + 1));
    let (before, after) = (
        first.saturating_sub(1)..first,
        edus.end..positions.len().min(edus.end + 1),
    );
    let features = [
        bucket(edus.len()),
        bucket(units.len()),
        bucket(positions.paragraph[last] - positions.paragraph[first]),
        positions.boundary_before(first) as usize,
        positions.boundary_before(edus.end) as usize,
        4 * usize::from(block.within_sentence)
            + 2 * usize::from(units.start == 0)
            + usize::from(units.end == all),
        // Whether the span is whole paragraphs, or cuts through one while it leaves another.
        4 * usize::from(positions.paragraph[last] > positions.paragraph[first])
            + 2 * usize::from(positions.boundary_before(first) >= crate::text::Boundary::Paragraph)
            + usize::from(positions.boundary_before(edus.end) >= crate::text::Boundary::Paragraph),
        bucket(all - units.end),
    ];
    let previous = block.edus(units.start.saturating_sub(1)..units.start);
    Case {
        pairs: [
            [opening.clone(), previous],
            [opening.clone(), closing.clone()],
        ],
        slots: [one(first), one(last), before, after, edus, opening, closing],
        features,
    }
}

/// One for each cell of each block's chart.
fn cases<'a>(blocks: impl Iterator<Item = &'a Block>, positions: &Positions) -> Vec<Case<7, 2, 8>> {
    let spans = |block: &'a Block| {
        (1..=block.units()).flat_map(move |end| (0..end).map(move |first| (block, first..end)))
    };
    blocks
        .flat_map(spans)
        .map(|(block, units)| case(block, units, positions))
        .collect()
}

/// The scores of one block on the host.
pub struct Chart {
    units: usize,
    labels: usize,
    /// `[cells, 3, labels]`.
    scores: Vec<f32>,
    /// Each row's highest score, and the powers of the row less that, so that a sum over labels takes no `exp`.
    tops: Vec<f32>,
    powers: Vec<f32>,
}

/// Combines three rows element by element and then into one number, in eight lanes that the compiler can vectorise.
#[inline(always)]
fn reduce(
    rows: [&[f32]; 3],
    start: f32,
    combine: impl Fn(f32, f32) -> f32,
    gather: impl Fn(f32, f32) -> f32,
) -> f32 {
    let [(a, a_rest), (b, b_rest), (c, c_rest)] = rows.map(<[f32]>::as_chunks::<8>);
    let mut lanes = [start; 8];
    for ((a, b), c) in a.iter().zip(b).zip(c) {
        lanes = std::array::from_fn(|lane| {
            gather(lanes[lane], combine(combine(a[lane], b[lane]), c[lane]))
        });
    }
    let rest = a_rest
        .iter()
        .zip(b_rest)
        .zip(c_rest)
        .map(|((&a, &b), &c)| combine(combine(a, b), c));
    lanes.into_iter().chain(rest).fold(start, gather)
}

impl Chart {
    pub fn new(units: usize, labels: usize, scores: &[f32], temperature: f32) -> Self {
        let scores: Vec<_> = scores.iter().map(|score| score / temperature).collect();
        let tops: Vec<_> = scores
            .chunks(labels)
            .map(|row| row.iter().copied().fold(f32::MIN, f32::max))
            .collect();
        // The floor keeps the product of three powers a normal number.
        let powers = scores
            .chunks(labels)
            .zip(&tops)
            .flat_map(|(row, top)| row.iter().map(move |s| (s - top).max(-28.0)));
        Self {
            units,
            labels,
            powers: powers.map(f32::exp).collect(),
            scores,
            tops,
        }
    }

    fn rows(node: Split) -> [usize; 3] {
        let cells = node.cells();
        std::array::from_fn(|role| 3 * cells[role] + role)
    }

    fn slices<'a>(&self, table: &'a [f32], node: Split) -> [&'a [f32]; 3] {
        Self::rows(node).map(|row| &table[row * self.labels..][..self.labels])
    }

    /// As [`chart::marginals`], with the labels summed out.
    pub fn marginals(&self, visit: impl FnMut(Split, f32)) -> f64 {
        let score = |node: Split| {
            let sum = reduce(
                self.slices(&self.powers, node),
                0.0,
                |a, b| a * b,
                |a, b| a + b,
            );
            Self::rows(node)
                .map(|row| self.tops[row])
                .iter()
                .sum::<f32>()
                + sum.ln()
        };
        chart::marginals(self.units, score, visit)
    }

    /// The probabilities of [`Labels::joint`] at a node, if the tree has it.
    pub fn posterior(&self, node: Split) -> Vec<f32> {
        let mut scores = self.labels(node);
        normalise(&mut scores);
        scores
    }

    /// Adds to `counts` how often a tree is expected to use each score, and returns the log of the sum over trees.
    fn expect(&self, counts: &mut [f32]) -> f64 {
        self.marginals(|node, probability| {
            if probability > 1e-6 {
                let posterior = self.posterior(node);
                for row in Self::rows(node) {
                    let counts = counts[row * self.labels..].iter_mut();
                    counts
                        .zip(&posterior)
                        .for_each(|(count, p)| *count += probability * p);
                }
            }
        })
    }
}

impl Scorer for Chart {
    fn labels(&self, node: Split) -> Vec<f32> {
        let [whole, left, right] = self.slices(&self.scores, node);
        whole
            .iter()
            .zip(left)
            .zip(right)
            .map(|((whole, left), right)| whole + left + right)
            .collect()
    }

    fn top(&self, node: Split) -> f32 {
        reduce(
            self.slices(&self.scores, node),
            f32::NEG_INFINITY,
            |a, b| a + b,
            |a, b| if b > a { b } else { a },
        )
    }
}

impl Spans {
    pub fn new(supply: &mut dyn Supply, hidden: usize, labels: &Labels) -> crate::Result<Self> {
        Ok(Self {
            slots: Slots::new(supply, "spans", hidden, hidden / 2)?,
            output: Linear::new(supply, "spans.output", hidden / 2, 3 * labels.joint.len())?,
            labels: labels.joint.len(),
        })
    }

    /// `[cases * 3 * labels]`.
    fn scores(&self, run: &mut Run<'_>, table: &Tensor, cases: &[Case<7, 2, 8>]) -> Result<Tensor> {
        self.output
            .forward(
                run.backend,
                &run.activate(&self.slots.sums(run.backend, table, cases)?)?,
            )?
            .flatten_all()
    }

    fn size(&self, block: &Block) -> usize {
        chart::cells(block.units()) * 3 * self.labels
    }

    /// What `each` makes of every block's chart. A thread has only a few in memory at a time.
    pub fn charts<T: Send>(
        &self,
        backend: &Backend,
        (vectors, positions): (&Tensor, &Positions),
        blocks: &[Block],
        temperature: f32,
        each: impl Fn(&Block, Chart) -> T + Sync,
    ) -> Result<Vec<T>> {
        let (table, mut batches, mut rest) =
            (self.slots.table(backend, vectors)?, Vec::new(), blocks);
        while !rest.is_empty() {
            let mut spans = 0;
            let fit = rest.iter().take_while(|block| {
                spans += chart::cells(block.units());
                spans <= SPANS_AT_ONCE
            });
            batches.extend(rest.split_off(..fit.count().max(1)));
        }
        let batch = |batch: &[Block]| {
            let mut scores = Vec::new();
            for cases in cases(batch.iter(), positions).chunks(SPANS_AT_ONCE) {
                scores.append(
                    &mut self
                        .scores(&mut Run::plain(backend), &table, cases)?
                        .to_vec1::<f32>()?,
                );
            }
            let mut scores = &scores[..];
            let chart = |block: &Block| {
                let own = scores
                    .split_off(..self.size(block))
                    .expect("every cell was scored");
                each(
                    block,
                    Chart::new(block.units(), self.labels, own, temperature),
                )
            };
            Ok(batch.iter().map(chart).collect::<Vec<_>>())
        };
        Ok(batches
            .into_par_iter()
            .map(batch)
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .flatten()
            .collect())
    }

    /// The negative log-probability of each block's gold nodes. The chart runs on the host, so the result is a linear
    /// function of the scores that has the loss's value and gradient.
    pub fn loss(
        &self,
        run: &mut Run<'_>,
        vectors: &Tensor,
        positions: &Positions,
        gold: &[(Block, Vec<(Split, usize)>)],
    ) -> Result<Tensor> {
        let table = self.slots.table(run.backend, vectors)?;
        let scores = self.scores(
            run,
            &table,
            &cases(gold.iter().map(|gold| &gold.0), positions),
        )?;
        let values = scores.to_vec1::<f32>()?;
        let (mut expected, mut wanted) = (vec![0.0; values.len()], vec![0.0; values.len()]);
        let (mut start, mut total) = (0, 0.0);
        for (block, nodes) in gold {
            let place = start..start + self.size(block);
            let temperature = run.lesson.recording.unwrap_or(1.0);
            total += Chart::new(
                block.units(),
                self.labels,
                &values[place.clone()],
                temperature,
            )
            .expect(&mut expected[place.clone()]);
            for &(node, label) in nodes {
                Chart::rows(node)
                    .into_iter()
                    .for_each(|row| wanted[start + row * self.labels + label] = 1.0);
            }
            start = place.end;
        }
        if run.lesson.recording.is_some() {
            run.lesson.note("spans", &[0], expected.clone());
        }
        run.lesson.blend("spans", &[0], &mut wanted);
        let offset = total
            - expected
                .iter()
                .zip(&values)
                .map(|(&count, &score)| f64::from(count * score))
                .sum::<f64>();
        let slopes = Tensor::from_iter(
            expected.iter().zip(wanted).map(|(a, b)| a - b),
            scores.device(),
        )?;
        (scores * slopes)?.sum_all()? + offset
    }
}
