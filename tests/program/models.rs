//! The shipped models, and models that cannot be loaded.

use std::fs;

use serde_json::json;

use crate::support::{
    Outcome, PARSERS, Scratch, TINY_MODEL, assert_contains, columns, files, parse_file, parse_text,
    rhetor, truncate_file,
};

fn folder_bytes(folder: &str) -> u64 {
    files(folder)
        .iter()
        .map(|file| file.metadata().unwrap().len())
        .sum()
}

fn parse_with_model(model: &str) -> Outcome {
    rhetor(&["parse", "--text", "x", "--model", model])
}

#[test]
fn the_built_in_model_is_listed_and_whole() {
    let listing = rhetor(&["models"]).ok();
    assert!(listing.starts_with("small\n"), "{listing}");
    assert_contains(&listing, "non-commercial");
    for parser in PARSERS {
        assert_contains(&listing, parser);
    }
    assert!(folder_bytes("models/small") <= 40_000_000);
    assert!(folder_bytes("models/multi") <= 16_000_000);
    // They must fit into a wheel of 100 MB, in which they shrink by 8% and the code takes 10 MB.
    assert!(folder_bytes("models") < 95_000_000);

    // Loading it as a folder verifies its checksum.
    let from_folder = parse_file("data/notice.txt", &["--model", "models/small"]);
    let built_in = parse_file("data/notice.txt", &[]);
    assert_eq!(from_folder, built_in);
}

#[test]
fn what_is_no_model_is_named() {
    parse_with_model("huge").fails(1, &["unknown model huge", "small"]);
    parse_with_model("tests/fixtures/encoder").fails(1, &["not a rhetor model"]);
}

#[test]
fn a_model_with_a_truncated_or_foreign_file_ends_in_advice() {
    let scratch = Scratch::new();
    let advice = "copy the model's whole folder";
    for file in ["config.json", "model.safetensors", "tokenizer.json"] {
        let model = scratch.copy("tests/fixtures/v1/model", "model");
        truncate_file(format!("{model}/{file}"), 900);
        parse_with_model(&model).fails(1, &[file, advice]);
    }

    let model = scratch.copy(TINY_MODEL, "mixed");
    let older_weights = "tests/fixtures/v1/model/model.safetensors";
    fs::copy(older_weights, format!("{model}/model.safetensors")).unwrap();
    parse_with_model(&model).fails(1, &["is missing", advice]);
}

#[test]
#[ignore = "needs the model hub"]
fn hub_the_models_with_signals_fetch_their_encoders_and_parse() {
    for model in ["tiny", "base", "large"] {
        let document = parse_text("We left because it rained.", &["--model", model]);
        let tree = columns(&document, &["head", "relation"]);
        assert_eq!(tree, json!([[0, "root"], [1, "causal-cause"]]), "{model}");
        let signal = &document["signals"][0];
        assert_eq!(signal["type"], "dm", "{model}");
        assert_eq!(signal["tokens"], json!([[8, 15]]), "{model}");
    }
}

#[test]
#[ignore = "needs the model hub"]
fn hub_the_scidtb_model_parses_an_abstract() {
    let text = "We propose a new method to parse scientific abstracts. \
                Experiments show that it beats strong baselines.";
    let document = parse_text(text, &["--model", "scidtb"]);
    let expected = json!([
        [0, "root"],
        [1, "enablement"],
        [4, "attribution"],
        [1, "evaluation"]
    ]);
    assert_eq!(columns(&document, &["head", "relation"]), expected);
}
