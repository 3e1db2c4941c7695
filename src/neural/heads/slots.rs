//! The hidden layer of most heads.
//!
//! One decision fills a fixed row of slots, each with the mean of a range of vectors, and has some
//! discrete features. A linear layer over the concatenated slots is a sum of one term for each, so
//! every vector is projected once for each slot, and a decision then costs only an embedding bag.

use std::ops::Range;

use candle_core::{Module, Result, Tensor};
use candle_nn::VarBuilder;

use super::buckets::{BUCKETS, feature_row};
use crate::neural::context::ForwardContext;
use crate::nn::backend::Backend;
use crate::nn::kernels::embedding_bag::Bags;
use crate::nn::kernels::isa::Isa;
use crate::nn::kernels::rows;
use crate::nn::kernels::storage::with_floats;
use crate::nn::linear::Linear;
use crate::nn::vars::uniform;

/// A long range's mean is taken over this many evenly spaced vectors, which keeps parsing linear.
const MAX_SAMPLES: usize = 24;

/// Bounds the memory that a book needs.
const VECTORS_AT_ONCE: usize = 512;

/// What the layer sees of one decision. An empty range adds nothing.
pub struct SlotInput<const SLOTS: usize, const PAIRS: usize, const FEATURES: usize> {
    /// Their projections are added up.
    pub slots: [Range<usize>; SLOTS],
    /// The projections of each pair are multiplied, so that the layer can compare the two.
    pub pairs: [[Range<usize>; 2]; PAIRS],
    /// Each is below [`BUCKETS`].
    pub features: [usize; FEATURES],
}

/// A slot that holds one vector.
pub fn single(index: usize) -> Range<usize> {
    index..index + 1
}

/// Joins groups of features that have `N` values in all.
pub fn concatenate<const N: usize>(groups: &[&[usize]]) -> [usize; N] {
    let mut values = groups.iter().copied().flatten();
    std::array::from_fn(|_| {
        *values
            .next()
            .expect("the groups have a value for each feature")
    })
}

pub struct SlotLayer<const SLOTS: usize, const PAIRS: usize, const FEATURES: usize> {
    backend: Backend,
    /// `[inputs, ALL_SLOTS * hidden]`.
    pub weight: Tensor,
    /// `[FEATURE_ROWS, hidden]`.
    pub feature_embeddings: Tensor,
    hidden: usize,
}

impl<const SLOTS: usize, const PAIRS: usize, const FEATURES: usize>
    SlotLayer<SLOTS, PAIRS, FEATURES>
{
    const ALL_SLOTS: usize = SLOTS + 2 * PAIRS;
    const FEATURE_ROWS: usize = FEATURES * BUCKETS;

    pub fn new(
        vars: &VarBuilder<'_>,
        backend: &Backend,
        inputs: usize,
        hidden: usize,
    ) -> Result<Self> {
        // This gives the sum over all slots the variance of one input.
        let bound = (3.0 / (inputs * SLOTS) as f32).sqrt();
        Ok(Self {
            backend: backend.clone(),
            weight: vars.get_with_hints(
                (inputs, Self::ALL_SLOTS * hidden),
                "slots",
                uniform(bound),
            )?,
            feature_embeddings: vars.get_with_hints(
                (Self::FEATURE_ROWS, hidden),
                "features",
                uniform(0.25),
            )?,
            hidden,
        })
    }

    /// Every row that a decision may add: from `[vectors, inputs]` to
    /// `[FEATURE_ROWS + vectors * ALL_SLOTS, hidden]`.
    pub fn table(&self, vectors: &Tensor) -> Result<Tensor> {
        let count = vectors.dim(0)?;
        if count <= VECTORS_AT_ONCE || self.weight.track_op() {
            return Tensor::cat(&[&self.feature_embeddings, &self.project(vectors)?], 0);
        }
        // A book's table is too large to copy, so it is filled in place, which blocks gradients.
        let table = Tensor::zeros(
            (Self::table_row(count, 0), self.hidden),
            vectors.dtype(),
            vectors.device(),
        )?;
        table.slice_set(&self.feature_embeddings, 0, 0)?;
        for first in (0..count).step_by(VECTORS_AT_ONCE) {
            let part = vectors.narrow(0, first, VECTORS_AT_ONCE.min(count - first))?;
            table.slice_set(&self.project(&part)?, 0, Self::table_row(first, 0))?;
        }
        Ok(table)
    }

    fn project(&self, vectors: &Tensor) -> Result<Tensor> {
        self.backend
            .matmul(vectors, &self.weight)?
            .reshape(((), self.hidden))
    }

    fn table_row(vector: usize, slot: usize) -> usize {
        Self::FEATURE_ROWS + vector * Self::ALL_SLOTS + slot
    }

    /// `[inputs, hidden]`, before the activation.
    pub fn forward(
        &self,
        table: &Tensor,
        inputs: &[SlotInput<SLOTS, PAIRS, FEATURES>],
    ) -> Result<Tensor> {
        let sums = self.backend.embedding_bag(table, Self::bags(inputs))?;
        let group = |index: usize| sums.narrow(0, index * inputs.len(), inputs.len());
        let mut hidden = group(0)?;
        for pair in 0..PAIRS {
            let product = (group(1 + 2 * pair)? * group(2 + 2 * pair)?)?;
            hidden = (hidden + product)?;
        }
        Ok(hidden)
    }

    /// The same for one input and with the activation, from a copy of the table on the host.
    fn forward_on_host(
        &self,
        isa: Isa,
        table: &[f32],
        input: SlotInput<SLOTS, PAIRS, FEATURES>,
    ) -> Vec<f32> {
        let mut sums = Self::bags(&[input]).sum(isa, table, self.hidden);
        let (hidden, pairs) = sums.split_at_mut(self.hidden);
        for pair in pairs.chunks_mut(2 * self.hidden) {
            let (left, right) = pair.split_at_mut(self.hidden);
            rows::multiply(isa, left, right);
            rows::add(isa, hidden, left);
        }
        rows::gelu(isa, hidden);
        sums.truncate(self.hidden);
        sums
    }

    /// The bags come in groups, with one bag for each input in a group. The first group sums the
    /// features and the slots. Then comes a group for each side of each pair.
    fn bags(inputs: &[SlotInput<SLOTS, PAIRS, FEATURES>]) -> Bags {
        let mut bags = Bags::new((1 + 2 * PAIRS) * inputs.len());
        for (index, input) in inputs.iter().enumerate() {
            for (feature, &value) in input.features.iter().enumerate() {
                bags.add(index, feature_row(feature, value));
            }
            for (slot, range) in input.slots.iter().enumerate() {
                Self::add_mean(&mut bags, index, slot, range);
            }
            for (side, range) in input.pairs.as_flattened().iter().enumerate() {
                Self::add_mean(
                    &mut bags,
                    (1 + side) * inputs.len() + index,
                    SLOTS + side,
                    range,
                );
            }
        }
        bags
    }

    fn add_mean(bags: &mut Bags, bag: usize, slot: usize, range: &Range<usize>) {
        let samples = range.len().min(MAX_SAMPLES);
        for sample in 0..samples {
            let vector = range.start + sample * range.len() / samples;
            bags.add_weighted(bag, Self::table_row(vector, slot), 1.0 / samples as f32);
        }
    }
}

/// A slot layer with an output layer.
pub struct SlotClassifier<const SLOTS: usize, const PAIRS: usize, const FEATURES: usize> {
    pub hidden: SlotLayer<SLOTS, PAIRS, FEATURES>,
    pub output: Linear,
}

impl<const SLOTS: usize, const PAIRS: usize, const FEATURES: usize>
    SlotClassifier<SLOTS, PAIRS, FEATURES>
{
    pub fn new(
        vars: VarBuilder<'_>,
        backend: &Backend,
        inputs: usize,
        hidden: usize,
        outputs: usize,
    ) -> Result<Self> {
        Ok(Self {
            hidden: SlotLayer::new(&vars, backend, inputs, hidden)?,
            output: Linear::new(vars.pp("output"), backend, hidden, outputs)?,
        })
    }

    /// `[inputs, outputs]`.
    pub fn scores(
        &self,
        context: &mut ForwardContext<'_>,
        vectors: &Tensor,
        inputs: &[SlotInput<SLOTS, PAIRS, FEATURES>],
    ) -> Result<Tensor> {
        self.scores_from_table(context, &self.hidden.table(vectors)?, inputs)
    }

    /// The same, from a [table](SlotLayer::table) that several calls share.
    pub fn scores_from_table(
        &self,
        context: &mut ForwardContext<'_>,
        table: &Tensor,
        inputs: &[SlotInput<SLOTS, PAIRS, FEATURES>],
    ) -> Result<Tensor> {
        let hidden = context.activate(&self.hidden.forward(table, inputs)?)?;
        self.output.forward(&hidden)
    }

    /// For decisions that depend on the ones before: one transfer from the device serves them all.
    pub fn on_host(&self, vectors: &Tensor) -> Result<HostClassifier<'_, SLOTS, PAIRS, FEATURES>> {
        let bus = &self.hidden.backend.bus;
        Ok(HostClassifier {
            layer: &self.hidden,
            isa: self.hidden.backend.isa().unwrap_or_else(Isa::best),
            table: bus.to_host(&self.hidden.table(vectors)?)?,
            output_weights: bus.download_rows(&self.output.weight.t()?.contiguous()?)?,
            output_bias: bus.download(&self.output.bias)?,
        })
    }
}

/// A classifier that scores one document's decisions one by one.
pub struct HostClassifier<'a, const SLOTS: usize, const PAIRS: usize, const FEATURES: usize> {
    layer: &'a SlotLayer<SLOTS, PAIRS, FEATURES>,
    isa: Isa,
    table: Tensor,
    /// `[outputs, hidden]`.
    output_weights: Vec<Vec<f32>>,
    output_bias: Vec<f32>,
}

impl<const SLOTS: usize, const PAIRS: usize, const FEATURES: usize>
    HostClassifier<'_, SLOTS, PAIRS, FEATURES>
{
    /// `[outputs]`.
    pub fn scores(&self, input: SlotInput<SLOTS, PAIRS, FEATURES>) -> Vec<f32> {
        let hidden = with_floats(&self.table, |table| {
            self.layer.forward_on_host(self.isa, table, input)
        })
        .expect("the table is on the host");
        let outputs = self.output_weights.iter().zip(&self.output_bias);
        outputs
            .map(|(weights, bias)| bias + rows::inner_product(self.isa, &hidden, weights))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::nn::tests::{noise, relative_error, values};
    use crate::nn::vars::SeededVars;

    #[test]
    fn a_table_filled_in_place_is_the_same() {
        let vars = SeededVars::new(1, &candle_core::Device::Cpu);
        let mut layer =
            SlotLayer::<2, 1, 3>::new(&vars.builder(), &Backend::cpu(None), 4, 5).unwrap();
        let vectors = noise(&[2 * VECTORS_AT_ONCE + 7, 4], 2, 1.0);
        let concatenated = layer.table(&vectors).unwrap();

        layer.weight = layer.weight.detach();
        layer.feature_embeddings = layer.feature_embeddings.detach();
        let filled = layer.table(&vectors).unwrap();
        assert!(relative_error(&values(&filled), &values(&concatenated)) < 1e-6);
    }
}
