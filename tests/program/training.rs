//! `train`, with the tiny encoder.

use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

use crate::support::{
    Outcome, Scratch, assert_contains, command, files, input_fixture, parse_file, read_bytes,
    read_json, read_text, replace_in_file, rhetor, rhetor_with, run,
};

const TINY_ENCODER: &str = "tests/fixtures/encoder";
const TINY_NETWORK: &str = "[network]\nwindow = 32\ncontext = 4\nhidden = 12\ndilations = [1]\n";
const TOY_TREEBANK: &str = "data/toy/train";

/// The paths of one training run.
struct Training {
    recipe: String,
    data: String,
    model: String,
}

impl Training {
    /// A tiny network on the toy treebank, into the scratch folder `name`.
    fn new(scratch: &Scratch, name: &str) -> Self {
        Self {
            recipe: scratch.write("r.toml", TINY_NETWORK),
            data: TOY_TREEBANK.to_owned(),
            model: scratch.path(name),
        }
    }

    fn command(&self, epochs: usize) -> Command {
        let mut command = command(&["train", &self.recipe]);
        command
            .args(["--encoder", TINY_ENCODER, "--train", &self.data])
            .args(["--epochs", &epochs.to_string(), "-o", &self.model]);
        command
    }

    fn run(&self, epochs: usize) -> Outcome {
        run(&mut self.command(epochs), "")
    }

    /// The path of a file in the model's folder.
    fn file(&self, name: &str) -> String {
        format!("{}/{name}", self.model)
    }
}

/// Kills a command after `delay`, and says whether it had finished by then.
fn finishes_within(mut command: Command, delay: Duration) -> bool {
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    thread::sleep(delay);
    child.kill().unwrap();
    let status = child.wait().unwrap();
    let was_killed = status.code().is_none();
    assert!(status.success() || was_killed, "{status}");
    status.success()
}

#[test]
fn a_run_that_is_killed_again_and_again_ends_as_an_unbroken_one() {
    let epochs = 12;
    let scratch = Scratch::new();
    let unbroken = Training::new(&scratch, "whole");
    unbroken.run(epochs).ok();

    // Each attempt gets longer, so that on any machine one of them finishes.
    let broken = Training::new(&scratch, "broken");
    let mut delay = Duration::from_millis(10);
    let mut kills = 0;
    while !finishes_within(broken.command(epochs), delay) {
        delay = delay.mul_f64(1.3);
        kills += 1;
    }
    assert!(kills > 0);

    for name in [
        "model.safetensors",
        "config.json",
        "curves.jsonl",
        "curves.svg",
    ] {
        let expected = read_bytes(unbroken.file(name));
        assert!(read_bytes(broken.file(name)) == expected, "{name}");
    }
    let curves = read_text(unbroken.file("curves.jsonl"));
    assert_eq!(curves.lines().count(), epochs);
}

fn modification_time(file: &str) -> SystemTime {
    fs::metadata(file).unwrap().modified().unwrap()
}

#[test]
fn a_finished_model_is_left_alone_and_other_settings_or_data_are_refused() {
    let scratch = Scratch::new();
    let training = Training {
        data: scratch.copy(TOY_TREEBANK, "data"),
        ..Training::new(&scratch, "run")
    };
    training.run(1).ok();
    let weights = training.file("model.safetensors");
    let first_written = modification_time(&weights);

    assert_contains(&training.run(1).stderr, "already finished");
    assert_contains(
        &training.run(2).stderr,
        "training.epochs was 1 and is now 2",
    );

    replace_in_file(&files(&training.data)[0], "</segment>", " too</segment>");
    assert_contains(&training.run(1).stderr, "data.checksum was");

    fs::remove_file(training.file("checkpoint.safetensors")).unwrap();
    assert_contains(&training.run(1).stderr, "holds a model and no checkpoint");
    assert_eq!(modification_time(&weights), first_written);
}

#[test]
fn an_unknown_key_in_a_recipe_is_named_with_its_line() {
    let scratch = Scratch::new();
    let recipe = scratch.write("r.toml", "[training]\nepoch = 3\n");
    rhetor(&["train", &recipe, "-o", &scratch.path("run")]).fails(1, &["r.toml: line 2", "epoch"]);
}

#[test]
fn a_treebank_of_bare_dependencies_gives_the_parsers_that_it_can_teach() {
    let scratch = Scratch::new();
    let training = Training {
        data: scratch.path("data"),
        ..Training::new(&scratch, "run")
    };
    let convert = ["convert", TOY_TREEBANK, &input_fixture("discontinuous.rs3")];
    rhetor_with(&convert, &["--to", "dep", "-o", &training.data]).ok();
    training.run(1).ok();

    let text = "data/sample.txt";
    let model = &training.model;
    let document = parse_file(text, &["--model", model, "--parser", "mst"]);
    assert_eq!(document["inferred"][0], "order");

    let parse = ["parse", text, "--to", "json"];
    let available = "it has eisner, mst, dep-chain, dep-tree";
    rhetor_with(&parse, &["--model", model, "--parser", "chart"])
        .fails(1, &["no chart parser", available]);
}

#[test]
fn cross_validation_scores_every_document_once() {
    let scratch = Scratch::new();
    let training = Training::new(&scratch, "run");
    let outcome = run(training.command(1).args(["--folds", "2"]), "");
    outcome.reports(0, &["all folds, held out"]);

    let predictions = training.file("predictions");
    let report = rhetor(&["eval", TOY_TREEBANK, &predictions, "--json"]).json();
    assert_eq!(report["documents"], files(TOY_TREEBANK).len());

    let summary = read_json(training.file("folds.json"));
    let pooled_f1 = summary["pooled"]["span"].as_f64().unwrap();
    let evaluated_f1 = report["parseval"]["span"]["f1"].as_f64().unwrap();
    assert!((evaluated_f1 - pooled_f1).abs() < 0.01);
}

/// Copies a shipped recipe to the scratch folder, with the tiny network in place of its own.
fn shrink_recipe(scratch: &Scratch, name: &str) -> String {
    let mut recipe: toml::Table = read_text(format!("data/recipes/{name}")).parse().unwrap();
    let tiny_network: toml::Table = TINY_NETWORK.parse().unwrap();
    recipe.extend(tiny_network);
    scratch.write(name, recipe.to_string())
}

/// Lays out four copies of one tree as the RST Discourse Treebank does, with the other files that
/// lie beside each tree there.
fn write_mock_rst_dt(scratch: &Scratch) {
    let template = read_text(input_fixture("treebank-style.out.dis"));
    for document in [
        "TRAINING/wsj_0600.out",
        "TRAINING/wsj_0601.out",
        "TRAINING/file1",
        "TEST/wsj_0602.out",
    ] {
        let stem = format!("RSTtrees-WSJ-main-1.0/{document}");
        // Documents with the same text would stay on one side of the split.
        let tree = template.replacen("_!", &format!("_!{document} "), 1);
        let tree_file = scratch.write(&format!("{stem}.dis"), &tree);
        let edus = rhetor(&["convert", &tree_file, "--to", "edus"]).ok();
        for ending in [".edus", "", ".rst/0001.rst"] {
            scratch.write(&format!("{stem}{ending}"), &edus);
        }
    }
}

#[test]
fn the_recipe_for_rst_dt_runs() {
    let scratch = Scratch::new();
    write_mock_rst_dt(&scratch);
    let model = scratch.path("run");
    let mut train = command(&["train", &shrink_recipe(&scratch, "rst-dt.toml")]);
    train
        .args(["--encoder", TINY_ENCODER, "--epochs", "1", "-o", &model])
        .env("RST_DT", scratch.path(""));
    run(&mut train, "").reports(0, &["2 documents, 1 for dev"]);

    let test_set = scratch.path("RSTtrees-WSJ-main-1.0/TEST");
    let parsed = scratch.path("parsed");
    let parse = ["parse", &test_set, "--from", "dis", "--model", &model];
    rhetor_with(&parse, &["--to", "json", "-o", &parsed]).ok();
    let report = rhetor(&["eval", &test_set, &parsed, "--json"]).json();
    assert_eq!(report["documents"], 1);
    assert_eq!(report["relation_map"], "rst-dt");
}

#[test]
fn the_recipe_for_a_gpu_runs() {
    let scratch = Scratch::new();
    let training = Training {
        recipe: shrink_recipe(&scratch, "gpu.toml"),
        ..Training::new(&scratch, "run")
    };
    training.run(1).ok();
}

/// The toy treebank, with each document a second time in upper case.
fn toy_treebank_twice(scratch: &Scratch) -> String {
    for file in files(TOY_TREEBANK) {
        let mut document = rhetor(&["convert", file.to_str().unwrap(), "--to", "json"]).json();
        let name = document["id"].as_str().unwrap().to_owned();
        scratch.write(&format!("twice/{name}-1.json"), document.to_string());
        document["text"] = document["text"].as_str().unwrap().to_uppercase().into();
        for edu in document["edus"].as_array_mut().unwrap() {
            edu["text"] = edu["text"].as_str().unwrap().to_uppercase().into();
        }
        scratch.write(&format!("twice/{name}-2.json"), document.to_string());
    }
    scratch.path("twice")
}

#[test]
fn documents_with_the_same_text_are_held_out_together() {
    let scratch = Scratch::new();
    let training = Training {
        data: toy_treebank_twice(&scratch),
        ..Training::new(&scratch, "run")
    };
    // By position, each fold would have one copy of all six texts, and one document for dev.
    let outcome = run(training.command(1).args(["--folds", "2"]), "");
    outcome.reports(0, &["4 documents, 2 for dev"]);
    assert!(!outcome.stderr.contains("too high"), "{}", outcome.stderr);

    run(training.command(1).args(["--folds", "7"]), "").fails(1, &["6 different texts"]);
}

#[test]
fn held_out_documents_in_the_training_set_get_warnings() {
    let scratch = Scratch::new();
    scratch.copy(TOY_TREEBANK, "data/train");
    let dev = scratch.copy("data/toy/dev", "data/dev");
    let training = Training {
        data: scratch.path("data"),
        ..Training::new(&scratch, "run")
    };
    let count = files(&dev).len();
    run(training.command(1).args(["--dev", &dev]), "").reports(
        0,
        &[
            &format!("{dev} is trained on too"),
            &format!("{count} of the {count} dev documents have their text in the training set"),
        ],
    );
}
