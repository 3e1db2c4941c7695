//! Named weights: drawn from a seed to be trained, or read from a file to be used.

use std::collections::BTreeMap;

use candle_core::{Device, Tensor, Var};

use super::weights::{Arrays, Weights};
use crate::error::{Error, Result};

/// Where a network gets its weights.
pub trait Supply {
    /// New weights are uniform within `bound` of zero.
    fn get(&mut self, name: &str, shape: &[usize], bound: f32) -> Result<Tensor>;
}

pub struct Stored<'a>(pub &'a Weights, pub &'a Device);

impl Supply for Stored<'_> {
    fn get(&mut self, name: &str, shape: &[usize], _: f32) -> Result<Tensor> {
        Ok(Tensor::from_vec(self.0.read(name, shape)?, shape, self.1)?)
    }
}

/// The weights being trained. candle's CPU generator cannot be seeded, hence one of our own.
pub struct Params {
    pub vars: BTreeMap<String, Var>,
    random: fastrand::Rng,
    device: Device,
}

impl Params {
    pub fn new(seed: u64, device: &Device) -> Self {
        Self {
            vars: BTreeMap::new(),
            random: fastrand::Rng::with_seed(seed),
            device: device.clone(),
        }
    }

    pub fn insert(&mut self, name: &str, shape: &[usize], values: Vec<f32>) -> Result<Tensor> {
        let var = Var::from_vec(values, shape, &self.device)?;
        self.vars.insert(name.to_owned(), var.clone());
        Ok(var.into_inner())
    }
}

impl Supply for Params {
    fn get(&mut self, name: &str, shape: &[usize], bound: f32) -> Result<Tensor> {
        let values = (0..shape.iter().product())
            .map(|_| (2.0 * self.random.f32() - 1.0) * bound)
            .collect();
        self.insert(name, shape, values)
    }
}

/// Copies the values to the host.
pub fn snapshot(vars: &BTreeMap<String, Var>) -> Result<Arrays> {
    vars.iter()
        .map(|(name, var)| {
            Ok((
                name.clone(),
                (var.dims().to_vec(), var.flatten_all()?.to_vec1()?),
            ))
        })
        .collect()
}

pub fn restore(vars: &BTreeMap<String, Var>, arrays: &Arrays) -> Result<()> {
    for (name, var) in vars {
        let (shape, values) = arrays
            .get(name)
            .ok_or_else(|| Error::Model(format!("the tensor {name} is missing")))?;
        var.set(&Tensor::from_slice(values, &shape[..], var.device())?)?;
    }
    Ok(())
}
