//! Training on a list of treebanks.

use std::fs;
use std::path::Path;

use tempfile::tempdir;

use super::support::{exact_backend, run, run_until};
use crate::hub;
use crate::neural::heads::shared::OFFSET_PREFIX;
use crate::nn::tests::{assert_gradient_matches_slope, values};
use crate::train::corpus::Corpus;
use crate::train::event::Event;
use crate::train::loss::Objective;
use crate::train::recipe::Recipe;
use crate::train::trainer::Trainer;
use crate::{Analysis, Options, Parser};

/// The index of the treebank whose EDUs are sentences. Each of its batches has two documents.
const SENTENCES: usize = 1;

fn recipe(epochs: usize) -> Recipe {
    let mut recipe = Recipe::read(Path::new("tests/fixtures/v3/recipe.toml")).unwrap();
    recipe.training.epochs = epochs;
    recipe.check().unwrap();
    recipe
}

fn corpora(recipe: &Recipe) -> Vec<Corpus> {
    Corpus::read_all(recipe, &mut |_| {}).unwrap()
}

fn trainer(recipe: &Recipe) -> Trainer<'_> {
    Trainer::new(
        recipe,
        corpora(recipe),
        exact_backend(),
        hub::silent,
        &mut |_| Ok(()),
    )
    .unwrap()
}

fn first_batch_of(trainer: &Trainer<'_>, treebank: usize) -> usize {
    let mut batches = trainer.set.sampler.batches.iter();
    batches
        .position(|batch| batch.treebank == treebank)
        .unwrap()
}

fn relations(analysis: &Analysis) -> Vec<Option<&str>> {
    analysis.edus().iter().map(|edu| edu.relation).collect()
}

#[test]
fn each_treebank_keeps_its_own_edus_and_labels() {
    let folder = tempdir().unwrap();
    let mut recipe = recipe(100);
    recipe.network.hidden = 32;
    recipe.training.learning_rate = 5e-3;
    run(&recipe, folder.path()).unwrap();

    for (data, corpus) in recipe.treebanks.iter().zip(corpora(&recipe)) {
        let options = Options {
            treebank: Some(data.name.clone()),
            ..Options::default()
        };
        let parser = Parser::load(folder.path(), &options).unwrap();
        for gold in &corpus.train {
            let segmented = parser.segment(gold.text()).unwrap();
            assert_eq!(segmented.document.edus, gold.document.edus, "{}", data.name);
            if gold.tree.is_some() {
                let parsed = parser.parse(gold.text()).unwrap();
                assert_eq!(relations(&parsed), relations(gold), "{}", data.name);
            }
        }
    }
}

#[test]
fn shared_weights_and_a_treebanks_own_offsets_get_their_true_gradients() {
    let recipe = recipe(2);
    let trainer = trainer(&recipe);
    let batch = first_batch_of(&trainer, SENTENCES);
    trainer.step(0, batch).unwrap();
    let gradients = || trainer.gradients(1, batch).unwrap().unwrap();
    let by_weight = gradients().by_weight;

    let own_prefix = format!("{OFFSET_PREFIX}sentences.");
    let mut checked = Vec::new();
    for (name, var) in &trainer.vars {
        let Some(gradient) = by_weight.get(var).map(values) else {
            continue;
        };
        assert!(
            !name.starts_with(OFFSET_PREFIX) || name.starts_with(&own_prefix),
            "{name}"
        );
        if gradient.iter().any(|&value| value != 0.0) {
            assert_gradient_matches_slope(name, var, &gradient, || gradients().loss);
            checked.push(name.as_str());
        }
    }
    for name in [
        "spans.output.weight",
        "labelled_transitions.output.weight",
        "arcs.label_bilinear.weight",
        "relations.levels.weight",
        "treebanks.sentences.boundaries.output.weight",
        "treebanks.sentences.spans.output.bias",
    ] {
        assert!(checked.contains(&name), "{name}");
    }
}

#[test]
fn a_labels_weights_are_those_of_its_name_and_its_shared_class() {
    let recipe = recipe(1);
    let trainer = trainer(&recipe);
    let shared = &trainer.network.shared_heads;
    let name = "relations.shared.weight";
    let all: Vec<Vec<f32>> = trainer.vars[name].to_vec2().unwrap();
    let own: Vec<Vec<f32>> = shared.weights_of(SENTENCES).unwrap()[name]
        .to_vec2()
        .unwrap();

    let labels = &trainer.network.config.treebanks[SENTENCES].labels;
    let column = labels.index("elaboration-additional", false).unwrap();
    let of_name = shared
        .inventory
        .index("elaboration-additional", false)
        .unwrap();
    let of_class = shared.inventory.index("class:elaboration", false).unwrap();
    for (own, all) in own.iter().zip(&all) {
        assert_eq!(own.len(), labels.len());
        assert_eq!(own[column], all[of_name] + all[of_class]);
    }
}

#[test]
fn documents_that_share_a_step_do_not_see_each_other() {
    let recipe = recipe(1);
    let trainer = trainer(&recipe);
    let heads = trainer.network.heads(0).unwrap();
    let objective = Objective {
        encoder: &trainer.network.encoder,
        heads: &heads,
        auxiliary: None,
        signals: None,
        training: &recipe.training,
    };
    let summed_loss = |examples: std::ops::Range<usize>| {
        let examples = &trainer.set.examples[examples];
        let loss = objective
            .loss(&mut heads.inference(), examples)
            .unwrap()
            .unwrap();
        let edus: usize = examples.iter().map(|example| example.edu_count()).sum();
        loss.backward(objective.encoder).unwrap().loss * edus as f32
    };
    let apart = summed_loss(2..3) + summed_loss(3..4) + summed_loss(4..5);
    assert!((summed_loss(2..5) / apart - 1.0).abs() < 1e-5);
}

#[test]
fn half_of_a_treebanks_steps_train_the_one_that_it_also_teaches() {
    let mut recipe = recipe(1);
    recipe.treebanks[SENTENCES].also_teaches = Some("clauses".into());
    let trainer = trainer(&recipe);
    let batch = first_batch_of(&trainer, SENTENCES);
    let offset = &trainer.vars["treebanks.clauses.boundaries.output.weight"];
    let teaching_steps = (0..40).filter(|&step| {
        let gradients = trainer.gradients(step, batch).unwrap().unwrap();
        gradients.by_weight.get(offset).is_some()
    });
    assert!((12..=28).contains(&teaching_steps.count()));
}

#[test]
fn a_stopped_run_resumes_to_the_same_model_unless_a_treebank_changed() {
    let unbroken = tempdir().unwrap();
    let stopped = tempdir().unwrap();
    let mut recipe = recipe(3);
    run(&recipe, unbroken.path()).unwrap();
    run_until(&recipe, stopped.path(), |event| {
        matches!(event, Event::Epoch { epoch: 2, .. })
    });
    run(&recipe, stopped.path()).unwrap();
    for file in ["model.safetensors", "config.json", "curves.jsonl"] {
        let expected = fs::read(unbroken.path().join(file)).unwrap();
        assert!(
            fs::read(stopped.path().join(file)).unwrap() == expected,
            "{file}"
        );
    }

    recipe.treebanks[SENTENCES].weight = Some(2.0);
    let refusal = run(&recipe, stopped.path()).unwrap_err().to_string();
    assert!(refusal.contains("treebanks have changed"), "{refusal}");
}

#[test]
fn adapting_starts_from_the_default_treebanks_heads() {
    let mut recipe = recipe(1);
    recipe.data = recipe.treebanks.swap_remove(0);
    recipe.data.name.clear();
    recipe.treebanks.clear();
    let loss = |recipe: &Recipe| trainer(recipe).gradients(0, 0).unwrap().unwrap().loss;
    let afresh = loss(&recipe);
    recipe.training.init = Some("tests/fixtures/v3/model".into());
    assert!(loss(&recipe) < 0.2 * afresh);
}
