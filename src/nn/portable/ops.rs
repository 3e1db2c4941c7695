//! Operations with a constant operand, and those whose gradient follows from their result.

use candle_core::{D, Result, Tensor};

use super::gradient::{Saved, with_gradient};
use crate::nn::softmax::less_maximum;

/// `x * weightᵀ + bias`, from `[rows, inputs]` to `[rows, outputs]`.
pub fn linear(x: &Tensor, weight: &Tensor, bias: &Tensor) -> Result<Tensor> {
    let forward = |x: &Tensor| x.matmul(&weight.t()?)?.broadcast_add(bias);
    if weight.track_op() {
        return forward(x);
    }
    let weight = weight.clone();
    with_gradient(x, forward, move |saved| saved.grad_y.matmul(&weight))
}

/// `x * weight + bias`, with a weight and a bias for each column.
pub fn scale_and_shift(x: &Tensor, weight: &Tensor, bias: &Tensor) -> Result<Tensor> {
    let forward = |x: &Tensor| x.broadcast_mul(weight)?.broadcast_add(bias);
    if weight.track_op() {
        return forward(x);
    }
    let weight = weight.clone();
    with_gradient(x, forward, move |saved| saved.grad_y.broadcast_mul(&weight))
}

/// `x` times a constant of the same shape.
pub fn multiply(x: &Tensor, factors: &Tensor) -> Result<Tensor> {
    let kept = factors.clone();
    with_gradient(x, |x| x * factors, move |saved| saved.grad_y * &kept)
}

/// The softmax of `scores + mask` over the last dimension. `mask` is a constant.
pub fn masked_softmax(scores: &Tensor, mask: &Tensor) -> Result<Tensor> {
    let forward = |scores: &Tensor| {
        let powers = less_maximum(&scores.broadcast_add(mask)?)?.exp()?;
        powers.broadcast_div(&powers.sum_keepdim(D::Minus1)?)
    };
    with_gradient(scores, forward, |Saved { y, grad_y, .. }| {
        let mean = (grad_y * y)?.sum_keepdim(D::Minus1)?;
        y * grad_y.broadcast_sub(&mean)?
    })
}

/// Layer norm over the last dimension, without a weight or a bias.
pub fn layer_norm(x: &Tensor, epsilon: f64) -> Result<Tensor> {
    let forward = |x: &Tensor| {
        let centred = centred(x)?;
        centred.broadcast_div(&deviations(&centred, epsilon)?)
    };
    with_gradient(x, forward, move |Saved { x, y, grad_y }| {
        let along_y = y.broadcast_mul(&(grad_y * y)?.mean_keepdim(D::Minus1)?)?;
        (centred(grad_y)? - along_y)?.broadcast_div(&deviations(&centred(x)?, epsilon)?)
    })
}

fn centred(x: &Tensor) -> Result<Tensor> {
    x.broadcast_sub(&x.mean_keepdim(D::Minus1)?)
}

fn deviations(centred: &Tensor, epsilon: f64) -> Result<Tensor> {
    (centred.sqr()?.mean_keepdim(D::Minus1)? + epsilon)?.sqrt()
}
