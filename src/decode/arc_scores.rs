//! The input of the dependency decoders.

/// The score of every possible arc among some EDUs.
pub struct ArcScores {
    pub edus: usize,
    /// `[dependents, heads]`. The diagonal holds each EDU's score as the root.
    pub scores: Vec<f32>,
}

impl ArcScores {
    /// The score that rules an arc out. It is finite, so that trees with such arcs still compare.
    pub const FORBIDDEN: f32 = -1e6;

    /// Asks `score` about each head and dependent. A head of `None` is the root.
    pub fn new(edus: usize, mut score: impl FnMut(Option<usize>, usize) -> f32) -> Self {
        let mut scores = Vec::with_capacity(edus * edus);
        for dependent in 0..edus {
            for column in 0..edus {
                let head = (column != dependent).then_some(column);
                scores.push(score(head, dependent));
            }
        }
        Self { edus, scores }
    }

    pub fn get(&self, head: Option<usize>, dependent: usize) -> f32 {
        self.scores[dependent * self.edus + head.unwrap_or(dependent)]
    }
}
