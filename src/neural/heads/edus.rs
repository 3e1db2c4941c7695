//! EDU vectors: pooled subwords, and then dilated convolutions across EDUs.

use std::ops::Range;

use candle_core::{Module, Result, Tensor};
use candle_nn::VarBuilder;

use super::buckets::{BUCKETS, bucket, feature_row};
use crate::neural::config::HeadConfig;
use crate::neural::context::ForwardContext;
use crate::neural::subwords::covering;
use crate::neural::text_encoder::EncodedText;
use crate::nn::backend::Backend;
use crate::nn::kernels::embedding_bag::Bags;
use crate::nn::linear::Linear;
use crate::nn::vars::uniform;
use crate::text::{Document, Positions};

const FEATURES: usize = 5;

/// An EDU is pooled in four ways: its first subword, its last, their mean, and by attention.
const POOLINGS: usize = 4;

/// A convolution sees an EDU, one before it and one after it.
const KERNEL_SIZE: usize = 3;

/// Attention scores are squashed to within this of zero, so that their softmax needs no maximum
/// taken within each EDU.
const MAX_ATTENTION_SCORE: f64 = 5.0;

/// Bounds the memory that a book needs.
const EDUS_AT_ONCE: usize = 512;

/// What the heads that build trees see of a document.
pub struct EduVectors {
    /// `[edus, hidden]`.
    pub vectors: Tensor,
    pub positions: Positions,
}

pub struct EduEncoder {
    convolutions: Vec<Convolution>,
    /// `[encoder width, 1]`: the query of attention pooling.
    attention: Tensor,
    projection: Linear,
    /// `[FEATURES * BUCKETS, hidden]`.
    pub(super) feature_embeddings: Tensor,
}

struct Convolution {
    dilation: usize,
    linear: Linear,
}

impl EduEncoder {
    pub fn new(vars: VarBuilder<'_>, backend: &Backend, config: &HeadConfig) -> Result<Self> {
        let width = config.encoder_width;
        let hidden = config.network.hidden;
        let mut convolutions = Vec::new();
        for (index, &dilation) in config.network.dilations.iter().enumerate() {
            let linear = Linear::new(
                vars.pp("convolution").pp(index),
                backend,
                KERNEL_SIZE * hidden,
                hidden,
            )?;
            convolutions.push(Convolution { dilation, linear });
        }
        Ok(Self {
            convolutions,
            attention: vars.get_with_hints((width, 1), "attention", uniform(0.02))?,
            projection: Linear::new(vars.pp("pooled"), backend, POOLINGS * width, hidden)?,
            feature_embeddings: vars.get_with_hints(
                (FEATURES * BUCKETS, hidden),
                "features",
                uniform(0.25),
            )?,
        })
    }

    /// The weights that the encoder's states are multiplied by.
    pub(super) fn input_tensors(&self) -> [&Tensor; 2] {
        [&self.attention, &self.projection.weight]
    }

    /// `document` has its EDUs, and `text` is its encoding.
    pub fn forward(
        &self,
        context: &mut ForwardContext<'_>,
        document: &Document,
        text: &EncodedText,
    ) -> Result<EduVectors> {
        let backend = context.backend;
        let positions = document.positions();
        // Each EDU's subwords.
        let edus: Vec<Range<usize>> = document
            .edu_ranges()
            .iter()
            .map(|edu| covering(&text.subwords, edu))
            .collect();

        let pooled: Vec<Tensor> = edus
            .chunks(EDUS_AT_ONCE)
            .map(|edus| self.pool(context, &text.states, edus))
            .collect::<Result<_>>()?;
        let features =
            backend.embedding_bag(&self.feature_embeddings, feature_bags(&edus, &positions))?;
        let mut x = (Tensor::cat(&pooled, 0)? + features)?;
        for convolution in &self.convolutions {
            x = (&x + convolution.forward(context, &x)?)?;
        }
        let vectors = context.dropout(&backend.layer_norm(&x)?)?;
        Ok(EduVectors { vectors, positions })
    }

    /// From `states`, `[subwords, encoder width]`, and each EDU's subwords to `[edus, hidden]`.
    fn pool(
        &self,
        context: &mut ForwardContext<'_>,
        states: &Tensor,
        edus: &[Range<usize>],
    ) -> Result<Tensor> {
        let first = edus[0].start;
        let end = edus.iter().map(|edu| edu.end).max().unwrap_or(first);
        let states = states.narrow(0, first, end - first)?;
        let edus: Vec<Range<usize>> = edus
            .iter()
            .map(|edu| edu.start - first..edu.end - first)
            .collect();

        let attended = self.attend(context.backend, &states, &edus)?;
        let first_last_mean = context
            .backend
            .embedding_bag(&states, first_last_mean_bags(&edus))?
            .reshape((edus.len(), ()))?;
        let pooled = Tensor::cat(&[first_last_mean, attended], 1)?;
        self.projection.forward(&context.dropout(&pooled)?)
    }

    /// `[edus, encoder width]`: the mean of each EDU's states under a softmax over its subwords.
    fn attend(&self, backend: &Backend, states: &Tensor, edus: &[Range<usize>]) -> Result<Tensor> {
        let scores = backend.matmul(states, &self.attention)?;
        let squashed = (backend.tanh(&(scores / MAX_ATTENTION_SCORE)?)? * MAX_ATTENTION_SCORE)?;
        let weights = backend.exp(&squashed)?;
        let weighted_sums =
            backend.embedding_bag(&states.broadcast_mul(&weights)?, sum_bags(edus))?;
        weighted_sums.broadcast_div(&backend.embedding_bag(&weights, sum_bags(edus))?)
    }
}

impl Convolution {
    /// The branch of a pre-norm residual block, from and to `[edus, hidden]`.
    fn forward(&self, context: &mut ForwardContext<'_>, x: &Tensor) -> Result<Tensor> {
        let backend = context.backend;
        let edus = x.dim(0)?;
        let neighbourhoods = backend
            .embedding_bag(&backend.layer_norm(x)?, self.neighbour_bags(edus))?
            .reshape((edus, ()))?;
        context.activate(&self.linear.forward(&neighbourhoods)?)
    }

    /// A bag for each tap of the kernel at each EDU. Beyond the ends of the document it is empty.
    fn neighbour_bags(&self, edus: usize) -> Bags {
        let mut bags = Bags::new(KERNEL_SIZE * edus);
        for edu in 0..edus {
            for tap in 0..KERNEL_SIZE {
                match (edu + tap * self.dilation).checked_sub(self.dilation) {
                    Some(neighbour) if neighbour < edus => {
                        bags.add(KERNEL_SIZE * edu + tap, neighbour)
                    }
                    _ => {}
                }
            }
        }
        bags
    }
}

/// A bag for each EDU, with all its subwords.
fn sum_bags(edus: &[Range<usize>]) -> Bags {
    let mut bags = Bags::new(edus.len());
    for (edu, subwords) in edus.iter().enumerate() {
        for subword in subwords.clone() {
            bags.add(edu, subword);
        }
    }
    bags
}

/// Three bags for each EDU: its first subword, its last, and the mean of all.
fn first_last_mean_bags(edus: &[Range<usize>]) -> Bags {
    let mut bags = Bags::new(3 * edus.len());
    for (edu, subwords) in edus.iter().enumerate() {
        bags.add(3 * edu, subwords.start);
        bags.add(3 * edu + 1, subwords.end - 1);
    }
    for (edu, subwords) in edus.iter().enumerate() {
        for subword in subwords.clone() {
            bags.add_weighted(3 * edu + 2, subword, 1.0 / subwords.len() as f32);
        }
    }
    bags
}

/// A bag for each EDU, with the embeddings of its length and of its place in the document.
fn feature_bags(edus: &[Range<usize>], positions: &Positions) -> Bags {
    let mut bags = Bags::new(edus.len());
    for (edu, subwords) in edus.iter().enumerate() {
        let values: [usize; FEATURES] = [
            positions.boundary_before(edu) as usize,
            positions.boundary_before(edu + 1) as usize,
            bucket(subwords.len()),
            bucket(edu),
            bucket(edus.len() - 1 - edu),
        ];
        for (feature, value) in values.into_iter().enumerate() {
            bags.add(edu, feature_row(feature, value));
        }
    }
    bags
}
