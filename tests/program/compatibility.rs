//! What each format version stored must open for ever. Never regenerate `tests/fixtures/v1` or `v2`.

use crate::{Scratch, column, rhetor};

const FOLDERS: [&str; 2] = ["tests/fixtures/v1", "tests/fixtures/v2"];

fn stored(file: &str) -> serde_json::Value {
    std::fs::read_to_string(file).unwrap().parse().unwrap()
}

#[track_caller]
fn assert_parses_as_it_did(folder: &str, model: &str) {
    let stored = stored(&format!("{folder}/parsed.json"));
    let parsed = rhetor(&[
        "parse",
        "--text",
        stored["text"].as_str().unwrap(),
        "--model",
        model,
        "--to",
        "json",
    ])
    .json();
    assert_eq!(
        (
            column(&parsed, &["text", "head", "relation"]),
            &parsed["nodes"]
        ),
        (
            column(&stored, &["text", "head", "relation"]),
            &stored["nodes"]
        )
    );
}

#[test]
fn a_model_of_each_version_parses_as_it_did() {
    for folder in FOLDERS {
        let model = format!("{folder}/model");
        assert_parses_as_it_did(folder, &model);
        for parser in stored(&format!("{model}/config.json"))["parsers"]
            .as_object()
            .unwrap()
            .keys()
        {
            rhetor(&[
                "parse",
                "data/sample.txt",
                "--model",
                &model,
                "--parser",
                parser,
            ])
            .ok();
        }
    }
}

/// Confidence moves with every weight, so this notices a feature that is no longer found under its stored name.
#[test]
fn a_model_of_each_feature_based_method_parses_as_it_did() {
    for method in ["li2014", "joty2012", "wang2017", "sagae2009", "morey2018"] {
        let model = format!("tests/fixtures/v2/{method}");
        assert_parses_as_it_did(&model, &model);
        let stored = stored(&format!("{model}/parsed.json"));
        let parse = |format| {
            rhetor(&[
                "parse",
                "--text",
                stored["text"].as_str().unwrap(),
                "--model",
                &model,
                "--to",
                format,
            ])
        };
        for (now, then) in parse("json").json()["edus"]
            .as_array()
            .unwrap()
            .iter()
            .zip(stored["edus"].as_array().unwrap())
        {
            assert!(
                (now["confidence"].as_f64().unwrap() - then["confidence"].as_f64().unwrap()).abs()
                    < 0.002,
                "{method}"
            );
        }
        // The methods share their syntax, but not their EDUs.
        let tagged = std::fs::read_to_string("tests/fixtures/v2/tagged.conllu").unwrap();
        assert_eq!(
            parse("conllu").ok().replace("B-seg", "O"),
            tagged.replace("B-seg", "O")
        );
    }
}

#[test]
fn stored_json_opens_whole() {
    for name in ["v1/parsed", "v1/annotated", "v2/parsed", "v2/markup"] {
        let file = format!("tests/fixtures/{name}.json");
        assert_eq!(
            rhetor(&["convert", &file, "--to", "json"]).json(),
            stored(&file)
        );
    }
}

#[test]
fn a_checkpoint_of_each_version_resumes_and_saves_its_model() {
    for folder in FOLDERS {
        let scratch = Scratch::new();
        let run = scratch.copy(&format!("{folder}/model"), "run");
        std::fs::remove_file(format!("{run}/model.safetensors")).unwrap();
        let ran = rhetor(&["train", &format!("{folder}/recipe.toml"), "-o", &run]);
        assert!(
            ran.status == 0 && ran.err.contains("resuming at step 600 of 600"),
            "{ran:?}"
        );
        assert_parses_as_it_did(folder, &run);
    }
}

#[test]
fn later_versions_are_refused_with_advice() {
    let scratch = Scratch::new();
    let later = |file: &str| {
        std::fs::read_to_string(format!("tests/fixtures/v1/{file}"))
            .unwrap()
            .replace(r#""format_version": 1"#, r#""format_version": 99"#)
    };
    rhetor(&[
        "convert",
        &scratch.write("a.json", later("parsed.json")),
        "--to",
        "rsd",
    ])
    .fails(1, &["version 99", "upgrade"]);
    scratch.write("model/config.json", later("model/config.json"));
    rhetor(&["parse", "--text", "x", "--model", &scratch.path("model")])
        .fails(1, &["version 99", "upgrade"]);
}
