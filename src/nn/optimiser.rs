//! AdamW with gradient clipping. candle-nn's keeps its moments private, so a checkpoint could not
//! save them.

use candle_core::backprop::GradStore;
use candle_core::{CpuStorage, DType, InplaceOp2, Layout, Result, Tensor, Var};
use rayon::prelude::*;

use super::backend::Backend;
use super::kernels::rows;
use super::kernels::storage::{floats, with_floats};
use super::portable::primitives::{AdamFactors, AdamUpdate};
use super::vars::Vars;

const BETA_1: f64 = AdamUpdate::BETA_1;
const BETA_2: f64 = AdamUpdate::BETA_2;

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
        learning_rate: impl Fn(&str) -> f64,
    ) -> Result<StepOutcome> {
        let (with_gradient, gradients): (Vec<_>, Vec<_>) = vars
            .iter()
            .filter_map(|(name, var)| Some(((name, var), gradients.get(var)?.detach())))
            .unzip();
        let squared_norm = sum_of_squares(backend, &gradients)?;
        if !squared_norm.is_finite() {
            return Ok(StepOutcome::GradientNotFinite);
        }
        let gradient_scale = (self.max_gradient_norm / f64::from(squared_norm).sqrt()).min(1.0);

        let mut updates = Vec::new();
        for ((name, weights), gradient) in with_gradient.into_iter().zip(gradients) {
            updates.push(AdamUpdate {
                weights,
                moments: &self.moments[name],
                gradient,
                factors: self.factors(weights, step, learning_rate(name), gradient_scale),
            });
        }
        match backend.fused {
            Some(_) => updates.par_iter().try_for_each(apply_in_place)?,
            None => backend.portable.primitives.adamw(&updates)?,
        }
        Ok(StepOutcome::Applied)
    }

    fn factors(&self, weights: &Var, step: usize, rate: f64, gradient_scale: f64) -> AdamFactors {
        let mean_correction = 1.0 - libm::pow(BETA_1, step as f64);
        let square_correction = 1.0 - libm::pow(BETA_2, step as f64);
        // Biases and other vectors do not decay.
        let is_matrix = weights.rank() > 1;
        AdamFactors {
            gradient_scale,
            weight_scale: if is_matrix {
                1.0 - rate * self.weight_decay
            } else {
                1.0
            },
            step_size: rate * square_correction.sqrt() / mean_correction,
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

fn sum_of_squares(backend: &Backend, gradients: &[Tensor]) -> Result<f32> {
    let Some(isa) = backend.isa() else {
        let sum = backend.portable.primitives.sum_of_squares(gradients)?;
        return backend.bus.download_scalar(&sum);
    };
    gradients
        .iter()
        .map(|gradient| with_floats(gradient, |values| rows::inner_product(isa, values, values)))
        .sum()
}

/// On the fused path.
fn apply_in_place(update: &AdamUpdate<'_>) -> Result<()> {
    let AdamUpdate {
        weights,
        moments,
        gradient,
        factors,
    } = update;
    moments.inplace_op2(&gradient.flatten_all()?, &UpdateMoments(*factors))?;
    weights.inplace_op2(moments, &UpdateWeights(*factors))
}

/// Updates the moments in place from a gradient.
struct UpdateMoments(AdamFactors);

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
struct UpdateWeights(AdamFactors);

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
            *weight = *weight * weight_scale
                - step_size * mean / (mean_square.sqrt() + AdamUpdate::EPSILON as f32);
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
