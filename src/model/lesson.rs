//! What a teacher network answered on a document, for a student to learn from beside the gold answers.

use std::collections::HashMap;

/// The probabilities of one head: a row for each key, ascending.
struct Answers {
    keys: Vec<usize>,
    rows: Vec<f32>,
}

#[derive(Default)]
pub struct Lesson {
    /// Set while the teacher runs: its scores are divided by this and recorded.
    pub recording: Option<f32>,
    /// The teacher's share in each target.
    pub share: f32,
    answers: HashMap<&'static str, Answers>,
}

impl Lesson {
    pub fn record(temperature: f32, share: f32) -> Self {
        Self {
            recording: Some(temperature),
            share,
            answers: HashMap::new(),
        }
    }

    pub fn note(&mut self, head: &'static str, keys: &[usize], rows: Vec<f32>) {
        self.answers.insert(
            head,
            Answers {
                keys: keys.to_vec(),
                rows,
            },
        );
    }

    /// Mixes the teacher's answers into `targets`, a row for each key, wherever it gave one.
    pub fn blend(&self, head: &str, keys: &[usize], targets: &mut [f32]) {
        let Some(answers) = self.answers.get(head) else {
            return;
        };
        let width = targets.len() / keys.len();
        for (key, target) in keys.iter().zip(targets.chunks_mut(width)) {
            if let Ok(row) = answers.keys.binary_search(key) {
                let pairs = target.iter_mut().zip(&answers.rows[row * width..]);
                pairs.for_each(|(gold, taught)| *gold += self.share * (taught - *gold));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn answers_are_mixed_in_by_key() {
        let (mut lesson, mut targets) = (super::Lesson::record(1.0, 0.5), [1.0, 0.0, 1.0, 0.0]);
        lesson.note("head", &[3, 7], vec![1.0, 0.0, 0.5, 0.5]);
        lesson.blend("head", &[5, 7], &mut targets);
        assert_eq!(targets, [1.0, 0.0, 0.75, 0.25]);
    }
}
