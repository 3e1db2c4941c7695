//! Training the signal head, and writing, drawing and scoring signals.

use std::fs;

use rhetor::{Format, Options, Parser};
use serde_json::{Value, json};

use crate::support::{
    Scratch, TINY_MODEL, assert_contains, parse_file, parse_text, read_analysis, read_bytes,
    rhetor, rhetor_with, round_trip, tree_columns,
};

/// The toy treebank, with signals.
const TREEBANK: &str = "tests/fixtures/v3/signals";

/// [`TINY_MODEL`] with a head that has learnt [`TREEBANK`].
const MODEL: &str = "tests/fixtures/v3/signalled";

const STORM: &str = "data/toy/train/storm.rs3";

/// The words of each discourse marker, with the first EDU of its node.
fn markers(analysis: &rhetor::Analysis) -> Vec<(usize, String)> {
    let mut markers = Vec::new();
    for signal in analysis.signals() {
        if signal.kind == "dm" {
            let words = signal
                .words
                .iter()
                .map(|word| &analysis.text()[word.clone()]);
            markers.push((signal.edus.start, Vec::from_iter(words).join(" ")));
        }
    }
    markers
}

fn storm_markers() -> Vec<(usize, String)> {
    vec![(0, "When".into()), (3, "but".into())]
}

fn with_signals(model: &str, format: Format) -> rhetor::Analysis {
    let name = format.to_string();
    let outcome = rhetor(&[
        "parse",
        STORM,
        "--keep-tree",
        "--model",
        model,
        "--to",
        &name,
    ]);
    read_analysis(&outcome.ok(), format).unwrap()
}

#[test]
fn a_head_on_top_learns_the_signals_and_leaves_the_trees_as_they_were() {
    let scratch = Scratch::new();
    let model = scratch.path("model");
    let data = ["--train", TREEBANK, "--dev", TREEBANK, "--epochs", "300"];
    rhetor_with(&["train", "--add-signals", TINY_MODEL, "-o", &model], &data)
        .reports(0, &["signals on dev"]);

    let [before, after] =
        [TINY_MODEL, &model].map(|model| parse_file("data/sample.txt", &["--model", model]));
    assert_eq!(tree_columns(&before), tree_columns(&after));
    assert_eq!(
        markers(&with_signals(&model, Format::Json)),
        storm_markers()
    );
    assert_contains(&rhetor(&["models", &model]).ok(), "signals");
}

#[test]
fn training_makes_a_head_jointly_or_on_top_unless_told_not_to() {
    for (training, has_head) in [("jointly", true), ("on-top", true), ("never", false)] {
        let scratch = Scratch::new();
        let recipe = format!(
            "[network]\nwindow = 32\ncontext = 4\nhidden = 12\n[signals]\ntraining = '{training}'"
        );
        let recipe = scratch.write("recipe.toml", recipe);
        let model = scratch.path("model");
        let encoder = "tests/fixtures/encoder";
        let options = ["--train", TREEBANK, "--encoder", encoder, "--epochs", "1"];
        rhetor_with(&["train", &recipe, "-o", &model], &options).ok();
        let outcome = rhetor(&[
            "parse",
            STORM,
            "--keep-tree",
            "--model",
            &model,
            "--to",
            "rs4",
        ]);
        assert_eq!(outcome.status == 0, has_head, "{training}: {outcome:?}");
    }
}

#[test]
fn the_tree_is_kept_and_the_signals_reach_every_format_that_holds_them() {
    let gold = read_analysis(&fs::read_to_string(STORM).unwrap(), Format::Rs3).unwrap();
    for format in [Format::Json, Format::Jsonl, Format::Rs4, Format::Rsd] {
        let analysis = with_signals(MODEL, format);
        assert_eq!(analysis.nodes(), gold.nodes(), "{format}");
        assert_eq!(markers(&analysis), storm_markers(), "{format}");
    }
    let analysis = with_signals(MODEL, Format::Json);
    let first = &analysis.signals()[0];
    assert_eq!(first.relation.as_deref(), Some("context-circumstance"));
    assert!(first.confidence.is_some_and(|confidence| confidence > 0.5));
}

#[test]
fn only_annotated_signals_are_missed() {
    let scratch = Scratch::new();
    let parsed = scratch.path("parsed.json");
    rhetor(&["parse", STORM, "--model", MODEL, "-o", &parsed]).ok();
    for format in ["rs3", "dis", "dep", "tree"] {
        let parsing = rhetor(&["parse", STORM, "--model", MODEL, "--to", format]);
        let converting = rhetor(&["convert", &parsed, "--to", format]);
        assert!(!(parsing.stderr + &converting.stderr).contains("signals"));
    }
    let annotated = format!("{TREEBANK}/storm.rsd");
    rhetor(&["convert", &annotated, "--to", "dis"]).reports(0, &["signals"]);
    rhetor(&[
        "parse",
        &annotated,
        "--keep-tree",
        "--model",
        MODEL,
        "--to",
        "rs4",
    ])
    .reports(0, &["its own signals are replaced"]);
}

#[test]
fn signals_need_a_head_a_tree_and_a_treebank_that_has_them() {
    rhetor(&[
        "parse",
        STORM,
        "--keep-tree",
        "--model",
        TINY_MODEL,
        "--to",
        "rs4",
    ])
    .fails(1, &["predicts no signals"]);
    rhetor(&[
        "parse",
        "--text",
        "We left.",
        "--keep-tree",
        "--model",
        MODEL,
        "--to",
        "rs4",
    ])
    .fails(1, &["no tree"]);
    let scratch = Scratch::new();
    let model = scratch.path("model");
    rhetor(&[
        "train",
        "--add-signals",
        TINY_MODEL,
        "--train",
        "data/toy/train",
        "-o",
        &model,
    ])
    .reports(1, &["no signals to learn"]);
    let unwanted = parse_text(
        "When it came, we left.",
        &["--model", MODEL, "--no-signals"],
    );
    assert_eq!(unwanted["signals"], Value::Null);
}

#[test]
fn a_head_is_refused_on_other_weights() {
    let scratch = Scratch::new();
    let model = scratch.copy("tests/fixtures/v1/model", "model");
    let head = read_bytes(format!("{MODEL}/signals.safetensors"));
    scratch.write("model/signals.safetensors", head);
    rhetor(&["parse", STORM, "--model", &model, "--to", "json"])
        .fails(1, &["signals.safetensors", "another model's weights"]);
}

#[test]
fn in_markup_the_tokens_point_into_the_source_and_survive_json() {
    let source = "**When** the [storm](a.html) came, the boats stayed in the harbour.";
    let document = read_analysis(source, Format::Markdown).unwrap();
    let parser = Parser::load(MODEL, &Options::default()).unwrap();
    let analysis = parser.reparse(&document).unwrap();
    assert!(markers(&analysis).contains(&(0, "When".into())));

    let json = analysis.write(Format::Json).unwrap();
    let record: Value = json.parse().unwrap();
    assert_eq!(record["signals"][0]["tokens"], json!([[2, 6]]));
    let copy = round_trip(&analysis, Format::Json);
    assert_eq!(copy.signals(), analysis.signals());
    assert_eq!(copy.write(Format::Json).unwrap(), json);
}

#[test]
fn the_terminal_lists_signals_if_asked() {
    let annotated = format!("{TREEBANK}/storm.rsd");
    let plain = rhetor(&["convert", &annotated, "--to", "tree"]).ok();
    assert!(!plain.contains("marker"));
    let listed = rhetor(&["convert", &annotated, "--to", "tree", "--show-signals"]).ok();
    assert_contains(&listed, "· “When”: a discourse marker");
}

/// Three EDUs, with these signals and secondary edges.
fn annotated(signals: Value, edge_relation: &str) -> String {
    let edu = |id, start, end| json!({"id": id, "start": start, "end": end, "head": id - 1, "relation": "a"});
    let document = json!({
        "text": "We left because of rain and wind",
        "edus": [edu(1, 0, 7), edu(2, 8, 23), edu(3, 24, 32)],
        "signals": signals,
        "secondary_edges": [
            {"source": [3, 3], "target": [1, 1], "relation": "b"},
            {"source": [2, 2], "target": [1, 1], "relation": edge_relation},
        ],
    });
    document.to_string()
}

fn signal(node: [usize; 2], kind: &str, tokens: &[[usize; 2]]) -> Value {
    json!({"node": node, "type": kind, "subtype": kind, "tokens": tokens})
}

#[test]
fn eval_scores_kinds_words_and_secondary_edges() {
    let gold_signals = json!([
        signal([2, 3], "dm", &[[8, 15], [16, 18]]),
        signal([3, 3], "dm", &[[24, 27]]),
        signal([3, 3], "layout", &[]),
    ]);
    let predicted_signals = json!([
        // The same words as one token, the right kind with wrong words, and the wrong node.
        signal([2, 3], "dm", &[[8, 18]]),
        signal([3, 3], "dm", &[[28, 32]]),
        signal([2, 3], "layout", &[]),
    ]);
    let scratch = Scratch::new();
    let gold = scratch.write("gold.json", annotated(gold_signals, "c"));
    let predicted = scratch.write("predicted.json", annotated(predicted_signals, "d"));

    let report = rhetor(&["eval", &gold, &predicted, "--json"]).json();
    let signals = &report["signals"];
    assert_eq!(signals["kinds"]["correct"], 2);
    assert_eq!(signals["with_words"]["correct"], 1);
    assert_eq!(signals["by_type"]["dm"]["with_words"]["f1"], 50.0);
    assert_eq!(signals["by_type"]["layout"]["kinds"]["f1"], 0.0);
    assert_eq!(report["secondary_edges"]["f1"], 50.0);
    assert_contains(&rhetor(&["eval", &gold, &predicted]).ok(), "our reading of");

    let bare = scratch.write("bare.json", annotated(json!([]), "c"));
    let report = rhetor(&["eval", &gold, &bare, "--json"]).json();
    assert_eq!(report["signals"], Value::Null);
}
