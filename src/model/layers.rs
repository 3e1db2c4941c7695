//! What the heads are built from.

use candle_core::{Result, Tensor};

use super::lesson::Lesson;
use crate::nn::backend::{Backend, log_softmax, softmax};
use crate::nn::cpu::isa::Isa;
use crate::nn::cpu::rows;
use crate::nn::params::Supply;

/// The randomness of a training step.
pub struct Noise {
    pub random: fastrand::Rng,
    pub head_dropout: f32,
    pub encoder_dropout: f32,
    /// The share of pieces that are hidden from the encoder.
    pub masked: f32,
}

/// One run through the network: with noise to train, without to parse.
pub struct Run<'a> {
    pub backend: &'a Backend,
    pub noise: Option<Noise>,
    pub lesson: Lesson,
}

impl<'a> Run<'a> {
    pub fn plain(backend: &'a Backend) -> Self {
        Self {
            backend,
            noise: None,
            lesson: Lesson::default(),
        }
    }

    pub fn drop_out(&mut self, x: &Tensor) -> Result<Tensor> {
        let Some(noise) = self.noise.as_mut().filter(|noise| noise.head_dropout > 0.0) else {
            return Ok(x.clone());
        };
        let mut mask = vec![1.0f32; x.elem_count()];
        rows::dropout(
            Isa::best(),
            &mut mask,
            0,
            noise.random.u32(..),
            noise.head_dropout,
        );
        x * Tensor::from_vec(mask, x.shape(), x.device())?
    }

    pub fn activate(&mut self, x: &Tensor) -> Result<Tensor> {
        self.drop_out(&self.backend.gelu(x)?)
    }

    /// `scores` with those out of the running that `barred` names by row and column.
    pub fn bar(&self, scores: &Tensor, barred: impl Fn(usize, usize) -> bool) -> Result<Tensor> {
        let (rows, columns) = scores.dims2()?;
        let penalties = (0..rows * columns).map(|cell| {
            if barred(cell / columns, cell % columns) {
                -1e4f32
            } else {
                0.0
            }
        });
        scores + Tensor::from_iter(penalties, scores.device())?.reshape((rows, columns))?
    }

    /// The summed negative log-probability of one column in each row of `scores`, or of a mix with a teacher's answers.
    pub fn cross_entropy(
        &mut self,
        head: &'static str,
        scores: &Tensor,
        right: impl IntoIterator<Item = usize>,
    ) -> Result<Tensor> {
        self.keyed_cross_entropy(head, scores, right.into_iter().enumerate())
    }

    /// The same where a teacher has other rows. Each comes as a key that both know it by, and its right column.
    pub fn keyed_cross_entropy(
        &mut self,
        head: &'static str,
        scores: &Tensor,
        right: impl Iterator<Item = (usize, usize)>,
    ) -> Result<Tensor> {
        let ((keys, right), columns): ((Vec<_>, Vec<_>), _) = (right.unzip(), scores.dim(1)?);
        if let Some(temperature) = self.lesson.recording {
            self.lesson.note(
                head,
                &keys,
                softmax(&(scores / f64::from(temperature))?)?
                    .flatten_all()?
                    .to_vec1()?,
            );
        }
        let mut targets = vec![0.0; scores.elem_count()];
        right
            .into_iter()
            .enumerate()
            .for_each(|(row, column)| targets[row * columns + column] = 1.0);
        self.lesson.blend(head, &keys, &mut targets);
        (log_softmax(scores)? * Tensor::from_vec(targets, scores.shape(), scores.device())?)?
            .sum_all()?
            .neg()
    }
}

pub struct Linear {
    /// `[inputs, outputs]`.
    pub weight: Tensor,
    pub bias: Tensor,
}

impl Linear {
    pub fn new(
        supply: &mut dyn Supply,
        name: &str,
        inputs: usize,
        outputs: usize,
    ) -> crate::Result<Self> {
        let weight = supply.get(
            &format!("{name}.weight"),
            &[inputs, outputs],
            (inputs as f32).powf(-0.5),
        )?;
        Ok(Self {
            weight,
            bias: supply.get(&format!("{name}.bias"), &[outputs], 0.0)?,
        })
    }

    pub fn forward(&self, backend: &Backend, x: &Tensor) -> Result<Tensor> {
        backend.add_bias(&backend.product(x, &self.weight)?, &self.bias)
    }
}

/// How many values [`bucket`] has.
pub const BUCKETS: usize = 10;

/// 0, 1, 2, 3, 4, 5-7, 8-15, 16-31, 32-63, and more.
pub fn bucket(count: usize) -> usize {
    if count <= 4 {
        count
    } else {
        (count.ilog2() as usize + 3).min(BUCKETS - 1)
    }
}
