//! Whole runs, and the models that they leave.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::tempdir;

use super::support::{
    TOY_TREEBANK, corpus, exact_backend, recipe, run, run_reporting, run_until, trainer,
    try_trainer,
};
use crate::files;
use crate::model::folder::ModelFiles;
use crate::neural::config::Config;
use crate::nn::encoder::Tuning;
use crate::nn::vars::snapshot;
use crate::nn::weights::Weights;
use crate::train::corpus::Corpus;
use crate::train::event::Event;
use crate::train::recipe::Recipe;
use crate::train::trainer::Trainer;
use crate::tree::Attachment;
use crate::tree::tests::{analysis, random_constituents};
use crate::{Algorithm, Analysis, Format, Options, Parser};

fn load(folder: &Path) -> Parser {
    Parser::load(folder, &Options::default()).unwrap()
}

/// Runs to the end, and returns the event that it started with.
fn run_and_note_start(recipe: &Recipe, folder: &Path) -> Event {
    let mut started = None;
    run_reporting(recipe, folder, &mut |event| {
        if matches!(event, Event::Started { .. }) {
            started = Some(event);
        }
        Ok(())
    })
    .unwrap();
    started.unwrap()
}

/// Each EDU's head and relation, and its rank if the parser predicts ranks.
fn predicted_part(analysis: &Analysis, algorithm: Algorithm) -> Vec<Option<Attachment>> {
    let ranks_by_rule = matches!(algorithm, Algorithm::DepChain | Algorithm::DepTree);
    let arcs = analysis.tree.as_ref().unwrap().arcs().iter();
    arcs.map(|arc| {
        let arc = arc.as_ref()?;
        let order = if ranks_by_rule { 0 } else { arc.order };
        Some(Attachment::new(arc.head, &arc.relation, false, order))
    })
    .collect()
}

#[test]
fn a_tiny_model_learns_the_toy_treebank_by_heart() {
    let folder = tempdir().unwrap();
    let mut recipe = recipe(60);
    recipe.training.masked = 0.0;
    recipe.training.lowercased = 0.0;
    recipe.training.learning_rate = 5e-3;
    recipe.training.dropout = 0.0;
    recipe.encoder.dropout = 0.0;
    run(&recipe, folder.path()).unwrap();

    for algorithm in Algorithm::ALL {
        let options = Options {
            algorithm: Some(algorithm),
            ..Options::default()
        };
        let parser = Parser::load(folder.path(), &options).unwrap();
        for file in files::list(Path::new(TOY_TREEBANK)).unwrap() {
            let bytes = fs::read(&file).unwrap();
            let gold = Analysis::read(&bytes, Format::Rs3, &mut Vec::new())
                .unwrap()
                .remove(0);
            let parsed = parser.parse(gold.text()).unwrap();
            assert_eq!(parsed.document.edus, gold.document.edus, "{file:?}");
            assert_eq!(
                predicted_part(&parsed, algorithm),
                predicted_part(&gold, algorithm),
                "{algorithm} on {file:?}"
            );
        }
    }
}

#[test]
fn a_stopped_run_resumes_to_the_same_model_and_another_recipe_is_refused() {
    let unbroken = tempdir().unwrap();
    let stopped = tempdir().unwrap();
    let mut recipe = recipe(3);
    run(&recipe, unbroken.path()).unwrap();
    run_until(&recipe, stopped.path(), |event| {
        matches!(event, Event::Step { step: 15 })
    });
    load(stopped.path())
        .parse("The best model so far works.")
        .unwrap();

    let started = run_and_note_start(&recipe, stopped.path());
    assert!(matches!(started, Event::Started { step: 12, .. }));
    for file in ["model.safetensors", "config.json"] {
        let expected = fs::read(unbroken.path().join(file)).unwrap();
        assert!(
            fs::read(stopped.path().join(file)).unwrap() == expected,
            "{file}"
        );
    }

    recipe.training.seed = 2;
    let refusal = run(&recipe, stopped.path()).unwrap_err();
    assert!(
        refusal
            .to_string()
            .contains("training.seed was 1 and is now 2")
    );
}

/// Trains a model and returns its folder, which has the same name for every seed.
fn model_from_seed(scratch: &Path, seed: u64) -> PathBuf {
    let folder = scratch.join(seed.to_string()).join("model");
    let mut recipe = recipe(1);
    recipe.training.seed = seed;
    run(&recipe, &folder).unwrap();
    folder
}

#[test]
fn a_run_is_not_resumed_over_other_weights_of_the_model_that_it_adapts() {
    let scratch = tempdir().unwrap();
    let adapted = scratch.path().join("adapted");
    let mut original = recipe(1);
    original.training.init = Some(model_from_seed(scratch.path(), 1));
    run(&original, &adapted).unwrap();
    let weights = fs::read(adapted.join("model.safetensors")).unwrap();

    let mut replaced = recipe(1);
    replaced.training.init = Some(model_from_seed(scratch.path(), 2));
    run(&replaced, &adapted).expect("a finished run is left as it is");
    replaced.output.quantise = !original.output.quantise;
    let refusal = run(&replaced, &adapted).unwrap_err().to_string();
    assert!(refusal.contains("now has other weights"), "{refusal}");
    assert!(fs::read(adapted.join("model.safetensors")).unwrap() == weights);

    run(&original, &adapted).unwrap();
}

/// Leaves a checkpoint at the first step, without `init_checksum` as in format version 2.
#[cfg(feature = "models")]
fn start_without_init_checksum(recipe: &Recipe, folder: &Path) {
    use crate::train::checkpoint::{self, Checkpoint};
    use crate::train::setup;

    run_until(recipe, folder, |event| {
        matches!(event, Event::Started { .. })
    });
    let path = folder.join(checkpoint::FILE);
    let mut checkpoint = Checkpoint::load(&path, &setup::of(&trainer(recipe))).unwrap();
    checkpoint.progress.init_checksum = None;
    checkpoint.save(&path).unwrap();
}

#[cfg(feature = "models")]
#[test]
fn a_run_that_adapts_the_earlier_small_goes_on_only_with_a_folder() {
    let folder = tempdir().unwrap();
    let mut recipe = recipe(1);
    recipe.training.init = Some("small".into());
    start_without_init_checksum(&recipe, folder.path());

    let refusal = run(&recipe, folder.path()).unwrap_err().to_string();
    assert!(refusal.contains("checkpoint.safetensors"), "{refusal}");
    assert!(refusal.contains("the folder models/small"), "{refusal}");

    recipe.training.init = Some("models/small".into());
    run(&recipe, folder.path()).unwrap();
    assert!(folder.path().join("model.safetensors").exists());
}

#[test]
fn a_model_without_its_encoder_parses_like_one_with_it() {
    const TEXT: &str = "We left. The guard said\n\nthat it rained.";
    for (tuning, top_layers) in [
        (Tuning::Adapters, Some(1)),
        (Tuning::Full, Some(1)),
        (Tuning::Frozen, None),
    ] {
        let folder = tempdir().unwrap();
        let weights_size = || {
            fs::metadata(folder.path().join("model.safetensors"))
                .unwrap()
                .len()
        };
        let mut recipe = recipe(1);
        recipe.encoder.tuning = tuning;
        recipe.encoder.top_layers = top_layers;
        recipe.output.quantise = false;
        run(&recipe, folder.path()).unwrap();
        let size_with_encoder = weights_size();
        let parse_with_encoder = load(folder.path()).parse(TEXT).unwrap();

        recipe.output.include_encoder = false;
        run(&recipe, folder.path()).unwrap();
        assert!(weights_size() < size_with_encoder);
        assert_eq!(load(folder.path()).parse(TEXT).unwrap(), parse_with_encoder);
    }
}

#[test]
fn forests_gaps_single_edus_and_bare_segmentations_all_train() {
    let folder = tempdir().unwrap();
    let texts = ["We left", "\u{200b}", "as it rained.", "-LRB- So -RRB-"].repeat(2);
    let formats = [Format::Rs3, Format::Dep, Format::Conllu, Format::Json];
    for (seed, format) in (0..24).zip(formats.into_iter().cycle()) {
        let edus = 1 + seed as usize % 8;
        let tree = random_constituents(&mut fastrand::Rng::with_seed(seed), edus, true).tree();
        let contents = analysis(&texts[..edus], tree).write(format).unwrap();
        fs::write(folder.path().join(format!("{seed}.{format}")), contents).unwrap();
    }
    let mut recipe = recipe(1);
    recipe.data.train = Some(folder.path().into());
    recipe.data.dev = None;
    let started = run_and_note_start(&recipe, &folder.path().join("model"));
    assert!(matches!(
        started,
        Event::Started {
            train: 21,
            dev: 3,
            ..
        }
    ));
}

#[test]
fn a_loss_that_is_not_finite_stops_the_run_and_keeps_the_checkpoint() {
    let folder = tempdir().unwrap();
    let mut recipe = recipe(2);
    recipe.training.learning_rate = 1e30;
    let error = run(&recipe, folder.path()).unwrap_err();
    assert!(error.to_string().contains("not finite"));

    let checkpoint = Weights::open(&folder.path().join("checkpoint.safetensors")).unwrap();
    for array in checkpoint.read_all().unwrap().values() {
        assert!(array.values.iter().all(|value| value.is_finite()));
    }
}

/// The summed loss on the six toy documents, before any step.
fn starting_loss(trainer: &Trainer<'_>) -> f32 {
    (0..6)
        .map(|example| trainer.gradients(0, example).unwrap().unwrap().loss)
        .sum()
}

fn with_other_labels(mut corpus: Corpus) -> Corpus {
    for tree in corpus
        .train
        .iter_mut()
        .filter_map(|document| document.tree.as_mut())
    {
        tree.relabel(|name| format!("own-{}", &name[..1]));
    }
    corpus
}

fn assert_adapting_helps(afresh: &Recipe, model: &Path) {
    let mut adapting = afresh.clone();
    adapting.training.init = Some(model.into());
    let from_model = try_trainer(
        &adapting,
        with_other_labels(corpus(afresh)),
        exact_backend(),
    )
    .unwrap();
    let from_encoder =
        try_trainer(afresh, with_other_labels(corpus(afresh)), exact_backend()).unwrap();
    assert!(starting_loss(&from_model) < 0.8 * starting_loss(&from_encoder));
}

#[test]
fn a_finished_model_is_adapted_to_new_labels() {
    let folder = tempdir().unwrap();
    let mut recipe = recipe(12);
    recipe.training.learning_rate = 5e-3;
    run(&recipe, folder.path()).unwrap();
    assert_adapting_helps(&recipe, folder.path());
}

#[test]
fn borrowed_heads_replace_all_that_does_not_read_the_encoder() {
    let model = Path::new("tests/fixtures/v2/model");
    let config = ModelFiles::Folder(model).config(Config::parse).unwrap();
    let mut afresh = recipe(1);
    afresh.network = config.network;
    afresh.output.include_encoder = false;
    let mut borrowing = afresh.clone();
    borrowing.training.init_heads = Some(model.into());

    let starting_weights =
        |trainer: &Trainer<'_>| snapshot(&trainer.network.backend.bus, &trainer.vars).unwrap();
    let fresh = starting_weights(&trainer(&afresh));
    let borrower = trainer(&borrowing);
    assert!(!borrower.network.config.encoder.included);
    let stored = Weights::open(&model.join("model.safetensors")).unwrap();
    let input_weights = ["boundaries.slots", "edus.attention", "edus.pooled.weight"];
    for (name, array) in starting_weights(&borrower) {
        let is_of_a_head = borrower.network.shared_heads.weights.contains_key(&name);
        if is_of_a_head && !input_weights.contains(&name.as_str()) {
            let earlier = stored.read(&name, &array.shape).unwrap();
            assert_eq!(array.values, earlier, "{name}");
        } else {
            assert_eq!(array, fresh[&name], "{name}");
        }
    }
}

#[test]
fn heads_that_cannot_be_borrowed_are_refused() {
    let mut recipe = recipe(1);
    recipe.training.init_heads = Some("tests/fixtures/v2/model".into());
    recipe.network.hidden = 48;
    let error = try_trainer(&recipe, corpus(&recipe), exact_backend()).err();
    assert!(
        error
            .unwrap()
            .to_string()
            .contains("network.hidden must be")
    );

    recipe.training.init = recipe.training.init_heads.clone();
    let error = recipe.check().unwrap_err();
    assert!(error.to_string().contains("brings its own heads"));
}
