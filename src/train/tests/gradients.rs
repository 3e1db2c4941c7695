//! Single steps: gradients against finite differences, and the paths against each other.

use super::support::{corpus, exact_backend, recipe, trainer, try_trainer};
use crate::decode::shift_reduce::{Action, State};
use crate::model::algorithm::Algorithm;
use crate::neural::document::EncodedDocument;
use crate::neural::heads::HeadSet;
use crate::neural::heads::arcs::Dependency;
use crate::neural::signals;
use crate::nn::backend::Backend;
use crate::nn::encoder::{self, Tuning};
use crate::nn::tests::{assert_gradient_matches_slope, relative_error, values};
use crate::text::Document;
use crate::train::loss::Gradients;
use crate::train::recipe::{Recipe, SignalTraining};
use crate::train::trainer::Trainer;
use crate::tree::Nuclearity;

fn gradients(trainer: &Trainer<'_>, step: usize, example: usize) -> Gradients {
    trainer.gradients(step, example).unwrap().unwrap()
}

/// The first example in which every head has something to learn.
fn example_for_every_head(trainer: &Trainer<'_>) -> usize {
    let example = (0..trainer.set.examples.len()).find(|&example| {
        let gradients = gradients(trainer, 0, example).by_weight;
        trainer
            .vars
            .values()
            .all(|var| gradients.get(var).is_some())
    });
    example.unwrap()
}

#[test]
fn every_trainable_tensor_gets_its_true_gradient() {
    for (tuning, encoder_tensors) in [
        (Tuning::Frozen, 0),
        (Tuning::Adapters, 16),
        (Tuning::Full, 29),
    ] {
        let mut recipe = recipe(2);
        recipe.encoder.tuning = tuning;
        let trainer = trainer(&recipe);
        let in_encoder = trainer
            .vars
            .keys()
            .filter(|name| name.starts_with(encoder::PREFIX));
        assert_eq!(in_encoder.count(), encoder_tensors);

        // Half of each adapter starts at zero, and the other half has no gradient until that moves.
        trainer.step(0, 0).unwrap();
        let example = example_for_every_head(&trainer);
        let by_weight = gradients(&trainer, 1, example).by_weight;
        for (name, var) in &trainer.vars {
            let gradient = values(
                by_weight
                    .get(var)
                    .unwrap_or_else(|| panic!("{name} has no gradient")),
            );
            assert!(
                gradient.iter().any(|&value| value != 0.0),
                "{name} has a zero gradient"
            );
            if tuning == Tuning::Adapters {
                assert_gradient_matches_slope(name, var, &gradient, || {
                    gradients(&trainer, 1, example).loss
                });
            }
        }
    }
}

/// All gradients of the first step in one vector, and then its loss. The paths differ in their
/// dropout, so there is none.
fn first_step_on(backend: Backend, mut recipe: Recipe) -> Vec<f32> {
    recipe.training.dropout = 0.0;
    recipe.encoder.dropout = 0.0;
    let trainer = try_trainer(&recipe, corpus(&recipe), backend).unwrap();
    let Gradients { loss, by_weight } = gradients(&trainer, 0, example_for_every_head(&trainer));
    let all_gradients = trainer
        .vars
        .values()
        .flat_map(|var| values(by_weight.get(var).unwrap()));
    all_gradients.chain([loss]).collect()
}

#[test]
fn the_portable_path_trains_alike() {
    let fused = first_step_on(exact_backend(), recipe(2));
    let portable = first_step_on(Backend::cpu(None), recipe(2));
    assert!(relative_error(&fused, &portable) < 1e-4);
}

#[test]
fn int8_only_rounds_the_gradients_and_only_on_the_fused_path() {
    let mut in_int8 = recipe(2);
    in_int8.encoder.int8 = true;

    let exact = first_step_on(exact_backend(), recipe(2));
    let rounded = first_step_on(exact_backend(), in_int8.clone());
    let error = relative_error(&rounded, &exact);
    assert!((1e-4..0.05).contains(&error), "off by {error}");

    let portable = first_step_on(Backend::cpu(None), in_int8);
    assert!(relative_error(&portable, &exact) < 1e-4);
}

fn encoded_document<'a>(trainer: &Trainer<'_>, heads: &'a HeadSet) -> EncodedDocument<'a> {
    let document = &trainer.corpora[0].train[3].document;
    let text = trainer.network.encoder.encode(document).unwrap();
    EncodedDocument::new(heads, document, &text).unwrap()
}

#[test]
fn the_host_scores_transitions_as_training_does() {
    let recipe = recipe(1);
    let trainer = trainer(&recipe);
    let heads = trainer.network.heads(0).unwrap();
    let document = encoded_document(&trainer, &heads);
    let actions = [
        Action::Shift,
        Action::Shift,
        Action::Shift,
        Action::Reduce(Nuclearity::NS),
        Action::Shift,
        Action::Shift,
        Action::Reduce(Nuclearity::NN),
    ];
    let mut state = State::new(0..document.edu_count());
    let states = actions.map(|action| {
        state.apply(action);
        state.clone()
    });

    let head = document.heads.transitions().unwrap();
    let scorer = head.scorer(&document.edus).unwrap();
    let on_host: Vec<f32> = states
        .iter()
        .flat_map(|state| scorer.scores(state))
        .collect();
    let batched = head
        .scores(&mut document.inference(), &document.edus, &states)
        .unwrap();
    assert!(relative_error(&on_host, &values(&batched)) < 1e-5);
}

#[test]
fn the_host_scores_the_labels_of_arcs_as_training_does() {
    let recipe = recipe(1);
    let trainer = trainer(&recipe);
    let heads = trainer.network.heads(0).unwrap();
    let document = encoded_document(&trainer, &heads);
    let arcs = [(0, 1), (3, 0), (2, 4)].map(|(head, dependent)| Dependency { head, dependent });

    let labeller = &document.heads.arcs().unwrap().labeller;
    let all_pairs = labeller
        .all_pairs(&mut document.inference(), &document.edus)
        .unwrap();
    let on_host = arcs.map(|arc| all_pairs.scores(arc)).concat();
    let batched = labeller
        .scores(&mut document.inference(), &document.edus, &arcs)
        .unwrap();
    assert!(relative_error(&on_host, &values(&batched)) < 1e-5);
}

#[test]
fn the_ablations_drop_their_weights_and_still_train() {
    let mut recipe = recipe(1);
    recipe.network.levels = false;
    recipe.network.tree_features = false;
    recipe.training.parsers = Some(vec![Algorithm::TwoStage]);
    let trainer = trainer(&recipe);
    let names: Vec<&String> = trainer
        .vars
        .keys()
        .filter(|name| name.contains("relations") || name.contains("arcs"))
        .collect();
    let expected = [
        "relations.features",
        "relations.shared.bias",
        "relations.shared.weight",
        "relations.slots",
    ];
    assert_eq!(names, expected);
    assert!(trainer.step(0, 0).unwrap() > 0.0);
}

fn edu_texts<'a>(documents: impl Iterator<Item = &'a Document>) -> Vec<&'a str> {
    documents
        .flat_map(|document| (0..document.edu_ranges().len()).map(|edu| document.edu_text(edu)))
        .collect()
}

#[test]
fn long_documents_train_in_sections_that_keep_every_edu() {
    let mut recipe = recipe(1);
    recipe.training.longest = 4;
    let trainer = trainer(&recipe);
    let in_sections = edu_texts(trainer.set.examples.iter().map(|example| &example.document));
    let in_documents = edu_texts(trainer.corpora[0].train.iter().map(|gold| &gold.document));
    assert_eq!(in_sections, in_documents);

    for (index, example) in trainer.set.examples.iter().enumerate() {
        let tree = example.tree.as_ref().unwrap();
        assert!(tree.len() <= 4);
        assert_eq!(tree.roots().count(), 1);
        assert!(trainer.step(index, index).unwrap().is_finite());
    }
}

#[test]
fn the_signal_head_gets_its_true_gradient() {
    let mut recipe = recipe(2);
    recipe.data.train = Some("tests/fixtures/v3/signals".into());
    recipe.signals.training = SignalTraining::Jointly;
    let trainer = trainer(&recipe);
    let by_weight = gradients(&trainer, 0, 0).by_weight;
    let of_head = trainer
        .vars
        .iter()
        .filter(|(name, _)| name.starts_with(signals::head::PREFIX));
    assert!(of_head.clone().count() > 10);
    for (name, var) in of_head {
        let gradient = values(by_weight.get(var).unwrap());
        assert_gradient_matches_slope(name, var, &gradient, || gradients(&trainer, 0, 0).loss);
    }
}
