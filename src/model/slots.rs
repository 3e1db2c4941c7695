//! The hidden layer that most heads share the design of.
//!
//! A case fills a fixed row of slots, each with the mean of some vectors, and has some discrete features. Every
//! vector is projected once for each slot, so that a case costs only additions and a few products.

use std::ops::Range;

use candle_core::{Result, Tensor};

use super::layers::{BUCKETS, Linear, Run};
use crate::nn::backend::Backend;
use crate::nn::cpu::isa::Isa;
use crate::nn::cpu::ops::{Bag, with_floats};
use crate::nn::cpu::rows;
use crate::nn::params::Supply;

/// A long span's mean is taken over this many evenly spaced vectors, which keeps parsing linear.
const SAMPLES: usize = 24;

const VECTORS_AT_ONCE: usize = 512;

/// `SLOTS` are added up; the two slots of each of `PAIRS` are multiplied, so that the layer can compare them.
pub struct Case<const SLOTS: usize, const PAIRS: usize, const FEATURES: usize> {
    pub slots: [Range<usize>; SLOTS],
    pub pairs: [[Range<usize>; 2]; PAIRS],
    /// Each below [`BUCKETS`].
    pub features: [usize; FEATURES],
}

/// A slot that holds one vector.
pub fn one(index: usize) -> Range<usize> {
    index..index + 1
}

pub struct Slots<const SLOTS: usize, const PAIRS: usize, const FEATURES: usize> {
    /// `[inputs, all slots * hidden]`.
    weight: Tensor,
    /// `[FEATURES * BUCKETS, hidden]`.
    features: Tensor,
    hidden: usize,
}

impl<const SLOTS: usize, const PAIRS: usize, const FEATURES: usize> Slots<SLOTS, PAIRS, FEATURES> {
    const ALL: usize = SLOTS + 2 * PAIRS;

    pub fn new(
        supply: &mut dyn Supply,
        name: &str,
        inputs: usize,
        hidden: usize,
    ) -> crate::Result<Self> {
        let bound = (3.0 / (inputs * SLOTS) as f32).sqrt();
        let weight = supply.get(
            &format!("{name}.slots"),
            &[inputs, Self::ALL * hidden],
            bound,
        )?;
        Ok(Self {
            weight,
            features: supply.get(
                &format!("{name}.features"),
                &[FEATURES * BUCKETS, hidden],
                0.25,
            )?,
            hidden,
        })
    }

    /// Every row that a case may add: `[vectors, inputs]` to `[FEATURES * BUCKETS + vectors * all slots, hidden]`.
    pub fn table(&self, backend: &Backend, vectors: &Tensor) -> Result<Tensor> {
        let project = |vectors: &Tensor| {
            backend
                .product(vectors, &self.weight)?
                .reshape(((), self.hidden))
        };
        let (count, features) = (vectors.dim(0)?, FEATURES * BUCKETS);
        if count <= VECTORS_AT_ONCE || self.weight.track_op() {
            return Tensor::cat(&[&self.features, &project(vectors)?], 0);
        }
        // A book's table is too large to copy, so it is filled in place, which no gradient could pass.
        let table = Tensor::zeros(
            (features + count * Self::ALL, self.hidden),
            vectors.dtype(),
            vectors.device(),
        )?;
        table.slice_set(&self.features, 0, 0)?;
        for first in (0..count).step_by(VECTORS_AT_ONCE) {
            let part = project(&vectors.narrow(0, first, VECTORS_AT_ONCE.min(count - first))?)?;
            table.slice_set(&part, 0, features + first * Self::ALL)?;
        }
        Ok(table)
    }

    /// Outputs come in groups of one per case: the sums, and then each side of each pair.
    fn bag(cases: &[Case<SLOTS, PAIRS, FEATURES>]) -> Bag {
        let mut terms = Vec::new();
        for (index, case) in cases.iter().enumerate() {
            terms.extend(
                case.features
                    .iter()
                    .enumerate()
                    .map(|(feature, value)| (index, feature * BUCKETS + value, 1.0)),
            );
            for (slot, range) in case
                .slots
                .iter()
                .chain(case.pairs.as_flattened())
                .enumerate()
            {
                let (output, count) = (
                    (slot + 1).saturating_sub(SLOTS) * cases.len() + index,
                    range.len().min(SAMPLES),
                );
                let row = |sample: usize| {
                    FEATURES * BUCKETS
                        + (range.start + sample * range.len() / count) * Self::ALL
                        + slot
                };
                terms.extend((0..count).map(|sample| (output, row(sample), 1.0 / count as f32)));
            }
        }
        Bag {
            outputs: (1 + 2 * PAIRS) * cases.len(),
            terms,
        }
    }

    /// `[cases, hidden]`, before the activation.
    pub fn sums(
        &self,
        backend: &Backend,
        table: &Tensor,
        cases: &[Case<SLOTS, PAIRS, FEATURES>],
    ) -> Result<Tensor> {
        let sums = backend.sums(table, Self::bag(cases))?;
        let group = |group: usize| sums.narrow(0, group * cases.len(), cases.len());
        (0..PAIRS).try_fold(group(0)?, |sum, pair| {
            sum + (group(2 * pair + 1)? * group(2 * pair + 2)?)?
        })
    }

    /// The same for one case and with the activation, from a copy of the table on the host.
    fn step(&self, isa: Isa, table: &[f32], case: Case<SLOTS, PAIRS, FEATURES>) -> Vec<f32> {
        let mut sums = Self::bag(&[case]).sum(isa, table, self.hidden);
        let (sum, pairs) = sums.split_at_mut(self.hidden);
        for (left, right) in pairs
            .chunks_mut(2 * self.hidden)
            .map(|pair| pair.split_at_mut(self.hidden))
        {
            rows::multiply(isa, left, right);
            rows::add(isa, sum, 1.0, left);
        }
        rows::gelu(isa, sum);
        sums.truncate(self.hidden);
        sums
    }
}

/// Slots with an output layer.
pub struct Classifier<const SLOTS: usize, const PAIRS: usize, const FEATURES: usize> {
    slots: Slots<SLOTS, PAIRS, FEATURES>,
    output: Linear,
}

impl<const SLOTS: usize, const PAIRS: usize, const FEATURES: usize>
    Classifier<SLOTS, PAIRS, FEATURES>
{
    pub fn new(
        supply: &mut dyn Supply,
        name: &str,
        inputs: usize,
        hidden: usize,
        outputs: usize,
    ) -> crate::Result<Self> {
        let slots = Slots::new(supply, name, inputs, hidden)?;
        Ok(Self {
            slots,
            output: Linear::new(supply, &format!("{name}.output"), hidden, outputs)?,
        })
    }

    /// `[cases, outputs]`.
    pub fn scores(
        &self,
        run: &mut Run<'_>,
        vectors: &Tensor,
        cases: &[Case<SLOTS, PAIRS, FEATURES>],
    ) -> Result<Tensor> {
        let sums = self
            .slots
            .sums(run.backend, &self.slots.table(run.backend, vectors)?, cases)?;
        self.output.forward(run.backend, &run.activate(&sums)?)
    }

    /// Scores cases one by one on the host, after a single transfer from the device.
    pub fn on_host<'a>(
        &'a self,
        backend: &Backend,
        vectors: &Tensor,
    ) -> Result<impl Fn(Case<SLOTS, PAIRS, FEATURES>) -> Vec<f32> + use<'a, SLOTS, PAIRS, FEATURES>>
    {
        let table = self
            .slots
            .table(backend, vectors)?
            .to_device(&candle_core::Device::Cpu)?;
        let (weights, bias) = (
            self.output.weight.t()?.contiguous()?.to_vec2::<f32>()?,
            self.output.bias.to_vec1::<f32>()?,
        );
        let isa = backend.isa().unwrap_or_else(Isa::best);
        Ok(move |case| {
            let hidden = with_floats(&table, |table| self.slots.step(isa, table, case))
                .expect("the table is on the host");
            weights
                .iter()
                .zip(&bias)
                .map(|(weights, bias)| bias + rows::inner_product(isa, &hidden, weights))
                .collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::nn::params::Params;
    use crate::nn::tests::{distance, values};

    #[test]
    fn a_table_filled_in_place_is_the_same() {
        let (backend, mut params) = (
            Backend::cpu(None),
            Params::new(1, &candle_core::Device::Cpu),
        );
        let trained = Slots::<2, 1, 3>::new(&mut params, "slots", 4, 5).unwrap();
        let stored = Slots::<2, 1, 3> {
            weight: trained.weight.detach(),
            features: trained.features.detach(),
            hidden: 5,
        };
        let vectors = params
            .get("vectors", &[2 * VECTORS_AT_ONCE + 7, 4], 1.0)
            .unwrap()
            .detach();
        let [whole, filled] =
            [trained, stored].map(|slots| values(&slots.table(&backend, &vectors).unwrap()));
        assert!(distance(&filled, &whole) < 1e-6);
    }
}
