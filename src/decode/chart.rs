//! Charts over binary trees whose nodes are scored one by one: the sum over all trees, each node's marginal, and the
//! best trees in order (CKY, and the lazy search of Huang and Chiang 2005). All take O(n³) for n units.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// A node that joins the units `first..split` and `split..end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Split {
    pub first: usize,
    pub split: usize,
    pub end: usize,
}

/// The place of the span `first..end` in a triangular table.
pub fn cell(first: usize, end: usize) -> usize {
    end * (end - 1) / 2 + first
}

pub fn cells(units: usize) -> usize {
    cell(0, units + 1)
}

/// The spans of two or more units, shortest first.
fn spans(units: usize) -> impl DoubleEndedIterator<Item = (usize, usize)> {
    (2..=units).flat_map(move |width| (0..=units - width).map(move |first| (first, first + width)))
}

fn splits(first: usize, end: usize) -> impl Iterator<Item = Split> {
    (first + 1..end).map(move |split| Split { first, split, end })
}

impl Split {
    /// The cells of the whole, the left child and the right child.
    pub fn cells(self) -> [usize; 3] {
        [
            cell(self.first, self.end),
            cell(self.first, self.split),
            cell(self.split, self.end),
        ]
    }
}

/// Nodes less likely than this are left out of the marginals, with all below them.
const NEGLIGIBLE: f64 = 1e-9;

/// Returns the log of the sum over all trees of `exp(sum of their nodes' scores)`, and visits each node with the
/// probability that a tree has it.
pub fn marginals(
    units: usize,
    score: impl Fn(Split) -> f32,
    mut visit: impl FnMut(Split, f32),
) -> f64 {
    let (mut inside, mut terms) = (vec![0.0f64; cells(units)], Vec::new());
    let total = |inside: &[f64], node: Split| {
        let [_, left, right] = node.cells();
        f64::from(score(node)) + inside[left] + inside[right]
    };
    for (first, end) in spans(units) {
        terms.clear();
        terms.extend(splits(first, end).map(|node| total(&inside, node)));
        let top = terms.iter().copied().fold(f64::MIN, f64::max);
        let shares = terms
            .iter()
            .map(|term| (term - top) as f32)
            .filter(|&gap| gap > -20.0)
            .map(f32::exp);
        inside[cell(first, end)] = top + f64::from(shares.sum::<f32>()).ln();
    }
    let mut mass = vec![0.0; cells(units)];
    mass[cell(0, units)] = 1.0;
    for (first, end) in spans(units).rev() {
        let whole = cell(first, end);
        if mass[whole] < NEGLIGIBLE {
            continue;
        }
        for node in splits(first, end) {
            let probability = mass[whole] * (total(&inside, node) - inside[whole]).exp();
            if probability >= NEGLIGIBLE {
                node.cells()[1..]
                    .iter()
                    .for_each(|&child| mass[child] += probability);
                visit(node, probability as f32);
            }
        }
    }
    inside[cell(0, units)]
}

/// One way to build a span: a split, and the ranks of its label, its left subtree and its right subtree.
#[derive(Clone, Copy, Default)]
struct Derivation {
    score: f64,
    split: usize,
    ranks: [usize; 3],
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

/// The label scores of the nodes in a chart.
pub trait Scorer {
    fn labels(&self, node: Split) -> Vec<f32>;

    /// The highest of them. It is asked of every node, so it may pay to override it.
    fn top(&self, node: Split) -> f32 {
        self.labels(node)
            .into_iter()
            .fold(f32::NEG_INFINITY, f32::max)
    }
}

impl<F: Fn(Split) -> Vec<f32>> Scorer for F {
    fn labels(&self, node: Split) -> Vec<f32> {
        self(node)
    }
}

struct Search<'a, S> {
    scorer: &'a S,
    best: Vec<Derivation>,
    /// For the spans that were asked for more: their derivations so far, and the candidates for the next.
    further: std::collections::HashMap<usize, (Vec<Derivation>, BinaryHeap<Derivation>)>,
}

impl<S: Scorer> Search<'_, S> {
    fn label(&self, node: Split, rank: usize) -> Option<(usize, f32)> {
        let mut labels: Vec<_> = self.scorer.labels(node).into_iter().enumerate().collect();
        labels.sort_by(|a, b| b.1.total_cmp(&a.1));
        labels.get(rank).copied()
    }

    fn first_of(&self, node: Split) -> Derivation {
        let [_, left, right] = node.cells();
        let score =
            f64::from(self.scorer.top(node)) + self.best[left].score + self.best[right].score;
        Derivation {
            score,
            split: node.split,
            ranks: [0; 3],
        }
    }

    /// Recurses no deeper than the chart has units.
    fn nth(&mut self, first: usize, end: usize, rank: usize) -> Option<Derivation> {
        let (here, best) = (cell(first, end), self.best[cell(first, end)]);
        if rank == 0 || end - first == 1 {
            return (rank == 0).then_some(best);
        }
        let (mut found, mut candidates) = self.further.remove(&here).unwrap_or_else(|| {
            let others = splits(first, end).filter(|node| node.split != best.split);
            (vec![best], others.map(|node| self.first_of(node)).collect())
        });
        while found.len() <= rank {
            let Derivation { split, ranks, .. } = found[found.len() - 1];
            // Advancing only from the last rank that has moved reaches each combination once.
            for part in ranks.iter().rposition(|&rank| rank > 0).unwrap_or(0)..3 {
                let ranks = std::array::from_fn(|other| ranks[other] + usize::from(other == part));
                let mut score = || {
                    let label = f64::from(self.label(Split { first, split, end }, ranks[0])?.1);
                    Some(
                        label
                            + self.nth(first, split, ranks[1])?.score
                            + self.nth(split, end, ranks[2])?.score,
                    )
                };
                candidates.extend(score().map(|score| Derivation {
                    score,
                    split,
                    ranks,
                }));
            }
            let Some(next) = candidates.pop() else { break };
            found.push(next);
        }
        let wanted = found.get(rank).copied();
        self.further.insert(here, (found, candidates));
        wanted
    }
}

/// A tree's score, and its nodes with their labels.
pub type Scored = (f64, Vec<(Split, usize)>);

/// The `count` best labelled trees, best first; fewer if there are no more.
pub fn best(units: usize, count: usize, scorer: &impl Scorer) -> Vec<Scored> {
    let mut search = Search {
        scorer,
        best: vec![Derivation::default(); cells(units)],
        further: Default::default(),
    };
    for (first, end) in spans(units) {
        search.best[cell(first, end)] = splits(first, end)
            .map(|node| search.first_of(node))
            .max()
            .unwrap_or_default();
    }
    let tree = |rank: usize| {
        let (score, mut nodes, mut pending) = (
            search.nth(0, units, rank)?.score,
            Vec::new(),
            vec![(0, units, rank)],
        );
        while let Some((first, end, rank)) = pending.pop() {
            if end - first > 1 {
                let Derivation { split, ranks, .. } = search.nth(first, end, rank)?;
                let node = Split { first, split, end };
                nodes.push((node, search.label(node, ranks[0])?.0));
                pending.extend([(first, split, ranks[1]), (split, end, ranks[2])]);
            }
        }
        Some((score, nodes))
    };
    (0..count).map_while(tree).collect()
}

/// The `count` best ways to take one item from each list, as their summed score and each item's place. Each list is
/// sorted, best first.
pub fn best_combinations(lists: &[Vec<f64>], count: usize) -> Vec<(f64, Vec<usize>)> {
    // For each list, the best sums so far, each with the sum that it extends and the item that it adds.
    let mut steps = vec![vec![(0.0, 0, 0)]];
    for list in lists {
        let extend = |(earlier, &(sum, ..)): (usize, &(f64, usize, usize))| {
            let items = list.iter().enumerate().take(count / (earlier + 1));
            items.map(move |(item, score)| (sum + score, earlier, item))
        };
        let mut sums: Vec<_> = steps[steps.len() - 1]
            .iter()
            .enumerate()
            .flat_map(extend)
            .collect();
        sums.sort_by(|a, b| b.0.total_cmp(&a.0));
        steps.push(sums[..count.min(sums.len())].to_vec());
    }
    let trace = |(mut at, last): (usize, &(f64, usize, usize))| {
        let mut items = vec![0; lists.len()];
        for (item, step) in items.iter_mut().zip(&steps[1..]).rev() {
            (_, at, *item) = step[at];
        }
        (last.0, items)
    };
    steps[lists.len()].iter().enumerate().map(trace).collect()
}
