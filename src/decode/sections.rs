//! Cuts a document into parts that are decoded alone, so that cubic algorithms take linear time on
//! a book.

use std::cmp::Reverse;
use std::ops::Range;

use super::chart::Split;
use crate::text::{Boundary, Positions};

/// Cuts `units` into sections of about equal length, none longer than `max_length`. It cuts at the
/// strongest boundaries; `strength` gives that of the one before a unit.
pub fn cut<S: Ord>(
    units: usize,
    max_length: usize,
    strength: impl Fn(usize) -> S,
) -> Vec<Range<usize>> {
    let mut sections = Vec::new();
    let mut start = 0;
    while units - start > max_length {
        let remaining = units - start;
        let even_length = remaining / remaining.div_ceil(max_length);
        // Neither this section nor the rest may be much shorter than half the even length.
        let earliest = start + even_length.div_ceil(2).max(2);
        let latest = (start + max_length).min(units - even_length / 2);
        let end = (earliest..=latest)
            .max_by_key(|&end| (strength(end), Reverse(end.abs_diff(start + even_length))))
            .unwrap_or(start + max_length);
        sections.push(start..end);
        start = end;
    }
    sections.push(start..units);
    sections
}

/// The units that one chart joins: EDUs, or subtrees that earlier charts have finished.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    /// The first EDU of each unit, and then the end of the last.
    pub edges: Vec<usize>,
    pub within_sentence: bool,
}

impl Block {
    pub fn units(&self) -> usize {
        self.edges.len() - 1
    }

    pub fn edus(&self, units: Range<usize>) -> Range<usize> {
        self.edges[units.start]..self.edges[units.end]
    }

    /// A node over units, as one over EDUs.
    pub fn to_edus(&self, node: Split) -> Split {
        Split {
            first: self.edges[node.first],
            split: self.edges[node.split],
            end: self.edges[node.end],
        }
    }
}

/// The charts that build one tree over `edus`, from the bottom up: one in each sentence, and then
/// one in each unit of the outline, the whole document last. Where a chart would have more than `max_units`, there is one in each
/// section, and then one over the sections.
pub fn blocks(positions: &Positions, edus: Range<usize>, max_units: usize) -> Vec<Block> {
    let mut sentence_edges: Vec<usize> = edus
        .clone()
        .filter(|&edu| edu == edus.start || positions.boundary_before(edu) >= Boundary::Sentence)
        .collect();
    sentence_edges.push(edus.end);

    let mut blocks = Vec::new();
    for sentence in sentence_edges.windows(2) {
        let block = Block {
            edges: (sentence[0]..=sentence[1]).collect(),
            within_sentence: true,
        };
        push_in_sections(&mut blocks, block, positions, max_units);
    }
    let mut edges = sentence_edges;
    while edges.len() > 2 {
        edges = push_deepest_units(&mut blocks, &edges, positions, max_units);
    }
    blocks
}

/// Adds the blocks that close the deepest gaps among `edges`, and returns the edges that are left.
fn push_deepest_units(
    blocks: &mut Vec<Block>,
    edges: &[usize],
    positions: &Positions,
    max_units: usize,
) -> Vec<usize> {
    let last = edges.len() - 1;
    let depth = |index: usize| positions.outline_depth[edges[index]];
    let deepest = (1..last).map(depth).max();

    let mut left = vec![edges[0]];
    let mut start = 0;
    for end in (1..=last).filter(|&end| end == last || Some(depth(end)) != deepest) {
        let block = Block {
            edges: edges[start..=end].to_vec(),
            within_sentence: false,
        };
        push_in_sections(blocks, block, positions, max_units);
        left.push(edges[end]);
        start = end;
    }
    left
}

/// Adds the blocks of at most `max_units` that join all the units of `whole`.
fn push_in_sections(
    blocks: &mut Vec<Block>,
    mut whole: Block,
    positions: &Positions,
    max_units: usize,
) {
    while whole.units() > 1 {
        let edges = &whole.edges;
        let sections = cut(whole.units(), max_units, |unit| {
            positions.boundary_before(edges[unit])
        });
        for section in sections.iter().filter(|section| section.len() > 1) {
            blocks.push(Block {
                edges: edges[section.start..=section.end].to_vec(),
                within_sentence: whole.within_sentence,
            });
        }
        // The sections are the units of the next round.
        let starts = sections.iter().map(|section| edges[section.start]);
        whole.edges = starts.chain(edges.last().copied()).collect();
    }
}
