//! The small custom ops that the heads use on the CPU, each with its backward pass.

use candle_core::{
    CpuStorage, CustomOp1, CustomOp2, CustomOp3, Layout, Result, Shape, Storage, Tensor,
};
use rayon::prelude::*;

use super::embedding_bag::Bags;
use super::gemm::gemm;
use super::isa::Isa;
use super::pack::{Arithmetic, Left, Matrix, Number, Right};
use super::rows;

pub fn floats<'a>(storage: &'a CpuStorage, layout: &Layout) -> Result<&'a [f32]> {
    match layout.contiguous_offsets() {
        Some((start, end)) => Ok(&storage.as_slice::<f32>()?[start..end]),
        None => candle_core::bail!("a tuned op needs contiguous input"),
    }
}

/// Lends out the values of a CPU tensor, copying only if they are not contiguous.
pub fn with_floats<T>(tensor: &Tensor, work: impl FnOnce(&[f32]) -> T) -> Result<T> {
    let tensor = tensor.contiguous()?;
    let (storage, layout) = tensor.storage_and_layout();
    match &*storage {
        Storage::Cpu(storage) => Ok(work(floats(storage, layout)?)),
        _ => candle_core::bail!("a tuned op runs on the CPU only"),
    }
}

fn matrix<'a>(storage: &'a CpuStorage, layout: &Layout) -> Result<Matrix<'a>> {
    let (rows, columns) = layout.shape().dims2()?;
    let data = &storage.as_slice::<f32>()?[layout.start_offset()..];
    Ok(Matrix {
        data,
        rows,
        columns,
        row_step: layout.stride()[0],
        column_step: layout.stride()[1],
    })
}

fn like(tensor: &Tensor, values: Vec<f32>) -> Result<Option<Tensor>> {
    Tensor::from_vec(values, tensor.shape(), tensor.device()).map(Some)
}

/// `[m, k] * [k, n]` in f32, for any strides.
#[derive(Clone, Copy)]
pub struct Product(pub Isa);

impl CustomOp2 for Product {
    fn name(&self) -> &'static str {
        "product"
    }

    fn cpu_fwd(
        &self,
        a: &CpuStorage,
        of_a: &Layout,
        b: &CpuStorage,
        of_b: &Layout,
    ) -> Result<(CpuStorage, Shape)> {
        const BLOCK: usize = 48;
        let (a, b, arithmetic) = (
            matrix(a, of_a)?,
            matrix(b, of_b)?,
            Arithmetic::new(self.0, Number::F32),
        );
        if a.columns != b.rows {
            candle_core::bail!("cannot multiply {:?} by {:?}", of_a.shape(), of_b.shape());
        }
        let (mut out, packed) = (vec![0.0; a.rows * b.columns], Right::new(arithmetic, b));
        out.par_chunks_mut(BLOCK * b.columns)
            .enumerate()
            .for_each(|(block, out)| {
                gemm(
                    &Left::new(
                        arithmetic,
                        a.row_range(block * BLOCK, out.len() / b.columns),
                    ),
                    &packed,
                    out,
                );
            });
        Ok((CpuStorage::F32(out), (a.rows, b.columns).into()))
    }

    fn bwd(
        &self,
        a: &Tensor,
        b: &Tensor,
        _: &Tensor,
        gradient: &Tensor,
    ) -> Result<(Option<Tensor>, Option<Tensor>)> {
        let of_a = || {
            a.track_op()
                .then(|| gradient.apply_op2_no_bwd(&b.t()?, self))
                .transpose()
        };
        let of_b = || {
            b.track_op()
                .then(|| a.t()?.apply_op2_no_bwd(gradient, self))
                .transpose()
        };
        let (of_a, of_b) = rayon::join(of_a, of_b);
        Ok((of_a?, of_b?))
    }
}

/// `[rows, n] + [n]`. Stock candle sums the gradient over rows an element at a time.
pub struct AddBias(pub Isa);

impl CustomOp2 for AddBias {
    fn name(&self) -> &'static str {
        "add-bias"
    }

    fn cpu_fwd(
        &self,
        x: &CpuStorage,
        of_x: &Layout,
        bias: &CpuStorage,
        of_bias: &Layout,
    ) -> Result<(CpuStorage, Shape)> {
        let mut out = floats(x, of_x)?.to_vec();
        rows::add(self.0, &mut out, 1.0, floats(bias, of_bias)?);
        Ok((CpuStorage::F32(out), of_x.shape().clone()))
    }

    fn bwd(
        &self,
        _: &Tensor,
        bias: &Tensor,
        _: &Tensor,
        gradient: &Tensor,
    ) -> Result<(Option<Tensor>, Option<Tensor>)> {
        let mut sum = vec![0.0; bias.elem_count()];
        with_floats(gradient, |all| {
            all.chunks(sum.len())
                .for_each(|row| rows::add(self.0, &mut sum, 1.0, row))
        })?;
        Ok((Some(gradient.clone()), like(bias, sum)?))
    }
}

/// `sum + weight * x` for a weight of one element.
pub struct AddScaled(pub Isa);

impl CustomOp3 for AddScaled {
    fn name(&self) -> &'static str {
        "add-scaled"
    }

    fn cpu_fwd(
        &self,
        sum: &CpuStorage,
        of_sum: &Layout,
        weight: &CpuStorage,
        of_weight: &Layout,
        x: &CpuStorage,
        of_x: &Layout,
    ) -> Result<(CpuStorage, Shape)> {
        let mut out = floats(sum, of_sum)?.to_vec();
        rows::add(
            self.0,
            &mut out,
            floats(weight, of_weight)?[0],
            floats(x, of_x)?,
        );
        Ok((CpuStorage::F32(out), of_sum.shape().clone()))
    }

    fn bwd(
        &self,
        _: &Tensor,
        weight: &Tensor,
        x: &Tensor,
        _: &Tensor,
        gradient: &Tensor,
    ) -> Result<(Option<Tensor>, Option<Tensor>, Option<Tensor>)> {
        let along = with_floats(gradient, |gradient| {
            with_floats(x, |x| rows::inner_product(self.0, gradient, x))
        })??;
        let of_x = gradient.affine(with_floats(weight, |weight| weight[0])?.into(), 0.0)?;
        Ok((
            Some(gradient.clone()),
            like(weight, vec![along])?,
            Some(of_x),
        ))
    }
}

/// Weighted sums of a table's rows. Its backward pass is the same with outputs and rows swapped.
pub struct EmbeddingBag(pub Isa, pub Bags);

impl CustomOp1 for EmbeddingBag {
    fn name(&self) -> &'static str {
        "sums"
    }

    fn cpu_fwd(&self, table: &CpuStorage, layout: &Layout) -> Result<(CpuStorage, Shape)> {
        let (_, width) = layout.shape().dims2()?;
        Ok((
            CpuStorage::F32(self.1.sum(self.0, floats(table, layout)?, width)),
            (self.1.count, width).into(),
        ))
    }

    fn bwd(&self, table: &Tensor, _: &Tensor, gradient: &Tensor) -> Result<Option<Tensor>> {
        let (rows, width) = table.dims2()?;
        like(
            table,
            with_floats(gradient, |gradient| {
                self.1.transposed(rows).sum(self.0, gradient, width)
            })?,
        )
    }
}

pub struct Gelu(pub Isa);

impl CustomOp1 for Gelu {
    fn name(&self) -> &'static str {
        "gelu"
    }

    fn cpu_fwd(&self, x: &CpuStorage, layout: &Layout) -> Result<(CpuStorage, Shape)> {
        let mut out = floats(x, layout)?.to_vec();
        rows::gelu(self.0, &mut out);
        Ok((CpuStorage::F32(out), layout.shape().clone()))
    }

    fn bwd(&self, x: &Tensor, _: &Tensor, gradient: &Tensor) -> Result<Option<Tensor>> {
        let mut slopes = rows::gelu_with_slopes(self.0, &mut with_floats(x, <[f32]>::to_vec)?);
        with_floats(gradient, |gradient| {
            rows::multiply(self.0, &mut slopes, gradient)
        })?;
        like(x, slopes)
    }
}

/// Layer norm over the last dimension, without weights.
pub struct Normalise(pub Isa, pub f32);

impl CustomOp1 for Normalise {
    fn name(&self) -> &'static str {
        "normalise"
    }

    fn cpu_fwd(&self, x: &CpuStorage, layout: &Layout) -> Result<(CpuStorage, Shape)> {
        let mut out = floats(x, layout)?.to_vec();
        rows::normalise(
            self.0,
            &mut out,
            layout.dim(candle_core::D::Minus1)?,
            self.1,
        );
        Ok((CpuStorage::F32(out), layout.shape().clone()))
    }

    fn bwd(&self, x: &Tensor, _: &Tensor, gradient: &Tensor) -> Result<Option<Tensor>> {
        let (mut result, mut gradient) = (
            with_floats(x, <[f32]>::to_vec)?,
            with_floats(gradient, <[f32]>::to_vec)?,
        );
        let factors = rows::normalise(self.0, &mut result, x.dim(candle_core::D::Minus1)?, self.1);
        rows::normalise_backward(self.0, &mut gradient, &result, &factors);
        like(x, gradient)
    }
}
