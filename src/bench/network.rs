//! The encoder alone, and a training step. Both also return their windows, so that a peer can be
//! timed on the same input.

use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use super::timing::median_seconds;
use crate::error::Result;
use crate::hub::{self, open_encoder};
use crate::neural::config::Sizes;
use crate::nn::backend::Backend;
use crate::nn::bert;
use crate::nn::bus::Traffic;
use crate::nn::device::Device;
use crate::nn::encoder::EncoderInput;
use crate::nn::kernels::pack::Number;
use crate::nn::kernels::process::ComputePath;
use crate::nn::tokenizer::Tokenizer;
use crate::nn::window::{Window, Windowing};
use crate::train::Trainer;
use crate::train::corpus::Corpus;
use crate::train::recipe::Recipe;

const ENCODER_RUNS: usize = 5;
const WINDOWS_AT_ONCE: usize = 8;

/// The seconds that an encoder takes in int8 over the windows of a text.
pub fn encode(name: &str, text: &str) -> Result<Value> {
    let pretrained = Arc::new(open_encoder(name, None, hub::silent)?);
    let tokenizer = Tokenizer::new(&pretrained.tokenizer, pretrained.architecture.vocab_size)?;
    let ids: Vec<u32> = tokenizer
        .tokenize(text)?
        .iter()
        .map(|token| token.id)
        .collect();
    let Sizes {
        window, context, ..
    } = Sizes::default();
    let windowing = Windowing {
        size: window,
        context,
        markers: tokenizer.markers,
    };
    let windows = windowing.split(&ids, &vec![0; ids.len()]);

    let backend = Backend::new(Device::Cpu, Some(Number::Int8))?;
    let encoder = bert::build(&backend, &pretrained, None)?;
    let layers = &[pretrained.architecture.num_hidden_layers - 1];
    let seconds = median_seconds(ENCODER_RUNS, || {
        for windows in windows.chunks(WINDOWS_AT_ONCE) {
            encoder.forward(EncoderInput {
                windows,
                shape_embeddings: None,
                layers,
            })?;
        }
        Ok(())
    })?;
    Ok(report(seconds, &windows))
}

/// The seconds of a whole training step on a recipe's first document, on the fused path or the
/// portable one.
pub fn step(recipe: &Path, path: ComputePath, runs: usize) -> Result<Value> {
    let recipe = Recipe::read(recipe)?;
    let corpus = Corpus::read(&recipe.data, &mut |_| {})?;
    let number = (path == ComputePath::Fused).then_some(Number::Bf16);
    let backend = Backend::new(Device::Cpu, number)?;
    let trainer = Trainer::new(&recipe, vec![corpus], backend, hub::silent, &mut |_| Ok(()))?;

    let encoder = &trainer.network.encoder;
    let windows = encoder.windows(
        &encoder.subwords(&trainer.corpora[0].train[0].document)?,
        None,
    );
    let bus = &trainer.network.backend.bus;
    let seconds = median_seconds(runs, || {
        bus.take_traffic();
        trainer.step(0, 0)
    })?;
    let Traffic { uploads, downloads } = bus.take_traffic();
    let mut report = report(seconds, &windows);
    report["uploads"] = json!({"count": uploads.count, "bytes": uploads.bytes});
    report["downloads"] = json!({"count": downloads.count, "bytes": downloads.bytes});
    Ok(report)
}

fn report(seconds: f64, windows: &[Window]) -> Value {
    let ids: Vec<&Vec<u32>> = windows.iter().map(|window| &window.ids).collect();
    json!({"seconds": seconds, "windows": ids})
}
