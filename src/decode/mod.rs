//! Decoders: scores in, structures out. They know no models and no tensors.

pub mod eisner;
pub mod mst;
pub mod shift_reduce;
#[cfg(test)]
mod tests;

/// Scores of every arc among `edus` EDUs: a row for each dependent, with the root's score on the diagonal.
pub struct ArcScores {
    pub edus: usize,
    pub scores: Vec<f32>,
}

impl ArcScores {
    pub fn get(&self, head: Option<usize>, dependent: usize) -> f32 {
        self.scores[dependent * self.edus + head.unwrap_or(dependent)]
    }
}
