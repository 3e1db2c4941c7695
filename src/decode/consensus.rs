//! The bare tree with the highest summed gain of its nodes and arcs, among given candidate spans. It is CKY in which
//! each span keeps its best few head EDUs, since the arc of a node depends on the heads of its children.

use std::collections::BTreeMap;

use super::ArcScores;
use super::chart::Split;
use crate::tree::Nuclearity;

/// For each candidate `(first, end)`, what a node there gains with each nuclearity; `None` bars one.
pub type Gains = BTreeMap<(usize, usize), [Option<f32>; 3]>;

#[derive(Clone, Copy)]
struct Item {
    head: usize,
    score: f32,
    /// The split, the nuclearity, and the places of the children among the items of their spans.
    from: (usize, Nuclearity, usize, usize),
}

/// `None` if the candidates make no whole tree. It is exact if `heads` is at least the number of EDUs.
pub fn decode(gains: &Gains, arcs: &ArcScores, heads: usize) -> Option<Vec<(Split, Nuclearity)>> {
    // By first EDU, the finished spans in the order of their ends.
    let leaf = |edu| {
        vec![(
            edu + 1,
            vec![Item {
                head: edu,
                score: 0.0,
                from: (0, Nuclearity::NN, 0, 0),
            }],
        )]
    };
    let mut chart: Vec<Vec<(usize, Vec<Item>)>> = (0..arcs.edus).map(leaf).collect();
    fn items(row: &[(usize, Vec<Item>)], end: usize) -> &[Item] {
        row.binary_search_by_key(&end, |span| span.0)
            .map_or(&[], |at| &row[at].1)
    }
    let mut spans: Vec<_> = gains.iter().collect();
    spans.sort_by_key(|((first, end), _)| end - first);
    for (&(first, end), gains) in spans {
        let mut found: Vec<Item> = Vec::new();
        for (split, lefts) in &chart[first] {
            for (r, right) in items(&chart[*split], end).iter().enumerate() {
                for ((l, left), nuclearity) in lefts
                    .iter()
                    .enumerate()
                    .flat_map(|l| Nuclearity::ALL.map(|n| (l, n)))
                {
                    let Some(gain) = gains[nuclearity as usize] else {
                        continue;
                    };
                    let (head, dependent) = if nuclearity == Nuclearity::SN {
                        (right.head, left.head)
                    } else {
                        (left.head, right.head)
                    };
                    let score = left.score + right.score + gain + arcs.get(Some(head), dependent);
                    let item = Item {
                        head,
                        score,
                        from: (*split, nuclearity, l, r),
                    };
                    match found.iter_mut().find(|other| other.head == head) {
                        Some(other) if other.score < score => *other = item,
                        Some(_) => {}
                        None => found.push(item),
                    }
                }
            }
        }
        found.sort_by(|a, b| b.score.total_cmp(&a.score));
        found.truncate(heads);
        chart[first].push((end, found));
    }
    let total = |item: &Item| item.score + arcs.get(None, item.head);
    let top = items(&chart[0], arcs.edus)
        .iter()
        .enumerate()
        .max_by(|a, b| total(a.1).total_cmp(&total(b.1)))?
        .0;
    let (mut nodes, mut pending) = (Vec::new(), vec![(0, arcs.edus, top)]);
    while let Some((first, end, item)) = pending.pop() {
        if end - first > 1 {
            let (split, nuclearity, left, right) = items(&chart[first], end)[item].from;
            nodes.push((Split { first, split, end }, nuclearity));
            pending.extend([(first, split, left), (split, end, right)]);
        }
    }
    Some(nodes)
}
