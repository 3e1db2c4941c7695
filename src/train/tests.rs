//! Training a tiny encoder on the toy treebank.

use std::path::Path;

use super::recipe::Recipe;
use super::trainer::Trainer;
use super::{Event, train};
use crate::decode::shift_reduce::{Action, State};
use crate::error::{Result, invalid};
use crate::model::config::Sizes;
use crate::nn::backend::Backend;
use crate::nn::cpu::isa::Isa;
use crate::nn::cpu::pack::{Arithmetic, Number};
use crate::nn::encoder::Tuning;
use crate::nn::tests::{TINY, assert_slope, distance, values};
use crate::{Algorithm, Analysis, Format, Options, Parser};

fn recipe(epochs: usize) -> Recipe {
    let mut recipe = Recipe::default();
    (recipe.data.train, recipe.data.dev) = (Some("data/toy/train".into()), Some("data/toy/train".into()));
    (recipe.encoder.name, recipe.encoder.rank, recipe.training.epochs) = (TINY.into(), 4, epochs);
    // Windows so short that every document needs several.
    recipe.network = Sizes { window: 16, context: 3, hidden: 32, dilations: vec![1, 2] };
    recipe
}

fn backend(number: Number) -> Backend {
    Backend::cpu(Some(Arithmetic::new(Isa::best(), number)))
}

fn trainer(recipe: &Recipe, backend: Backend) -> Trainer<'_> {
    Trainer::new(recipe, backend, |_, _, _| {}, &mut |_| {}).unwrap()
}

fn run(recipe: &Recipe, folder: &Path, report: &mut dyn FnMut(Event) -> Result<()>) -> Result<()> {
    train(recipe, backend(Number::Bf16), folder, |_, _, _| {}, report)
}

#[test]
fn every_trainable_tensor_gets_its_true_gradient() {
    for (tuning, tensors) in [(Tuning::Frozen, 0), (Tuning::Adapters, 16), (Tuning::Full, 29)] {
        let mut recipe = recipe(2);
        recipe.encoder.tuning = tuning;
        let trainer = trainer(&recipe, backend(Number::F32));
        // Half of each adapter starts at zero, and the other half has no gradient until that has moved.
        trainer.step(0, 0).unwrap();
        let (_, gradients) = trainer.gradients(1, 1).unwrap().unwrap();
        assert_eq!(trainer.params.vars.keys().filter(|name| name.starts_with("encoder.")).count(), tensors);
        for (name, var) in &trainer.params.vars {
            let gradient = values(gradients.get(var).unwrap_or_else(|| panic!("{name} has no gradient")));
            assert!(gradient.iter().any(|&x| x != 0.0), "{name} has a zero gradient");
            if tuning == Tuning::Adapters {
                assert_slope(name, var, &gradient, || trainer.gradients(1, 1).unwrap().unwrap().0);
            }
        }
    }
}

#[test]
fn the_portable_path_trains_alike() {
    let recipe = recipe(2);
    let [tuned, portable] = [backend(Number::F32), Backend::cpu(None)].map(|backend| {
        let trainer = trainer(&recipe, backend);
        let (loss, gradients) = trainer.gradients(0, 3).unwrap().unwrap();
        trainer
            .params
            .vars
            .values()
            .flat_map(|var| values(gradients.get(var).unwrap()))
            .chain([loss])
            .collect::<Vec<_>>()
    });
    assert!(distance(&tuned, &portable) < 1e-4);
}

#[test]
fn the_host_scores_transitions_as_training_does() {
    let recipe = recipe(1);
    let trainer = trainer(&recipe, backend(Number::F32));
    let (network, document) = (&trainer.network, &trainer.corpus.train[3].document);
    let ((pieces, states), positions) = (network.read(document).unwrap(), document.positions());
    let vectors = network.edu_vectors(&mut network.run(), document, &positions, &pieces, &states).unwrap();
    let mut state = State::new(0..positions.len());
    let states = [0, 0, 0, 2, 0, 0, 1].map(|action| {
        state.apply(Action::ALL[action]);
        state.clone()
    });
    let on_host =
        states.each_ref().map(network.transitions.scorer(&network.backend, &vectors, &positions).unwrap()).concat();
    assert!(
        distance(
            &on_host,
            &values(&network.transitions.scores(&mut network.run(), &vectors, &positions, &states).unwrap())
        ) < 1e-5
    );
}

#[test]
fn a_tiny_model_learns_the_toy_treebank_by_heart() {
    let (folder, mut recipe) = (tempfile::tempdir().unwrap(), recipe(60));
    (recipe.training.learning_rate, recipe.training.dropout, recipe.encoder.dropout) = (5e-3, 0.0, 0.0);
    run(&recipe, folder.path(), &mut |_| Ok(())).unwrap();
    for algorithm in Algorithm::ALL {
        let parser =
            Parser::load(folder.path(), &Options { algorithm: Some(algorithm), ..Options::default() }).unwrap();
        for file in crate::files::list(Path::new("data/toy/train")).unwrap() {
            let gold = Analysis::read(&std::fs::read(&file).unwrap(), Format::Rs3, &mut Vec::new()).unwrap().remove(0);
            let parsed = parser.parse(gold.text()).unwrap();
            assert_eq!(parsed.document.edus, gold.document.edus, "{file:?}");
            // Graph parsers learn no ranks.
            let ranked = gold.tree.unwrap();
            let expected = if algorithm == Algorithm::TwoStage {
                ranked
            } else {
                ranked.binarised(crate::tree::Side::Right).ranked(&gold.document.positions()).flattened()
            };
            assert_eq!(parsed.tree.unwrap(), expected, "{algorithm} on {file:?}");
        }
    }
}

#[test]
fn a_stopped_run_resumes_to_the_same_model_and_another_recipe_is_refused() {
    let ([whole, broken], mut recipe) = ([(); 2].map(|()| tempfile::tempdir().unwrap()), recipe(3));
    run(&recipe, whole.path(), &mut |_| Ok(())).unwrap();
    run(&recipe, broken.path(), &mut |event| {
        if let Event::Step { step: 15 } = event { Err(invalid!("stop")) } else { Ok(()) }
    })
    .unwrap_err();
    Parser::load(broken.path(), &Options::default()).unwrap().parse("The best model so far works.").unwrap();
    let mut resumed = None;
    let mut note = |event| {
        if let Event::Started { step, .. } = event {
            resumed = Some(step);
        }
        Ok(())
    };
    run(&recipe, broken.path(), &mut note).unwrap();
    assert_eq!(resumed, Some(12));
    for file in ["model.safetensors", "config.json"] {
        assert!(
            std::fs::read(whole.path().join(file)).unwrap() == std::fs::read(broken.path().join(file)).unwrap(),
            "{file}"
        );
    }
    recipe.training.seed = 2;
    assert!(
        run(&recipe, broken.path(), &mut |_| Ok(()))
            .unwrap_err()
            .to_string()
            .contains("training.seed was 1 and is now 2")
    );
}

#[test]
fn a_model_without_its_encoder_parses_like_one_with_it() {
    for (tuning, top_layers) in [(Tuning::Adapters, Some(1)), (Tuning::Full, Some(1)), (Tuning::Frozen, None)] {
        let (folder, mut recipe) = (tempfile::tempdir().unwrap(), recipe(1));
        (recipe.encoder.tuning, recipe.encoder.top_layers, recipe.output.quantise) = (tuning, top_layers, false);
        let [with, without] = [true, false].map(|include| {
            recipe.output.include_encoder = include;
            run(&recipe, folder.path(), &mut |_| Ok(())).unwrap();
            let size = std::fs::metadata(folder.path().join("model.safetensors")).unwrap().len();
            (
                size,
                Parser::load(folder.path(), &Options::default())
                    .unwrap()
                    .parse("We left. The guard said\n\nthat it rained.")
                    .unwrap(),
            )
        });
        assert!(with.0 > without.0 && with.1 == without.1);
    }
}

#[test]
fn forests_gaps_single_edus_and_bare_segmentations_all_train() {
    let (folder, mut recipe) = (tempfile::tempdir().unwrap(), recipe(1));
    for seed in 0..24 {
        let (edus, random) = (1 + seed as usize % 8, &mut fastrand::Rng::with_seed(seed));
        let tree = crate::tree::tests::random_view(random, edus, true).tree();
        let texts = ["We left", "\u{200b}", "as it rained.", "-LRB- So -RRB-"].repeat(2);
        let format = [Format::Rs3, Format::Dep, Format::Conllu, Format::Json][seed as usize % 4];
        let text = crate::tree::tests::analysis(&texts[..edus], tree).write(format).unwrap();
        std::fs::write(folder.path().join(format!("{seed}.{format}")), text).unwrap();
    }
    (recipe.data.train, recipe.data.dev) = (Some(folder.path().into()), None);
    let mut started = None;
    let mut note = |event| {
        if let Event::Started { train, dev, .. } = event {
            started = Some((train, dev));
        }
        Ok(())
    };
    run(&recipe, &folder.path().join("model"), &mut note).unwrap();
    assert_eq!(started, Some((21, 3)));
}
