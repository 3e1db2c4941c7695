//! The primitives in candle's standard operations, for any device.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use candle_core::{D, Result, Tensor, Var};
use rayon::prelude::*;

use super::dropout::DropoutMasks;
use super::embedding_bag;
use super::primitives::{AdamUpdate, Heads, Masks, Norm, Primitives};
use crate::nn::bus::Bus;
use crate::nn::kernels::embedding_bag::Bags;
use crate::nn::softmax::{self, less_maximum};

pub struct StockPrimitives {
    bus: Bus,
    dropout_masks: DropoutMasks,
}

impl StockPrimitives {
    pub fn new(bus: Bus) -> Self {
        Self {
            bus,
            dropout_masks: DropoutMasks::default(),
        }
    }
}

impl Primitives for StockPrimitives {
    fn add_bias(&self, x: &Tensor, term: Option<&Tensor>, bias: &Tensor) -> Result<Tensor> {
        let sum = x.broadcast_add(bias)?;
        match term {
            Some(term) => sum + term,
            None => Ok(sum),
        }
    }

    fn column_sums(&self, x: &Tensor) -> Result<Tensor> {
        x.sum(0)
    }

    fn gelu(&self, x: &Tensor) -> Result<Tensor> {
        x.gelu_erf()
    }

    fn gelu_backward(&self, x: &Tensor, grad_y: &Tensor) -> Result<Tensor> {
        let distribution = (x * FRAC_1_SQRT_2)?.erf()?.affine(0.5, 0.5)?;
        let density = ((x.sqr()? * -0.5)?.exp()? / TAU.sqrt())?;
        grad_y * (distribution + (x * density)?)?
    }

    fn dropout(&self, x: &Tensor, masks: &Masks) -> Result<Tensor> {
        let size = masks.part_size(x);
        let mask = |&key| self.dropout_masks.get(&self.bus, key, masks.rate, size);
        let parts: Vec<Tensor> = masks.keys.iter().map(mask).collect::<Result<_>>()?;
        x * Tensor::cat(&parts, 0)?.reshape(x.shape())?
    }

    fn sum_bags(&self, table: &Tensor, bags: &Bags) -> Result<Tensor> {
        embedding_bag::sum(&self.bus, &table.contiguous()?, bags)
    }

    fn split_heads(&self, merged: &Tensor, heads: Heads) -> Result<Tensor> {
        merged
            .reshape((heads.windows, heads.length, (), heads.count, heads.size))?
            .permute((2, 0, 3, 1, 4))?
            .force_contiguous()
    }

    fn merge_heads(&self, parts: &[Tensor]) -> Result<Tensor> {
        let (windows, _, length, _) = parts[0].dims4()?;
        Tensor::stack(parts, 0)?
            .permute((1, 3, 0, 2, 4))?
            .force_contiguous()?
            .reshape((windows * length, ()))
    }

    fn softmax(&self, scores: &Tensor, scale: f32, mask: &Tensor) -> Result<Tensor> {
        probabilities(&(scores * f64::from(scale))?.broadcast_add(mask)?)
    }

    fn softmax_backward(&self, y: &Tensor, scale: f32, grad_y: &Tensor) -> Result<Tensor> {
        let expected = (grad_y * y)?.sum_keepdim(D::Minus1)?;
        (y * grad_y.broadcast_sub(&expected)?)? * f64::from(scale)
    }

    fn cross_entropy(&self, scores: &Tensor, targets: &Tensor) -> Result<Tensor> {
        softmax::cross_entropy(scores, targets)
    }

    fn cross_entropy_backward(
        &self,
        scores: &Tensor,
        targets: &Tensor,
        grad_loss: &Tensor,
    ) -> Result<Tensor> {
        let expected = probabilities(scores)?.broadcast_mul(&targets.sum_keepdim(D::Minus1)?)?;
        (expected - targets)?.broadcast_mul(grad_loss)
    }

    fn layer_norm(&self, x: &Tensor, norm: &Norm) -> Result<Tensor> {
        let (normalised, _) = normalise(x, norm.epsilon)?;
        match &norm.weight_and_bias {
            Some((weight, bias)) => normalised.broadcast_mul(weight)?.broadcast_add(bias),
            None => Ok(normalised),
        }
    }

    fn layer_norm_backward(&self, x: &Tensor, norm: &Norm, grad_y: &Tensor) -> Result<Tensor> {
        let (normalised, deviations) = normalise(x, norm.epsilon)?;
        let grad = match &norm.weight_and_bias {
            Some((weight, _)) => grad_y.broadcast_mul(weight)?,
            None => grad_y.clone(),
        };
        let along = (&grad * &normalised)?.mean_keepdim(D::Minus1)?;
        (centred(&grad)? - normalised.broadcast_mul(&along)?)?.broadcast_div(&deviations)
    }

    fn sum_of_squares(&self, tensors: &[Tensor]) -> Result<Tensor> {
        let sums = tensors.iter().map(|tensor| tensor.sqr()?.sum_all());
        Tensor::stack(&sums.collect::<Result<Vec<_>>>()?, 0)?.sum_all()
    }

    fn adamw(&self, updates: &[AdamUpdate<'_>]) -> Result<()> {
        // On a device's thread, this loop stays there.
        updates.par_iter().try_for_each(adamw)
    }

    fn move_towards(&self, pairs: &[(&Var, &Var)], rate: f32) -> Result<()> {
        for (values, goals) in pairs {
            let old = values.as_detached_tensor();
            let change = ((goals.as_detached_tensor() - &old)? * f64::from(rate))?;
            values.set(&(old + change)?)?;
        }
        Ok(())
    }
}

fn probabilities(scores: &Tensor) -> Result<Tensor> {
    let powers = less_maximum(scores)?.exp()?;
    powers.broadcast_div(&powers.sum_keepdim(D::Minus1)?)
}

fn centred(x: &Tensor) -> Result<Tensor> {
    x.broadcast_sub(&x.mean_keepdim(D::Minus1)?)
}

/// The normalised rows, and the deviation that each was divided by.
fn normalise(x: &Tensor, epsilon: f64) -> Result<(Tensor, Tensor)> {
    let centred = centred(x)?;
    let deviations = (centred.sqr()?.mean_keepdim(D::Minus1)? + epsilon)?.sqrt()?;
    Ok((centred.broadcast_div(&deviations)?, deviations))
}

fn adamw(update: &AdamUpdate<'_>) -> Result<()> {
    let AdamUpdate {
        weights,
        moments,
        factors,
        ..
    } = update;
    let gradient = (update.gradient.flatten_all()? * factors.gradient_scale)?;
    let old = moments.as_detached_tensor();
    let mean = running_mean(&old.get(0)?, &gradient, AdamUpdate::BETA_1)?;
    let mean_square = running_mean(&old.get(1)?, &gradient.sqr()?, AdamUpdate::BETA_2)?;

    let direction = (&mean / (mean_square.sqrt()? + AdamUpdate::EPSILON)?)?;
    let change = (direction * factors.step_size)?.reshape(weights.shape())?;
    let decayed = (weights.as_detached_tensor() * factors.weight_scale)?;
    weights.set(&(decayed - change)?)?;
    moments.set(&Tensor::stack(&[mean, mean_square], 0)?)
}

fn running_mean(old: &Tensor, new: &Tensor, beta: f64) -> Result<Tensor> {
    (old * beta)? + (new * (1.0 - beta))?
}
