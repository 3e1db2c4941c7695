//! The best projective dependency tree with one root, in O(n³) time (Eisner 1996).
//!
//! The algorithm builds the left and the right dependents of each head separately, so that the head
//! of every span is at one of its ends. There are two kinds of span:
//!
//! - A *complete* span is a head with all its descendants up to the other end.
//! - An *incomplete* span has an arc from the head to the other end. That dependent has yet to
//!   collect its own descendants on the far side.
//!
//! With `C` for complete and `I` for incomplete spans, and an arrow that points away from the head:
//!
//! ```text
//! I(i → j) = max over i ≤ k < j of  C(i → k) + C(k + 1 ← j) + score(i → j)
//! I(i ← j) = max over i ≤ k < j of  C(i → k) + C(k + 1 ← j) + score(i ← j)
//! C(i → j) = max over i < k ≤ j of  I(i → k) + C(k → j)
//! C(i ← j) = max over i ≤ k < j of  C(i ← k) + I(k ← j)
//! ```
//!
//! A span of one EDU is complete and scores 0. The root is the EDU `r` that maximises
//! `C(0 ← r) + C(r → n - 1)` plus its score as a root, so there is exactly one.

use std::ops::Range;

use super::arc_scores::ArcScores;

/// Each EDU's head in the best projective tree, and `None` for its root.
pub fn decode(arcs: &ArcScores) -> Vec<Option<usize>> {
    let chart = Chart::fill(arcs);
    match chart.best_root(arcs) {
        Some(root) => chart.backtrack(root),
        None => Vec::new(),
    }
}

/// Decodes a tree in each sentence, and then a tree over their roots (Morey et al. 2018).
///
/// `within` scores the arcs of one sentence, where being the root stands for any head outside it.
/// `between` scores the arcs among the EDUs that head the sentences.
pub fn decode_by_sentence(
    sentences: &[Range<usize>],
    within: impl Fn(&Range<usize>) -> ArcScores,
    between: impl FnOnce(&[usize]) -> ArcScores,
) -> Vec<Option<usize>> {
    let mut heads = Vec::new();
    for sentence in sentences {
        for local_head in decode(&within(sentence)) {
            heads.push(local_head.map(|head| sentence.start + head));
        }
    }

    let sentence_roots: Vec<usize> = (0..heads.len())
        .filter(|&edu| heads[edu].is_none())
        .collect();
    let head_sentences = decode(&between(&sentence_roots));
    for (&root, head_sentence) in sentence_roots.iter().zip(head_sentences) {
        heads[root] = head_sentence.map(|sentence| sentence_roots[sentence]);
    }
    heads
}

/// The kinds of span. A rightward span has its head first, and a leftward one has it last.
#[derive(Clone, Copy)]
enum Kind {
    IncompleteRightward,
    IncompleteLeftward,
    CompleteRightward,
    CompleteLeftward,
}

/// A chart item over the EDUs `first..=last`.
#[derive(Clone, Copy)]
struct Span {
    kind: Kind,
    first: usize,
    last: usize,
}

impl Span {
    fn new(kind: Kind, first: usize, last: usize) -> Self {
        Self { kind, first, last }
    }

    /// The recurrence that derives this span.
    fn rule(self) -> Rule {
        match self.kind {
            Kind::IncompleteRightward | Kind::IncompleteLeftward => Rule {
                left: Kind::CompleteRightward,
                right: Kind::CompleteLeftward,
                splits: self.first..self.last,
                right_offset: 1,
            },
            Kind::CompleteRightward => Rule {
                left: Kind::IncompleteRightward,
                right: Kind::CompleteRightward,
                splits: self.first + 1..self.last + 1,
                right_offset: 0,
            },
            Kind::CompleteLeftward => Rule {
                left: Kind::CompleteLeftward,
                right: Kind::IncompleteLeftward,
                splits: self.first..self.last,
                right_offset: 0,
            },
        }
    }
}

/// A span is made of a `left` span over `first..=k` and a `right` one over
/// `k + right_offset..=last`, for some `k` in `splits`.
struct Rule {
    left: Kind,
    right: Kind,
    splits: Range<usize>,
    /// 0 if the two spans share EDU `k`, and 1 if they are adjacent.
    right_offset: usize,
}

/// A split point, and the summed scores of the two spans that meet there.
struct Split {
    point: usize,
    score: f32,
}

/// The scores of all spans of one kind. The square table is kept with its transpose, so that the
/// search for a split reads both of its operands from contiguous memory.
struct Table {
    edus: usize,
    by_first: Vec<f32>,
    by_last: Vec<f32>,
}

impl Table {
    fn new(edus: usize) -> Self {
        Self {
            edus,
            by_first: vec![0.0; edus * edus],
            by_last: vec![0.0; edus * edus],
        }
    }

    fn get(&self, first: usize, last: usize) -> f32 {
        self.by_first[first * self.edus + last]
    }

    fn set(&mut self, first: usize, last: usize, score: f32) {
        self.by_first[first * self.edus + last] = score;
        self.by_last[last * self.edus + first] = score;
    }

    /// The scores of the spans that start at `first`, indexed by their last EDU.
    fn starting_at(&self, first: usize) -> &[f32] {
        &self.by_first[first * self.edus..][..self.edus]
    }

    /// The scores of the spans that end at `last`, indexed by their first EDU.
    fn ending_at(&self, last: usize) -> &[f32] {
        &self.by_last[last * self.edus..][..self.edus]
    }
}

/// The best score of every span. It keeps no backpointers: backtracking finds the splits again.
struct Chart {
    edus: usize,
    /// A table for each [`Kind`].
    tables: [Table; 4],
}

impl Chart {
    /// Scores all spans, from the narrowest to the widest.
    fn fill(arcs: &ArcScores) -> Self {
        let edus = arcs.edus;
        let mut chart = Self {
            edus,
            tables: std::array::from_fn(|_| Table::new(edus)),
        };
        for width in 1..edus {
            for first in 0..edus - width {
                chart.fill_cell(arcs, first, first + width);
            }
        }
        chart
    }

    /// Scores the four spans over `first..=last`. The complete ones need the incomplete ones.
    fn fill_cell(&mut self, arcs: &ArcScores, first: usize, last: usize) {
        // The two incomplete spans differ only in the direction of their arc.
        let rightward = Span::new(Kind::IncompleteRightward, first, last);
        let leftward = Span::new(Kind::IncompleteLeftward, first, last);
        let under_arc = self.best_split(rightward).score;
        self.set(rightward, under_arc + arcs.get(Some(first), last));
        self.set(leftward, under_arc + arcs.get(Some(last), first));

        for kind in [Kind::CompleteRightward, Kind::CompleteLeftward] {
            let span = Span::new(kind, first, last);
            self.set(span, self.best_split(span).score);
        }
    }

    fn table(&self, kind: Kind) -> &Table {
        &self.tables[kind as usize]
    }

    fn set(&mut self, span: Span, score: f32) {
        self.tables[span.kind as usize].set(span.first, span.last, score);
    }

    /// The best way to derive `span`. The first split wins a tie, and also stands if every score is
    /// NaN or -∞, so that there is always a tree.
    fn best_split(&self, span: Span) -> Split {
        let rule = span.rule();
        let left_row = self.table(rule.left).starting_at(span.first);
        let right_row = self.table(rule.right).ending_at(span.last);
        let left_scores = &left_row[rule.splits.clone()];
        let right_scores = &right_row[rule.right_offset..][rule.splits.clone()];

        let mut best = Split {
            point: rule.splits.start,
            score: f32::NEG_INFINITY,
        };
        for (point, (left, right)) in rule.splits.zip(left_scores.iter().zip(right_scores)) {
            let score = left + right;
            if score > best.score {
                best = Split { point, score };
            }
        }
        best
    }

    /// The root of the best tree, and the last of them in a tie. `None` if there are no EDUs.
    fn best_root(&self, arcs: &ArcScores) -> Option<usize> {
        (0..self.edus).max_by(|&a, &b| {
            self.tree_score(arcs, a)
                .total_cmp(&self.tree_score(arcs, b))
        })
    }

    /// The score of the best tree with this root.
    fn tree_score(&self, arcs: &ArcScores, root: usize) -> f32 {
        let left_half = self.table(Kind::CompleteLeftward).get(0, root);
        let right_half = self.table(Kind::CompleteRightward).get(root, self.edus - 1);
        left_half + right_half + arcs.get(None, root)
    }

    /// Each EDU's head in the best tree with this root. Every incomplete span gives one arc.
    fn backtrack(&self, root: usize) -> Vec<Option<usize>> {
        let mut heads = vec![None; self.edus];
        let mut stack = vec![
            Span::new(Kind::CompleteLeftward, 0, root),
            Span::new(Kind::CompleteRightward, root, self.edus - 1),
        ];
        while let Some(span) = stack.pop() {
            if span.first == span.last {
                continue;
            }
            match span.kind {
                Kind::IncompleteRightward => heads[span.last] = Some(span.first),
                Kind::IncompleteLeftward => heads[span.first] = Some(span.last),
                Kind::CompleteRightward | Kind::CompleteLeftward => {}
            }
            let rule = span.rule();
            let split = self.best_split(span).point;
            stack.push(Span::new(rule.left, span.first, split));
            stack.push(Span::new(rule.right, split + rule.right_offset, span.last));
        }
        heads
    }
}
