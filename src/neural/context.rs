//! What one run through the network carries along: the noise of training, and a teacher's targets.

use candle_core::{Result, Tensor};

use super::distillation::Distillation;
use super::probabilities::probabilities_with_temperature;
use crate::nn::backend::Backend;
use crate::nn::softmax::cross_entropy;

/// The randomness of a training step.
pub struct Noise {
    pub random: fastrand::Rng,
    pub head_dropout: f32,
    pub encoder_dropout: f32,
    /// The fraction of subwords that are hidden from the encoder.
    pub masking_rate: f32,
}

pub struct ForwardContext<'a> {
    pub backend: &'a Backend,
    /// `None` outside training.
    pub noise: Option<Noise>,
    pub distillation: Distillation,
}

impl<'a> ForwardContext<'a> {
    pub fn inference(backend: &'a Backend) -> Self {
        Self {
            backend,
            noise: None,
            distillation: Distillation::Off,
        }
    }

    /// The heads' dropout. Outside training it changes nothing.
    pub fn dropout(&mut self, x: &Tensor) -> Result<Tensor> {
        let noise = match &mut self.noise {
            Some(noise) if noise.head_dropout > 0.0 => noise,
            _ => return Ok(x.clone()),
        };
        self.backend
            .dropout(x, noise.random.u32(..), noise.head_dropout)
    }

    /// GELU, and then dropout.
    pub fn activate(&mut self, x: &Tensor) -> Result<Tensor> {
        self.dropout(&self.backend.gelu(x)?)
    }

    /// The summed loss of `scores`, `[rows, outcomes]`, against the `gold` outcome of each row. A
    /// student's targets also hold its teacher's probabilities for the same `task`.
    pub fn cross_entropy(
        &mut self,
        task: &'static str,
        scores: &Tensor,
        gold: &[usize],
    ) -> Result<Tensor> {
        let keys: Vec<usize> = (0..gold.len()).collect();
        self.keyed_cross_entropy(task, scores, gold, &keys)
    }

    /// The same where a teacher may have other rows. Both know each row by its key.
    pub fn keyed_cross_entropy(
        &mut self,
        task: &'static str,
        scores: &Tensor,
        gold: &[usize],
        keys: &[usize],
    ) -> Result<Tensor> {
        if let Some(temperature) = self.distillation.teacher_temperature() {
            let probabilities = probabilities_with_temperature(self.backend, scores, temperature)?;
            self.distillation
                .record(task, keys, &probabilities.concat());
        }
        let outcomes = scores.dim(1)?;
        let mut targets = vec![0.0; scores.elem_count()];
        for (row, outcome) in gold.iter().enumerate() {
            targets[row * outcomes + outcome] = 1.0;
        }
        self.distillation.soften(task, keys, &mut targets);
        cross_entropy(scores, &self.backend.bus.upload(targets, scores.shape())?)
    }

    /// The same over those rows that have a gold outcome; `None` if no row has.
    pub fn partial_cross_entropy(
        &mut self,
        task: &'static str,
        scores: &Tensor,
        gold: &[Option<usize>],
    ) -> Result<Option<Tensor>> {
        let known: Vec<usize> = gold.iter().copied().flatten().collect();
        if known.is_empty() {
            return Ok(None);
        }
        let known_rows = (0..gold.len()).filter(|&row| gold[row].is_some());
        let scores = self.backend.rows(scores, known_rows)?;
        self.cross_entropy(task, &scores, &known).map(Some)
    }
}

/// Rules out the scores for which `is_masked` holds of the row and the column.
pub fn mask_logits(
    backend: &Backend,
    scores: &Tensor,
    is_masked: impl Fn(usize, usize) -> bool,
) -> Result<Tensor> {
    const MASKED: f32 = -1e4;
    let (rows, columns) = scores.dims2()?;
    let mut mask = Vec::with_capacity(rows * columns);
    for row in 0..rows {
        mask.extend((0..columns).map(|column| if is_masked(row, column) { MASKED } else { 0.0 }));
    }
    scores + backend.bus.upload(mask, (rows, columns))?
}
