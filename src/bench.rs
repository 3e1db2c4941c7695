//! Timings of internals, for `scripts/compare_speed.py`. Each prints nothing and returns JSON.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use candle_core::Tensor;
use rten_gemm::{GemmExecutor, GemmInT, GemmInputA, GemmInputB, GemmOptions, GemmOutT};
use rten_tensor::NdTensor;
use rten_tensor::prelude::*;
use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::model::pieces;
use crate::nn::backend::{Backend, Device};
use crate::nn::cpu::gemm::gemm;
use crate::nn::cpu::isa::Isa;
use crate::nn::cpu::pack::{Arithmetic, Left, Matrix, Number, Right};
pub use crate::nn::cpu::process::{keep_freed_memory, start_threads};
use crate::nn::encoder::Encoder;
use crate::nn::pretrained::Pretrained;
use crate::nn::tokenizer::Tokenizer;
use crate::nn::window;
use crate::train::Trainer;
use crate::train::recipe::Recipe;

/// The median seconds of `runs`, after one to warm up.
fn median<T>(runs: usize, mut work: impl FnMut() -> Result<T>) -> Result<f64> {
    let mut time = || {
        let start = Instant::now();
        work().map(|_| start.elapsed().as_secs_f64())
    };
    time()?;
    let mut times = (0..runs).map(|_| time()).collect::<Result<Vec<_>>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[runs / 2])
}

const SHAPE: (usize, usize, usize) = (288, 768, 3072);

fn rten<A: GemmInT, B: GemmInT, C: GemmOutT>(
    executor: &GemmExecutor<A, B, C>,
    a: A,
    b: B,
) -> Result<f64> {
    let (m, k, n) = SHAPE;
    let (a, packed, mut out) = (
        NdTensor::full([m, k], a),
        executor.prepack_b(NdTensor::full([k, n], b).view()),
        vec![C::default(); m * n],
    );
    let mut product = || {
        executor.gemm(
            &mut out,
            GemmInputA::Unpacked(a.view()),
            GemmInputB::Packed(&packed),
            GemmOptions::default(),
        )
    };
    median(15, || {
        product().map_err(|cause| Error::Device(cause.to_string()))
    })
}

/// Billions of operations a second in one of RoBERTa's products, for each kernel. Run it on one thread.
pub fn products() -> Result<Value> {
    let (m, k, n) = SHAPE;
    let [a, b] = [m * k, k * n].map(|count| {
        (0..count)
            .map(|index| (index as f32).sin())
            .collect::<Vec<_>>()
    });
    let [left, right] = [(&a, (m, k)), (&b, (k, n))]
        .map(|(values, shape)| Tensor::from_slice(values, shape, &candle_core::Device::Cpu));
    let (left, right) = (left?, right?);
    let mut seconds = vec![
        (
            "candle F32".to_owned(),
            median(15, || Ok(left.matmul(&right)?))?,
        ),
        (
            "rten-gemm F32".to_owned(),
            rten(&GemmExecutor::<f32, f32, f32>::new(), 1.0, 1.0)?,
        ),
        (
            "rten-gemm Int8".to_owned(),
            rten(&GemmExecutor::<u8, i8, i32>::new(), 1, 1)?,
        ),
    ];
    for (isa, number) in Isa::available()
        .into_iter()
        .flat_map(|isa| [Number::F32, Number::Bf16, Number::Int8].map(|number| (isa, number)))
    {
        let arithmetic = Arithmetic::new(isa, number);
        if number == Number::F32 || arithmetic != Arithmetic::new(isa, Number::F32) {
            let (packed, mut out) = (Right::new(arithmetic, Matrix::new(&b, n)), vec![0.0; m * n]);
            let product = || {
                a.chunks(96 * k)
                    .zip(out.chunks_mut(96 * n))
                    .for_each(|(a, out)| {
                        gemm(&Left::new(arithmetic, Matrix::new(a, k)), &packed, out)
                    });
                Ok(())
            };
            seconds.push((format!("{isa:?} {number:?}"), median(15, product)?));
        }
    }
    Ok(seconds
        .into_iter()
        .map(|(name, seconds)| (name, (2 * m * k * n) as f64 / seconds / 1e9))
        .collect())
}

/// The seconds that the int8 encoder takes over the windows of a text, and the windows.
pub fn encode(name: &str, text: &str) -> Result<Value> {
    let pretrained = Arc::new(Pretrained::open(name, None, |_, _, _| {})?);
    let tokenizer = Tokenizer::new(&pretrained.tokenizer, pretrained.architecture.vocab_size)?;
    let ids: Vec<_> = tokenizer
        .pieces(text)?
        .into_iter()
        .map(|piece| piece.0)
        .collect();
    let (windows, last) = (
        window::split(&ids, tokenizer.marks, 320, 24),
        [pretrained.architecture.num_hidden_layers - 1],
    );
    let encoder = Encoder::new(
        &Backend::new(Device::Cpu, Some(Number::Int8))?,
        &pretrained,
        None,
    )?;
    let seconds = median(5, || {
        windows
            .chunks(8)
            .try_for_each(|windows| encoder.forward(windows, &last).map(drop))
    })?;
    Ok(
        json!({"seconds": seconds, "windows": windows.iter().map(|window| &window.ids).collect::<Vec<_>>()}),
    )
}

/// The seconds of a whole training step on a recipe's first document, and its windows.
pub fn step(recipe: &Path, tuned: bool, runs: usize) -> Result<Value> {
    let recipe = Recipe::read(recipe)?;
    let corpus = crate::train::corpus::Corpus::read(&recipe.data, &mut |_| {})?;
    let trainer = Trainer::new(
        &recipe,
        corpus,
        Backend::new(Device::Cpu, tuned.then_some(Number::Bf16))?,
        |_, _, _| {},
        &mut |_| {},
    )?;
    let network = &trainer.network;
    let windows = network.windows(
        &mut network.run(),
        &pieces::split(&trainer.corpus.train[0].document, &network.tokenizer)?,
    );
    let seconds = median(runs, || trainer.step(0, 0))?;
    Ok(
        json!({"seconds": seconds, "windows": windows.iter().map(|window| &window.ids).collect::<Vec<_>>()}),
    )
}
