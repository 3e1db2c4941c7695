//! One matrix product with each of our kernels, with candle's and with rten's.

use candle_core::{Device, Tensor};
use rten_gemm::{GemmExecutor, GemmInT, GemmInputA, GemmInputB, GemmOptions, GemmOutT};
use rten_tensor::NdTensor;
use rten_tensor::prelude::*;
use serde_json::{Map, Value};

use super::timing::median_seconds;
use crate::error::{Error, Result};
use crate::nn::kernels::gemm::gemm;
use crate::nn::kernels::isa::Isa;
use crate::nn::kernels::matrix::Matrix;
use crate::nn::kernels::pack::{Arithmetic, Number, PackedLeft, PackedRight};

// `[M, K]` times `[K, N]`: a window through the first half of RoBERTa's feed-forward layer.
const M: usize = 288;
const K: usize = 768;
const N: usize = 3072;

/// The rows that the encoder multiplies at once.
const BLOCK_ROWS: usize = 96;

const RUNS: usize = 15;

/// Billions of operations a second, for each kernel. Run it on one thread.
pub fn products() -> Result<Value> {
    let left = arbitrary_values(M * K);
    let right = arbitrary_values(K * N);
    let mut speeds = Map::new();
    speeds.insert("candle F32".into(), speed(time_candle(&left, &right)?));
    speeds.insert(
        "rten-gemm F32".into(),
        speed(time_rten(&GemmExecutor::<f32, f32, f32>::new(), 1.0, 1.0)?),
    );
    speeds.insert(
        "rten-gemm Int8".into(),
        speed(time_rten(&GemmExecutor::<u8, i8, i32>::new(), 1, 1)?),
    );
    for isa in Isa::available() {
        for number in [Number::F32, Number::Bf16, Number::Int8] {
            let arithmetic = Arithmetic::new(isa, number);
            let falls_back_to_f32 =
                number != Number::F32 && arithmetic == Arithmetic::new(isa, Number::F32);
            if !falls_back_to_f32 {
                speeds.insert(
                    format!("{isa:?} {:?}", arithmetic.number()),
                    speed(time_ours(arithmetic, &left, &right)?),
                );
            }
        }
    }
    Ok(speeds.into())
}

fn arbitrary_values(count: usize) -> Vec<f32> {
    (0..count).map(|index| libm::sinf(index as f32)).collect()
}

fn speed(seconds: f64) -> Value {
    let operations = (2 * M * K * N) as f64;
    (operations / seconds / 1e9).into()
}

#[allow(clippy::disallowed_methods, reason = "it is timed, not used")]
fn time_candle(left: &[f32], right: &[f32]) -> Result<f64> {
    let left = Tensor::from_slice(left, (M, K), &Device::Cpu)?;
    let right = Tensor::from_slice(right, (K, N), &Device::Cpu)?;
    median_seconds(RUNS, || Ok(left.matmul(&right)?))
}

/// On matrices that are filled with one value each.
fn time_rten<A: GemmInT, B: GemmInT, C: GemmOutT>(
    executor: &GemmExecutor<A, B, C>,
    left: A,
    right: B,
) -> Result<f64> {
    let left = NdTensor::full([M, K], left);
    let packed_right = executor.prepack_b(NdTensor::full([K, N], right).view());
    let mut output = vec![C::default(); M * N];
    median_seconds(RUNS, || {
        executor
            .gemm(
                &mut output,
                GemmInputA::Unpacked(left.view()),
                GemmInputB::Packed(&packed_right),
                GemmOptions::default(),
            )
            .map_err(|cause| Error::Tensor {
                message: cause.to_string(),
                cause: cause.into(),
            })
    })
}

/// The left matrix is packed anew each time, as the encoder's activations are.
fn time_ours(arithmetic: Arithmetic, left: &[f32], right: &[f32]) -> Result<f64> {
    let packed_right = PackedRight::new(arithmetic, Matrix::new(right, N));
    let mut output = vec![0.0; M * N];
    median_seconds(RUNS, || {
        for (block, output) in left
            .chunks(BLOCK_ROWS * K)
            .zip(output.chunks_mut(BLOCK_ROWS * N))
        {
            gemm(
                &PackedLeft::new(arithmetic, Matrix::new(block, K)),
                &packed_right,
                output,
            );
        }
        Ok(())
    })
}
