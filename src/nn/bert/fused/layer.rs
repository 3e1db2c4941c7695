//! The frozen weights of a transformer layer, packed for the kernels.

use rayon::prelude::*;

use super::linear::{Directions, Linear};
use super::lora::PackedLora;
use crate::nn::bert::architecture::Architecture;
use crate::nn::bert::tensors::{Affine, LayerTensors, Projection, Sublayer};
use crate::nn::kernels::isa::Isa;
use crate::nn::kernels::pack::Arithmetic;

pub struct Layer {
    /// Its place in the encoder.
    pub index: usize,
    pub arithmetic: Arithmetic,
    pub hidden: usize,
    pub head_size: usize,
    pub epsilon: f32,
    /// One for each [`Projection`].
    linears: [Linear; 4],
    /// One for each [`Sublayer`].
    norms: [Affine<Vec<f32>>; 2],
}

impl Layer {
    pub fn new(
        arithmetic: Arithmetic,
        architecture: &Architecture,
        index: usize,
        tensors: LayerTensors<Vec<f32>>,
        directions: Directions,
    ) -> Self {
        let LayerTensors { linears, norms } = tensors;
        Self {
            index,
            arithmetic,
            hidden: architecture.hidden_size,
            head_size: architecture.head_size(),
            epsilon: architecture.layer_norm_eps as f32,
            linears: linears.map(|linear| Linear::new(arithmetic, linear, directions)),
            norms,
        }
    }

    pub fn isa(&self) -> Isa {
        self.arithmetic.isa()
    }

    pub fn head_count(&self) -> usize {
        self.hidden / self.head_size
    }

    pub fn linear(&self, projection: Projection) -> &Linear {
        &self.linears[projection as usize]
    }

    pub fn norm(&self, sublayer: Sublayer) -> &Affine<Vec<f32>> {
        &self.norms[sublayer as usize]
    }

    /// An adapter for each [`Projection`], or none if `weights` is empty. `weights` holds `down`
    /// and then `up` of each in turn, all of one rank.
    pub fn pack_adapters(&self, weights: &[f32]) -> Vec<PackedLora> {
        let rank = weights.len() / lora_weights_per_rank(&self.linears);
        if rank == 0 {
            return Vec::new();
        }
        (0..self.linears.len())
            .into_par_iter()
            .map(|index| self.pack_adapter(index, rank, weights))
            .collect()
    }

    fn pack_adapter(&self, index: usize, rank: usize, weights: &[f32]) -> PackedLora {
        let linear = &self.linears[index];
        let start = rank * lora_weights_per_rank(&self.linears[..index]);
        let end = rank * lora_weights_per_rank(&self.linears[..=index]);
        PackedLora::new(
            self.arithmetic,
            linear.inputs(),
            linear.outputs(),
            weights,
            start..end,
        )
    }
}

/// How many weights adapters of rank 1 have for these layers.
fn lora_weights_per_rank(linears: &[Linear]) -> usize {
    linears
        .iter()
        .map(|linear| linear.inputs() + linear.outputs())
        .sum()
}
