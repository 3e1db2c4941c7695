//! The encoder against transformers, its tuned path against the portable one, and gradients against differences.

use std::sync::Arc;

use candle_core::{Device, Tensor, Var};

use super::backend::Backend;
use super::cpu::isa::Isa;
use super::cpu::ops::Bag;
use super::cpu::pack::{Arithmetic, Number};
use super::encoder::{Encoder, Trainable, Tuning};
use super::optimiser::AdamW;
use super::params::{Params, Supply, snapshot};
use super::pretrained::Pretrained;
use super::tokenizer::Tokenizer;
use super::weights::{Weights, serialise};
use super::window::{Dropout, Window};

pub const TINY: &str = "tests/fixtures/encoder";

fn open(name: &str) -> Pretrained {
    Pretrained::open(name, None, |_, _, _| {}).unwrap()
}

fn tuned(isa: Isa, number: Number) -> Backend {
    Backend::cpu(Some(Arithmetic::new(isa, number)))
}

pub fn values(tensor: &Tensor) -> Vec<f32> {
    tensor.flatten_all().unwrap().to_vec1().unwrap()
}

/// The length of the difference, relative to that of `right`.
pub fn distance(got: &[f32], right: &[f32]) -> f32 {
    assert_eq!(got.len(), right.len());
    let squares = |values: &mut dyn Iterator<Item = f32>| values.map(|x| x * x).sum::<f32>();
    (squares(&mut got.iter().zip(right).map(|(a, b)| a - b)) / squares(&mut right.iter().copied()))
        .sqrt()
}

fn noise(shape: &[usize], seed: u64, bound: f32) -> Tensor {
    Params::new(seed, &Device::Cpu)
        .get("", shape, bound)
        .unwrap()
        .detach()
}

/// `scripts/encoder_reference.py` wrote the reference.
fn matches_transformers(name: &str, isas: &[Isa]) {
    let all: serde_json::Value =
        serde_json::from_str(include_str!("../../tests/fixtures/encoder-states.json")).unwrap();
    let (reference, pretrained) = (&all[name], Arc::new(open(name)));
    let tokenizer =
        Tokenizer::new(&pretrained.tokenizer, pretrained.architecture.vocab_size).unwrap();
    let ids: Vec<_> = tokenizer
        .pieces(reference["text"].as_str().unwrap())
        .unwrap()
        .into_iter()
        .map(|piece| piece.0)
        .collect();
    let windows = super::window::split(&ids, tokenizer.marks, 100, 0);
    assert_eq!(serde_json::json!(windows[0].ids), reference["ids"]);
    // Rounding alone moves RoBERTa's last states by a tenth in int8; dev scores show that this does no harm.
    let numbers = [
        (Number::F32, 1e-4),
        (Number::Bf16, 0.03),
        (Number::Int8, 0.2),
    ];
    let backends = isas
        .iter()
        .flat_map(|&isa| numbers.map(|(number, tolerance)| (tuned(isa, number), tolerance)));
    for (backend, tolerance) in backends.chain([(Backend::cpu(None), 1e-4)]) {
        let wanted = [0, pretrained.architecture.num_hidden_layers - 1];
        let states = Encoder::new(&backend, &pretrained, None)
            .unwrap()
            .forward(&windows, &wanted)
            .unwrap();
        for (state, key) in states.iter().zip(["first", "last"]) {
            let got: Vec<_> = values(state)
                .into_iter()
                .step_by(reference["step"].as_u64().unwrap() as usize)
                .collect();
            let error = distance(
                &got,
                &serde_json::from_value::<Vec<f32>>(reference[key].clone()).unwrap(),
            );
            assert!(
                error < tolerance,
                "{name}, {key} layer, {:?}: off by {error}",
                backend.tuned
            );
        }
    }
}

#[test]
fn every_path_matches_transformers_on_a_tiny_encoder() {
    matches_transformers(TINY, &Isa::available());
}

#[test]
#[ignore = "needs the model hub"]
fn hub_encoders_match_transformers() {
    for name in [
        "sentence-transformers/all-MiniLM-L6-v2",
        "FacebookAI/roberta-base",
        "FacebookAI/xlm-roberta-base",
    ] {
        matches_transformers(name, &[Isa::best()]);
    }
}

/// Uneven windows: more than one batch of the portable path, and more than one block of the tuned one.
fn windows(dropout: bool) -> Vec<Window> {
    let window = |(index, length): (usize, u32)| Window {
        shapes: vec![0; length as usize],
        ids: (0..length).map(|at| (at * 7 + length) % 100).collect(),
        core: 0..0,
        dropout: dropout.then_some(Dropout {
            seed: index as u32,
            rate: 0.2,
        }),
    };
    [3, 101, 17, 48, 1]
        .into_iter()
        .enumerate()
        .map(window)
        .collect()
}

struct Learner {
    params: Params,
    encoder: Encoder,
}

impl Learner {
    /// Adapters start at zero, which would hide half of the backward pass, so they get noise.
    fn new(backend: &Backend, tuning: Tuning, first_layer: usize) -> Self {
        let mut params = Params::new(1, &Device::Cpu);
        let trainable = Trainable {
            params: &mut params,
            tuning,
            first_layer,
            rank: 5,
        };
        let encoder = Encoder::new(backend, &Arc::new(open(TINY)), Some(trainable)).unwrap();
        params
            .vars
            .iter()
            .filter(|var| var.0.ends_with(".up"))
            .for_each(|(_, var)| var.set(&noise(var.dims(), 2, 0.3)).unwrap());
        Self { params, encoder }
    }

    /// A loss that weighs every state differently, and each weight's gradient.
    fn run(&self, windows: &[Window]) -> (f32, Vec<f32>, Vec<Vec<f32>>) {
        let states = self.encoder.forward(windows, &[0, 1]).unwrap();
        let all = Tensor::cat(&states, 0).unwrap();
        let loss = (&all * noise(all.dims(), 3, 1.0))
            .unwrap()
            .sum_all()
            .unwrap();
        let gradients = self
            .encoder
            .backward(&loss, windows, &[0, 1], &states)
            .unwrap();
        (
            loss.to_scalar().unwrap(),
            values(&all),
            self.params
                .vars
                .values()
                .map(|var| values(gradients.get(var).unwrap()))
                .collect(),
        )
    }
}

#[test]
fn tuned_states_and_gradients_match_the_portable_ones() {
    for first_layer in [0, 1] {
        let (_, states, gradients) =
            Learner::new(&Backend::cpu(None), Tuning::Adapters, first_layer).run(&windows(true));
        assert_eq!(gradients.len(), 8 * (2 - first_layer));
        for (isa, (number, tolerance)) in Isa::available()
            .into_iter()
            .flat_map(|isa| [(isa, (Number::F32, 1e-4)), (isa, (Number::Bf16, 0.04))])
        {
            let got = Learner::new(&tuned(isa, number), Tuning::Adapters, first_layer)
                .run(&windows(true));
            let errors = got
                .2
                .iter()
                .zip(&gradients)
                .map(|(got, right)| distance(got, right))
                .chain([distance(&got.1, &states)]);
            errors
                .for_each(|error| assert!(error < tolerance, "{isa:?} {number:?}: off by {error}"));
        }
    }
}

/// Checks the slope of `loss` along a weight's gradient.
pub fn assert_slope(name: &str, var: &Var, gradient: &[f32], mut loss: impl FnMut() -> f32) {
    let length = gradient.iter().map(|x| x * x).sum::<f32>().sqrt();
    assert!(length > 0.0, "{name} has no gradient");
    let (start, direction) = (
        var.as_detached_tensor().copy().unwrap(),
        Tensor::from_slice(gradient, var.shape(), var.device()).unwrap(),
    );
    let [above, below, _] = [0.01, -0.01, 0.0].map(|step: f32| {
        var.set(&(&start + (&direction * f64::from(step / length)).unwrap()).unwrap())
            .unwrap();
        loss()
    });
    let slope = (above - below) / 0.02;
    assert!(
        (slope - length).abs() < 0.02 * length + 2e-4 * above.abs().max(1.0),
        "{name}: the slope is {slope}, the gradient {length}"
    );
}

#[test]
fn encoder_gradients_match_finite_differences() {
    for (backend, tuning) in [
        (tuned(Isa::best(), Number::F32), Tuning::Adapters),
        (Backend::cpu(None), Tuning::Full),
    ] {
        let (learner, windows) = (
            Learner::new(&backend, tuning, 0),
            [0, 2, 4, 0].map(|index| windows(true)[index].clone()),
        );
        for ((name, var), gradient) in learner.params.vars.iter().zip(learner.run(&windows).2) {
            assert_slope(name, var, &gradient, || learner.run(&windows).0);
        }
    }
}

#[test]
fn merged_adapters_give_the_same_states() {
    let (backend, windows) = (tuned(Isa::best(), Number::F32), windows(false));
    let learner = Learner::new(&backend, Tuning::Adapters, 0);
    let trained = Weights::from_bytes(
        "",
        serialise(&snapshot(&learner.params.vars).unwrap(), false, None)
            .unwrap()
            .into(),
    )
    .unwrap();
    let merged = Encoder::new(
        &backend,
        &Arc::new(Pretrained {
            trained: Some(trained),
            ..open(TINY)
        }),
        None,
    )
    .unwrap();
    let [got, right] = [&merged, &learner.encoder]
        .map(|encoder| values(&encoder.forward(&windows, &[1]).unwrap()[0]));
    assert!(distance(&got, &right) < 1e-5);
}

#[test]
fn threads_do_not_change_a_bit() {
    let run = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            Learner::new(&tuned(Isa::best(), Number::Bf16), Tuning::Adapters, 0).run(&windows(true))
        })
    };
    assert!(run(1) == run(5));
}

#[test]
fn head_ops_and_the_optimiser_match_stock_candle() {
    let run = |backend: &Backend| {
        let mut params = Params::new(1, &Device::Cpu);
        let shapes: [(&str, &[usize]); 4] =
            [("x", &[50, 7]), ("w", &[19, 7]), ("b", &[19]), ("s", &[1])];
        let [x, w, b, s] = shapes.map(|(name, shape)| params.get(name, shape, 1.0).unwrap());
        let optimiser = AdamW::new(&params.vars, 0.1, 1.0).unwrap();
        let step = |step: usize| -> crate::Result<Vec<f32>> {
            let y = backend.gelu(&backend.add_bias(&backend.product(&x, &w.t()?)?, &b)?)?;
            let y = backend.add_scaled(&y, &s, &backend.normalise(&y, 1e-5)?)?;
            let y = backend.sums(
                &y,
                Bag {
                    outputs: 9,
                    terms: (0..70)
                        .map(|term| (term % 8, term % 50, term as f32 / 30.0))
                        .collect(),
                },
            )?;
            let gradients = (&y * noise(y.dims(), 4, 1.0))?.sum_all()?.backward()?;
            let seen = params
                .vars
                .values()
                .flat_map(|var| values(gradients.get(var).unwrap()))
                .chain(values(&y))
                .collect();
            optimiser.step(backend, &params.vars, &gradients, step, |_| 0.05)?;
            Ok(seen)
        };
        [1, 2, 3].map(|number| step(number).unwrap())
    };
    let right = run(&Backend::cpu(None));
    for isa in Isa::available() {
        assert!(
            distance(&run(&tuned(isa, Number::Int8)).concat(), &right.concat()) < 1e-3,
            "{isa:?}"
        );
    }
    assert!(
        distance(&right[2], &right[0]) > 0.05,
        "the optimiser moved nothing"
    );
}

#[test]
fn weights_round_trip_and_damage_is_found() {
    let arrays = [
        (
            "a".to_owned(),
            (vec![80, 60], values(&noise(&[4800], 1, 2.0))),
        ),
        ("b".to_owned(), (vec![2], vec![1.0, 2.0])),
    ]
    .into();
    let open =
        |bytes: Vec<u8>| Weights::from_bytes("file", bytes.into()).and_then(Weights::verified);
    assert_eq!(
        open(serialise(&arrays, false, None).unwrap())
            .unwrap()
            .read_all()
            .unwrap(),
        arrays
    );
    let mut bytes = serialise(&arrays, true, None).unwrap();
    assert!(
        bytes.len() < 6000
            && distance(
                &open(bytes.clone()).unwrap().read("a", &[80, 60]).unwrap(),
                &arrays["a"].1
            ) < 0.01
    );
    for length in [0, 7, 20, bytes.len() - 1] {
        assert!(
            open(bytes[..length].to_vec())
                .err()
                .unwrap()
                .to_string()
                .starts_with("file: damaged weights")
        );
    }
    bytes[3000] ^= 1;
    assert!(open(bytes).err().unwrap().to_string().contains("checksum"));
}
