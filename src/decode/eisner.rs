//! The best projective dependency tree with one root, in O(n³) (Eisner 1996).

use super::ArcScores;

/// A square table that also keeps its transpose, so that the inner loops run over contiguous memory.
struct Chart {
    size: usize,
    by_start: Vec<f32>,
    by_end: Vec<f32>,
}

impl Chart {
    fn new(size: usize) -> Self {
        Self {
            size,
            by_start: vec![0.0; size * size],
            by_end: vec![0.0; size * size],
        }
    }

    fn set(&mut self, start: usize, end: usize, score: f32) {
        self.by_start[start * self.size + end] = score;
        self.by_end[end * self.size + start] = score;
    }

    /// The best `self[start][k] + other[k + shift][end]` over `splits`, and its `k`.
    fn best(
        &self,
        other: &Self,
        (start, end): (usize, usize),
        splits: std::ops::Range<usize>,
        shift: usize,
    ) -> (f32, usize) {
        let left = &self.by_start[start * self.size..][splits.clone()];
        let right = &other.by_end[end * self.size + shift..][splits.clone()];
        let sums = left
            .iter()
            .zip(right)
            .map(|(left, right)| left + right)
            .zip(splits.clone());
        sums.fold((f32::NEG_INFINITY, splits.start), |best, next| {
            if next.0 > best.0 { next } else { best }
        })
    }
}

/// Spans headed by their left or right end. An open one has an arc between its ends and awaits more on the far side.
#[derive(Clone, Copy)]
enum Item {
    OpenLeft,
    OpenRight,
    DoneLeft,
    DoneRight,
}

/// Each EDU's head.
pub fn decode(arcs: &ArcScores) -> Vec<Option<usize>> {
    use Item::{DoneLeft, DoneRight, OpenLeft, OpenRight};
    let n = arcs.edus;
    let mut charts = [(); 4].map(|()| Chart::new(n));
    let split = |charts: &[Chart; 4], item: Item, start: usize, end: usize| {
        let (left, right, splits, shift) = match item {
            OpenLeft | OpenRight => (DoneLeft, DoneRight, start..end, 1),
            DoneLeft => (OpenLeft, DoneLeft, start + 1..end + 1, 0),
            DoneRight => (DoneRight, OpenRight, start..end, 0),
        };
        charts[left as usize].best(&charts[right as usize], (start, end), splits, shift)
    };
    for (start, end) in
        (1..n).flat_map(|width| (0..n - width).map(move |start| (start, start + width)))
    {
        let inside = split(&charts, OpenLeft, start, end).0;
        charts[OpenLeft as usize].set(start, end, inside + arcs.get(Some(start), end));
        charts[OpenRight as usize].set(start, end, inside + arcs.get(Some(end), start));
        for item in [DoneLeft, DoneRight] {
            let score = split(&charts, item, start, end).0;
            charts[item as usize].set(start, end, score);
        }
    }
    let total = |root: usize| {
        charts[DoneRight as usize].by_start[root]
            + charts[DoneLeft as usize].by_start[root * n + n - 1]
            + arcs.get(None, root)
    };
    let Some(root) = (0..n).max_by(|&a, &b| total(a).total_cmp(&total(b))) else {
        return Vec::new();
    };
    let (mut heads, mut pending) = (
        vec![None; n],
        vec![(DoneRight, 0, root), (DoneLeft, root, n - 1)],
    );
    while let Some((item, start, end)) = pending.pop() {
        if start == end {
            continue;
        }
        let at = split(&charts, item, start, end).1;
        match item {
            OpenLeft => heads[end] = Some(start),
            OpenRight => heads[start] = Some(end),
            DoneLeft | DoneRight => {}
        }
        pending.extend(match item {
            OpenLeft | OpenRight => [(DoneLeft, start, at), (DoneRight, at + 1, end)],
            DoneLeft => [(OpenLeft, start, at), (DoneLeft, at, end)],
            DoneRight => [(DoneRight, start, at), (OpenRight, at, end)],
        });
    }
    heads
}

/// A tree in each sentence, and then one over their heads (Morey et al. 2018). `within` scores the arcs of one
/// sentence, whose root stands for any head outside it, and `between` the arcs among the EDUs that head sentences.
pub fn decode_by_sentence(
    sentences: &[std::ops::Range<usize>],
    within: impl Fn(&std::ops::Range<usize>) -> ArcScores,
    between: impl FnOnce(&[usize]) -> ArcScores,
) -> Vec<Option<usize>> {
    let of_sentence = |edus: &std::ops::Range<usize>| {
        let first = edus.start;
        decode(&within(edus))
            .into_iter()
            .map(move |head| head.map(|head| first + head))
    };
    let mut heads: Vec<_> = sentences.iter().flat_map(of_sentence).collect();
    let tops: Vec<_> = (0..heads.len())
        .filter(|&edu| heads[edu].is_none())
        .collect();
    for (&edu, head) in tops.iter().zip(decode(&between(&tops))) {
        heads[edu] = head.map(|head| tops[head]);
    }
    heads
}
