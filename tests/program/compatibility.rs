//! What format version 1 stored must open for ever. Never regenerate `tests/fixtures/v1`.

use crate::{Scratch, column, rhetor};

const FOLDER: &str = "tests/fixtures/v1";

#[test]
fn a_version_1_model_parses_as_it_did() {
    let stored: serde_json::Value = std::fs::read_to_string(format!("{FOLDER}/parsed.json")).unwrap().parse().unwrap();
    let parsed = rhetor(&[
        "parse",
        "--text",
        stored["text"].as_str().unwrap(),
        "--model",
        &format!("{FOLDER}/model"),
        "--to",
        "json",
    ])
    .json();
    assert_eq!(
        (column(&parsed, &["text", "head", "relation"]), &parsed["nodes"]),
        (column(&stored, &["text", "head", "relation"]), &stored["nodes"])
    );
}

#[test]
fn version_1_json_opens_whole() {
    for name in ["parsed.json", "annotated.json"] {
        let file = format!("{FOLDER}/{name}");
        assert_eq!(
            rhetor(&["convert", &file, "--to", "json"]).json(),
            std::fs::read_to_string(&file).unwrap().parse::<serde_json::Value>().unwrap()
        );
    }
}

#[test]
fn a_version_1_checkpoint_resumes() {
    let scratch = Scratch::new();
    let ran =
        rhetor(&["train", &format!("{FOLDER}/recipe.toml"), "-o", &scratch.copy(&format!("{FOLDER}/model"), "run")]);
    assert!(ran.status == 0 && ran.err.contains("resuming at step 600 of 600"), "{ran:?}");
}

#[test]
fn later_versions_are_refused_with_advice() {
    let scratch = Scratch::new();
    let later = |file: &str| {
        std::fs::read_to_string(format!("{FOLDER}/{file}"))
            .unwrap()
            .replace(r#""format_version": 1"#, r#""format_version": 99"#)
    };
    rhetor(&["convert", &scratch.write("a.json", later("parsed.json")), "--to", "rsd"])
        .fails(1, &["version 99", "upgrade"]);
    scratch.write("model/config.json", later("model/config.json"));
    rhetor(&["parse", "--text", "x", "--model", &scratch.path("model")]).fails(1, &["version 99", "upgrade"]);
}
