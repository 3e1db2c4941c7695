//! `parse`, `segment` and `models`, with the built-in model.

use serde_json::{Value, json};

use crate::{Scratch, column, command, files, input, rhetor, run};

const PARSERS: [&str; 8] = [
    "combined",
    "two-stage",
    "shift-reduce",
    "chart",
    "eisner",
    "mst",
    "dep-chain",
    "dep-tree",
];

fn parse(file: &str, options: &[&str]) -> Value {
    rhetor(&[&["parse", file, "--to", "json"], options].concat()).json()
}

fn words(document: &Value) -> Vec<String> {
    let squeeze = |text: &Value| {
        text.as_str()
            .unwrap()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    };
    column(document, &["text"])
        .as_array()
        .unwrap()
        .iter()
        .map(squeeze)
        .collect()
}

#[test]
fn every_parser_gives_the_documented_json() {
    for parser in PARSERS {
        let mut document = rhetor(&[
            "parse",
            "--text",
            "We left because it rained.",
            "--to",
            "json",
            "--parser",
            parser,
        ])
        .json();
        for edu in document["edus"].as_array_mut().unwrap() {
            assert!(
                (0.0..=1.0).contains(
                    &edu.as_object_mut()
                        .unwrap()
                        .remove("confidence")
                        .unwrap()
                        .as_f64()
                        .unwrap()
                )
            );
        }
        let expected = json!({"format_version": 1, "id": "text", "text": "We left because it rained.",
            "edus": [
                {"id": 1, "start": 0, "end": 7, "text": "We left", "sentence": 1, "paragraph": 1,
                 "head": 0, "relation": "root", "nuclearity": "nucleus", "order": 0},
                {"id": 2, "start": 8, "end": 26, "text": "because it rained.", "sentence": 1, "paragraph": 1,
                 "head": 1, "relation": "causal-cause", "nuclearity": "satellite", "order": 0}],
            "nodes": [
                {"id": 1, "parent": 0, "first": 1, "last": 2, "role": "root", "relation": null},
                {"id": 2, "parent": 1, "first": 1, "last": 1, "role": "nucleus", "relation": "span"},
                {"id": 3, "parent": 1, "first": 2, "last": 2, "role": "satellite", "relation": "causal-cause"}]});
        assert_eq!(document, expected, "{parser}");
    }
}

#[test]
fn layout_and_encoding_do_not_change_the_tree() {
    let keys = [
        "sentence",
        "paragraph",
        "head",
        "relation",
        "order",
        "confidence",
    ];
    let clean = parse(&input("clean.txt"), &[]);
    assert_eq!(words(&clean)[0], "Footbridge to reopen");
    assert_eq!(
        column(&clean, &["paragraph"])
            .as_array()
            .unwrap()
            .last()
            .unwrap(),
        3
    );
    for name in [
        "hard-wrapped",
        "many-blank-lines",
        "notepad-utf16",
        "paragraph-per-line",
    ] {
        let same = parse(&input(&format!("same-{name}.txt")), &[]);
        assert_eq!(
            (words(&same), column(&same, &keys)),
            (words(&clean), column(&clean, &keys)),
            "{name}"
        );
    }
    assert_eq!(
        words(&parse(&input("windows-1252.txt"), &[]))[0],
        "Zoë’s café closed early"
    );
}

#[test]
fn the_best_trees_are_ranked_and_the_first_is_the_charts() {
    let lines = rhetor(&["parse", "data/notice.txt", "--best", "5"]).ok();
    let trees: Vec<Value> = lines.lines().map(|line| line.parse().unwrap()).collect();
    assert!(
        trees
            .iter()
            .map(|tree| tree["rank"].as_u64().unwrap())
            .eq(1..=5)
    );
    let probabilities: Vec<_> = trees
        .iter()
        .map(|tree| tree["probability"].as_f64().unwrap())
        .collect();
    assert!(
        probabilities.is_sorted_by(|a, b| a >= b)
            && probabilities[4] > 0.0
            && probabilities.iter().sum::<f64>() <= 1.0
    );
    assert_eq!(
        trees[0]["edus"],
        parse("data/notice.txt", &["--parser", "chart"])["edus"]
    );
    assert_eq!(
        rhetor(&["parse", "--text", "Hello", "--best", "3"])
            .ok()
            .lines()
            .count(),
        1
    );
    rhetor(&["parse", "--text", "x", "--best", "2", "--parser", "mst"]).fails(2, &["chart"]);
}

#[test]
fn sentences_get_a_tree_each() {
    for parser in PARSERS {
        let document = parse("data/sample.txt", &["--sentences", "--parser", parser]);
        let roots = document["edus"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|edu| edu["head"] == 0);
        let last = column(&document, &["sentence"])
            .as_array()
            .unwrap()
            .last()
            .unwrap()
            .as_u64()
            .unwrap();
        assert!(
            last > 3
                && roots
                    .map(|edu| edu["sentence"].as_u64().unwrap())
                    .eq(1..=last),
            "{parser}"
        );
    }
}

#[test]
fn tiny_and_awkward_texts_read_back_from_every_format() {
    let parser = rhetor::Parser::new().unwrap();
    for name in ["one-word.txt", "one-edu.txt", "markup.txt"] {
        let analysis = parser
            .parse(&std::fs::read_to_string(input(name)).unwrap())
            .unwrap();
        assert_eq!(analysis.edus().len() == 1, name.starts_with("one"));
        for format in [
            "edus", "conllu", "tok", "json", "jsonl", "rs3", "rs4", "dis", "rsd", "dep",
        ] {
            let format = rhetor::Format::of_path(format!("x.{format}")).unwrap();
            let back = rhetor::Analysis::read(
                analysis.write(format).unwrap().as_bytes(),
                format,
                &mut Vec::new(),
            )
            .unwrap();
            assert!(
                back[0]
                    .edus()
                    .iter()
                    .map(|edu| edu.text)
                    .eq(analysis.edus().iter().map(|edu| edu.text)),
                "{name} as {format}"
            );
        }
    }
    assert_eq!(
        rhetor(&["parse", &input("one-word.txt")]).ok(),
        "[1] Hello\n"
    );
}

#[test]
fn given_boundaries_are_kept() {
    let odd = "We\nleft because it\nrained.\n";
    assert_eq!(
        words(
            &run(
                &mut command(&["parse", "--from", "edus", "--to", "json"]),
                odd
            )
            .json()
        ),
        ["We", "left because it", "rained."]
    );
    let conllu = run(
        &mut command(&["convert", "--from", "edus", "--to", "conllu"]),
        odd,
    )
    .ok();
    assert_eq!(
        run(&mut command(&["segment", "--from", "conllu"]), &conllu).ok(),
        odd
    );
    let unmarked = conllu
        .replace("Seg=B-seg", "A=1")
        .replace("Seg=O", "A=1")
        .replace("We\t_", "We\twe");
    let marked = run(
        &mut command(&["segment", "-", "--from", "conllu", "--to", "conllu"]),
        &unmarked,
    )
    .ok();
    assert!(
        marked.contains("We\twe\t")
            && marked.contains("because\t_\t_\t_\t_\t_\t_\t_\tA=1|Seg=B-seg"),
        "{marked}"
    );
}

#[test]
fn the_tree_depends_on_neither_threads_nor_company() {
    let scratch = Scratch::new();
    let long = scratch.write(
        "long.txt",
        std::fs::read_to_string("data/sample.txt")
            .unwrap()
            .repeat(12),
    );
    let alone = rhetor(&["parse", &long, "--to", "jsonl", "--threads", "1"]).ok();
    let among_others = rhetor(&[
        "parse",
        "data/notice.txt",
        &long,
        "data/sample.txt",
        "--to",
        "jsonl",
        "--threads",
        "5",
    ])
    .ok();
    assert!(among_others.lines().nth(1) == Some(alone.trim_end()));
}

#[test]
fn full_precision_agrees_on_a_plain_sentence() {
    let [fast, full] = [&[][..], &["--full-precision"]].map(|options| {
        column(
            &parse(&input("windows-1252.txt"), options),
            &["text", "head", "relation"],
        )
    });
    assert_eq!(fast, full);
}

#[test]
fn the_drawing_keeps_to_the_width() {
    let drawn = run(
        command(&["parse", "data/sample.txt"]).env("COLUMNS", "50"),
        "",
    )
    .ok();
    assert!(
        drawn.lines().all(|line| line.chars().count() <= 50) && drawn.contains("borrow."),
        "{drawn}"
    );
}

#[test]
fn errors_are_one_line_that_names_the_cause() {
    let scratch = Scratch::new();
    rhetor(&["parse", "absent.txt"]).fails(1, &["absent.txt", "os error 2"]);
    rhetor(&["parse", &scratch.write("empty.txt", "")]).fails(1, &["empty.txt", "no text"]);
    rhetor(&["parse", "--text", "x", "--model", "huge"]).fails(1, &["unknown model huge", "small"]);
    rhetor(&["parse", "--text", "x", "--model", "tests/fixtures/encoder"])
        .fails(1, &["not a rhetor model"]);
    rhetor(&["segment", "--text", "x", "--to", "dis"]).fails(2, &["needs a tree"]);
    rhetor(&[
        "parse",
        "data/sample.txt",
        "data/notice.txt",
        "--to",
        "json",
    ])
    .fails(2, &["jsonl"]);
    for (device, _) in [
        ("cuda", cfg!(feature = "cuda")),
        ("metal", cfg!(feature = "metal")),
    ]
    .into_iter()
    .filter(|device| !device.1)
    {
        rhetor(&["parse", "--text", "x", "--device", device])
            .fails(1, &[&format!("--features {device}")]);
    }
    for file in ["config.json", "model.safetensors", "tokenizer.json"] {
        let model = scratch.copy("tests/fixtures/v1/model", "model");
        scratch.write(
            &format!("model/{file}"),
            &std::fs::read(format!("{model}/{file}")).unwrap()[..900],
        );
        rhetor(&["parse", "--text", "x", "--model", &model])
            .fails(1, &[file, "copy the model's whole folder"]);
    }
    let model = scratch.copy("tests/fixtures/v2/model", "mixed");
    scratch.write(
        "mixed/model.safetensors",
        std::fs::read("tests/fixtures/v1/model/model.safetensors").unwrap(),
    );
    rhetor(&["parse", "--text", "x", "--model", &model])
        .fails(1, &["is missing", "copy the model's whole folder"]);
    rhetor(&[
        "train",
        &scratch.write("r.toml", "[training]\nepoch = 3\n"),
        "-o",
        &scratch.path("run"),
    ])
    .fails(1, &["r.toml: line 2", "epoch"]);
}

#[test]
fn the_built_in_model_is_listed_and_whole() {
    let listing = rhetor(&["models"]).ok();
    assert!(
        listing.starts_with("small\n")
            && listing.contains("non-commercial")
            && PARSERS.iter().all(|parser| listing.contains(parser))
    );
    assert!(
        files("models/small")
            .iter()
            .map(|file| file.metadata().unwrap().len())
            .sum::<u64>()
            <= 40_000_000
    );
    assert!(
        files("models")
            .iter()
            .map(|file| file.metadata().unwrap().len())
            .sum::<u64>()
            < 64_000_000
    );
    // Loading it as a folder verifies its checksum.
    assert_eq!(
        parse("data/notice.txt", &["--model", "models/small"]),
        parse("data/notice.txt", &[])
    );
}

#[test]
#[ignore = "needs the model hub"]
fn hub_the_base_model_fetches_its_encoder_and_parses() {
    let document = rhetor(&[
        "parse",
        "--model",
        "base",
        "--text",
        "We left because it rained.",
        "--to",
        "json",
    ])
    .json();
    assert_eq!(
        column(&document, &["head", "relation"]),
        json!([[0, "root"], [1, "causal-cause"]])
    );
}

#[test]
#[ignore = "needs the model hub"]
fn hub_the_scidtb_model_parses_an_abstract() {
    let text = "We propose a new method to parse scientific abstracts. Experiments show that it beats strong baselines.";
    let document = rhetor(&["parse", "--model", "scidtb", "--text", text, "--to", "json"]).json();
    let expected = json!([
        [0, "root"],
        [1, "enablement"],
        [4, "attribution"],
        [1, "evaluation"]
    ]);
    assert_eq!(column(&document, &["head", "relation"]), expected);
}
