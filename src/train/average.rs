//! An exponential moving average of the weights, which stays on their device.

use candle_core::Var;

use crate::error::Result;
use crate::nn::bus::Bus;
use crate::nn::vars::{Vars, restore, snapshot};
use crate::nn::weights::Arrays;

/// It is empty until its first update.
#[derive(Default)]
pub struct Average(Vars);

impl Average {
    /// `stored` is empty, or a snapshot of the average of `weights`.
    pub fn restored(bus: &Bus, weights: &Vars, stored: &Arrays) -> Result<Self> {
        if stored.is_empty() {
            return Ok(Self::default());
        }
        let means = copy(weights)?;
        restore(bus, &means, stored)?;
        Ok(Self(means))
    }

    pub fn snapshot(&self, bus: &Bus) -> Result<Arrays> {
        snapshot(bus, &self.0)
    }

    /// Moves it the fraction `rate` of the way to `weights`.
    pub fn update(&mut self, weights: &Vars, rate: f32) -> Result<()> {
        if self.0.is_empty() {
            self.0 = copy(weights)?;
        }
        for (mean, weight) in self.0.values().zip(weights.values()) {
            let old = mean.as_detached_tensor();
            let change = ((weight.as_detached_tensor() - &old)? * f64::from(rate))?;
            mean.set(&(old + change)?)?;
        }
        Ok(())
    }
}

fn copy(weights: &Vars) -> Result<Vars> {
    let mut copies = Vars::new();
    for (name, weight) in weights {
        // Of a tensor that is a variable already, candle would make no copy.
        copies.insert(
            name.clone(),
            Var::from_tensor(&weight.as_detached_tensor())?,
        );
    }
    Ok(copies)
}
