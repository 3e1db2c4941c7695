//! What the heads are built from.

use candle_core::{Result, Tensor};

use crate::nn::backend::{Backend, log_softmax};
use crate::nn::cpu::isa::Isa;
use crate::nn::cpu::rows;
use crate::nn::params::Supply;

/// The randomness of a training step.
pub struct Noise {
    pub random: fastrand::Rng,
    pub head_dropout: f32,
    pub encoder_dropout: f32,
}

/// One run through the network: with noise to train, without to parse.
pub struct Run<'a> {
    pub backend: &'a Backend,
    pub noise: Option<Noise>,
}

impl Run<'_> {
    pub fn drop_out(&mut self, x: &Tensor) -> Result<Tensor> {
        let Some(noise) = self.noise.as_mut().filter(|noise| noise.head_dropout > 0.0) else { return Ok(x.clone()) };
        let mut mask = vec![1.0f32; x.elem_count()];
        rows::dropout(Isa::best(), &mut mask, 0, noise.random.u32(..), noise.head_dropout);
        x * Tensor::from_vec(mask, x.shape(), x.device())?
    }

    pub fn activate(&mut self, x: &Tensor) -> Result<Tensor> {
        self.drop_out(&self.backend.gelu(x)?)
    }

    /// The summed negative log-probability of one column in each row of `scores`.
    pub fn cross_entropy(&self, scores: &Tensor, right: impl IntoIterator<Item = usize>) -> Result<Tensor> {
        log_softmax(scores)?.gather(&self.backend.indices(right)?.unsqueeze(1)?, 1)?.sum_all()?.neg()
    }
}

pub struct Linear {
    /// `[inputs, outputs]`.
    pub weight: Tensor,
    pub bias: Tensor,
}

impl Linear {
    pub fn new(supply: &mut dyn Supply, name: &str, inputs: usize, outputs: usize) -> crate::Result<Self> {
        let weight = supply.get(&format!("{name}.weight"), &[inputs, outputs], (inputs as f32).powf(-0.5))?;
        Ok(Self { weight, bias: supply.get(&format!("{name}.bias"), &[outputs], 0.0)? })
    }

    pub fn forward(&self, backend: &Backend, x: &Tensor) -> Result<Tensor> {
        backend.add_bias(&backend.product(x, &self.weight)?, &self.bias)
    }
}

/// How many values [`bucket`] has.
pub const BUCKETS: usize = 10;

/// 0, 1, 2, 3, 4, 5-7, 8-15, 16-31, 32-63, and more.
pub fn bucket(count: usize) -> usize {
    if count <= 4 { count } else { (count.ilog2() as usize + 3).min(BUCKETS - 1) }
}
