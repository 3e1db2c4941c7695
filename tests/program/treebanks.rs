//! `convert` and `eval`.

use std::fs;

use serde_json::{Value, json};

use crate::support::{
    Scratch, assert_contains, column, columns, file_names, input_fixture, read_text,
    replace_in_file, rhetor, rhetor_with, treebank_fixture,
};

const TOY_TREEBANK: &str = "data/toy/train";

/// A tree that has a list of three nuclei.
const TREE_WITH_LIST: &str = "data/toy/train/museum.rs3";

fn convert_to_json(file: &str, options: &[&str]) -> Value {
    rhetor_with(&["convert", file, "--to", "json"], options).json()
}

#[test]
fn a_bare_ampersand_is_read_with_a_warning() {
    let file = input_fixture("bare-ampersand.rs3");
    let outcome = rhetor(&["convert", &file, "--to", "json"]);
    assert!(outcome.stderr.starts_with("warning: "), "{outcome:?}");
    let expected = json!(["We chose the R&D plan…", "because it was cheap & quick."]);
    assert_eq!(column(&outcome.json(), "text"), expected);
}

#[test]
fn a_repeated_line_is_read_with_a_warning() {
    let file = treebank_fixture("repeated-line.rs3");
    let outcome = rhetor(&["convert", &file, "--to", "json"]);
    outcome.reports(0, &["warning: ", "line 7: group 3 repeats line 6"]);
    assert_eq!(
        column(&outcome.json(), "relation"),
        json!(["root", "reason"])
    );
}

#[test]
fn a_folder_gives_the_trees_of_feng_and_hirst_but_not_drawings() {
    let file = treebank_fixture("feng-hirst.tree");
    let expected = json!([["root", "nucleus"], ["Explanation", "satellite"]]);
    let keys = ["relation", "nuclearity"];
    assert_eq!(columns(&convert_to_json(&file, &[]), &keys), expected);

    let scratch = Scratch::new();
    scratch.write("out/road.tree", read_text(&file));
    scratch.write(
        "out/road.edus",
        "The road is shut because a tree has fallen .",
    );
    scratch.write(
        "out/drawing.tree",
        rhetor(&["convert", &file, "--to", "tree"]).ok(),
    );
    let document = convert_to_json(&scratch.path("out"), &[]);
    assert_eq!(columns(&document, &keys), expected);
}

#[test]
fn a_cycle_and_a_dangling_parent_are_named() {
    let cycle = input_fixture("cycle.rs3");
    rhetor(&["convert", &cycle, "--to", "rsd"]).fails(1, &["cycle.rs3", "1, 2"]);
    let dangling = input_fixture("dangling-parent.rs3");
    rhetor(&["convert", &dangling, "--to", "rsd"])
        .fails(1, &["dangling-parent.rs3", "segment 2", "parent 9"]);
}

#[test]
fn a_discontinuous_tree_has_dependencies_and_needs_projecting_for_brackets() {
    let file = input_fixture("discontinuous.rs3");
    let rsd = rhetor(&["convert", &file, "--to", "rsd"]).ok();
    let head_column = 6;
    let heads: Vec<&str> = rsd
        .lines()
        .map(|line| line.split('\t').nth(head_column).unwrap())
        .collect();
    assert_eq!(heads, ["0", "4", "1", "1"]);

    rhetor(&["convert", &file, "--to", "dis"]).fails(1, &["discontinuous.rs3", "group 5"]);
    let dis = rhetor(&["convert", &file, "--to", "dis", "--projective"]).ok();
    assert!(dis.starts_with("( Root (span 1 4)"), "{dis}");
}

#[test]
fn a_tree_in_the_style_of_rst_dt_has_its_classes_and_paragraphs() {
    let file = input_fixture("treebank-style.out.dis");
    let document = convert_to_json(&file, &["--relations", "rst-dt"]);
    let expected = json!([
        ["Attribution", 1],
        ["root", 1],
        ["Elaboration", 1],
        ["Cause", 2]
    ]);
    assert_eq!(columns(&document, &["relation", "paragraph"]), expected);
    assert!(!document["text"].as_str().unwrap().contains("<P>"));
}

#[test]
fn options_reshape_a_tree() {
    let original = convert_to_json(TREE_WITH_LIST, &[]);
    assert_eq!(column(&original, "head"), json!([0, 1, 1, 1, 4]));
    let chain = convert_to_json(TREE_WITH_LIST, &["--heads", "chain"]);
    assert_eq!(column(&chain, "head"), json!([0, 1, 2, 1, 4]));
    let hirao = convert_to_json(TREE_WITH_LIST, &["--heads", "hirao"]);
    assert_eq!(column(&hirao, "head"), json!([0, 0, 0, 1, 4]));
    let left_binarised = convert_to_json(TREE_WITH_LIST, &["--binarise", "left"]);
    assert_eq!(column(&left_binarised, "order"), json!([0, 0, 1, 2, 0]));

    let scratch = Scratch::new();
    let binary = scratch.path("binary.dis");
    rhetor(&[
        "convert",
        TREE_WITH_LIST,
        "--binarise",
        "right",
        "-o",
        &binary,
    ])
    .ok();
    let flattened = convert_to_json(&binary, &["--flatten"]);
    assert_eq!(flattened["nodes"], original["nodes"]);
}

#[test]
fn a_map_relabels_a_tree_and_what_it_lacks_is_warned_of() {
    let scratch = Scratch::new();
    let map = scratch.write("map.tsv", "joint-list\tList\n");
    let outcome = rhetor(&[
        "convert",
        TREE_WITH_LIST,
        "--to",
        "json",
        "--relations",
        &map,
    ]);
    assert_contains(&outcome.stderr, "purpose-goal");
    assert_eq!(outcome.json()["edus"][1]["relation"], "List");
}

#[test]
fn convert_says_what_it_loses_or_needs() {
    let lossy = rhetor(&["convert", TREE_WITH_LIST, "--to", "dep"]);
    assert_contains(&lossy.stderr, "dep does not keep nuclearity");
    rhetor(&["convert", TREE_WITH_LIST]).fails(2, &["--to"]);
    rhetor(&["convert", "data/sample.txt", "--to", "dis"])
        .fails(1, &["sample.txt", "rhetor parse"]);
}

#[test]
fn a_conllu_file_lays_out_its_tree() {
    let scratch = Scratch::new();
    let rsd = "1\tDo n't\t0\t_\t_\t_\t0\tROOT\t_\t_\n\
               2\tGo , now\t0\t_\t_\t_\t1\tx_r\t_\tdm-now-5-gold\n";
    let tree = scratch.write("bank/a.rsd", rsd);
    let text = scratch.write("a.txt", "Don't\n\nGo, now");
    let conllu = rhetor(&["convert", &text, "--to", "conllu"]).ok();
    let expected = json!([["Don't", 1], ["Go, now", 2]]);

    // The layout is found in a folder that is named, and beside the tree.
    scratch.write("layout/a.conllu", &conllu);
    let document = convert_to_json(&tree, &["--layout", &scratch.path("layout")]);
    assert_eq!(columns(&document, &["text", "paragraph"]), expected);
    let layout = scratch.write("bank/a.conllu", &conllu);
    let document = convert_to_json(&scratch.path("bank"), &[]);
    assert_eq!(columns(&document, &["text", "paragraph"]), expected);

    let rs4 = rhetor(&["convert", &tree, "--to", "rs4"]).ok();
    assert_contains(&rs4, r#"tokens="3""#);

    rhetor(&["convert", &tree, "-o", &layout]).reports(1, &["is an input"]);
    assert_eq!(read_text(&layout), conllu);

    replace_in_file(&layout, "Go", "Something else");
    rhetor(&["convert", &tree, "--to", "json"]).fails(1, &["a.rsd", "a.conllu", "differ"]);
}

#[test]
fn many_documents_in_a_file_become_many_files() {
    let scratch = Scratch::new();
    let records = rhetor(&["convert", "data/toy/dev", "--to", "jsonl"]).ok();
    let records = records.replace(r#""id":"walk""#, r#""id":"../walk""#);
    let input = scratch.write("all.jsonl", records);
    let output = scratch.path("out");
    rhetor(&["convert", &input, "--to", "rs3", "-o", &output]).ok();
    assert_eq!(file_names(&output), ["_._walk.rs3", "school.rs3"]);
}

/// The counts and scores of Parseval's full criterion, against the toy treebank.
fn full_parseval(predicted: &str, labels: &str) -> Value {
    let report = rhetor(&[
        "eval",
        TOY_TREEBANK,
        predicted,
        "--json",
        "--labels",
        labels,
    ])
    .json();
    report["parseval"]["full"].clone()
}

#[test]
fn eval_pairs_by_name_across_formats_and_reports_what_it_cannot() {
    let scratch = Scratch::new();
    let predicted = scratch.path("predicted");
    let options = ["--to", "rsd", "--heads", "chain", "-o", &predicted];
    rhetor_with(&["convert", TOY_TREEBANK], &options).ok();

    // One relation becomes another of the same class.
    let bridge = format!("{predicted}/bridge.rsd");
    replace_in_file(bridge, "causal-cause", "causal-result");
    assert_eq!(full_parseval(&predicted, "coarse")["f1"], json!(100.0));
    let fine = full_parseval(&predicted, "fine");
    assert_eq!(fine["correct"], json!(19));
    assert_eq!(fine["gold"], json!(20));

    let table = rhetor(&["eval", TOY_TREEBANK, &predicted, "--by-relation"]).ok();
    assert_contains(&table, "coarse, by the gum map");
    assert_contains(&table, "Binarisation:  right");
    assert_contains(&table, "Original Parseval");
    assert_contains(&table, "LAS-F");
    assert_contains(&table, "predicted across");

    fs::remove_file(format!("{predicted}/storm.rsd")).unwrap();
    let bread = format!("{predicted}/bread.rsd");
    replace_in_file(bread, "Mix the flour", "Something quite different");
    let outcome = rhetor(&["eval", TOY_TREEBANK, &predicted, "--json"]);
    outcome.reports(1, &["storm", "the texts differ"]);
    let report: Value = outcome.stdout.parse().unwrap();
    assert_eq!(report["documents"], json!(4));
    assert_eq!(report["missing"], json!(["storm"]));
    assert_eq!(report["failed"], json!(["bread"]));
}

#[test]
fn eval_compares_several_predictions() {
    let scratch = Scratch::new();
    let without_nuclearity = scratch.path("dep");
    rhetor(&[
        "convert",
        TOY_TREEBANK,
        "--to",
        "dep",
        "-o",
        &without_nuclearity,
    ])
    .ok();
    let compare = ["eval", TOY_TREEBANK, TOY_TREEBANK, &without_nuclearity];

    let reports = rhetor_with(&compare, &["--json"]).json_lines();
    let [same, worse] = &reports[..] else {
        panic!("there are {} reports", reports.len());
    };
    assert_eq!(same["intervals"]["full"], json!([100.0, 100.0]));
    assert_eq!(same["kappa"]["relation"], json!(1.0));
    assert!(worse["p_values"]["full"].as_f64().unwrap() < 0.2);
    assert_eq!(worse["p_values"]["uas"], 1.0);
    assert_eq!(worse["p_values"]["labelling"], 1.0);
    let within_sentences = &worse["p_values"]["sentence_rst_parseval"];
    assert!(within_sentences["nuclearity"].as_f64().unwrap() < 1.0);
    assert_eq!(same["dependency"]["labelling"]["accuracy"], 100.0);
    assert_eq!(
        worse["similarity"][0]["full"],
        worse["parseval"]["full"]["f1"]
    );

    assert_contains(&rhetor(&compare).ok(), "Pairwise similarity, UAS");
}

#[test]
fn eval_scores_a_bare_segmentation() {
    let scratch = Scratch::new();
    let edus = "The school closed early because the boiler had failed.\n\
                Teachers said\n\
                that lessons would start again on Monday.";
    let predicted = scratch.write("x.edus", edus);
    let report = rhetor(&["eval", "data/toy/dev/school.rs3", &predicted, "--json"]).json();
    assert_eq!(report["segmentation"]["recall"], json!(75.0));
    assert_eq!(report["parseval"], Value::Null);
}
