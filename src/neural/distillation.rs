//! Knowledge distillation: a teacher's probabilities, mixed into the student's gold targets.
//!
//! The teacher runs the same losses on the same example as the student, and each loss records what
//! it predicts under the name of its task.

use std::collections::HashMap;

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
    /// The teacher's probabilities get this weight in each target, and the gold answer the rest.
    Student { weight: f32, targets: SoftTargets },
}

/// A teacher's probabilities on one example, by task.
#[derive(Default)]
pub struct SoftTargets(HashMap<&'static str, TaskTargets>);

struct TaskTargets {
    /// What teacher and student both know each row by, ascending. Their rows may differ, since they
    /// may have different tokenizers.
    keys: Vec<usize>,
    /// `[keys, outcomes]`.
    probabilities: Vec<f32>,
}

impl Distillation {
    pub fn teacher(temperature: f32) -> Self {
        Self::Teacher {
            temperature,
            recorded: SoftTargets::default(),
        }
    }

    /// The student of a teacher that has run.
    pub fn into_student(self, weight: f32) -> Self {
        match self {
            Self::Teacher { recorded, .. } => Self::Student {
                weight,
                targets: recorded,
            },
            _ => Self::Off,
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
    pub fn record(&mut self, task: &'static str, keys: &[usize], probabilities: &[f32]) {
        if let Self::Teacher { recorded, .. } = self {
            let targets = TaskTargets {
                keys: keys.to_vec(),
                probabilities: probabilities.to_vec(),
            };
            recorded.0.insert(task, targets);
        }
    }

    /// For a student, mixes the teacher's rows into those of `gold` that have the same key.
    pub fn soften(&self, task: &str, keys: &[usize], gold: &mut [f32]) {
        let Self::Student { weight, targets } = self else {
            return;
        };
        let Some(teacher) = targets.0.get(task) else {
            return;
        };
        let width = gold.len() / keys.len();
        for (key, gold_row) in keys.iter().zip(gold.chunks_mut(width)) {
            let Ok(row) = teacher.keys.binary_search(key) else {
                continue;
            };
            for (target, probability) in gold_row
                .iter_mut()
                .zip(&teacher.probabilities[row * width..])
            {
                *target += weight * (probability - *target);
            }
        }
    }
}

#[cfg(test)]
impl Distillation {
    /// For each task, the summed absolute difference between what two teachers recorded.
    pub fn distances(&self, other: &Self) -> HashMap<&'static str, f32> {
        let (
            Self::Teacher { recorded, .. },
            Self::Teacher {
                recorded: others, ..
            },
        ) = (self, other)
        else {
            panic!("only teachers record");
        };
        let distances = recorded.0.iter().map(|(&task, targets)| {
            let pairs = targets
                .probabilities
                .iter()
                .zip(&others.0[task].probabilities);
            (task, pairs.map(|(a, b)| (a - b).abs()).sum())
        });
        distances.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_teachers_rows_are_mixed_in_by_key() {
        let mut teacher = Distillation::teacher(1.0);
        teacher.record("task", &[3, 7], &[1.0, 0.0, 0.5, 0.5]);
        let mut targets = [1.0, 0.0, 1.0, 0.0];
        teacher
            .into_student(0.5)
            .soften("task", &[5, 7], &mut targets);
        assert_eq!(targets, [1.0, 0.0, 0.75, 0.25]);
    }
}
