//! The frozen embeddings: the layer norm of the sum of a subword's, a position's and a type's.

use std::sync::Arc;

use candle_core::{Device, Tensor};
use rayon::prelude::*;

use crate::error::Result;
use crate::nn::bert::tensors::{Affine, EmbeddingSpecs, TensorSpec};
use crate::nn::kernels::isa::Isa;
use crate::nn::kernels::rows;
use crate::nn::pretrained::Pretrained;
use crate::nn::window::Window;

pub struct Embeddings {
    isa: Isa,
    /// Word vectors are read from here as they are needed.
    pretrained: Arc<Pretrained>,
    words: TensorSpec,
    /// `[longest window, hidden]`, with the embedding of the first token type added.
    positions: Vec<f32>,
    norm: Affine<Vec<f32>>,
}

impl Embeddings {
    pub fn new(isa: Isa, pretrained: &Arc<Pretrained>) -> Result<Self> {
        let architecture = &pretrained.architecture;
        let specs = EmbeddingSpecs::new(architecture);
        let mut positions = pretrained.read(&specs.positions)?;
        let first_type = pretrained.read_rows(&specs.types, [0])?;
        rows::add(isa, &mut positions, &first_type);
        positions.drain(..architecture.first_position() * architecture.hidden_size);
        Ok(Self {
            isa,
            pretrained: Arc::clone(pretrained),
            words: specs.words,
            positions,
            norm: specs.norm.load(&|spec| pretrained.read(spec))?,
        })
    }

    /// `[subwords of all windows, hidden]`.
    pub fn forward(&self, windows: &[Window]) -> Result<Tensor> {
        let embedded: Vec<Vec<f32>> = windows
            .par_iter()
            .map(|window| self.embed(window))
            .collect::<Result<_>>()?;
        let hidden = self.pretrained.architecture.hidden_size;
        #[allow(clippy::disallowed_methods, reason = "fused layers run on the host")]
        let x = Tensor::from_vec(embedded.concat(), ((), hidden), &Device::Cpu)?;
        Ok(x)
    }

    /// `[subwords, hidden]`.
    fn embed(&self, window: &Window) -> Result<Vec<f32>> {
        let ids = window.ids.iter().map(|&id| id as usize);
        let mut x = self.pretrained.read_rows(&self.words, ids)?;
        let positions = &self.positions[..x.len()];
        rows::add(self.isa, &mut x, positions);

        let architecture = &self.pretrained.architecture;
        let epsilon = architecture.layer_norm_eps as f32;
        rows::layer_norm(self.isa, &mut x, architecture.hidden_size, epsilon);
        rows::multiply(self.isa, &mut x, &self.norm.weight);
        rows::add(self.isa, &mut x, &self.norm.bias);
        Ok(x)
    }
}
