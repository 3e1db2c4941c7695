//! The trees that other discourse parsers write.

use super::helpers::{ROOT, edu_texts, read, read_error, read_with_warnings, round_trip};
use crate::formats::format::Format::*;
use crate::tree::tests::tree;

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("tests/fixtures/treebanks/{name}")).unwrap()
}

#[test]
fn codra_writes_a_tree_for_each_sentence() {
    let (analysis, warnings) = read_with_warnings(&fixture("codra.dis"), Dis);
    assert_eq!(warnings, [""; 0]);
    assert_eq!(edu_texts(&analysis)[2], "Nobody skated again .");
    let expected = tree(&[ROOT, (1, "Background", 0), ROOT]);
    assert_eq!(analysis.tree, Some(expected));
}

#[test]
fn the_text_of_dis_may_close_with_the_mirrored_mark() {
    let file = fixture("closing-mark.dis");
    let analysis = read(&file, Dis);
    let expected = ["She took the early train", "to avoid the crowds ."];
    assert_eq!(edu_texts(&analysis), expected);

    // The mark that opens the second text must not close the first.
    let awkward = file.replace("to avoid the crowds .", ") (wow!");
    assert_eq!(edu_texts(&read(&awkward, Dis))[1], ") (wow!");
}

#[test]
fn the_mirrored_mark_is_text_where_the_usual_one_follows() {
    let file = "( Root (leaf 1) (text _!a!_) (b!_!) )";
    let analysis = read(file, Dis);
    assert_eq!(analysis.text(), "a!_) (b!");
    assert_eq!(round_trip(&analysis, Dis).text(), analysis.text());
}

#[test]
fn feng_and_hirsts_file_is_read_although_it_is_named_like_a_drawing() {
    let analysis = read(&fixture("feng-hirst.tree"), Tree);
    let expected = ["The road is shut", "because a tree has fallen ."];
    assert_eq!(edu_texts(&analysis), expected);
    assert_eq!(analysis.tree, Some(tree(&[ROOT, (1, "Explanation", 0)])));

    let drawing = analysis.write(Tree).unwrap();
    assert_eq!(
        read_error(&drawing, Tree),
        "a drawn tree cannot be read back"
    );
}

#[test]
fn both_notations_of_hilda_give_the_same_document() {
    let brackets = "(Joint[N][N]\r\n  (Contrast[S][N] _!It's ( odd ) ,!_ _!wow ! <s>!_)\r\n  \
                    (same-unit[N][N]\r\n    _!café \"b\" <P>!_\r\n    _!a!_b!_))\r\n";
    let python = r#"ParseTree('Joint[N][N]', [ParseTree('Contrast[S][N]', ["It's ( odd ) ,",
        u'wow ! <s>']), Tree('same-unit[N][N]', ['caf\xc3\xa9 \"b\" <p>', '_!a!_b!_'])])"#;
    let analysis = read(brackets, Hilda);
    assert_eq!(analysis.text(), "It's ( odd ) , wow ! café \"b\"\n\na!_b");
    assert_eq!(analysis.document.positions().sentence, [0, 0, 1, 2]);
    let expected = [
        (2, "Contrast", 0),
        ROOT,
        (2, "Joint_m", 1),
        (3, "same-unit_m", 0),
    ];
    assert_eq!(analysis.tree, Some(tree(&expected)));
    assert_eq!(read(python, Hilda), analysis);
}

#[test]
fn hilda_has_a_node_without_a_relation_above_a_single_edu() {
    for file in ["(n/a _!Hello .!_)", "ParseTree('n/a', ['Hello .'])"] {
        assert_eq!(edu_texts(&read(file, Tree)), ["Hello ."]);
    }
}

#[test]
fn broken_hilda_names_the_line() {
    let cases = [
        (
            "(A[N][S]\n_!a!_ _!b!_ (B[N][S] _!c!_ _!d!_)",
            "line 1: this node is never closed",
        ),
        (
            "(A[N][S] _!a!_ _!b!_)\n)",
            "line 2: one closing bracket too many",
        ),
        (
            "(A[N][S]\n_!a\n_!b!_)",
            "line 2: expected a bracket, or an EDU",
        ),
        ("(A[N][S]\na\nb)", "line 2: expected a bracket, or an EDU"),
        ("(A[N][S] _!a!_\n_! <P>!_)", "line 2: an EDU has no text"),
        ("(A[N][S] _!a!_ _!b!_ _!c!_)", "line 1: a label must be"),
        ("(A[S][S] _!a!_ _!b!_)", "line 1: a node has no nucleus"),
        ("(A[N][S] )", "line 1: a node has no children"),
    ];
    for (file, expected) in cases {
        let error = read_error(file, Hilda);
        assert!(error.starts_with(expected), "{file}: {error}");
    }
}
