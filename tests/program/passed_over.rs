//! Every command that takes a folder names the files that it does not read.

use crate::support::{Scratch, assert_contains, rhetor, rhetor_tiny};

#[test]
fn a_batch_ends_by_naming_each_file_that_it_passed_over() {
    let scratch = Scratch::new();
    scratch.write("in/a.txt", "It rained.");
    let others = [
        ("in/b.odt", "its extension names no format"),
        ("in/deep/LICENSE", "its extension names no format"),
        ("in/.draft.txt", "it is hidden"),
        ("in/~$a.docx", "it only marks a document as open"),
        ("in/a.srt", "another file has the same name"),
        ("in/authors.csv", "it lies beside files of another kind"),
    ];
    for (name, _) in others {
        scratch.write(name, "x");
    }
    let input = scratch.path("in");
    let outcomes = [
        rhetor_tiny(&["parse", &input], &[]),
        rhetor_tiny(&["segment", &input], &[]),
        rhetor(&["chunk", &input, "--no-tree", "--max-size", "50"]),
        rhetor(&["convert", &input, "--to", "text"]),
    ];
    for outcome in outcomes {
        assert_eq!(outcome.stderr.lines().count(), others.len(), "{outcome:?}");
        for (name, reason) in others {
            outcome.reports(0, &[&format!("{name}: passed over: {reason}")]);
        }
    }
}

#[test]
fn many_files_are_counted_by_kind() {
    let scratch = Scratch::new();
    scratch.write("in/a.txt", "It rained.");
    scratch.write("in/report.pdf", "");
    for number in 10..40 {
        scratch.write(&format!("in/{number}.png"), "");
    }
    let outcome = rhetor(&["convert", &scratch.path("in"), "--to", "text"]);
    outcome.reports(
        0,
        &["31 files passed over", "report.pdf, 30 .png (such as "],
    );
    assert_eq!(outcome.stderr.lines().count(), 1);
}

#[test]
fn what_lies_beside_a_treebank_is_named_but_its_layouts_are_not() {
    let scratch = Scratch::new();
    let input = scratch.copy("data/toy/train", "in");
    scratch.copy("data/toy/layout", "in");
    scratch.write("in/notes.md", "Notes.");
    scratch.write("in/storm.edus", "It rained.");
    let model = scratch.path("model");
    let calls = [
        vec!["convert", &input, "--to", "jsonl"],
        vec!["convert", &input, "--to", "jsonl", "--from", "rs3"],
        vec!["eval", &input, &input],
        vec![
            "train", "--train", &input, "--method", "li2014", "-o", &model,
        ],
    ];
    for call in calls {
        let outcome = rhetor(&call);
        outcome.reports(0, &["notes.md: passed over"]);
        assert_contains(&outcome.stderr, "storm.edus: passed over");
        assert_eq!(outcome.stderr.matches("passed over").count(), 2);
    }
}
