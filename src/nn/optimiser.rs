//! AdamW with gradient clipping. candle's own keeps its moments private, so a checkpoint could not save them.

use std::collections::BTreeMap;

use candle_core::backprop::GradStore;
use candle_core::{CpuStorage, DType, InplaceOp2, Layout, Tensor, Var};
use rayon::prelude::*;

use super::backend::Backend;
use super::cpu::ops::{floats, with_floats};
use super::cpu::rows;
use crate::error::Result;

const BETAS: [f64; 2] = [0.9, 0.98];
const EPSILON: f64 = 1e-8;

pub struct AdamW {
    /// The running mean and mean square of each weight's gradient, `[2, elements]`.
    pub moments: BTreeMap<String, Var>,
    pub weight_decay: f64,
    pub clip: f64,
}

impl AdamW {
    pub fn new(vars: &BTreeMap<String, Var>, weight_decay: f64, clip: f64) -> Result<Self> {
        let zeros = |var: &Var| Var::zeros((2, var.elem_count()), DType::F32, var.device());
        let moments = vars
            .iter()
            .map(|(name, var)| Ok((name.clone(), zeros(var)?)))
            .collect::<Result<_>>()?;
        Ok(Self {
            moments,
            weight_decay,
            clip,
        })
    }

    /// `step` counts from 1. `rate` gives the learning rate for a weight's name. Returns false, and changes nothing, if
    /// a gradient is not finite.
    pub fn step(
        &self,
        backend: &Backend,
        vars: &BTreeMap<String, Var>,
        gradients: &GradStore,
        step: usize,
        rate: impl Fn(&str) -> f64 + Sync,
    ) -> Result<bool> {
        let found: Vec<_> = vars
            .iter()
            .filter_map(|(name, var)| Some((name, var, gradients.get(var)?.detach())))
            .collect();
        let square = match backend.isa() {
            Some(isa) => found
                .iter()
                .map(|(.., g)| with_floats(g, |g| rows::inner_product(isa, g, g)))
                .sum(),
            None => {
                let squares = found
                    .iter()
                    .map(|(.., g)| g.sqr()?.sum_all())
                    .collect::<candle_core::Result<Vec<_>>>()?;
                Tensor::stack(&squares, 0)?.sum_all()?.to_scalar::<f32>()
            }
        }?;
        if !square.is_finite() {
            return Ok(false);
        }
        let shrink = (self.clip / f64::from(square).sqrt()).min(1.0);
        let [first, second] = BETAS.map(|beta| 1.0 - beta.powf(step as f64));
        let update = |(name, var, gradient): &(&String, &Var, Tensor)| {
            let (moments, gradient, rate) =
                (&self.moments[*name], gradient.flatten_all()?, rate(name));
            let keep = if var.rank() > 1 {
                1.0 - rate * self.weight_decay
            } else {
                1.0
            };
            let size = rate * second.sqrt() / first;
            if backend.tuned.is_some() {
                moments.inplace_op2(&gradient, &Accumulate(shrink as f32))?;
                return var.inplace_op2(
                    moments,
                    &Descend {
                        keep: keep as f32,
                        size: size as f32,
                    },
                );
            }
            let (old, gradient) = (moments.as_detached_tensor(), (gradient * shrink)?);
            let mean = ((old.get(0)? * BETAS[0])? + (&gradient * (1.0 - BETAS[0]))?)?;
            let square = ((old.get(1)? * BETAS[1])? + (gradient.sqr()? * (1.0 - BETAS[1]))?)?;
            let change = ((&mean / (square.sqrt()? + EPSILON)?)? * size)?.reshape(var.shape())?;
            var.set(&((var.as_detached_tensor() * keep)? - change)?)?;
            moments.set(&Tensor::stack(&[mean, square], 0)?)
        };
        if backend.device.is_cpu() {
            found.par_iter().try_for_each(update)
        } else {
            found.iter().try_for_each(update)
        }?;
        Ok(true)
    }
}

fn all_floats(storage: &mut CpuStorage) -> candle_core::Result<&mut [f32]> {
    match storage {
        CpuStorage::F32(values) => Ok(values),
        _ => candle_core::bail!("weights are trained in f32"),
    }
}

/// Updates the moments in place from a gradient times this factor.
struct Accumulate(f32);

impl InplaceOp2 for Accumulate {
    fn name(&self) -> &'static str {
        "adam-moments"
    }

    fn cpu_fwd(
        &self,
        moments: &mut CpuStorage,
        _: &Layout,
        gradient: &CpuStorage,
        layout: &Layout,
    ) -> candle_core::Result<()> {
        let gradient = floats(gradient, layout)?;
        let (means, squares) = all_floats(moments)?.split_at_mut(gradient.len());
        // Moments of weights that get no gradient would decay into subnormal numbers, which are slow.
        let flush = |moment: f32| if moment.abs() < 1e-30 { 0.0 } else { moment };
        for ((mean, square), gradient) in means.iter_mut().zip(squares).zip(gradient) {
            let gradient = gradient * self.0;
            *mean = flush(*mean * BETAS[0] as f32 + gradient * (1.0 - BETAS[0]) as f32);
            *square =
                flush(*square * BETAS[1] as f32 + gradient * gradient * (1.0 - BETAS[1]) as f32);
        }
        Ok(())
    }
}

/// Updates weights in place from their moments.
struct Descend {
    keep: f32,
    size: f32,
}

impl InplaceOp2 for Descend {
    fn name(&self) -> &'static str {
        "adam-step"
    }

    fn cpu_fwd(
        &self,
        weights: &mut CpuStorage,
        _: &Layout,
        moments: &CpuStorage,
        layout: &Layout,
    ) -> candle_core::Result<()> {
        let weights = all_floats(weights)?;
        let (means, squares) = floats(moments, layout)?.split_at(weights.len());
        for ((weight, mean), square) in weights.iter_mut().zip(means).zip(squares) {
            *weight = *weight * self.keep - self.size * mean / (square.sqrt() + EPSILON as f32);
        }
        Ok(())
    }
}
