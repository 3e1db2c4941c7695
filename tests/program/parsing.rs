//! `parse` and `segment`, with the built-in model wherever its predictions matter.

use rhetor::{Analysis, Format, Parser};
use serde_json::{Value, json};

use crate::support::{
    Outcome, PARSERS, Scratch, TINY_MODEL, assert_contains, columns, command, edus, input_fixture,
    parse_file, parse_text, read_text, rhetor, rhetor_with, round_trip, run, tree_columns,
};

fn pipe(arguments: &[&str], input: &str) -> Outcome {
    run(&mut command(arguments), input)
}

/// Each EDU's text, with single spaces between its words.
fn normalised_texts(document: &Value) -> Vec<String> {
    let mut texts = Vec::new();
    for edu in edus(document) {
        let words: Vec<&str> = edu["text"].as_str().unwrap().split_whitespace().collect();
        texts.push(words.join(" "));
    }
    texts
}

fn last_edu(document: &Value) -> &Value {
    edus(document).last().unwrap()
}

#[test]
fn every_parser_gives_the_documented_json() {
    let expected = json!({
        "format_version": 1,
        "id": "text",
        "text": "We left because it rained.",
        "edus": [
            {
                "id": 1, "start": 0, "end": 7, "text": "We left",
                "sentence": 1, "paragraph": 1,
                "head": 0, "relation": "root", "nuclearity": "nucleus", "order": 0
            },
            {
                "id": 2, "start": 8, "end": 26, "text": "because it rained.",
                "sentence": 1, "paragraph": 1,
                "head": 1, "relation": "causal-cause", "nuclearity": "satellite", "order": 0
            }
        ],
        "nodes": [
            {"id": 1, "parent": 0, "first": 1, "last": 2, "role": "root", "relation": null},
            {"id": 2, "parent": 1, "first": 1, "last": 1, "role": "nucleus", "relation": "span"},
            {
                "id": 3, "parent": 1, "first": 2, "last": 2,
                "role": "satellite", "relation": "causal-cause"
            }
        ],
        "signals": [
            {"node": [2, 2], "type": "dm", "subtype": "dm", "tokens": [[8, 15]], "status": null}
        ]
    });
    for parser in PARSERS {
        let mut document = parse_text("We left because it rained.", &["--parser", parser]);
        for key in ["edus", "signals"] {
            for entry in document[key].as_array_mut().unwrap() {
                let confidence = entry.as_object_mut().unwrap().remove("confidence").unwrap();
                assert!((0.0..=1.0).contains(&confidence.as_f64().unwrap()));
            }
        }
        assert_eq!(document, expected, "{parser}");
    }
}

#[test]
fn layout_and_encoding_do_not_change_the_tree() {
    let clean = parse_file(&input_fixture("clean.txt"), &[]);
    assert_eq!(normalised_texts(&clean)[0], "Footbridge to reopen");
    assert_eq!(last_edu(&clean)["paragraph"], 3);
    for name in [
        "same-hard-wrapped.txt",
        "same-many-blank-lines.txt",
        "same-notepad-utf16.txt",
        "same-paragraph-per-line.txt",
    ] {
        let variant = parse_file(&input_fixture(name), &[]);
        assert_eq!(
            normalised_texts(&variant),
            normalised_texts(&clean),
            "{name}"
        );
        assert_eq!(tree_columns(&variant), tree_columns(&clean), "{name}");
    }
    let legacy = parse_file(&input_fixture("windows-1252.txt"), &[]);
    assert_eq!(normalised_texts(&legacy)[0], "Zoë’s café closed early");
}

#[test]
fn the_best_trees_are_ranked_and_the_first_is_the_charts() {
    let trees = rhetor(&["parse", "data/notice.txt", "--best", "5"]).json_lines();
    let ranks: Vec<&Value> = trees.iter().map(|tree| &tree["rank"]).collect();
    assert_eq!(ranks, [1, 2, 3, 4, 5]);

    let probabilities: Vec<f64> = trees
        .iter()
        .map(|tree| tree["probability"].as_f64().unwrap())
        .collect();
    assert!(probabilities.iter().rev().is_sorted());
    assert!(probabilities[4] > 0.0);
    assert!(probabilities.iter().sum::<f64>() <= 1.0);

    let chart = parse_file("data/notice.txt", &["--parser", "chart"]);
    assert_eq!(trees[0]["edus"], chart["edus"]);

    let trees_of_one_edu = rhetor(&["parse", "--text", "Hello", "--best", "3"]).json_lines();
    assert_eq!(trees_of_one_edu.len(), 1);
    rhetor(&["parse", "--text", "x", "--best", "2", "--parser", "mst"]).fails(2, &["chart"]);
}

#[test]
fn sentences_get_a_tree_each() {
    for parser in PARSERS {
        let options = ["--model", TINY_MODEL, "--sentences", "--parser", parser];
        let document = parse_file("data/sample.txt", &options);
        let sentence_count = last_edu(&document)["sentence"].as_u64().unwrap();
        assert!(sentence_count > 3, "{parser}");
        let sentences_of_roots: Vec<u64> = edus(&document)
            .iter()
            .filter(|edu| edu["head"] == 0)
            .map(|edu| edu["sentence"].as_u64().unwrap())
            .collect();
        let all_sentences: Vec<u64> = (1..=sentence_count).collect();
        assert_eq!(sentences_of_roots, all_sentences, "{parser}");
    }
}

fn edu_texts(analysis: &Analysis) -> Vec<&str> {
    analysis.edus().iter().map(|edu| edu.text).collect()
}

#[test]
fn tiny_and_awkward_texts_read_back_from_every_format() {
    let extensions = [
        "edus", "conllu", "tok", "json", "jsonl", "rs3", "rs4", "dis", "rsd", "dep",
    ];
    let parser = Parser::new().unwrap();
    for name in ["one-word.txt", "one-edu.txt", "markup.txt"] {
        let analysis = parser.parse(&read_text(input_fixture(name))).unwrap();
        assert_eq!(analysis.edus().len() == 1, name.starts_with("one"));
        for extension in extensions {
            let format = Format::of_path(format!("x.{extension}")).unwrap();
            let copy = round_trip(&analysis, format);
            assert_eq!(edu_texts(&copy), edu_texts(&analysis), "{name} as {format}");
        }
    }
    let drawing = rhetor(&["parse", &input_fixture("one-word.txt")]).ok();
    assert_eq!(drawing, "[1] Hello\n");
}

#[test]
fn given_boundaries_are_kept() {
    let odd_edus = "We\nleft because it\nrained.\n";
    let document = pipe(&["parse", "--from", "edus", "--to", "json"], odd_edus).json();
    assert_eq!(
        normalised_texts(&document),
        ["We", "left because it", "rained."]
    );

    let conllu = pipe(&["convert", "--from", "edus", "--to", "conllu"], odd_edus).ok();
    let segmented = pipe(&["segment", "--from", "conllu"], &conllu).ok();
    assert_eq!(segmented, odd_edus);

    // CoNLL-U without marks is segmented, and keeps its lemma and its other attributes.
    let unmarked = conllu
        .replace("Seg=B-seg", "A=1")
        .replace("Seg=O", "A=1")
        .replace("We\t_", "We\twe");
    let segment = ["segment", "-", "--from", "conllu", "--to", "conllu"];
    let marked = pipe(&segment, &unmarked).ok();
    assert_contains(&marked, "We\twe\t");
    assert_contains(&marked, "because\t_\t_\t_\t_\t_\t_\t_\tA=1|Seg=B-seg");
}

#[test]
fn the_tree_depends_on_neither_threads_nor_other_inputs() {
    let scratch = Scratch::new();
    let long = scratch.write("long.txt", read_text("data/sample.txt").repeat(12));
    let alone = rhetor(&["parse", &long, "--to", "jsonl", "--threads", "1"]).ok();
    let parse_three = ["parse", "data/notice.txt", &long, "data/sample.txt"];
    let among_others = rhetor_with(&parse_three, &["--to", "jsonl", "--threads", "5"]).ok();
    assert!(among_others.lines().nth(1) == Some(alone.trim_end()));
}

#[test]
fn full_precision_agrees_on_a_plain_sentence() {
    let file = input_fixture("windows-1252.txt");
    let fast = parse_file(&file, &[]);
    let full_precision = parse_file(&file, &["--full-precision"]);
    let keys = ["text", "head", "relation"];
    assert_eq!(columns(&fast, &keys), columns(&full_precision, &keys));
}

#[test]
fn the_drawing_keeps_to_the_width() {
    let mut parse = command(&["parse", "data/sample.txt"]);
    let drawing = run(parse.env("COLUMNS", "50"), "").ok();
    for line in drawing.lines() {
        assert!(line.chars().count() <= 50, "{drawing}");
    }
    assert_contains(&drawing, "borrow.");
}

#[test]
fn errors_are_one_line_that_names_the_cause() {
    let scratch = Scratch::new();
    rhetor(&["parse", "absent.txt"]).fails(1, &["absent.txt", "os error 2"]);
    rhetor(&["parse", &scratch.write("empty.txt", "")]).fails(1, &["empty.txt", "no text"]);
    rhetor(&["segment", "--text", "x", "--to", "dis"]).fails(2, &["needs a tree"]);
    let parse_two = ["parse", "data/sample.txt", "data/notice.txt"];
    rhetor_with(&parse_two, &["--to", "json"]).fails(2, &["jsonl"]);
    if !cfg!(feature = "cuda") {
        rhetor(&["parse", "--text", "x", "--device", "cuda"]).fails(1, &["--features cuda"]);
    }
    if !cfg!(feature = "metal") {
        rhetor(&["parse", "--text", "x", "--device", "metal"]).fails(1, &["--features metal"]);
    }
}

#[test]
fn the_library_keeps_given_edus_and_refuses_nul_everywhere() {
    let parser = rhetor::Parser::load(crate::support::TINY_MODEL, &Default::default()).unwrap();
    let analysis = parser
        .parse_edus(["We left because", " it rained. "])
        .unwrap();
    let texts: Vec<&str> = analysis.edus().iter().map(|edu| edu.text).collect();
    assert_eq!(texts, ["We left because", "it rained."]);

    let refusals = [
        (parser.parse_edus(["We left", " "]), "EDU 2 has no text"),
        (parser.parse_edus([""; 0]), "no text"),
        (parser.parse_edus(["We\0left"]), "NUL"),
        (parser.parse("We\0left"), "NUL"),
        (parser.segment("We\0left"), "NUL"),
    ];
    for (result, cause) in refusals {
        assert!(result.unwrap_err().to_string().contains(cause));
    }
}
