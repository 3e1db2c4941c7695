//! Operations that are each one node of candle's graph.

use std::sync::Arc;

use candle_core::{Result, Tensor};

use super::gradient::{with_gradient, with_gradients};
use super::primitives::{Masks, Norm, Primitives};
use crate::nn::kernels::embedding_bag::Bags;
use crate::nn::lora::LoraAdapter;

#[derive(Clone)]
pub struct Operations {
    pub primitives: Arc<dyn Primitives>,
}

impl Operations {
    /// `x * weight + bias`, from `[rows, inputs]` to `[rows, outputs]`.
    pub fn linear(&self, x: &Tensor, weight: &Tensor, bias: &Tensor) -> Result<Tensor> {
        let primitives = Arc::clone(&self.primitives);
        let product = x.detach().matmul(&weight.detach())?;
        let y = primitives.add_bias(&product, None, &bias.detach())?;
        let [needs_x, needs_weight, needs_bias] = [x, weight, bias].map(Tensor::track_op);
        with_gradients([x, weight, bias], y, move |[x, weight, _], grad_y| {
            Ok([
                if_needed(needs_x, || grad_y.matmul(&weight.t()?))?,
                if_needed(needs_weight, || x.t()?.matmul(grad_y))?,
                if_needed(needs_bias, || primitives.column_sums(grad_y))?,
            ])
        })
    }

    /// `x * weight + bias + x * downᵀ * up`, where `weight` and `bias` are frozen.
    pub fn adapted_linear(
        &self,
        x: &Tensor,
        weight: &Tensor,
        bias: &Tensor,
        LoraAdapter { down, up }: &LoraAdapter,
    ) -> Result<Tensor> {
        let bottleneck = x.detach().matmul(&down.detach().t()?)?;
        let change = bottleneck.matmul(&up.detach())?;
        let product = x.detach().matmul(weight)?;
        let y = self.primitives.add_bias(&product, Some(&change), bias)?;

        let needs_x = x.track_op();
        let weight = weight.clone();
        with_gradients([x, down, up], y, move |[x, down, up], grad_y| {
            let grad_bottleneck = grad_y.matmul(&up.t()?)?;
            let grad_x = || grad_y.matmul(&weight.t()?)? + grad_bottleneck.matmul(down)?;
            Ok([
                if_needed(needs_x, grad_x)?,
                Some(grad_bottleneck.t()?.matmul(x)?),
                Some(bottleneck.t()?.matmul(grad_y)?),
            ])
        })
    }

    pub fn gelu(&self, x: &Tensor) -> Result<Tensor> {
        let primitives = Arc::clone(&self.primitives);
        let y = primitives.gelu(&x.detach())?;
        with_gradient(x, y, move |x, grad_y| primitives.gelu_backward(x, grad_y))
    }

    pub fn dropout(&self, x: &Tensor, masks: Masks) -> Result<Tensor> {
        let primitives = Arc::clone(&self.primitives);
        let y = primitives.dropout(&x.detach(), &masks)?;
        with_gradient(x, y, move |_, grad_y| primitives.dropout(grad_y, &masks))
    }

    /// Over the last dimension. The weight and the bias may be trained.
    pub fn layer_norm(&self, x: &Tensor, mut norm: Norm) -> Result<Tensor> {
        let trained = norm
            .weight_and_bias
            .take_if(|(weight, _)| weight.track_op());
        let primitives = Arc::clone(&self.primitives);
        let y = primitives.layer_norm(&x.detach(), &norm)?;
        let y = with_gradient(x, y, move |x, grad_y| {
            primitives.layer_norm_backward(x, &norm, grad_y)
        })?;
        match trained {
            Some((weight, bias)) => self.scale_and_shift(&y, &weight, &bias),
            None => Ok(y),
        }
    }

    /// `x * weight + bias`, with a weight and a bias for each column.
    fn scale_and_shift(&self, x: &Tensor, weight: &Tensor, bias: &Tensor) -> Result<Tensor> {
        let primitives = Arc::clone(&self.primitives);
        let scaled = x.detach().broadcast_mul(&weight.detach())?;
        let y = primitives.add_bias(&scaled, None, &bias.detach())?;
        with_gradients([x, weight, bias], y, move |[x, weight, _], grad_y| {
            Ok([
                Some(grad_y.broadcast_mul(weight)?),
                Some(primitives.column_sums(&(grad_y * x)?)?),
                Some(primitives.column_sums(grad_y)?),
            ])
        })
    }

    /// `[rows, width]` to `[bags, width]`. The backward pass is the same with bags and rows swapped.
    pub fn embedding_bag(&self, table: &Tensor, bags: Bags) -> Result<Tensor> {
        let primitives = Arc::clone(&self.primitives);
        let sums = primitives.sum_bags(&table.detach(), &bags)?;
        with_gradient(table, sums, move |table, grad_sums| {
            primitives.sum_bags(grad_sums, &bags.transposed(table.dim(0)?))
        })
    }

    /// Of `scores` against constant `targets` of the same shape, summed over the rows.
    pub fn cross_entropy(&self, scores: &Tensor, targets: Tensor) -> Result<Tensor> {
        let primitives = Arc::clone(&self.primitives);
        let loss = primitives.cross_entropy(&scores.detach(), &targets)?;
        with_gradient(scores, loss, move |scores, grad_loss| {
            primitives.cross_entropy_backward(scores, &targets, grad_loss)
        })
    }

    /// The inner product of `x` and a constant of the same shape.
    pub fn inner_product(&self, x: &Tensor, constant: Tensor) -> Result<Tensor> {
        let products = (x.detach() * &constant)?;
        let y = self.primitives.column_sums(&products)?.sum_all()?;
        with_gradient(x, y, move |_, grad_y| constant.broadcast_mul(grad_y))
    }
}

fn if_needed(is_needed: bool, gradient: impl FnOnce() -> Result<Tensor>) -> Result<Option<Tensor>> {
    is_needed.then(gradient).transpose()
}
