//! AdamW with gradient clipping. candle-nn's keeps its moments private, so a checkpoint could not
//! save them.

use candle_core::backprop::GradStore;
use candle_core::{CpuStorage, DType, InplaceOp2, Layout, Result, Tensor, Var};
use rayon::prelude::*;

use super::backend::Backend;
use super::kernels::rows;
use super::kernels::storage::{floats, with_floats};
use super::vars::Vars;

/// The decay of the running mean of the gradient, and of the running mean of its square.
const BETA_1: f64 = 0.9;
const BETA_2: f64 = 0.98;
const EPSILON: f64 = 1e-8;

pub struct AdamW {
    /// For each weight, `[2, elements]`: the running mean of its gradient, and of the square.
    pub moments: Vars,
    weight_decay: f64,
    max_gradient_norm: f64,
}

#[must_use]
#[derive(Debug, PartialEq, Eq)]
pub enum StepOutcome {
    Applied,
    /// Nothing was changed.
    GradientNotFinite,
}

/// A weight that has a gradient in this step.
struct Update<'a> {
    name: &'a str,
    var: &'a Var,
    gradient: Tensor,
}

/// The factors in the update of one weight.
#[derive(Clone, Copy)]
struct Factors {
    /// Clipping multiplies the gradient by this.
    gradient_scale: f64,
    /// Weight decay multiplies the weight by this.
    weight_scale: f64,
    /// The learning rate, with the correction for the moments' start at zero.
    step_size: f64,
}

impl AdamW {
    pub fn new(vars: &Vars, weight_decay: f64, max_gradient_norm: f64) -> Result<Self> {
        let mut moments = Vars::new();
        for (name, var) in vars {
            let zeros = Var::zeros((2, var.elem_count()), DType::F32, var.device())?;
            moments.insert(name.clone(), zeros);
        }
        Ok(Self {
            moments,
            weight_decay,
            max_gradient_norm,
        })
    }

    /// `step` counts from 1. `learning_rate` gives the rate for a weight's name.
    pub fn step(
        &self,
        backend: &Backend,
        vars: &Vars,
        gradients: &GradStore,
        step: usize,
        learning_rate: impl Fn(&str) -> f64 + Sync,
    ) -> Result<StepOutcome> {
        let updates: Vec<Update<'_>> = vars
            .iter()
            .filter_map(|(name, var)| {
                Some(Update {
                    name,
                    var,
                    gradient: gradients.get(var)?.detach(),
                })
            })
            .collect();
        let squared_norm = squared_gradient_norm(backend, &updates)?;
        if !squared_norm.is_finite() {
            return Ok(StepOutcome::GradientNotFinite);
        }
        let gradient_scale = (self.max_gradient_norm / f64::from(squared_norm).sqrt()).min(1.0);

        let apply = |update| self.apply(backend, update, step, gradient_scale, &learning_rate);
        if backend.device().is_cpu() {
            updates.par_iter().try_for_each(apply)?;
        } else {
            updates.iter().try_for_each(apply)?;
        }
        Ok(StepOutcome::Applied)
    }

    fn apply(
        &self,
        backend: &Backend,
        update: &Update<'_>,
        step: usize,
        gradient_scale: f64,
        learning_rate: &impl Fn(&str) -> f64,
    ) -> Result<()> {
        let rate = learning_rate(update.name);
        let mean_correction = 1.0 - libm::pow(BETA_1, step as f64);
        let square_correction = 1.0 - libm::pow(BETA_2, step as f64);
        // Biases and other vectors do not decay.
        let is_matrix = update.var.rank() > 1;
        let factors = Factors {
            gradient_scale,
            weight_scale: if is_matrix {
                1.0 - rate * self.weight_decay
            } else {
                1.0
            },
            step_size: rate * square_correction.sqrt() / mean_correction,
        };

        let moments = &self.moments[update.name];
        let gradient = update.gradient.flatten_all()?;
        if backend.fused.is_some() {
            moments.inplace_op2(&gradient, &UpdateMoments(factors))?;
            update.var.inplace_op2(moments, &UpdateWeights(factors))
        } else {
            apply_portably(update.var, moments, &gradient, factors)
        }
    }
}

/// The fraction of the peak learning rate at a step, which counts from 0. It rises linearly over
/// the fraction `warm_up` of the steps, and then falls linearly.
pub fn warm_up_and_decay(step: usize, steps: usize, warm_up: f64) -> f64 {
    let total = steps as f64;
    let warm_up = (warm_up * total).max(1.0);
    let rising = (step + 1) as f64 / warm_up;
    let falling = (total - step as f64) / (total - warm_up + 1.0);
    rising.min(falling)
}

fn squared_gradient_norm(backend: &Backend, updates: &[Update<'_>]) -> Result<f32> {
    let gradients = updates.iter().map(|update| &update.gradient);
    if let Some(isa) = backend.isa() {
        return gradients
            .map(|gradient| {
                with_floats(gradient, |values| rows::inner_product(isa, values, values))
            })
            .sum();
    }
    let squares: Vec<Tensor> = gradients
        .map(|gradient| gradient.sqr()?.sum_all())
        .collect::<Result<_>>()?;
    backend
        .bus
        .download_scalar(&Tensor::stack(&squares, 0)?.sum_all()?)
}

fn apply_portably(var: &Var, moments: &Var, gradient: &Tensor, factors: Factors) -> Result<()> {
    let gradient = (gradient * factors.gradient_scale)?;
    let old_moments = moments.as_detached_tensor();
    let mean = running_mean(&old_moments.get(0)?, &gradient, BETA_1)?;
    let mean_square = running_mean(&old_moments.get(1)?, &gradient.sqr()?, BETA_2)?;

    let direction = (&mean / (mean_square.sqrt()? + EPSILON)?)?;
    let change = (direction * factors.step_size)?.reshape(var.shape())?;
    let decayed = (var.as_detached_tensor() * factors.weight_scale)?;
    var.set(&(decayed - change)?)?;
    moments.set(&Tensor::stack(&[mean, mean_square], 0)?)
}

fn running_mean(old: &Tensor, new: &Tensor, beta: f64) -> Result<Tensor> {
    (old * beta)? + (new * (1.0 - beta))?
}

/// Updates the moments in place from a gradient.
struct UpdateMoments(Factors);

impl InplaceOp2 for UpdateMoments {
    fn name(&self) -> &'static str {
        "adam-moments"
    }

    fn cpu_fwd(
        &self,
        moments: &mut CpuStorage,
        _: &Layout,
        gradient: &CpuStorage,
        layout: &Layout,
    ) -> Result<()> {
        let scale = self.0.gradient_scale as f32;
        let gradient = floats(gradient, layout)?;
        let (means, mean_squares) = floats_mut(moments)?.split_at_mut(gradient.len());
        for ((mean, mean_square), gradient) in means.iter_mut().zip(mean_squares).zip(gradient) {
            let gradient = gradient * scale;
            *mean = flush(*mean * BETA_1 as f32 + gradient * (1.0 - BETA_1) as f32);
            *mean_square =
                flush(*mean_square * BETA_2 as f32 + gradient * gradient * (1.0 - BETA_2) as f32);
        }
        Ok(())
    }
}

/// The moments of weights whose gradient is zero would decay into slow, subnormal numbers.
fn flush(moment: f32) -> f32 {
    if moment.abs() < 1e-30 { 0.0 } else { moment }
}

/// Updates weights in place from their moments.
struct UpdateWeights(Factors);

impl InplaceOp2 for UpdateWeights {
    fn name(&self) -> &'static str {
        "adam-step"
    }

    fn cpu_fwd(
        &self,
        weights: &mut CpuStorage,
        _: &Layout,
        moments: &CpuStorage,
        layout: &Layout,
    ) -> Result<()> {
        let weight_scale = self.0.weight_scale as f32;
        let step_size = self.0.step_size as f32;
        let weights = floats_mut(weights)?;
        let (means, mean_squares) = floats(moments, layout)?.split_at(weights.len());
        for ((weight, mean), mean_square) in weights.iter_mut().zip(means).zip(mean_squares) {
            *weight =
                *weight * weight_scale - step_size * mean / (mean_square.sqrt() + EPSILON as f32);
        }
        Ok(())
    }
}

fn floats_mut(storage: &mut CpuStorage) -> Result<&mut [f32]> {
    match storage {
        CpuStorage::F32(values) => Ok(values),
        _ => candle_core::bail!("weights are trained in f32"),
    }
}
