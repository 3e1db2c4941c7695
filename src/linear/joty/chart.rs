//! The DCRF's posterior for every node over a block.
//!
//! A node's posterior is taken in the sequence where its two children are spans and all other units
//! stand alone. What lies beyond a child then depends only on that child, so the message from there
//! is computed once for each span, and a node takes only a product of three vectors.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;

use super::features::{Side, Templates, gap_after, gap_before, unit_gap};
use crate::decode::chart::{self, Split, cell};
use crate::decode::k_best::Scorer;
use crate::decode::probability::finite_log;
use crate::linear::learners::crf::{self, Direction, Links, potentials};
use crate::linear::store::Table;
use crate::linear::vector::{normalise, product};
use crate::parse::chart::TreeDistribution;

/// A trained DCRF. Its relations are the joint labels.
pub struct Dcrf<'a> {
    pub table: &'a Table,
    pub links: Links,
}

impl<'a> Dcrf<'a> {
    pub fn new(table: &'a Table) -> Self {
        let relations = table.outcomes.len() - 1;
        let links = Links::new(relations, |row| {
            table.scores(|features| crf::describe_link(features, row))
        });
        Self { table, links }
    }
}

/// A vector for a span on each side of a gap.
struct BothSides {
    as_left: Vec<f32>,
    as_right: Vec<f32>,
}

/// Every span of a block, in the order of their [cells](cell).
fn spans(units: usize) -> impl Iterator<Item = Range<usize>> {
    (1..=units).flat_map(|end| (0..end).map(move |first| first..end))
}

/// The scores of each span's own features, from which those of any gap are put together.
struct SpanScores<'a> {
    templates: Templates<'a>,
    dcrf: &'a Dcrf<'a>,
    by_cell: Vec<BothSides>,
}

impl<'a> SpanScores<'a> {
    fn new(templates: Templates<'a>, dcrf: &'a Dcrf<'a>) -> Self {
        let table = dcrf.table;
        let mut by_cell = Vec::new();
        for span in spans(templates.block.units()) {
            let scores = |side| {
                table.scores(|features| templates.describe_span(features, span.clone(), side))
            };
            by_cell.push(BothSides {
                as_left: scores(Side::Left),
                as_right: scores(Side::Right),
            });
        }
        Self {
            templates,
            dcrf,
            by_cell,
        }
    }

    fn gap_potentials(&self, gap: Split) -> Vec<f32> {
        let Dcrf { table, links } = self.dcrf;
        let left_scores = &self.by_cell[cell(gap.first, gap.split)].as_left;
        let right_scores = &self.by_cell[cell(gap.split, gap.end)].as_right;
        let mut scores = table.scores(|features| self.templates.describe_pair(features, gap));
        for ((score, left), right) in scores.iter_mut().zip(left_scores).zip(right_scores) {
            *score += left + right;
        }
        links.gap_potentials(&scores)
    }

    /// The message that leaves a gap, given the one that enters it.
    fn pass_through(&self, gap: Split, incoming: &[f32], direction: Direction) -> Vec<f32> {
        let mut belief = product(incoming, &self.gap_potentials(gap));
        normalise(&mut belief);
        self.dcrf.links.message(&belief, direction)
    }

    /// For each span and side: its potentials times the message from beyond it. The left side also
    /// carries the link within the gap.
    fn child_factors(&self) -> Vec<BothSides> {
        let links = &self.dcrf.links;
        let units = self.templates.block.units();
        let unit_gaps: Vec<Vec<f32>> = (1..units)
            .map(|split| self.gap_potentials(unit_gap(split)))
            .collect();
        let forward = links.sweep(unit_gaps.iter(), Direction::Forward).messages;
        let backward = links
            .sweep(unit_gaps.iter().rev(), Direction::Backward)
            .messages;

        let mut factors = Vec::with_capacity(self.by_cell.len());
        for (span, scores) in spans(units).zip(&self.by_cell) {
            let mut as_left = links.gap_potentials(&scores.as_left);
            let mut as_right = potentials(&scores.as_right);
            // A span at one end has nothing beyond it there, and is no child on the other side.
            if span.start > 0 && span.end < units {
                let incoming = &forward[span.start - 1];
                let message =
                    self.pass_through(gap_before(span.clone()), incoming, Direction::Forward);
                as_left = product(&as_left, &message);

                let incoming = &backward[units - 1 - span.end];
                let message = self.pass_through(gap_after(span), incoming, Direction::Backward);
                as_right = product(&as_right, &message);
            }
            factors.push(BothSides { as_left, as_right });
        }
        factors
    }
}

pub struct Chart<'a> {
    templates: Templates<'a>,
    table: &'a Table,
    /// By cell. See [`SpanScores::child_factors`].
    child_factors: Vec<BothSides>,
    /// The potentials of a pair's features, by their rows. Most nodes share theirs with others.
    pair_cache: RefCell<HashMap<Vec<u32>, Vec<f32>>>,
}

impl<'a> Chart<'a> {
    pub fn new(templates: Templates<'a>, dcrf: &'a Dcrf<'a>) -> Self {
        Self {
            templates,
            table: dcrf.table,
            child_factors: SpanScores::new(templates, dcrf).child_factors(),
            pair_cache: RefCell::default(),
        }
    }

    /// For each joint label, the posterior that the node's children are connected by it.
    pub fn posterior(&self, node: Split) -> Vec<f32> {
        let Table { index, weights, .. } = self.table;
        let pair_rows = index.look_up(|features| self.templates.describe_pair(features, node));
        let mut pair_cache = self.pair_cache.borrow_mut();
        let pair: &[f32] = pair_cache
            .entry(pair_rows)
            .or_insert_with_key(|rows| potentials(&weights.scores(rows)));
        let left = &self.child_factors[cell(node.first, node.split)].as_left;
        let right = &self.child_factors[cell(node.split, node.end)].as_right;

        let mut states: Vec<f32> = left
            .iter()
            .zip(right)
            .zip(pair)
            .map(|((left, right), pair)| left * right * pair)
            .collect();
        normalise(&mut states);
        // The first half are the states in which the children are apart.
        states.drain(..states.len() / 2);
        states
    }
}

impl TreeDistribution for Chart<'_> {
    fn marginals(&self, visit: impl FnMut(Split, f32)) -> f64 {
        let log_connected = |node| finite_log(self.posterior(node).iter().sum());
        chart::marginals(self.templates.block.units(), log_connected, visit)
    }

    fn label_posterior(&self, node: Split) -> Vec<f32> {
        let mut posterior = self.posterior(node);
        normalise(&mut posterior);
        posterior
    }
}

impl Scorer for Chart<'_> {
    fn label_scores(&self, node: Split) -> Vec<f32> {
        self.posterior(node).into_iter().map(finite_log).collect()
    }

    fn best_score(&self, node: Split) -> f32 {
        finite_log(self.posterior(node).into_iter().fold(0.0, f32::max))
    }
}
