//! Shows each EDU the mean vectors of its sentence, its paragraph and their neighbours, and how
//! alike those are.

use std::ops::Range;

use candle_core::{Module, Result, Tensor};
use candle_nn::VarBuilder;

use crate::neural::context::ForwardContext;
use crate::nn::backend::Backend;
use crate::nn::kernels::embedding_bag::Bags;
use crate::nn::linear::Linear;
use crate::text::{Level, Positions};

/// A unit's own vector, those of its two neighbours, and its products with those.
const PARTS: usize = 5;

/// For sentences, or for paragraphs.
pub struct UnitContext {
    level: Level,
    narrowing: Linear,
    output: Linear,
}

impl UnitContext {
    pub fn new(
        vars: VarBuilder<'_>,
        backend: &Backend,
        level: Level,
        hidden: usize,
    ) -> Result<Self> {
        let narrow = hidden / 2;
        Ok(Self {
            level,
            narrowing: Linear::new(vars.pp("narrow"), backend, hidden, narrow)?,
            output: Linear::new(vars.pp("output"), backend, PARTS * narrow, hidden)?,
        })
    }

    /// The branch of a pre-norm residual block, from and to `[edus, hidden]`.
    pub fn forward(
        &self,
        context: &mut ForwardContext<'_>,
        x: &Tensor,
        positions: &Positions,
    ) -> Result<Tensor> {
        let backend = context.backend;
        let units = positions.units(self.level);
        let means = backend.embedding_bag(&backend.layer_norm(x)?, mean_bags(&units))?;
        let own = backend.layer_norm(&self.narrowing.forward(&means)?)?;
        let before = own.pad_with_zeros(0, 1, 0)?.narrow(0, 0, units.len())?;
        let after = own.pad_with_zeros(0, 0, 1)?.narrow(0, 1, units.len())?;
        let parts = [(&own * &before)?, (&own * &after)?, own, before, after];
        let by_unit = self.output.forward(&Tensor::cat(&parts, 1)?)?;

        let unit_of_each_edu = units
            .iter()
            .enumerate()
            .flat_map(|(unit, edus)| edus.clone().map(move |_| unit));
        context.activate(&backend.embedding_bag(&by_unit, Bags::of_single_rows(unit_of_each_edu))?)
    }
}

fn mean_bags(units: &[Range<usize>]) -> Bags {
    let mut bags = Bags::new(units.len());
    for (unit, edus) in units.iter().enumerate() {
        for edu in edus.clone() {
            bags.add_weighted(unit, edu, 1.0 / edus.len() as f32);
        }
    }
    bags
}
