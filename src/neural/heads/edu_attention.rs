//! Self-attention across EDUs, with a bias for how far apart two are.

use std::ops::Range;

use candle_core::{Module, Result, Tensor};
use candle_nn::VarBuilder;

use super::buckets::{BUCKETS, bucket, feature_row};
use crate::neural::context::ForwardContext;
use crate::nn::backend::Backend;
use crate::nn::kernels::embedding_bag::Bags;
use crate::nn::linear::Linear;
use crate::nn::vars::uniform;
use crate::text::Positions;

const HEADS: usize = 4;

/// A book is taken in blocks of this many EDUs, each of which sees half as many on either side.
const BLOCK: usize = 300;

/// Distances are counted in sentences and in paragraphs, and in both directions.
const DISTANCES: usize = 4 * BUCKETS;

pub struct EduAttention {
    /// To queries, keys and values side by side.
    projection: Linear,
    /// `[DISTANCES, HEADS]`.
    distance_biases: Tensor,
    output: Linear,
    head_size: usize,
}

impl EduAttention {
    pub fn new(vars: VarBuilder<'_>, backend: &Backend, hidden: usize) -> Result<Self> {
        let head_size = hidden / HEADS;
        Ok(Self {
            projection: Linear::new(vars.pp("project"), backend, hidden, 3 * HEADS * head_size)?,
            distance_biases: vars.get_with_hints((DISTANCES, HEADS), "distances", uniform(1.5))?,
            output: Linear::new(vars.pp("output"), backend, HEADS * head_size, hidden)?,
            head_size,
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
        let projected = self.projection.forward(&backend.layer_norm(x)?)?;
        let count = positions.edu_count();
        let mut blocks = Vec::new();
        for first in (0..count).step_by(BLOCK) {
            let queries = first..count.min(first + BLOCK);
            let keys = first.saturating_sub(BLOCK / 2)..count.min(queries.end + BLOCK / 2);
            blocks.push(self.attend(backend, &projected, queries, keys, positions)?);
        }
        context.activate(&self.output.forward(&Tensor::cat(&blocks, 0)?)?)
    }

    /// `[queries, HEADS * head size]`.
    fn attend(
        &self,
        backend: &Backend,
        projected: &Tensor,
        queries: Range<usize>,
        keys: Range<usize>,
        positions: &Positions,
    ) -> Result<Tensor> {
        let part = |edus: &Range<usize>, index: usize| {
            let rows = projected.narrow(0, edus.start, edus.len())?;
            rows.narrow(1, index * self.head_size, self.head_size)?
                .contiguous()
        };
        // [HEADS, queries, keys]
        let biases = backend
            .embedding_bag(
                &self.distance_biases,
                distance_bags(&queries, &keys, positions),
            )?
            .t()?
            .reshape((HEADS, queries.len(), keys.len()))?;
        let scale = (self.head_size as f64).sqrt().recip();
        let mut heads = Vec::new();
        for head in 0..HEADS {
            let scaled = (part(&queries, head)? * scale)?;
            let scores = backend.matmul(&scaled, &part(&keys, HEADS + head)?.t()?)?;
            let weights = backend.softmax(&(scores + biases.get(head)?)?)?;
            heads.push(backend.matmul(&weights, &part(&keys, 2 * HEADS + head)?)?);
        }
        Tensor::cat(&heads, 1)
    }
}

/// A bag for each query and key.
fn distance_bags(queries: &Range<usize>, keys: &Range<usize>, positions: &Positions) -> Bags {
    let mut bags = Bags::new(queries.len() * keys.len());
    let pairs = queries
        .clone()
        .flat_map(|query| keys.clone().map(move |key| (query, key)));
    for (bag, (query, key)) in pairs.enumerate() {
        for (unit, numbers) in [&positions.sentence, &positions.paragraph]
            .into_iter()
            .enumerate()
        {
            let distance = bucket(numbers[query].abs_diff(numbers[key]));
            bags.add(
                bag,
                feature_row(2 * unit + usize::from(key > query), distance),
            );
        }
    }
    bags
}
