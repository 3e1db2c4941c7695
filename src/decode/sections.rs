//! Cuts a document into parts that are decoded alone, so that cubic algorithms take linear time on a book.

use std::ops::Range;

use super::chart::Split;
use crate::text::Positions;

/// Runs of at most `most` of `units`, about equally long, cut where `strength` of the boundary before a unit is
/// highest.
pub fn cut(units: usize, most: usize, strength: impl Fn(usize) -> usize) -> Vec<Range<usize>> {
    let (mut runs, mut start) = (Vec::new(), 0);
    while units - start > most {
        let even = (units - start) / (units - start).div_ceil(most);
        let places = start + even.div_ceil(2).max(2)..=(start + most).min(units - even / 2);
        let end =
            places.max_by_key(|&at| (strength(at), std::cmp::Reverse(at.abs_diff(start + even))));
        let end = end.unwrap_or(start + most);
        runs.push(start..end);
        start = end;
    }
    runs.push(start..units);
    runs
}

/// Finished subtrees that one chart joins.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    /// The first EDU of each, and then the end of the last.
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
    pub fn place(&self, node: Split) -> Split {
        Split {
            first: self.edges[node.first],
            split: self.edges[node.split],
            end: self.edges[node.end],
        }
    }
}

/// The charts that build one tree over `edus`: in each sentence, then over sentences, and wherever that would take more
/// than `most` units, in sections and then over sections.
pub fn blocks(positions: &Positions, edus: Range<usize>, most: usize) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut join = |mut edges: Vec<usize>, within_sentence: bool| {
        while edges.len() > 2 {
            let runs = cut(edges.len() - 1, most, |unit| {
                positions.boundary_before(edges[unit]) as usize
            });
            let joined = runs.iter().filter(|run| run.len() > 1);
            blocks.extend(joined.map(|run| Block {
                edges: edges[run.start..=run.end].to_vec(),
                within_sentence,
            }));
            edges = runs
                .iter()
                .map(|run| edges[run.start])
                .chain(edges.last().copied())
                .collect();
        }
    };
    let starts = edus.clone().filter(|&edu| {
        edu == edus.start || positions.boundary_before(edu) >= crate::text::Boundary::Sentence
    });
    let sentences: Vec<_> = starts.chain([edus.end]).collect();
    sentences
        .windows(2)
        .for_each(|sentence| join((sentence[0]..=sentence[1]).collect(), true));
    join(sentences, false);
    blocks
}
