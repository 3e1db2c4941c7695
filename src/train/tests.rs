//! Training a tiny encoder on the toy treebank.

use std::path::Path;

use super::corpus::Corpus;
use super::recipe::{Recipe, TeacherRecipe};
use super::trainer::Trainer;
use super::{Event, train};
use crate::decode::shift_reduce::{Action, State};
use crate::error::{Result, invalid};
use crate::model::config::Sizes;
use crate::model::labels::Labels;
use crate::model::network::Network;
use crate::nn::backend::Backend;
use crate::nn::cpu::isa::Isa;
use crate::nn::cpu::pack::{Arithmetic, Number};
use crate::nn::encoder::Tuning;
use crate::nn::tests::{TINY, assert_slope, distance, values};
use crate::{Algorithm, Analysis, Format, Options, Parser};

fn recipe(epochs: usize) -> Recipe {
    let mut recipe = Recipe::default();
    (recipe.data.train, recipe.data.dev) =
        (Some("data/toy/train".into()), Some("data/toy/train".into()));
    (
        recipe.encoder.name,
        recipe.encoder.rank,
        recipe.training.epochs,
    ) = (TINY.into(), 4, epochs);
    // Windows so short that every document needs several.
    recipe.network = Sizes {
        window: 16,
        context: 3,
        hidden: 32,
        dilations: vec![1, 2],
        ..Sizes::default()
    };
    recipe
}

fn backend(number: Number) -> Backend {
    Backend::cpu(Some(Arithmetic::new(Isa::best(), number)))
}

fn corpus(recipe: &Recipe) -> Corpus {
    Corpus::read(&recipe.data, &mut |_| {})
        .unwrap()
        .with_dev(&mut |_| {})
        .unwrap()
}

fn trainer(recipe: &Recipe, backend: Backend) -> Trainer<'_> {
    Trainer::new(recipe, corpus(recipe), backend, |_, _, _| {}, &mut |_| {}).unwrap()
}

fn run(recipe: &Recipe, folder: &Path, report: &mut dyn FnMut(Event) -> Result<()>) -> Result<()> {
    train(
        recipe,
        corpus(recipe),
        backend(Number::Bf16),
        folder,
        |_, _, _| {},
        report,
    )
}

/// A tiny network with every head and random weights.
pub fn untrained(labels: Labels) -> Network {
    let Network {
        backend,
        mut config,
        tokenizer,
        encoder,
        ..
    } = trainer(&recipe(1), backend(Number::F32)).network;
    let mut params = crate::nn::params::Params::new(1, &backend.device);
    config.labels = labels;
    Network::new(backend, config, tokenizer, encoder, &mut params).unwrap()
}

/// An example in which every head has something to learn.
fn rich(trainer: &Trainer<'_>) -> usize {
    let has_all = |example: usize| {
        let gradients = trainer.gradients(0, example).unwrap().unwrap().1;
        trainer
            .params
            .vars
            .values()
            .all(|var| gradients.get(var).is_some())
    };
    (0..trainer.examples.len())
        .find(|&example| has_all(example))
        .unwrap()
}

#[test]
fn every_trainable_tensor_gets_its_true_gradient() {
    for (tuning, tensors) in [
        (Tuning::Frozen, 0),
        (Tuning::Adapters, 16),
        (Tuning::Full, 29),
    ] {
        let mut recipe = recipe(2);
        recipe.encoder.tuning = tuning;
        let trainer = trainer(&recipe, backend(Number::F32));
        // Half of each adapter starts at zero, and the other half has no gradient until that has moved.
        trainer.step(0, 0).unwrap();
        let example = rich(&trainer);
        let (_, gradients) = trainer.gradients(1, example).unwrap().unwrap();
        assert_eq!(
            trainer
                .params
                .vars
                .keys()
                .filter(|name| name.starts_with("encoder."))
                .count(),
            tensors
        );
        for (name, var) in &trainer.params.vars {
            let gradient = values(
                gradients
                    .get(var)
                    .unwrap_or_else(|| panic!("{name} has no gradient")),
            );
            assert!(
                gradient.iter().any(|&x| x != 0.0),
                "{name} has a zero gradient"
            );
            if tuning == Tuning::Adapters {
                assert_slope(name, var, &gradient, || {
                    trainer.gradients(1, example).unwrap().unwrap().0
                });
            }
        }
    }
}

#[test]
fn the_portable_path_trains_alike() {
    let recipe = recipe(2);
    let [tuned, portable] = [backend(Number::F32), Backend::cpu(None)].map(|backend| {
        let trainer = trainer(&recipe, backend);
        let (loss, gradients) = trainer.gradients(0, rich(&trainer)).unwrap().unwrap();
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
fn the_host_scores_transitions_and_labels_as_training_does() {
    let recipe = recipe(1);
    let trainer = trainer(&recipe, backend(Number::F32));
    let (network, document) = (&trainer.network, &trainer.corpus.train[3].document);
    let ((pieces, states), positions) = (network.read(document).unwrap(), document.positions());
    let vectors = network
        .edu_vectors(&mut network.run(), document, &positions, &pieces, &states)
        .unwrap();
    let (transitions, _) = network.transitions.as_ref().unwrap();
    let mut state = State::new(0..positions.len());
    let states = [0, 0, 0, 2, 0, 0, 1].map(|action| {
        state.apply(Action::ALL[action]);
        state.clone()
    });
    let on_host = states
        .each_ref()
        .map(
            transitions
                .scorer(&network.backend, &vectors, &positions)
                .unwrap(),
        )
        .concat();
    assert!(
        distance(
            &on_host,
            &values(
                &transitions
                    .scores(&mut network.run(), &vectors, &positions, &states)
                    .unwrap()
            )
        ) < 1e-5
    );
    let (arcs, pairs) = (network.arcs.as_ref().unwrap(), [(0, 1), (3, 0), (2, 4)]);
    let score = arcs
        .label_scorer(&network.backend, &vectors, &positions)
        .unwrap();
    let batched = values(
        &arcs
            .label_scores(&mut network.run(), &vectors, &positions, &pairs)
            .unwrap(),
    );
    assert!(
        distance(
            &pairs.map(|(head, edu)| score(head, edu)).concat(),
            &batched
        ) < 1e-5
    );
}

#[test]
fn a_tiny_model_learns_the_toy_treebank_by_heart() {
    let (folder, mut recipe) = (tempfile::tempdir().unwrap(), recipe(60));
    (recipe.training.masked, recipe.training.lowercased) = (0.0, 0.0);
    (
        recipe.training.learning_rate,
        recipe.training.dropout,
        recipe.encoder.dropout,
    ) = (5e-3, 0.0, 0.0);
    run(&recipe, folder.path(), &mut |_| Ok(())).unwrap();
    for algorithm in Algorithm::ALL {
        let parser = Parser::load(
            folder.path(),
            &Options {
                algorithm: Some(algorithm),
                ..Options::default()
            },
        )
        .unwrap();
        for file in crate::files::list(Path::new("data/toy/train")).unwrap() {
            let gold = Analysis::read(&std::fs::read(&file).unwrap(), Format::Rs3, &mut Vec::new())
                .unwrap()
                .remove(0);
            let parsed = parser.parse(gold.text()).unwrap();
            assert_eq!(parsed.document.edus, gold.document.edus, "{file:?}");
            let arcs = |tree: &crate::tree::Tree| {
                // Morey's parsers rank by rule.
                let ranks = !matches!(algorithm, Algorithm::DepChain | Algorithm::DepTree);
                let arcs = tree.attached().map(|(edu, arc)| {
                    (
                        edu,
                        arc.head,
                        arc.relation.clone(),
                        ranks.then_some(arc.order),
                    )
                });
                arcs.collect::<Vec<_>>()
            };
            assert_eq!(
                arcs(&parsed.tree.unwrap()),
                arcs(&gold.tree.unwrap()),
                "{algorithm} on {file:?}"
            );
        }
    }
}

#[test]
fn a_stopped_run_resumes_to_the_same_model_and_another_recipe_is_refused() {
    let ([whole, broken], mut recipe) = ([(); 2].map(|()| tempfile::tempdir().unwrap()), recipe(3));
    run(&recipe, whole.path(), &mut |_| Ok(())).unwrap();
    run(&recipe, broken.path(), &mut |event| {
        if let Event::Step { step: 15 } = event {
            Err(invalid!("stop"))
        } else {
            Ok(())
        }
    })
    .unwrap_err();
    Parser::load(broken.path(), &Options::default())
        .unwrap()
        .parse("The best model so far works.")
        .unwrap();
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
            std::fs::read(whole.path().join(file)).unwrap()
                == std::fs::read(broken.path().join(file)).unwrap(),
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
    for (tuning, top_layers) in [
        (Tuning::Adapters, Some(1)),
        (Tuning::Full, Some(1)),
        (Tuning::Frozen, None),
    ] {
        let (folder, mut recipe) = (tempfile::tempdir().unwrap(), recipe(1));
        (
            recipe.encoder.tuning,
            recipe.encoder.top_layers,
            recipe.output.quantise,
        ) = (tuning, top_layers, false);
        let [with, without] = [true, false].map(|include| {
            recipe.output.include_encoder = include;
            run(&recipe, folder.path(), &mut |_| Ok(())).unwrap();
            let size = std::fs::metadata(folder.path().join("model.safetensors"))
                .unwrap()
                .len();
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
        let text = crate::tree::tests::analysis(&texts[..edus], tree)
            .write(format)
            .unwrap();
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

#[test]
fn the_ablations_drop_their_weights_and_still_train() {
    let mut recipe = recipe(1);
    (recipe.network.levels, recipe.network.tree_features) = (false, false);
    recipe.training.parsers = Some(vec![Algorithm::TwoStage]);
    let trainer = trainer(&recipe, backend(Number::F32));
    let names: Vec<_> = trainer
        .params
        .vars
        .keys()
        .filter(|name| name.contains("relations") || name.contains("arcs"))
        .collect();
    assert_eq!(
        names,
        ["features", "shared.bias", "shared.weight", "slots"]
            .map(|name| format!("relations.{name}"))
            .each_ref()
    );
    assert!(trainer.step(0, 0).unwrap() > 0.0);
}

#[test]
fn a_loss_that_is_not_finite_stops_the_run_and_keeps_the_checkpoint() {
    let (folder, mut recipe) = (tempfile::tempdir().unwrap(), recipe(2));
    recipe.training.learning_rate = 1e30;
    assert!(
        run(&recipe, folder.path(), &mut |_| Ok(()))
            .unwrap_err()
            .to_string()
            .contains("not finite")
    );
    let kept =
        crate::nn::weights::Weights::open(&folder.path().join("checkpoint.safetensors")).unwrap();
    assert!(
        kept.read_all()
            .unwrap()
            .values()
            .flat_map(|array| &array.1)
            .all(|value| value.is_finite())
    );
}

#[test]
fn a_finished_model_is_adapted_to_new_labels_and_teaches_a_student() {
    let (folder, mut first) = (tempfile::tempdir().unwrap(), recipe(12));
    first.training.learning_rate = 5e-3;
    run(&first, folder.path(), &mut |_| Ok(())).unwrap();
    let loss = |recipe: &Recipe, corpus: Corpus| {
        let trainer = Trainer::new(
            recipe,
            corpus,
            backend(Number::F32),
            |_, _, _| {},
            &mut |_| {},
        )
        .unwrap();
        (
            (0..6)
                .map(|example| trainer.gradients(0, example).unwrap().unwrap().0)
                .sum::<f32>(),
            trainer.examples.len(),
        )
    };
    let renamed = || {
        let mut corpus = corpus(&first);
        let trees = corpus
            .train
            .iter_mut()
            .filter_map(|document| document.tree.as_mut());
        trees.for_each(|tree| tree.relabel(|name| format!("own-{}", &name[..1])));
        corpus
    };
    let mut adapting = first.clone();
    adapting.training.init = Some(folder.path().into());
    assert!(loss(&adapting, renamed()).0 < 0.8 * loss(&first, renamed()).0);

    let mut taught = first.clone();
    let texts = vec!["data/sample.txt".into(), "data/notice.txt".into()];
    taught.teacher = Some(TeacherRecipe {
        model: folder.path().into(),
        texts,
        ..TeacherRecipe::default()
    });
    let [alone, with_teacher] = [&first, &taught].map(|recipe| loss(recipe, corpus(recipe)));
    assert!(alone.0 != with_teacher.0 && with_teacher.1 == alone.1 + 1);
    taught.teacher.as_mut().unwrap().texts = vec!["data/toy/train".into()];
    let refusal = Trainer::new(
        &taught,
        corpus(&taught),
        backend(Number::F32),
        |_, _, _| {},
        &mut |_| {},
    )
    .err()
    .unwrap();
    assert!(refusal.to_string().contains("is in the dev set"));
}

#[test]
fn long_documents_train_in_sections_that_keep_every_edu() {
    let mut recipe = recipe(1);
    recipe.training.longest = 4;
    let trainer = trainer(&recipe, backend(Number::F32));
    let texts = |document: &crate::text::Document| {
        (0..document.edu_ranges().len())
            .map(|edu| document.edu_text(edu).to_owned())
            .collect::<Vec<_>>()
    };
    let whole: Vec<_> = trainer
        .corpus
        .train
        .iter()
        .flat_map(|gold| texts(&gold.document))
        .collect();
    assert_eq!(
        trainer
            .examples
            .iter()
            .flat_map(|example| texts(&example.document))
            .collect::<Vec<_>>(),
        whole
    );
    for (at, example) in trainer.examples.iter().enumerate() {
        assert!(
            example
                .tree
                .as_ref()
                .is_some_and(|tree| tree.len() <= 4 && tree.roots().count() == 1)
        );
        assert!(trainer.step(at, at).unwrap().is_finite());
    }
}
