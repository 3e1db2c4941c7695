//! A frozen linear layer, whose weight is packed once.

use super::lora::{LoraActivations, PackedLora};
use crate::nn::bert::tensors::Affine;
use crate::nn::kernels::gemm::gemm;
use crate::nn::kernels::matrix::Matrix;
use crate::nn::kernels::pack::{Arithmetic, PackedLeft, PackedRight};

/// What a layer's weights are packed for. The backward pass needs a second copy of them.
#[derive(Clone, Copy)]
pub enum Directions {
    Forward,
    ForwardAndBackward,
}

/// `y = x * weightᵀ + bias`, from `[rows, inputs]` to `[rows, outputs]`.
pub struct Linear {
    arithmetic: Arithmetic,
    inputs: usize,
    /// `[inputs, outputs]`, for the forward pass.
    weight_transposed: PackedRight,
    /// `[outputs, inputs]`, for the backward pass if there is one.
    weight: Option<PackedRight>,
    bias: Vec<f32>,
}

impl Linear {
    pub fn new(arithmetic: Arithmetic, tensors: Affine<Vec<f32>>, directions: Directions) -> Self {
        let Affine { weight, bias } = tensors;
        let inputs = weight.len() / bias.len();
        let weight = Matrix::new(&weight, inputs);
        Self {
            arithmetic,
            inputs,
            weight_transposed: PackedRight::new(arithmetic, weight.t()),
            weight: match directions {
                Directions::Forward => None,
                Directions::ForwardAndBackward => Some(PackedRight::new(arithmetic, weight)),
            },
            bias,
        }
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    pub fn outputs(&self) -> usize {
        self.bias.len()
    }

    /// Overwrites `y`. Returns the adapter's bottleneck, or nothing if there is no adapter.
    pub fn forward(&self, x: &[f32], adapter: Option<&PackedLora>, y: &mut [f32]) -> Vec<f32> {
        for row in y.chunks_exact_mut(self.outputs()) {
            row.copy_from_slice(&self.bias);
        }
        let x = PackedLeft::new(self.arithmetic, Matrix::new(x, self.inputs));
        gemm(&x, &self.weight_transposed, y);
        match adapter {
            Some(adapter) => adapter.forward(&x, y),
            None => Vec::new(),
        }
    }

    /// Adds the gradient of the input to `grad_x`, and that of the adapter's weights to their range
    /// of `grad_adapters`.
    pub fn backward(
        &self,
        adapter: &PackedLora,
        activations: LoraActivations<'_>,
        grad_y: &[f32],
        grad_x: &mut [f32],
        grad_adapters: &mut [f32],
    ) {
        let weight = self
            .weight
            .as_ref()
            .expect("adapted layers are packed both ways");
        let grad_y = Matrix::new(grad_y, self.outputs());
        let packed_grad_y = PackedLeft::new(self.arithmetic, grad_y);
        gemm(&packed_grad_y, weight, grad_x);
        let grad_bottleneck = adapter.backward(&packed_grad_y, grad_x);
        adapter.add_weight_gradients(activations, &grad_bottleneck, grad_y, grad_adapters);
    }
}
