//! The best labelled binary trees in order: CKY for the first, and the lazy k-best search of Huang
//! and Chiang (2005) for the rest.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, HashMap};
use std::ops::Range;

use super::chart::{LabelledSplit, Split, cell, cell_count, spans, splits};

/// The scores of the nodes in a chart.
pub trait Scorer {
    /// A score for each label.
    fn label_scores(&self, node: Split) -> Vec<f32>;

    /// The highest of them. It is asked of every node, so it may pay to override it.
    fn best_score(&self, node: Split) -> f32 {
        let scores = self.label_scores(node);
        scores.into_iter().fold(f32::NEG_INFINITY, f32::max)
    }
}

impl<F: Fn(Split) -> Vec<f32>> Scorer for F {
    fn label_scores(&self, node: Split) -> Vec<f32> {
        self(node)
    }
}

pub struct ScoredTree {
    /// The sum over its nodes.
    pub score: f64,
    pub nodes: Vec<LabelledSplit>,
}

/// The `count` best trees over `units`, best first; fewer if there are no more.
pub fn trees(units: usize, count: usize, scorer: &impl Scorer) -> Vec<ScoredTree> {
    let mut search = Search::new(units, scorer);
    (0..count)
        .map_while(|rank| search.tree(units, rank))
        .collect()
}

/// Which label and which subtrees a derivation takes. 0 is the best of each.
#[derive(Clone, Copy, Default)]
struct Ranks {
    label: usize,
    left: usize,
    right: usize,
}

impl Ranks {
    /// The ranks that are one step worse. A rank advances only while those after it are 0, so that
    /// each combination is reached once.
    fn successors(self) -> impl Iterator<Item = Self> {
        let Self { label, left, right } = self;
        let next_label = (left == 0 && right == 0).then_some(Self {
            label: label + 1,
            ..self
        });
        let next_left = (right == 0).then_some(Self {
            left: left + 1,
            ..self
        });
        let next_right = Some(Self {
            right: right + 1,
            ..self
        });
        [next_label, next_left, next_right].into_iter().flatten()
    }
}

/// One way to build a span. Derivations compare by score alone.
#[derive(Clone, Copy, Default)]
struct Derivation {
    score: f64,
    split: usize,
    ranks: Ranks,
}

impl Derivation {
    fn node(&self, span: &Range<usize>) -> Split {
        Split {
            first: span.start,
            split: self.split,
            end: span.end,
        }
    }
}

impl Ord for Derivation {
    fn cmp(&self, other: &Self) -> Ordering {
        self.score.total_cmp(&other.score)
    }
}

impl PartialOrd for Derivation {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Derivation {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Derivation {}

/// How far the search has come in one span.
struct Frontier {
    /// Its derivations so far, best first.
    ranked: Vec<Derivation>,
    /// The candidates for the next one.
    candidates: BinaryHeap<Derivation>,
}

struct ScoredLabel {
    label: usize,
    score: f32,
}

struct Search<'a, S> {
    scorer: &'a S,
    /// The best derivation of each cell.
    best: Vec<Derivation>,
    /// By cell, for the spans that were asked for more than their best.
    frontiers: HashMap<usize, Frontier>,
}

impl<'a, S: Scorer> Search<'a, S> {
    /// Runs CKY.
    fn new(units: usize, scorer: &'a S) -> Self {
        let mut search = Self {
            scorer,
            best: vec![Derivation::default(); cell_count(units)],
            frontiers: HashMap::new(),
        };
        for span in spans(units) {
            let best = splits(&span).map(|node| search.best_at(node)).max();
            search.best[cell(span.start, span.end)] = best.unwrap_or_default();
        }
        search
    }

    /// The best derivation whose top node is `node`.
    fn best_at(&self, node: Split) -> Derivation {
        let [_, left, right] = node.cells();
        let node_score = f64::from(self.scorer.best_score(node));
        Derivation {
            score: node_score + self.best[left].score + self.best[right].score,
            split: node.split,
            ranks: Ranks::default(),
        }
    }

    fn nth_label(&self, node: Split, rank: usize) -> Option<ScoredLabel> {
        let scores = self.scorer.label_scores(node);
        let mut labels: Vec<usize> = (0..scores.len()).collect();
        labels.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
        let label = *labels.get(rank)?;
        Some(ScoredLabel {
            label,
            score: scores[label],
        })
    }

    /// `None` if the node has no label or subtree of these ranks.
    fn derive(&mut self, node: Split, ranks: Ranks) -> Option<Derivation> {
        let label = self.nth_label(node, ranks.label)?;
        let left = self.nth_derivation(node.first..node.split, ranks.left)?;
        let right = self.nth_derivation(node.split..node.end, ranks.right)?;
        Some(Derivation {
            score: f64::from(label.score) + left.score + right.score,
            split: node.split,
            ranks,
        })
    }

    fn first_frontier(&self, span: &Range<usize>) -> Frontier {
        let best = self.best[cell(span.start, span.end)];
        let other_splits = splits(span).filter(|node| node.split != best.split);
        Frontier {
            ranked: vec![best],
            candidates: other_splits.map(|node| self.best_at(node)).collect(),
        }
    }

    /// It recurses through [`Self::derive`], no deeper than the chart has units.
    fn nth_derivation(&mut self, span: Range<usize>, rank: usize) -> Option<Derivation> {
        let cell = cell(span.start, span.end);
        if rank == 0 {
            return Some(self.best[cell]);
        }
        if span.len() == 1 {
            return None;
        }
        let mut frontier = match self.frontiers.remove(&cell) {
            Some(frontier) => frontier,
            None => self.first_frontier(&span),
        };
        while frontier.ranked.len() <= rank {
            let last = frontier.ranked[frontier.ranked.len() - 1];
            for ranks in last.ranks.successors() {
                frontier
                    .candidates
                    .extend(self.derive(last.node(&span), ranks));
            }
            let Some(next) = frontier.candidates.pop() else {
                break;
            };
            frontier.ranked.push(next);
        }
        let derivation = frontier.ranked.get(rank).copied();
        self.frontiers.insert(cell, frontier);
        derivation
    }

    /// Reads the tree of this rank off the chart.
    fn tree(&mut self, units: usize, rank: usize) -> Option<ScoredTree> {
        let score = self.nth_derivation(0..units, rank)?.score;
        let mut nodes = Vec::new();
        let mut pending = vec![(0..units, rank)];
        while let Some((span, rank)) = pending.pop() {
            if span.len() <= 1 {
                continue;
            }
            let derivation = self.nth_derivation(span.clone(), rank)?;
            let node = derivation.node(&span);
            let label = self.nth_label(node, derivation.ranks.label)?.label;
            nodes.push(LabelledSplit { node, label });
            pending.push((node.first..node.split, derivation.ranks.left));
            pending.push((node.split..node.end, derivation.ranks.right));
        }
        Some(ScoredTree { score, nodes })
    }
}

/// A choice of one item from each of several lists.
pub struct Combination {
    /// The sum of the items' scores.
    pub score: f64,
    /// The index of the item in each list.
    pub choices: Vec<usize>,
}

/// A combination over the lists so far.
#[derive(Clone, Copy, Default)]
struct Prefix {
    score: f64,
    /// The prefix that it extends, among those that are one list shorter.
    previous: usize,
    /// The item that it adds.
    choice: usize,
}

/// The `count` best combinations, best first. Each list of scores is sorted, best first.
pub fn combinations(lists: &[Vec<f64>], count: usize) -> Vec<Combination> {
    let mut beams = vec![vec![Prefix::default()]];
    for list in lists {
        beams.push(extend_beam(&beams[beams.len() - 1], list, count));
    }
    (0..beams[lists.len()].len())
        .map(|rank| trace_back(&beams, rank))
        .collect()
}

fn extend_beam(beam: &[Prefix], list: &[f64], count: usize) -> Vec<Prefix> {
    let mut extended = Vec::new();
    for (previous, prefix) in beam.iter().enumerate() {
        // Any later item is beaten by `count` pairs of a prefix and an item that are both as good.
        let useful_items = count / (previous + 1);
        for (choice, item_score) in list.iter().enumerate().take(useful_items) {
            let score = prefix.score + item_score;
            extended.push(Prefix {
                score,
                previous,
                choice,
            });
        }
    }
    extended.sort_by(|a, b| b.score.total_cmp(&a.score));
    extended.truncate(count);
    extended.shrink_to_fit();
    extended
}

/// The combination of this rank in the last beam.
fn trace_back(beams: &[Vec<Prefix>], mut rank: usize) -> Combination {
    let score = beams[beams.len() - 1][rank].score;
    let mut choices = Vec::with_capacity(beams.len() - 1);
    for beam in beams[1..].iter().rev() {
        choices.push(beam[rank].choice);
        rank = beam[rank].previous;
    }
    choices.reverse();
    Combination { score, choices }
}
