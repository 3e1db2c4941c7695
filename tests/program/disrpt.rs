//! DISRPT's files at the command line: rels in and out, labelling its pairs, and shared layouts.

use std::fs;

use serde_json::{Value, json};

use crate::support::{
    Scratch, TINY_MODEL, assert_contains, columns, file_names, read_text, replace_in_file, rhetor,
    rhetor_tiny,
};

const TREEBANK: &str = "data/toy/train";

/// The toy treebank as one pair of files in the scratch folder. Returns the path of the rels file.
fn write_split(scratch: &Scratch, name: &str) -> String {
    let rels = scratch.path(name);
    rhetor(&["convert", TREEBANK, "-o", &rels]).ok();
    rels
}

fn dependency_scores(gold: &str, predicted: &str) -> Value {
    let report = rhetor(&["eval", gold, predicted, "--labels", "fine", "--json"]).json();
    assert_eq!(report["documents"], 6);
    report["dependency"].clone()
}

/// Each line's cells, without the two labels at its end.
fn without_labels(rels: &str) -> Vec<&str> {
    let lines = rels.lines();
    lines
        .map(|line| line.rsplitn(3, '\t').last().unwrap())
        .collect()
}

fn with_labels(rels: &str, label: &str) -> String {
    let header = rels.lines().next().unwrap();
    let rows = without_labels(rels).into_iter().skip(1);
    let rows: String = rows
        .map(|row| format!("{row}\t{label}\t{label}\n"))
        .collect();
    format!("{header}\n{rows}")
}

#[test]
fn a_folder_of_trees_becomes_one_pair_of_files_and_reads_back() {
    let scratch = Scratch::new();
    let rels = write_split(&scratch, "out/toy.rels");
    let folder = scratch.path("out");
    assert_eq!(file_names(&folder), ["toy.conllu", "toy.rels"]);
    assert_eq!(dependency_scores(TREEBANK, &folder)["las"], 100.0);

    let printed = rhetor(&["convert", &folder, "--to", "rels"]);
    printed.reports(0, &["only with its CoNLL-U file"]);
    assert_eq!(printed.stdout, read_text(&rels));

    fs::remove_file(scratch.path("out/toy.conllu")).unwrap();
    rhetor(&["convert", &rels, "--to", "jsonl"]).fails(1, &["toy.rels", "put toy.conllu beside"]);
}

#[test]
fn a_file_named_for_sdrt_is_written_as_it_will_be_read() {
    let scratch = Scratch::new();
    let rst = write_split(&scratch, "eng.rst.toy.rels");
    let sdrt = write_split(&scratch, "eng.sdrt.toy.rels");
    assert_ne!(read_text(&rst), read_text(&sdrt));
    assert_eq!(dependency_scores(TREEBANK, &sdrt)["las"], 100.0);
}

#[test]
fn a_conllu_file_that_was_not_asked_for_is_not_replaced() {
    let scratch = Scratch::new();
    let other = read_text("data/toy/layout/storm.conllu");
    let conllu = scratch.write("toy.conllu", &other);
    let rels = scratch.path("toy.rels");
    rhetor(&["convert", TREEBANK, "-o", &rels]).reports(1, &["would replace"]);
    assert_eq!(file_names(&scratch.path("")), ["toy.conllu"]);

    // It is the input here, and has the words that the rows name.
    rhetor_tiny(&["parse", &conllu, "-o", &rels], &[]).ok();
    assert_eq!(read_text(&conllu), other);
    rhetor(&["convert", &rels, "--to", "rsd"]).ok();
}

#[test]
fn one_rels_file_takes_no_name_twice() {
    let walk = "data/toy/dev/walk.rs3";
    rhetor(&["convert", walk, walk, "--to", "rels"]).reports(1, &["two documents called walk"]);
}

#[test]
fn parse_labels_the_given_pairs_without_looking_at_their_labels() {
    let scratch = Scratch::new();
    let rels = write_split(&scratch, "toy.rels");
    let gold = read_text(&rels);
    let labelled = rhetor(&["parse", &rels, "--model", TINY_MODEL]).ok();
    assert_eq!(without_labels(&labelled), without_labels(&gold));

    for label in ["_", "joint-list"] {
        scratch.write("toy.rels", with_labels(&gold, label));
        assert_eq!(rhetor_tiny(&["parse", &rels], &[]).ok(), labelled);
    }
    let trees = rhetor_tiny(&["parse", &rels, "--to", "jsonl"], &[]).json_lines();
    assert_eq!(trees.len(), 6);
}

#[test]
fn the_linear_dependency_methods_learn_from_rels_and_label_its_pairs() {
    let scratch = Scratch::new();
    let rels = write_split(&scratch, "toy.rels");
    let train = |method: &str, data: &str| {
        let model = scratch.path(method);
        let data = ["--train", data, "--dev", "data/toy/dev"];
        rhetor(&[&["train", "--method", method, "-o", &model], &data[..]].concat()).ok();
        model
    };
    for method in ["li2014", "morey2018"] {
        let model = train(method, &rels);
        let predicted = scratch.path("predicted.rels");
        rhetor(&["parse", &rels, "--model", &model, "-o", &predicted]).ok();
        let report = rhetor(&["eval", &rels, &predicted, "--json"]).json();
        let accuracy = report["rows"]["accuracy"].as_f64().unwrap();
        assert!(accuracy > 60.0, "{method}: {accuracy}");
    }
    let model = train("wang2017", TREEBANK);
    rhetor(&["parse", &rels, "--model", &model]).fails(1, &["wang2017", "li2014 or morey2018"]);
}

#[test]
fn eval_compares_the_labels_of_the_same_pairs_row_by_row() {
    let scratch = Scratch::new();
    let gold = write_split(&scratch, "toy.rels");
    let rows = read_text(&gold);
    let count = rows.lines().count() - 1;
    let causal = rows.matches("\tcausal\n").count();
    assert!((1..count).contains(&causal));

    let predicted = scratch.write("predicted.rels", with_labels(&rows, "Causal"));
    let report = rhetor(&["eval", &gold, &predicted, "--json"]).json();
    assert_eq!(report["rows"]["count"], count);
    assert_eq!(report["rows"]["correct"], causal);
    assert_eq!(report["rows"]["orig_label_accuracy"], 0.0);
    assert_eq!(report["dependency"], Value::Null);
    let text = rhetor(&["eval", &gold, &predicted]).ok();
    assert_contains(
        &text,
        &format!("{:.2}", 100.0 * causal as f64 / count as f64),
    );

    let with_trees = rhetor(&["eval", &gold, &gold, "--json"]).json();
    assert_eq!(with_trees["rows"]["accuracy"], 100.0);
    assert_eq!(with_trees["dependency"]["uas"], 100.0);

    replace_in_file(&predicted, "1>2", "1<2");
    rhetor(&["eval", &gold, &predicted]).reports(1, &["another pair than gold", "CoNLL-U file"]);
}

#[test]
fn a_layout_may_be_one_of_many_documents_in_a_file() {
    let scratch = Scratch::new();
    let trees = ["data/toy/train/bread.rs3", "data/toy/train/storm.rs3"];
    let convert = |layout: &str| {
        rhetor(
            &[
                &["convert", "--to", "jsonl", "--layout", layout],
                &trees[..],
            ]
            .concat(),
        )
    };
    let expected = convert("data/toy/layout").ok();

    let mut joined = String::new();
    for (name, id) in [("storm", "Storm.txt"), ("bread", "bread")] {
        let layout = read_text(format!("data/toy/layout/{name}.conllu"));
        joined += &format!("# newdoc id = {id}\n");
        for line in layout.lines().filter(|line| !line.contains("newdoc")) {
            joined += &format!("{line}\n");
        }
        joined.push('\n');
    }
    let file = scratch.write("layouts/toy_train.conllu", &joined);
    let folder = scratch.path("layouts");
    for layout in [&file, &folder] {
        let outcome = convert(layout);
        assert_eq!(outcome.stderr, "");
        assert_eq!(outcome.ok(), expected);
    }
    rhetor(&["convert", trees[0], "--layout", &folder, "-o", &file]).reports(1, &["is an input"]);

    scratch.write("layouts/copy.conllu", &joined);
    convert(&folder).reports(1, &["two layouts", "copy.conllu"]);
}

#[test]
fn a_layout_that_lost_its_non_joiners_gives_only_its_sentences() {
    let scratch = Scratch::new();
    let first = "a\u{200c}b\u{200c}c\u{200c}d";
    let second = "e\u{200c}f\u{200c}g\u{200c}h";
    let rows = format!("1\t{first}\t0\t_\t_\t_\t0\tROOT\n2\t{second}\t0\t_\t_\t_\t1\tcause_r\n");
    let tree = scratch.write("d.rsd", rows);
    let sentences = ["abcd", "efgh"].map(|word| format!("1\t{word}{}\n\n", "\t_".repeat(8)));
    scratch.write("d.conllu", sentences.concat());
    let document = rhetor(&["convert", &tree, "--to", "json"]).json();
    assert_eq!(
        columns(&document, &["text", "sentence"]),
        json!([[first, 1], [second, 2]])
    );
}
