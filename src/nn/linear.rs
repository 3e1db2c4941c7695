//! A linear layer that runs on either path.

use candle_core::{Module, Result, Tensor};
use candle_nn::VarBuilder;

use super::backend::Backend;
use super::vars::uniform;

pub struct Linear {
    /// `[inputs, outputs]`, which is the transpose of candle-nn's.
    pub weight: Tensor,
    /// `[outputs]`.
    pub bias: Tensor,
    backend: Backend,
}

impl Linear {
    pub fn new(
        vars: VarBuilder<'_>,
        backend: &Backend,
        inputs: usize,
        outputs: usize,
    ) -> Result<Self> {
        let bound = (inputs as f64).sqrt().recip() as f32;
        Ok(Self {
            weight: vars.get_with_hints((inputs, outputs), "weight", uniform(bound))?,
            bias: vars.get_with_hints(outputs, "bias", uniform(0.0))?,
            backend: backend.clone(),
        })
    }
}

impl Module for Linear {
    /// `[rows, inputs]` to `[rows, outputs]`.
    fn forward(&self, x: &Tensor) -> Result<Tensor> {
        let product = self.backend.matmul(x, &self.weight)?;
        self.backend.add_bias(&product, &self.bias)
    }
}
