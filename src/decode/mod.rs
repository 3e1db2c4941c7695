//! Decoders: scores in, structures out. They know no models and no tensors.

pub mod chart;
#[cfg(test)]
pub mod chart_tests;
pub mod consensus;
pub mod eisner;
pub mod mst;
pub mod sections;
pub mod shift_reduce;
#[cfg(test)]
mod tests;

/// Scores of every arc among `edus` EDUs: a row for each dependent, with the root's score on the diagonal.
pub struct ArcScores {
    pub edus: usize,
    pub scores: Vec<f32>,
}

impl ArcScores {
    /// `score` takes a head and a dependent.
    pub fn new(edus: usize, mut score: impl FnMut(Option<usize>, usize) -> f32) -> Self {
        let cell = |cell: usize| {
            score(
                Some(cell % edus).filter(|&head| head != cell / edus),
                cell / edus,
            )
        };
        Self {
            edus,
            scores: (0..edus * edus).map(cell).collect(),
        }
    }

    pub fn get(&self, head: Option<usize>, dependent: usize) -> f32 {
        self.scores[dependent * self.edus + head.unwrap_or(dependent)]
    }
}

/// Turns scores into probabilities, and returns the log of what they summed to.
pub fn normalise(scores: &mut [f32]) -> f32 {
    let top = scores.iter().copied().fold(f32::MIN, f32::max);
    scores
        .iter_mut()
        .for_each(|score| *score = (*score - top).exp());
    let sum: f32 = scores.iter().sum();
    scores.iter_mut().for_each(|score| *score /= sum);
    top + sum.ln()
}
