//! Knowledge distillation: teachers' probabilities, mixed into the student's gold targets.
//!
//! A teacher runs the same losses on the same tree as the student, and each loss records what it
//! predicts under the name of its task.

use std::collections::BTreeMap;

/// The part that one run through a network plays.
#[derive(Default)]
pub enum Distillation {
    #[default]
    Off,
    /// Its scores are divided by the temperature, and the probabilities recorded.
    Teacher {
        temperature: f32,
        recorded: SoftTargets,
    },
    /// The teachers share this weight in each target, and the gold answer has the rest.
    Student {
        weight: f32,
        teachers: Vec<SoftTargets>,
    },
}

/// A teacher's probabilities on one example, by task.
pub type SoftTargets = BTreeMap<String, TaskTargets>;

pub struct TaskTargets {
    /// What teacher and student both know each row by, ascending. Their rows may differ, since they
    /// may have different tokenizers, and see the text in different spellings.
    pub keys: Vec<usize>,
    /// `[keys, outcomes]`.
    pub probabilities: Vec<f32>,
}

impl TaskTargets {
    fn row(&self, key: usize, width: usize) -> Option<&[f32]> {
        let row = self.keys.binary_search(&key).ok()?;
        let has_width = self.probabilities.len() == self.keys.len() * width;
        has_width.then(|| &self.probabilities[row * width..][..width])
    }
}

impl Distillation {
    pub fn teacher(temperature: f32) -> Self {
        Self::Teacher {
            temperature,
            recorded: SoftTargets::new(),
        }
    }

    /// Empty unless this is a teacher that has run.
    pub fn into_recorded(self) -> SoftTargets {
        match self {
            Self::Teacher { recorded, .. } => recorded,
            _ => SoftTargets::new(),
        }
    }

    /// `None` unless this is a teacher.
    pub fn teacher_temperature(&self) -> Option<f32> {
        match self {
            Self::Teacher { temperature, .. } => Some(*temperature),
            _ => None,
        }
    }

    /// For a teacher, keeps its `probabilities`, which have a row for each key.
    pub fn record(&mut self, task: &str, keys: &[usize], probabilities: &[f32]) {
        if let Self::Teacher { recorded, .. } = self {
            let targets = TaskTargets {
                keys: keys.to_vec(),
                probabilities: probabilities.to_vec(),
            };
            recorded.insert(task.to_owned(), targets);
        }
    }

    /// For a student, mixes into each row of `gold` the mean of the teachers' rows with its key.
    pub fn soften(&self, task: &str, keys: &[usize], gold: &mut [f32]) {
        let Self::Student { weight, teachers } = self else {
            return;
        };
        let of_task = teachers.iter().filter_map(|teacher| teacher.get(task));
        let width = gold.len() / keys.len();
        for (&key, gold_row) in keys.iter().zip(gold.chunks_mut(width)) {
            let rows: Vec<&[f32]> = of_task
                .clone()
                .filter_map(|task| task.row(key, width))
                .collect();
            if rows.is_empty() {
                continue;
            }
            for (column, target) in gold_row.iter_mut().enumerate() {
                let mean = rows.iter().map(|row| row[column]).sum::<f32>() / rows.len() as f32;
                *target += weight * (mean - *target);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn recorded(keys: &[usize], probabilities: &[f32]) -> SoftTargets {
        let mut teacher = Distillation::teacher(1.0);
        teacher.record("task", keys, probabilities);
        teacher.into_recorded()
    }

    #[test]
    fn the_teachers_rows_are_averaged_and_mixed_in_by_key() {
        let student = Distillation::Student {
            weight: 0.5,
            teachers: vec![
                recorded(&[3, 7, 8], &[1.0, 0.0, 0.5, 0.5, 0.5, 0.5]),
                recorded(&[8], &[0.0, 1.0]),
            ],
        };
        let mut targets = [1.0, 0.0, 1.0, 0.0, 1.0, 0.0];
        student.soften("task", &[5, 7, 8], &mut targets);
        assert_eq!(targets, [1.0, 0.0, 0.75, 0.25, 0.625, 0.375]);
    }
}
