//! The encoder's states and gradients on every path.

use std::collections::HashMap;
use std::sync::Arc;

use candle_core::{Device, Tensor};
use serde::Deserialize;

use super::support::{
    TINY_ENCODER, assert_gradient_matches_slope, fused, noise, relative_error, values,
};
use crate::hub::{self, open_encoder};
use crate::nn::backend::Backend;
use crate::nn::bert;
use crate::nn::encoder::{Encoder, EncoderInput, Trainable, Tuning};
use crate::nn::kernels::isa::Isa;
use crate::nn::kernels::pack::Number;
use crate::nn::pretrained::Pretrained;
use crate::nn::tokenizer::Tokenizer;
use crate::nn::vars::{SeededVars, Vars, snapshot};
use crate::nn::window::{Dropout, Window, Windowing};

fn open(name: &str) -> Arc<Pretrained> {
    Arc::new(open_encoder(name, None, hub::silent).unwrap())
}

fn input<'a>(windows: &'a [Window], layers: &'a [usize]) -> EncoderInput<'a> {
    EncoderInput {
        windows,
        shape_embeddings: None,
        layers,
    }
}

/// What transformers computes for a text, as `scripts/encoder_reference.py` recorded it.
#[derive(Deserialize)]
struct Reference {
    text: String,
    ids: Vec<u32>,
    /// Only one in this many values of the states is kept.
    step: usize,
    /// The states of the first layer, and of the last.
    first: Vec<f32>,
    last: Vec<f32>,
}

impl Reference {
    fn of(encoder: &str) -> Self {
        let json = include_str!("../../../tests/fixtures/encoder-states.json");
        let mut by_encoder: HashMap<String, Self> = serde_json::from_str(json).unwrap();
        by_encoder.remove(encoder).unwrap()
    }
}

fn windows_of_text(pretrained: &Pretrained, text: &str) -> Vec<Window> {
    let tokenizer =
        Tokenizer::new(&pretrained.tokenizer, pretrained.architecture.vocab_size).unwrap();
    let ids: Vec<u32> = tokenizer
        .tokenize(text)
        .unwrap()
        .iter()
        .map(|token| token.id)
        .collect();
    let windowing = Windowing {
        size: 100,
        context: 0,
        markers: tokenizer.markers,
    };
    windowing.split(&ids, &vec![0; ids.len()])
}

fn assert_matches_transformers(name: &str, isas: &[Isa]) {
    let reference = Reference::of(name);
    let pretrained = open(name);
    let windows = windows_of_text(&pretrained, &reference.text);
    assert_eq!(windows[0].ids, reference.ids);

    let mut tolerances = vec![(Backend::cpu(None), 1e-4)];
    for &isa in isas {
        tolerances.push((fused(isa, Number::F32), 1e-4));
        tolerances.push((fused(isa, Number::Bf16), 0.03));
        // Rounding alone moves RoBERTa's last states by a tenth. Dev scores show that it does no
        // harm.
        tolerances.push((fused(isa, Number::Int8), 0.2));
    }
    let layers = [0, pretrained.architecture.num_hidden_layers - 1];
    for (backend, tolerance) in tolerances {
        let encoder = bert::build(&backend, &pretrained, None).unwrap();
        let states = encoder.forward(input(&windows, &layers)).unwrap();
        for (index, expected) in [&reference.first, &reference.last].into_iter().enumerate() {
            let sample: Vec<f32> = values(&states[index])
                .into_iter()
                .step_by(reference.step)
                .collect();
            let error = relative_error(&sample, expected);
            assert!(
                error < tolerance,
                "{name}, layer {}, {:?}: off by {error}",
                layers[index],
                backend.fused
            );
        }
    }
}

#[test]
fn every_path_matches_transformers_on_a_tiny_encoder() {
    assert_matches_transformers(TINY_ENCODER, &Isa::available());
}

#[test]
#[ignore = "needs the model hub"]
fn hub_encoders_match_transformers() {
    for name in [
        "sentence-transformers/all-MiniLM-L6-v2",
        "FacebookAI/roberta-base",
        "FacebookAI/xlm-roberta-base",
    ] {
        assert_matches_transformers(name, &[Isa::best()]);
    }
}

/// They fill more than one batch of the portable path, and more than one block of the fused one.
fn uneven_windows(dropout: Option<f32>) -> Vec<Window> {
    (0..)
        .zip([3, 101, 17, 48, 1])
        .map(|(seed, length)| Window {
            ids: (0..length)
                .map(|position| (position * 7 + length) % 100)
                .collect(),
            shapes: vec![0; length as usize],
            core: 0..0,
            dropout: dropout.map(|rate| Dropout { seed, rate }),
        })
        .collect()
}

/// The tiny encoder, ready to train.
struct Learner {
    vars: Vars,
    encoder: Box<dyn Encoder>,
}

#[derive(PartialEq)]
struct Step {
    loss: f32,
    states: Vec<f32>,
    /// For each weight.
    gradients: Vec<Vec<f32>>,
}

impl Learner {
    fn new(backend: &Backend, tuning: Tuning, first_layer: usize) -> Self {
        let vars = SeededVars::new(1, &Device::Cpu);
        let trainable = Trainable {
            vars: &vars,
            tuning,
            first_layer,
            rank: 5,
        };
        let encoder = bert::build(backend, &open(TINY_ENCODER), Some(trainable)).unwrap();
        let vars = vars.into_vars();
        // These start at zero, which would hide half of the backward pass.
        for (_, up) in vars.iter().filter(|(name, _)| name.ends_with(".up")) {
            up.set(&noise(up.dims(), 2, 0.3)).unwrap();
        }
        Self { vars, encoder }
    }

    /// Under a loss that weighs every state differently.
    fn step(&self, windows: &[Window]) -> Step {
        let input = input(windows, &[0, 1]);
        let states = self.encoder.forward(input).unwrap();
        let all_states = Tensor::cat(&states, 0).unwrap();
        let weighted = (&all_states * noise(all_states.dims(), 3, 1.0)).unwrap();
        let loss = weighted.sum_all().unwrap();
        let gradients = self.encoder.backward(&loss, input, &states).unwrap();
        Step {
            loss: loss.to_scalar().unwrap(),
            states: values(&all_states),
            gradients: self
                .vars
                .values()
                .map(|var| values(gradients.get(var).unwrap()))
                .collect(),
        }
    }
}

/// The two paths drop different values, so they can be compared only with the rate 0.
fn lora_step(backend: &Backend, first_layer: usize, dropout: f32) -> Step {
    Learner::new(backend, Tuning::Adapters, first_layer).step(&uneven_windows(Some(dropout)))
}

#[test]
fn fused_states_and_gradients_match_the_portable_ones() {
    for first_layer in [0, 1] {
        let expected = lora_step(&Backend::cpu(None), first_layer, 0.0);
        assert_eq!(expected.gradients.len(), 8 * (2 - first_layer));
        for isa in Isa::available() {
            for (number, tolerance) in [(Number::F32, 1e-4), (Number::Bf16, 0.04)] {
                let actual = lora_step(&fused(isa, number), first_layer, 0.0);
                let gradients = actual.gradients.iter().zip(&expected.gradients);
                for (actual, expected) in gradients.chain([(&actual.states, &expected.states)]) {
                    let error = relative_error(actual, expected);
                    assert!(error < tolerance, "{isa:?} {number:?}: off by {error}");
                }
            }
        }
    }
}

#[test]
fn encoder_gradients_match_finite_differences() {
    let all_windows = uneven_windows(Some(0.2));
    let short_windows = [0, 2, 4, 0].map(|index| all_windows[index].clone());
    let learners = [
        Learner::new(&fused(Isa::best(), Number::F32), Tuning::Adapters, 0),
        Learner::new(&Backend::cpu(None), Tuning::Adapters, 0),
        Learner::new(&Backend::cpu(None), Tuning::Full, 0),
    ];
    for learner in learners {
        let gradients = learner.step(&short_windows).gradients;
        for ((name, var), gradient) in learner.vars.iter().zip(gradients) {
            assert_gradient_matches_slope(name, var, &gradient, || {
                learner.step(&short_windows).loss
            });
        }
    }
}

#[test]
fn merged_adapters_give_the_same_states() {
    let backend = fused(Isa::best(), Number::F32);
    let learner = Learner::new(&backend, Tuning::Adapters, 0);
    let trained = open(TINY_ENCODER)
        .with_trained(&snapshot(&backend.bus, &learner.vars).unwrap())
        .unwrap();
    let merged = bert::build(&backend, &Arc::new(trained), None).unwrap();

    let windows = uneven_windows(None);
    let actual = merged.forward(input(&windows, &[1])).unwrap();
    let expected = learner.encoder.forward(input(&windows, &[1])).unwrap();
    assert!(relative_error(&values(&actual[0]), &values(&expected[0])) < 1e-5);
}

fn step_on_threads(threads: usize) -> Step {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap();
    pool.install(|| lora_step(&fused(Isa::best(), Number::Bf16), 0, 0.2))
}

#[test]
fn threads_do_not_change_a_bit() {
    assert!(step_on_threads(1) == step_on_threads(5));
}
