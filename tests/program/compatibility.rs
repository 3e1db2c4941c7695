//! What each format version stored must open for ever. Never regenerate `tests/fixtures/v1`, `v2`
//! or `v3`.

use std::fs;

use serde_json::Value;

use crate::support::{
    LINEAR_METHODS, Scratch, columns, edus, parse_text, read_json, read_text, rhetor,
};

const VERSION_FOLDERS: [&str; 2] = ["tests/fixtures/v1", "tests/fixtures/v2"];

/// Its model has several treebanks.
const VERSION_3: &str = "tests/fixtures/v3";

/// Parses the text of a stored result again, asserts that the tree is the same, and returns the
/// new result.
#[track_caller]
fn assert_parses_as_stored(model: &str, stored: &Value) -> Value {
    let parsed = parse_text(stored["text"].as_str().unwrap(), &["--model", model]);
    let keys = ["text", "head", "relation"];
    assert_eq!(columns(&parsed, &keys), columns(stored, &keys));
    assert_eq!(parsed["nodes"], stored["nodes"]);
    parsed
}

#[test]
fn a_model_of_each_version_parses_as_it_did() {
    for folder in VERSION_FOLDERS {
        let model = format!("{folder}/model");
        assert_parses_as_stored(&model, &read_json(format!("{folder}/parsed.json")));
        let config = read_json(format!("{model}/config.json"));
        let text = "data/sample.txt";
        for parser in config["parsers"].as_object().unwrap().keys() {
            rhetor(&["parse", text, "--model", &model, "--parser", parser]).ok();
        }
    }
}

fn without_edu_marks(conllu: &str) -> String {
    conllu.replace("B-seg", "O")
}

#[test]
fn a_model_of_each_feature_based_method_parses_as_it_did() {
    let stored_conllu = read_text("tests/fixtures/v2/tagged.conllu");
    for method in LINEAR_METHODS {
        let model = format!("tests/fixtures/v2/{method}");
        let stored = read_json(format!("{model}/parsed.json"));
        let parsed = assert_parses_as_stored(&model, &stored);

        // Confidence moves with every weight, so this notices a feature that is no longer found
        // under its stored name.
        for (edu, stored_edu) in edus(&parsed).iter().zip(edus(&stored)) {
            let confidence = edu["confidence"].as_f64().unwrap();
            let stored_confidence = stored_edu["confidence"].as_f64().unwrap();
            assert!((confidence - stored_confidence).abs() < 0.002, "{method}");
        }

        // The methods share their syntax, but not their EDUs.
        let text = stored["text"].as_str().unwrap();
        let conllu = rhetor(&["parse", "--text", text, "--model", &model, "--to", "conllu"]).ok();
        assert_eq!(
            without_edu_marks(&conllu),
            without_edu_marks(&stored_conllu)
        );
    }
}

#[test]
fn stored_json_opens_whole() {
    for name in ["v1/parsed", "v1/annotated", "v2/parsed", "v2/markup"] {
        let file = format!("tests/fixtures/{name}.json");
        let converted = rhetor(&["convert", &file, "--to", "json"]).json();
        assert_eq!(converted, read_json(&file));
    }
}

#[test]
fn a_checkpoint_of_each_version_resumes_and_saves_its_model() {
    for folder in VERSION_FOLDERS {
        let scratch = Scratch::new();
        let model = scratch.copy(&format!("{folder}/model"), "run");
        fs::remove_file(format!("{model}/model.safetensors")).unwrap();
        let recipe = format!("{folder}/recipe.toml");
        rhetor(&["train", &recipe, "-o", &model])
            .reports(0, &["its data stays as", "resuming at step 600 of 600"]);
        assert_parses_as_stored(&model, &read_json(format!("{folder}/parsed.json")));
    }
}

#[test]
fn a_model_and_a_checkpoint_of_several_treebanks_parse_as_they_did() {
    let stored = read_json(format!("{VERSION_3}/parsed.json"));
    assert_parses_as_stored(&format!("{VERSION_3}/model"), &stored);

    let scratch = Scratch::new();
    let model = scratch.copy(&format!("{VERSION_3}/model"), "run");
    fs::remove_file(format!("{model}/model.safetensors")).unwrap();
    let recipe = format!("{VERSION_3}/recipe.toml");
    rhetor(&["train", &recipe, "-o", &model]).reports(0, &["resuming at step"]);
    assert_parses_as_stored(&model, &stored);
}

/// A file of version 1 that claims to be of version 99.
fn with_later_version(file: &str) -> String {
    let contents = read_text(format!("tests/fixtures/v1/{file}"));
    contents.replace(r#""format_version": 1"#, r#""format_version": 99"#)
}

#[test]
fn later_versions_are_refused_with_advice() {
    let scratch = Scratch::new();
    let document = scratch.write("a.json", with_later_version("parsed.json"));
    rhetor(&["convert", &document, "--to", "rsd"]).fails(1, &["version 99", "upgrade"]);

    scratch.write("model/config.json", with_later_version("model/config.json"));
    let model = scratch.path("model");
    rhetor(&["parse", "--text", "x", "--model", &model]).fails(1, &["version 99", "upgrade"]);
}
