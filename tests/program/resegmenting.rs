//! `segment` and `parse` on input that already has EDUs.

use serde_json::json;

use crate::support::{
    Scratch, assert_contains, column, read_text, rhetor, rhetor_tiny, treebank_fixture,
};

const NOTHING_PREDICTED: &str = "nothing was predicted";

#[test]
fn copying_the_inputs_edus_is_warned_of() {
    let file = treebank_fixture("segment-copies-marks.tok");
    for command in ["segment", "parse"] {
        let outcome = rhetor_tiny(&[command, &file, "--to", "tok"], &[]);
        outcome.reports(0, &["marks.tok", NOTHING_PREDICTED, "--resegment"]);
        assert_eq!(outcome.stdout, read_text(&file));
    }
    let with_tree = rhetor_tiny(&["parse", &file, "--to", "json"], &[]);
    assert_eq!(with_tree.stderr, "");
}

#[test]
fn resegment_finds_new_edus() {
    let file = treebank_fixture("segment-copies-marks.tok");
    let expected = json!(["We missed the ferry", "because the bus was late ."]);
    for command in ["segment", "parse"] {
        let outcome = rhetor(&[command, &file, "--resegment", "--to", "json"]);
        assert_eq!(outcome.stderr, "");
        assert_eq!(column(&outcome.json(), "text"), expected);
    }
}

/// Two documents with a multiword token, a token with a space, and a token in which a clause
/// starts. `lemma` fills the third column.
fn awkward_tokens(lemma: &str) -> String {
    let tokens = [
        ("1", "We"),
        ("2", "left,because"),
        ("3", "it"),
        ("4", "rained"),
        ("5-6", "da"),
        ("5", "de"),
        ("6", "a"),
        ("7", "10 000"),
        ("8", "."),
    ];
    let mut document = "# sent_id = own\n".to_owned();
    for (id, form) in tokens {
        let misc = match id {
            "1" | "4" => "A=1|Seg=B-seg",
            "5-6" => "_",
            _ => "Seg=O",
        };
        document += &format!("{id}\t{form}\t{lemma}\t_\t_\t_\t_\t_\t_\t{misc}\n");
    }
    format!("# newdoc id = a\n{document}\n# newdoc id = b\n{document}\n")
}

#[test]
fn resegmenting_changes_nothing_but_the_marks() {
    let scratch = Scratch::new();
    for (format, lemma) in [("tok", "_"), ("conllu", "_"), ("conllu", "x")] {
        let gold = awkward_tokens(lemma);
        let file = scratch.write(&format!("gold.{format}"), &gold);
        let outcome = rhetor(&["segment", &file, "--resegment", "--to", format]);
        assert_eq!(outcome.stderr, "");
        let predicted = outcome.ok();
        assert_ne!(predicted, gold);
        assert_eq!(
            predicted.replace("Seg=B-seg", "Seg=O"),
            gold.replace("Seg=B-seg", "Seg=O")
        );
    }
}

#[test]
fn ranked_trees_are_built_over_the_new_edus() {
    let scratch = Scratch::new();
    let file = scratch.write("words.edus", "We\nleft\nthe\nhall.\n");
    let given = rhetor_tiny(&["parse", &file, "--best", "1"], &[]).ok();
    assert_contains(&given, r#""text":"the""#);
    let found = rhetor_tiny(&["parse", &file, "--best", "1"], &["--resegment"]).ok();
    assert_ne!(found, given);
}

#[test]
fn labelling_given_pairs_takes_neither_new_edus_nor_a_map() {
    let scratch = Scratch::new();
    let rels = scratch.path("storm.rels");
    rhetor(&["convert", "data/toy/train/storm.rs3", "-o", &rels]).ok();
    for options in [&["--resegment"][..], &["--relations", "rst-dt"]] {
        rhetor_tiny(&["parse", &rels], options).fails(1, &["storm.rels", options[0]]);
    }
}
