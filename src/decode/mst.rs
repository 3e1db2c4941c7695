//! The best dependency tree with one root, crossing arcs allowed: Chu-Liu/Edmonds in O(n²), after Tarjan (1977).
//!
//! Root arcs are left out until everything has been contracted into one vertex, which takes exactly one. That is the
//! algorithm's own course if all root arcs carry the same huge penalty, which changes no ranking of one-root trees.

use super::ArcScores;

/// An arc between EDUs, with its score less that of the cycle arcs that it would displace.
#[derive(Clone, Copy)]
struct Arc {
    score: f64,
    head: u32,
    dependent: u32,
}

fn better(a: Arc, b: Arc) -> Arc {
    if b.score > a.score { b } else { a }
}

/// Each EDU's head.
pub fn decode(arcs: &ArcScores) -> Vec<Option<usize>> {
    let n = arcs.edus;
    if n == 0 {
        return Vec::new();
    }
    let arc = |head: Option<usize>, dependent: usize| Arc {
        score: arcs.get(head, dependent).into(),
        head: head.unwrap_or(n) as u32,
        dependent: dependent as u32,
    };
    // Vertices are the EDUs and then each contracted cycle. Each has its best arc from every EDU, and last the root.
    let mut incoming: Vec<Vec<Arc>> = (0..n)
        .map(|edu| {
            (0..n)
                .map(Some)
                .chain([None])
                .map(|head| arc(head, edu))
                .collect()
        })
        .collect();
    let (mut chosen, mut parent): (Vec<Option<Arc>>, Vec<Option<usize>>) =
        (vec![None; n], vec![None; n]);
    let (mut owner, mut path): (Vec<usize>, _) = ((0..n).collect(), vec![0]);
    while let Some(&vertex) = path.last() {
        let outside = incoming[vertex]
            .iter()
            .zip(&owner)
            .filter(|&(_, &owner)| owner != vertex);
        let Some(best) = outside.map(|(&arc, _)| arc).reduce(better) else {
            chosen[vertex] = Some(incoming[vertex][n]);
            break;
        };
        chosen[vertex] = Some(best);
        let source = owner[best.head as usize];
        let Some(start) = path.iter().rposition(|&seen| seen == source) else {
            path.push(source);
            continue;
        };
        let (cycle, mut merged) = (incoming.len(), Vec::new());
        for member in path.drain(start..) {
            let displaced = chosen[member].map_or(0.0, |arc| arc.score);
            let row = std::mem::take(&mut incoming[member])
                .into_iter()
                .map(|arc| Arc {
                    score: arc.score - displaced,
                    ..arc
                });
            merged = if merged.is_empty() {
                row.collect()
            } else {
                merged
                    .into_iter()
                    .zip(row)
                    .map(|(a, b)| better(a, b))
                    .collect()
            };
            parent[member] = Some(cycle);
        }
        owner
            .iter_mut()
            .for_each(|owner| *owner = parent[*owner].unwrap_or(*owner));
        incoming.push(merged);
        chosen.push(None);
        parent.push(None);
        path.push(cycle);
    }
    // From the outside in: an arc into a cycle displaces the choice of every vertex on its way to its EDU.
    let mut heads = vec![None; n];
    for vertex in (0..chosen.len()).rev() {
        let Some(arc) = chosen[vertex] else { continue };
        heads[arc.dependent as usize] = Some(arc.head as usize).filter(|&head| head < n);
        let inside = std::iter::successors(Some(arc.dependent as usize), |&inner| parent[inner]);
        inside
            .take_while(|&inner| inner != vertex)
            .for_each(|inner| chosen[inner] = None);
    }
    heads
}
