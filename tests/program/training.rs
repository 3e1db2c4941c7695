//! `train`, with the tiny encoder.

use std::process::Stdio;
use std::time::Duration;

use crate::{Scratch, command, files, input, rhetor};

const TINY: &str = "[network]\nwindow = 32\ncontext = 4\nhidden = 12\ndilations = [1]\n";

fn train<'a>(recipe: &'a str, data: &'a str, folder: &'a str, epochs: &'a str) -> Vec<&'a str> {
    vec![
        "train",
        recipe,
        "--encoder",
        "tests/fixtures/encoder",
        "--train",
        data,
        "--epochs",
        epochs,
        "-o",
        folder,
    ]
}

#[test]
fn a_run_that_is_killed_again_and_again_ends_as_an_unbroken_one() {
    let scratch = Scratch::new();
    let (recipe, [whole, broken]) = (
        scratch.write("r.toml", TINY),
        ["whole", "broken"].map(|name| scratch.path(name)),
    );
    rhetor(&train(&recipe, "data/toy/train", &whole, "12")).ok();
    // Each attempt gets longer, so that on any machine one of them finishes.
    let finishes = |attempt: &u32| {
        let mut child = command(&train(&recipe, "data/toy/train", &broken, "12"))
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(Duration::from_millis(10).mul_f64(1.3f64.powi(*attempt as i32)));
        child.kill().unwrap();
        let status = child.wait().unwrap();
        assert!(status.success() || status.code().is_none(), "{status}");
        status.success()
    };
    assert!((0..).find(finishes).unwrap() > 0);
    for file in [
        "model.safetensors",
        "config.json",
        "curves.jsonl",
        "curves.svg",
    ] {
        assert!(
            std::fs::read(format!("{whole}/{file}")).unwrap()
                == std::fs::read(format!("{broken}/{file}")).unwrap(),
            "{file}"
        );
    }
    assert_eq!(
        std::fs::read_to_string(format!("{whole}/curves.jsonl"))
            .unwrap()
            .lines()
            .count(),
        12
    );
}

#[test]
fn a_finished_model_is_left_alone_and_other_settings_or_data_are_refused() {
    let scratch = Scratch::new();
    let (recipe, data, folder) = (
        scratch.write("r.toml", TINY),
        scratch.copy("data/toy/train", "data"),
        scratch.path("run"),
    );
    let said = |epochs: &str| rhetor(&train(&recipe, &data, &folder, epochs)).err;
    said("1");
    let written = || {
        std::fs::metadata(format!("{folder}/model.safetensors"))
            .unwrap()
            .modified()
            .unwrap()
    };
    let first = written();
    assert!(
        said("1").contains("already finished")
            && said("2").contains("training.epochs was 1 and is now 2")
    );
    let file = &files(&data)[0];
    std::fs::write(
        file,
        std::fs::read_to_string(file)
            .unwrap()
            .replace("</segment>", " too</segment>"),
    )
    .unwrap();
    assert!(said("1").contains("data.checksum was"));
    std::fs::remove_file(format!("{folder}/checkpoint.safetensors")).unwrap();
    assert!(said("1").contains("holds a model and no checkpoint") && written() == first);
}

#[test]
fn a_treebank_of_bare_dependencies_gives_the_parsers_that_it_can_teach() {
    let scratch = Scratch::new();
    let (recipe, data, folder) = (
        scratch.write("r.toml", TINY),
        scratch.path("data"),
        scratch.path("run"),
    );
    rhetor(&[
        "convert",
        "data/toy/train",
        &input("discontinuous.rs3"),
        "--to",
        "dep",
        "-o",
        &data,
    ])
    .ok();
    rhetor(&train(&recipe, &data, &folder, "1")).ok();
    let parse = |parser: &str| {
        rhetor(&[
            "parse",
            "data/sample.txt",
            "--model",
            &folder,
            "--parser",
            parser,
            "--to",
            "json",
        ])
    };
    assert_eq!(parse("mst").json()["inferred"][0], "order");
    parse("chart").fails(
        1,
        &["no chart parser", "it has eisner, mst, dep-chain, dep-tree"],
    );
}

#[test]
fn cross_validation_scores_every_document_once() {
    let scratch = Scratch::new();
    let (recipe, folder) = (scratch.write("r.toml", TINY), scratch.path("run"));
    let ran = rhetor(
        &[
            &train(&recipe, "data/toy/train", &folder, "1")[..],
            &["--folds", "2"],
        ]
        .concat(),
    );
    assert!(
        ran.status == 0 && ran.err.contains("all folds, held out"),
        "{ran:?}"
    );
    let summary: serde_json::Value = std::fs::read_to_string(format!("{folder}/folds.json"))
        .unwrap()
        .parse()
        .unwrap();
    let scored = rhetor(&[
        "eval",
        "data/toy/train",
        &format!("{folder}/predictions"),
        "--json",
    ])
    .json();
    assert_eq!(scored["documents"], files("data/toy/train").len());
    assert!(
        (scored["parseval"]["span"]["f1"].as_f64().unwrap()
            - summary["pooled"]["span"].as_f64().unwrap())
        .abs()
            < 0.01
    );
}

/// The recipe with a tiny network, in another folder.
fn shrunk(scratch: &Scratch, name: &str) -> String {
    let mut recipe: toml::Table = std::fs::read_to_string(format!("data/recipes/{name}"))
        .unwrap()
        .parse()
        .unwrap();
    recipe.extend(TINY.parse::<toml::Table>().unwrap());
    scratch.write(name, recipe.to_string())
}

#[test]
fn the_recipes_for_rst_dt_and_for_a_gpu_run() {
    let (scratch, tree) = (
        Scratch::new(),
        std::fs::read(input("treebank-style.out.dis")).unwrap(),
    );
    for name in [
        "TRAINING/wsj_0600.out",
        "TRAINING/wsj_0601.out",
        "TRAINING/file1",
        "TEST/wsj_0602.out",
    ] {
        let file = |extension: &str, contents: &[u8]| {
            scratch.write(
                &format!("RSTtrees-WSJ-main-1.0/{name}{extension}"),
                contents,
            )
        };
        let edus = rhetor(&["convert", &file(".dis", &tree), "--to", "edus"]).ok();
        [".edus", "", ".rst/0001.rst"]
            .into_iter()
            .for_each(|extension| drop(file(extension, edus.as_bytes())));
    }
    let (model, test, parsed) = (
        scratch.path("run"),
        scratch.path("RSTtrees-WSJ-main-1.0/TEST"),
        scratch.path("parsed"),
    );
    let arguments = [
        "train",
        &shrunk(&scratch, "rst-dt.toml"),
        "--encoder",
        "tests/fixtures/encoder",
        "--epochs",
        "1",
        "-o",
        &model,
    ];
    let ran = crate::run(command(&arguments).env("RST_DT", scratch.path("")), "");
    assert!(
        ran.status == 0 && ran.err.contains("2 documents, 1 for dev"),
        "{ran:?}"
    );
    rhetor(&[
        "parse", &test, "--from", "dis", "--model", &model, "--to", "json", "-o", &parsed,
    ])
    .ok();
    let scored = rhetor(&["eval", &test, &parsed, "--json"]).json();
    assert!(scored["documents"] == 1 && scored["relation_map"] == "rst-dt");
    rhetor(&train(
        &shrunk(&scratch, "gpu.toml"),
        "data/toy/train",
        &scratch.path("full"),
        "1",
    ))
    .ok();
}
