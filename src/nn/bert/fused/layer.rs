//! A whole transformer layer as one candle op, with the backward pass for its adapters.
//!
//! Windows, blocks of rows and heads run in parallel. A block goes through everything after attention in one go,
//! while it is in the cache.

use std::sync::{Arc, Mutex};

use candle_core::{CpuStorage, CustomOp2, Layout, Shape, Tensor};
use rayon::prelude::*;

use super::attention::Head;
use super::linear::{Adapter, Linear};
use crate::nn::bert::architecture::Architecture;
use crate::nn::bert::tensors::{Affine, LayerTensors};
use crate::nn::kernels::ops::{floats, with_floats};
use crate::nn::kernels::pack::{Arithmetic, Matrix};
use crate::nn::kernels::rows;
use crate::nn::window::{Dropout, Window};

/// The most rows in a block: enough to pay for fetching the weights, few enough for the second-level cache.
const BLOCK: usize = 96;
const PROJECT: usize = 0;
const MERGE: usize = 1;
const EXPAND: usize = 2;
const CONTRACT: usize = 3;

pub struct Layer {
    arithmetic: Arithmetic,
    linears: [Linear; 4],
    norms: [Affine<Vec<f32>>; 2],
    hidden: usize,
    head_size: usize,
    epsilon: f32,
    index: usize,
}

impl Layer {
    pub fn new(
        arithmetic: Arithmetic,
        architecture: &Architecture,
        index: usize,
        weights: LayerTensors<Vec<f32>>,
        adapted: bool,
    ) -> Self {
        Self {
            arithmetic,
            linears: weights
                .linears
                .map(|Affine { weight, bias }| Linear::new(arithmetic, &weight, bias, adapted)),
            norms: weights.norms,
            hidden: architecture.hidden_size,
            head_size: architecture.head_size(),
            epsilon: architecture.layer_norm_eps as f32,
            index,
        }
    }

    /// `x` is the windows' rows, `[pieces, hidden]`. `adapters` is `down` and `up` of each linear layer in one
    /// vector, or empty. Activations are kept only if it tracks gradients.
    pub fn forward(
        self: &Arc<Self>,
        x: &Tensor,
        adapters: &Tensor,
        windows: &[Window],
    ) -> candle_core::Result<Tensor> {
        let op = LayerOp {
            layer: Arc::clone(self),
            windows: windows
                .iter()
                .map(|window| (window.ids.len(), window.dropout))
                .collect(),
            keep: adapters.track_op(),
            kept: Mutex::default(),
        };
        x.contiguous()?.apply_op2(adapters, op)
    }

    fn pack(&self, weights: &[f32]) -> Vec<Adapter> {
        let size = |linear: &Linear| linear.inputs + linear.outputs();
        let rank = weights.len() / self.linears.iter().map(size).sum::<usize>();
        let pack = |index: usize| {
            let start = rank * self.linears[..index].iter().map(size).sum::<usize>();
            self.linears[index].adapter(weights, start..start + rank * size(&self.linears[index]))
        };
        if rank == 0 {
            Vec::new()
        } else {
            (0..self.linears.len()).into_par_iter().map(pack).collect()
        }
    }
}

/// What the backward pass needs of one block of rows.
#[derive(Default)]
struct Block {
    /// The input of each linear layer (but the first, which candle has) and its adapter's middle.
    inputs: [Vec<f32>; 4],
    middles: [Vec<f32>; 4],
    slopes: Vec<f32>,
    /// Each layer norm's normalised rows and factors.
    normalised: [(Vec<f32>, Vec<f32>); 2],
}

/// What the backward pass needs of one window.
struct Activations {
    projected: Vec<f32>,
    blocks: Vec<Block>,
}

/// One layer at work on one window.
struct Pass<'a> {
    layer: &'a Layer,
    adapters: &'a [Adapter],
    dropout: Option<Dropout>,
    pieces: usize,
    keep: bool,
}

impl Pass<'_> {
    /// Equal blocks, in whole kernel tiles.
    fn block_rows(&self) -> usize {
        self.pieces
            .div_ceil(self.pieces.div_ceil(BLOCK))
            .next_multiple_of(6)
    }

    fn drop_out(&self, site: usize, first_row: usize, values: &mut [f32]) {
        if let Some(dropout) = self.dropout {
            dropout.apply(
                self.layer.arithmetic.isa,
                2 * self.layer.index + site,
                first_row * self.layer.hidden,
                values,
            );
        }
    }

    fn linear(&self, which: usize, x: &[f32], y: &mut [f32], block: &mut Block) {
        block.middles[which] = self.layer.linears[which].forward(x, self.adapters.get(which), y);
    }

    fn add_and_norm(
        &self,
        site: usize,
        first_row: usize,
        y: &mut [f32],
        residual: &[f32],
        block: &mut Block,
    ) {
        let (isa, norm) = (self.layer.arithmetic.isa, &self.layer.norms[site]);
        self.drop_out(site, first_row, y);
        rows::add(isa, y, 1.0, residual);
        let factors = rows::normalise(isa, y, self.layer.hidden, self.layer.epsilon);
        if self.keep {
            block.normalised[site] = (y.to_vec(), factors);
        }
        rows::multiply(isa, y, &norm.weight);
        rows::add(isa, y, 1.0, &norm.bias);
    }

    /// Turns `gradient` into that of the residual, and returns that of the branch.
    fn add_and_norm_backward(
        &self,
        site: usize,
        first_row: usize,
        gradient: &mut [f32],
        block: &Block,
    ) -> Vec<f32> {
        let (isa, (normalised, factors)) = (self.layer.arithmetic.isa, &block.normalised[site]);
        rows::multiply(isa, gradient, &self.layer.norms[site].weight);
        rows::normalise_backward(isa, gradient, normalised, factors);
        let mut branch = gradient.to_vec();
        self.drop_out(site, first_row, &mut branch);
        branch
    }

    fn head<'p>(&self, projected: &'p [f32], head: usize) -> Head<'p> {
        Head::new(
            self.layer.arithmetic,
            Matrix::new(projected, 3 * self.layer.hidden),
            head,
            self.layer.head_size,
        )
    }

    /// Puts the heads of some rows side by side: `[heads][pieces, parts, size]` to `[rows, parts, hidden]`.
    fn gather(&self, heads: &[Vec<f32>], parts: usize, first_row: usize, rows: usize) -> Vec<f32> {
        let size = self.layer.head_size;
        let mut joined = Vec::with_capacity(rows * parts * self.layer.hidden);
        for part in first_row * parts..(first_row + rows) * parts {
            heads
                .iter()
                .for_each(|head| joined.extend_from_slice(&head[part * size..][..size]));
        }
        joined
    }

    fn forward(&self, x: &[f32], y: &mut [f32]) -> Option<Activations> {
        let (hidden, size, isa) = (
            self.layer.hidden,
            self.layer.head_size,
            self.layer.arithmetic.isa,
        );
        let step = self.block_rows() * hidden;
        let mut blocks: Vec<Block> = x.chunks(step).map(|_| Block::default()).collect();
        let mut projected = vec![0.0; 3 * x.len()];
        (
            x.par_chunks(step),
            projected.par_chunks_mut(3 * step),
            &mut blocks,
        )
            .into_par_iter()
            .for_each(|(x, projected, block)| self.linear(PROJECT, x, projected, block));

        let mut heads = vec![vec![0.0; self.pieces * size]; hidden / size];
        heads
            .par_iter_mut()
            .enumerate()
            .for_each(|(head, out)| self.head(&projected, head).forward(out));

        let parts = (x.par_chunks(step), y.par_chunks_mut(step), &mut blocks).into_par_iter();
        parts.enumerate().for_each(|(index, (x, y, block))| {
            let (first_row, rows) = (index * self.block_rows(), x.len() / hidden);
            let context = self.gather(&heads, 1, first_row, rows);
            let mut attended = vec![0.0; x.len()];
            self.linear(MERGE, &context, &mut attended, block);
            self.add_and_norm(0, first_row, &mut attended, x, block);
            let mut wide = vec![0.0; rows * self.layer.linears[EXPAND].outputs()];
            self.linear(EXPAND, &attended, &mut wide, block);
            if self.keep {
                block.slopes = rows::gelu_with_slopes(isa, &mut wide);
            } else {
                rows::gelu(isa, &mut wide);
            }
            self.linear(CONTRACT, &wide, y, block);
            self.add_and_norm(1, first_row, y, &attended, block);
            if self.keep {
                block.inputs = [Vec::new(), context, attended, wide];
            }
        });
        self.keep.then_some(Activations { projected, blocks })
    }

    /// Turns `gradient` from that of the result into that of `x`, and returns the adapters' gradient.
    fn backward(
        &self,
        x: &[f32],
        kept: Activations,
        gradient: &mut [f32],
        adapter_weights: usize,
    ) -> Vec<f32> {
        let (hidden, size, isa) = (
            self.layer.hidden,
            self.layer.head_size,
            self.layer.arithmetic.isa,
        );
        let step = self.block_rows() * hidden;
        let mut of_context = vec![0.0; x.len()];
        let parts = (
            gradient.par_chunks_mut(step),
            of_context.par_chunks_mut(step),
            &kept.blocks,
        )
            .into_par_iter();
        let after_attention =
            |(index, (gradient, of_context, block)): (usize, (&mut [f32], &mut [f32], &Block))| {
                let (first_row, mut of_adapters) =
                    (index * self.block_rows(), vec![0.0; adapter_weights]);
                let mut back = |which: usize, of_y: &[f32], of_x: &mut [f32]| {
                    let seen = (&block.inputs[which][..], &block.middles[which][..]);
                    self.layer.linears[which].backward(
                        seen,
                        &self.adapters[which],
                        of_y,
                        of_x,
                        &mut of_adapters,
                    );
                };
                let mut of_wide = vec![0.0; block.slopes.len()];
                back(
                    CONTRACT,
                    &self.add_and_norm_backward(1, first_row, gradient, block),
                    &mut of_wide,
                );
                rows::multiply(isa, &mut of_wide, &block.slopes);
                back(EXPAND, &of_wide, gradient);
                back(
                    MERGE,
                    &self.add_and_norm_backward(0, first_row, gradient, block),
                    of_context,
                );
                of_adapters
            };
        let mut of_adapters: Vec<Vec<f32>> = parts.enumerate().map(after_attention).collect();

        let of_head = |head| Matrix::new(&of_context, hidden).column_range(head * size, size);
        let heads: Vec<Vec<f32>> = (0..hidden / size)
            .into_par_iter()
            .map(|head| self.head(&kept.projected, head).backward(of_head(head)))
            .collect();

        let parts = (
            x.par_chunks(step),
            gradient.par_chunks_mut(step),
            &kept.blocks,
            &mut of_adapters,
        )
            .into_par_iter();
        parts
            .enumerate()
            .for_each(|(index, (x, gradient, block, of_adapters))| {
                let of_projected =
                    self.gather(&heads, 3, index * self.block_rows(), x.len() / hidden);
                let seen = (x, &block.middles[PROJECT][..]);
                self.layer.linears[PROJECT].backward(
                    seen,
                    &self.adapters[PROJECT],
                    &of_projected,
                    gradient,
                    of_adapters,
                );
            });
        self.layer.total(of_adapters)
    }
}

impl Layer {
    /// Sums in order, whichever thread finished first.
    fn total(&self, parts: Vec<Vec<f32>>) -> Vec<f32> {
        let add = |mut sum: Vec<f32>, part: Vec<f32>| {
            rows::add(self.arithmetic.isa, &mut sum, 1.0, &part);
            sum
        };
        parts.into_iter().reduce(add).unwrap_or_default()
    }
}

struct LayerOp {
    layer: Arc<Layer>,
    windows: Vec<(usize, Option<Dropout>)>,
    keep: bool,
    kept: Mutex<Option<(Vec<Adapter>, Vec<Activations>)>>,
}

impl LayerOp {
    /// Each window's pass with its part of `x` and of `out`.
    fn passes<'a>(
        &'a self,
        adapters: &'a [Adapter],
        mut x: &'a [f32],
        mut out: &'a mut [f32],
    ) -> Vec<(Pass<'a>, &'a [f32], &'a mut [f32])> {
        let part = |&(pieces, dropout): &(usize, _)| {
            let length = ..pieces * self.layer.hidden;
            let pass = Pass {
                layer: &self.layer,
                adapters,
                dropout,
                pieces,
                keep: self.keep,
            };
            Some((pass, x.split_off(length)?, out.split_off_mut(length)?))
        };
        self.windows
            .iter()
            .map(part)
            .collect::<Option<_>>()
            .expect("the rows are those of the windows")
    }
}

impl CustomOp2 for LayerOp {
    fn name(&self) -> &'static str {
        "transformer-layer"
    }

    fn cpu_fwd(
        &self,
        x: &CpuStorage,
        layout: &Layout,
        adapters: &CpuStorage,
        adapter_layout: &Layout,
    ) -> candle_core::Result<(CpuStorage, Shape)> {
        let (x, adapters) = (
            floats(x, layout)?,
            self.layer.pack(floats(adapters, adapter_layout)?),
        );
        let mut y = vec![0.0; x.len()];
        let kept: Vec<_> = self
            .passes(&adapters, x, &mut y)
            .into_par_iter()
            .filter_map(|(pass, x, y)| pass.forward(x, y))
            .collect();
        *self.kept.lock().expect("no panic holds the lock") = self.keep.then_some((adapters, kept));
        Ok((CpuStorage::F32(y), layout.shape().clone()))
    }

    fn bwd(
        &self,
        x: &Tensor,
        weights: &Tensor,
        _: &Tensor,
        gradient: &Tensor,
    ) -> candle_core::Result<(Option<Tensor>, Option<Tensor>)> {
        let Some((adapters, kept)) = self.kept.lock().expect("no panic holds the lock").take()
        else {
            candle_core::bail!(
                "gradients pass once through a tuned layer, and only through one with adapters"
            )
        };
        let mut gradient = with_floats(gradient, <[f32]>::to_vec)?;
        let of_adapters = with_floats(x, |x| {
            let passes = self
                .passes(&adapters, x, &mut gradient)
                .into_par_iter()
                .zip(kept);
            passes
                .map(|((pass, x, gradient), kept)| {
                    pass.backward(x, kept, gradient, weights.elem_count())
                })
                .collect()
        })?;
        let of_adapters =
            Tensor::from_vec(self.layer.total(of_adapters), weights.shape(), x.device())?;
        Ok((
            Some(Tensor::from_vec(gradient, x.shape(), x.device())?),
            Some(of_adapters),
        ))
    }
}
