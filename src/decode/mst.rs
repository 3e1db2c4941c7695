//! The best dependency tree with one root, crossing arcs allowed: the maximum spanning arborescence
//! of Chu-Liu/Edmonds, in O(n²) time after Tarjan (1977).
//!
//! *Contraction* follows best incoming arcs backwards from one vertex. Whenever that path closes a
//! cycle, the cycle becomes a single vertex, and each arc into it loses the score of the cycle arc
//! that it would replace. *Expansion* then opens the cycles from the outside in, and each drops the
//! one arc that the arc into it replaces.
//!
//! Root arcs are left out until everything has been contracted into one vertex, which takes exactly
//! one of them. The unconstrained algorithm would do the same if all root arcs carried one huge
//! penalty, and such a penalty does not change the ranking of trees with one root.

use std::mem;

use super::arc_scores::ArcScores;

/// Each EDU's head in the best tree, and `None` for its root.
pub fn decode(arcs: &ArcScores) -> Vec<Option<usize>> {
    if arcs.edus == 0 {
        return Vec::new();
    }
    let mut graph = Graph::new(arcs);
    graph.contract();
    graph.expand()
}

/// An arc of the original graph. Its ends are `u32` because there are n² arcs in memory.
#[derive(Clone, Copy)]
struct Arc {
    /// Its score, less those of the cycle arcs that it would replace.
    score: f64,
    /// An EDU, or the number of EDUs for a root arc.
    head: u32,
    dependent: u32,
}

impl Arc {
    fn new(arcs: &ArcScores, head: Option<usize>, dependent: usize) -> Self {
        Self {
            score: arcs.get(head, dependent).into(),
            head: head.unwrap_or(arcs.edus) as u32,
            dependent: dependent as u32,
        }
    }

    /// The arc with the higher score, and `self` in a tie.
    fn better(self, other: Self) -> Self {
        if other.score > self.score {
            other
        } else {
            self
        }
    }
}

/// An EDU, or a contracted cycle of vertices.
struct Vertex {
    /// The best arc into it from each EDU, and last from the root. Emptied when it is contracted.
    incoming: Vec<Arc>,
    /// The incoming arc that it has chosen.
    chosen: Option<Arc>,
    /// The cycle that it was contracted into.
    parent: Option<usize>,
}

impl Vertex {
    fn new(incoming: Vec<Arc>) -> Self {
        Self {
            incoming,
            chosen: None,
            parent: None,
        }
    }
}

/// The complete graph over the EDUs, with the contractions made so far.
struct Graph {
    edus: usize,
    /// The EDUs, and then the cycles in the order of their contraction.
    vertices: Vec<Vertex>,
    /// For each EDU, the outermost vertex that contains it.
    outermost: Vec<usize>,
}

impl Graph {
    fn new(arcs: &ArcScores) -> Self {
        let edus = arcs.edus;
        let mut vertices = Vec::with_capacity(edus);
        for dependent in 0..edus {
            let heads = (0..edus).map(Some).chain([None]);
            let incoming = heads.map(|head| Arc::new(arcs, head, dependent));
            vertices.push(Vertex::new(incoming.collect()));
        }
        Self {
            edus,
            vertices,
            outermost: (0..edus).collect(),
        }
    }

    /// Chooses an incoming arc for every vertex, contracting cycles until one vertex is left.
    fn contract(&mut self) {
        // Each vertex on the path has chosen an arc from the next. The last has yet to choose.
        let mut path = vec![0];
        let mut vertex = 0;
        while let Some(arc) = self.best_arc_from_outside(vertex) {
            self.vertices[vertex].chosen = Some(arc);
            let source = self.outermost[arc.head as usize];
            vertex = match path.iter().rposition(|&visited| visited == source) {
                Some(cycle_start) => self.contract_cycle(path.drain(cycle_start..)),
                None => source,
            };
            path.push(vertex);
        }

        // No EDU is left outside this vertex, so it takes its best root arc.
        let whole_graph = &mut self.vertices[vertex];
        whole_graph.chosen = Some(whole_graph.incoming[self.edus]);
    }

    /// The best arc into `vertex` from an EDU that it does not contain.
    fn best_arc_from_outside(&self, vertex: usize) -> Option<Arc> {
        self.vertices[vertex].incoming[..self.edus]
            .iter()
            .zip(&self.outermost)
            .filter(|&(_, &source)| source != vertex)
            .map(|(&arc, _)| arc)
            .reduce(Arc::better)
    }

    /// Replaces the `members` of a cycle by a new vertex, and returns it.
    fn contract_cycle(&mut self, members: impl Iterator<Item = usize>) -> usize {
        let cycle = self.vertices.len();
        let mut best_incoming: Vec<Arc> = Vec::new();
        for member in members {
            let member = &mut self.vertices[member];
            member.parent = Some(cycle);

            let cycle_arc = member.chosen.expect("a vertex in a cycle has its arc");
            let mut incoming = mem::take(&mut member.incoming);
            for arc in &mut incoming {
                arc.score -= cycle_arc.score;
            }

            if best_incoming.is_empty() {
                best_incoming = incoming;
            } else {
                for (best, arc) in best_incoming.iter_mut().zip(incoming) {
                    *best = best.better(arc);
                }
            }
        }

        for vertex in &mut self.outermost {
            if let Some(parent) = self.vertices[*vertex].parent {
                *vertex = parent;
            }
        }
        self.vertices.push(Vertex::new(best_incoming));
        cycle
    }

    /// Opens the cycles, outermost first, and returns each EDU's head.
    fn expand(mut self) -> Vec<Option<usize>> {
        let mut heads = vec![None; self.edus];
        for vertex in (0..self.vertices.len()).rev() {
            let Some(arc) = self.vertices[vertex].chosen else {
                continue;
            };
            let head = arc.head as usize;
            let dependent = arc.dependent as usize;
            let is_root_arc = head == self.edus;
            heads[dependent] = if is_root_arc { None } else { Some(head) };

            // The arc replaces the choice of every vertex that it enters on the way to its EDU.
            let mut inner = dependent;
            while inner != vertex {
                let entered = &mut self.vertices[inner];
                entered.chosen = None;
                inner = entered.parent.expect("an arc ends inside its vertex");
            }
        }
        heads
    }
}
