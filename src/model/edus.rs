//! EDU vectors: pooled pieces, then dilated convolutions across EDUs.

use std::ops::Range;

use candle_core::{Result, Tensor};

use super::config::Sizes;
use super::layers::{BUCKETS, Linear, Run, bucket};
use crate::nn::cpu::ops::Bag;
use crate::nn::params::Supply;
use crate::text::Positions;

const FEATURES: usize = 5;
/// Bounds the memory that a book needs.
const EDUS_AT_ONCE: usize = 512;
const EPSILON: f64 = 1e-5;

pub struct EduVectors {
    /// `[inputs, 1]`: how much attention pooling weighs a piece.
    attention: Tensor,
    pooled: Linear,
    features: Tensor,
    convolutions: Vec<(usize, Linear)>,
}

impl EduVectors {
    pub fn new(supply: &mut dyn Supply, inputs: usize, sizes: &Sizes) -> crate::Result<Self> {
        let hidden = sizes.hidden;
        let convolution = |(index, &stride)| {
            Ok((
                stride,
                Linear::new(
                    supply,
                    &format!("edus.convolution.{index}"),
                    3 * hidden,
                    hidden,
                )?,
            ))
        };
        Ok(Self {
            convolutions: sizes
                .dilations
                .iter()
                .enumerate()
                .map(convolution)
                .collect::<crate::Result<_>>()?,
            attention: supply.get("edus.attention", &[inputs, 1], 0.02)?,
            pooled: Linear::new(supply, "edus.pooled", 4 * inputs, hidden)?,
            features: supply.get("edus.features", &[FEATURES * BUCKETS, hidden], 0.25)?,
        })
    }

    /// `states`, `[pieces, inputs]`, and each EDU's pieces, to `[edus, hidden]`.
    fn pool(&self, run: &mut Run<'_>, states: &Tensor, edus: &[Range<usize>]) -> Result<Tensor> {
        let (backend, count, first) = (run.backend, edus.len(), edus[0].start);
        let states = &states.narrow(
            0,
            first,
            edus.iter().map(|edu| edu.end).max().unwrap_or(first) - first,
        )?;
        let edus: Vec<_> = edus
            .iter()
            .map(|edu| edu.start - first..edu.end - first)
            .collect();
        let members = || {
            edus.iter()
                .enumerate()
                .flat_map(|(edu, pieces)| pieces.clone().map(move |piece| (edu, piece)))
        };
        let total = |table: &Tensor| {
            backend.sums(
                table,
                Bag {
                    outputs: count,
                    terms: members().map(|(edu, piece)| (edu, piece, 1.0)).collect(),
                },
            )
        };
        // Bounded scores need no maximum taken within each EDU.
        let weights = ((backend.product(states, &self.attention)? * 0.2)?.tanh()? * 5.0)?.exp()?;
        let attended = total(&states.broadcast_mul(&weights)?)?.broadcast_div(&total(&weights)?)?;
        let ends = edus.iter().enumerate().flat_map(|(edu, pieces)| {
            [
                (3 * edu, pieces.start, 1.0),
                (3 * edu + 1, pieces.end - 1, 1.0),
            ]
        });
        let means =
            members().map(|(edu, piece)| (3 * edu + 2, piece, 1.0 / edus[edu].len() as f32));
        let plain = backend
            .sums(
                states,
                Bag {
                    outputs: 3 * count,
                    terms: ends.chain(means).collect(),
                },
            )?
            .reshape((count, ()))?;
        self.pooled.forward(
            backend,
            &run.drop_out(&Tensor::cat(&[plain, attended], 1)?)?,
        )
    }

    /// The same, with what each EDU's place and neighbours add.
    pub fn forward(
        &self,
        run: &mut Run<'_>,
        states: &Tensor,
        edus: &[Range<usize>],
        positions: &Positions,
    ) -> Result<Tensor> {
        let (backend, count) = (run.backend, edus.len());
        let pooled = edus
            .chunks(EDUS_AT_ONCE)
            .map(|edus| self.pool(run, states, edus))
            .collect::<Result<Vec<_>>>()?;
        let pooled = Tensor::cat(&pooled, 0)?;
        let features = |edu: usize| {
            let values: [usize; FEATURES] = [
                positions.boundary_before(edu) as usize,
                positions.boundary_before(edu + 1) as usize,
                bucket(edus[edu].len()),
                bucket(edu),
                bucket(count - 1 - edu),
            ];
            values
                .into_iter()
                .enumerate()
                .map(move |(feature, value)| (edu, feature * BUCKETS + value, 1.0))
        };
        let mut x = (pooled
            + backend.sums(
                &self.features,
                Bag {
                    outputs: count,
                    terms: (0..count).flat_map(features).collect(),
                },
            )?)?;
        for (stride, linear) in &self.convolutions {
            let neighbour = |slot: usize| {
                Some((
                    slot,
                    (slot / 3 + slot % 3 * stride)
                        .checked_sub(*stride)
                        .filter(|&edu| edu < count)?,
                    1.0,
                ))
            };
            let bag = Bag {
                outputs: 3 * count,
                terms: (0..3 * count).filter_map(neighbour).collect(),
            };
            let around = backend
                .sums(&backend.normalise(&x, EPSILON)?, bag)?
                .reshape((count, ()))?;
            x = (x + run.activate(&linear.forward(backend, &around)?)?)?;
        }
        run.drop_out(&backend.normalise(&x, EPSILON)?)
    }
}
