//! One small file for each habit of real treebanks. Those of rs3 are in `rs3_quirks`.

use serde_json::json;

use super::helpers::{ROOT, edu_texts, read, read_error, read_with_warnings, round_trip};
use crate::formats::format::Format::*;
use crate::tree::Analysis;
use crate::tree::tests::tree;

#[test]
fn the_habits_of_dis() {
    let file = concat!(
        "( Root (span 7 9)\r\n",
        " ( Satellite (leaf 7) (rel2par attribution-n) (text _!:) a &amp; b_<P>_!) )//TT_ERR\n\n",
        "        (Nucleus\n(span 8 8)\n(rel2par span)(text <EDU>c (</EDU>))",
        "( Satellite (leaf 9) (rel2par List) (text _!d___!) ) )",
    );
    let (analysis, warnings) = read_with_warnings(file, Dis);
    assert_eq!(analysis.text(), ":) a & b_\n\nc ( d__");
    assert_eq!(
        analysis.tree,
        Some(tree(&[(2, "attribution-n", 0), ROOT, (2, "List", 0)]))
    );
    assert_eq!(
        warnings,
        ["line 2: EDU numbers disagree with the leaves, which are used"]
    );
    assert!(analysis.write(Dis).unwrap().contains("b_<P>_!"));
}

#[test]
fn broken_dis_names_the_line() {
    let unclosed_node = "( Root (span 1 2)\n( Nucleus (leaf 1) (text _!a_!) )";
    assert_eq!(
        read_error(unclosed_node, Dis),
        "line 1: this node is never closed"
    );
    let unclosed_text = "( Root\n( Nucleus (leaf 1) (text _!a) )\n( Nucleus (text _!b_!) ) )";
    assert!(read_error(unclosed_text, Dis).starts_with("line 2: the text does not end"));
}

#[test]
fn the_habits_of_dep() {
    let file = json!({"root": [
        {"id": 0, "parent": -1, "text": "ROOT", "relation": "null"},
        {"id": 1, "parent": -1, "text": " a . <S> <P>\r", "relation": "null"},
        {"id": 2, "parent": 3, "text": "b", "relation": "joint"},
        {"id": 3, "parent": 0, "text": "c <S>", "relation": "cause"},
    ]});
    let (analysis, warnings) = read_with_warnings(&format!("\u{feff}{file}"), Dep);
    assert_eq!(analysis.text(), "a .\n\nb c");
    assert_eq!(warnings.len(), 1);
    assert_eq!(analysis.tree, Some(tree(&[ROOT, (3, "joint", 0), ROOT])));
    let through_json = round_trip(&analysis, Json);
    assert_eq!(round_trip(&through_json, Dep), analysis);
}

fn token_line(id: &str, form: &str, misc: &str) -> String {
    format!("{id}\t{form}\tlemma\t_\t_\t_\t_\t_\t_\t{misc}\n")
}

#[test]
fn the_habits_of_conllu() {
    let lines = [
        "# newdoc id = one\n# newpar\n# text = Don't go, da casa\n".into(),
        token_line("1-2", "Don't", "_"),
        token_line("1", "Do", "Seg=B-seg"),
        token_line("2", "n't", "MSeg=B-seg"),
        token_line("2.1", "go", "Seg=B-seg"),
        token_line("3", "go", "Seg=O"),
        token_line("4", ",", "Seg=O"),
        token_line("5-6", "da", "Seg=O"),
        token_line("5", "de", "X=1|BeginSeg=Yes"),
        token_line("6", "a", "Seg=O"),
        token_line("7", "casa", "Seg=O"),
        "\n# newdoc id = two\n".into(),
        token_line("1", "Hi", "SpaceAfter=No"),
        token_line("2", "!", "_"),
    ];
    let documents = Analysis::read(lines.concat().as_bytes(), Conllu, &mut Vec::new()).unwrap();

    let segmented = &documents[0];
    assert_eq!(segmented.id(), "one");
    assert_eq!(edu_texts(segmented), ["Don't go,", "da casa"]);
    assert!(segmented.write(Conllu).unwrap().contains(
        "5\tde\tlemma\t_\t_\t_\t_\t_\t_\tX=1|Seg=B-seg\n6\ta\tlemma\t_\t_\t_\t_\t_\t_\tSeg=O\n"
    ));

    let unsegmented = &documents[1];
    assert_eq!(unsegmented.text(), "Hi!");
    assert_eq!(unsegmented.document.edus, None);

    assert_eq!(
        read_error("# text = a\n1 a _\n", Conllu),
        "line 2: expected 10 columns separated by tabs, found 1"
    );
}

#[test]
fn the_habits_of_edus() {
    let with_paragraphs = read("  One\r\n\ttwo.<P>\r\nThree\r\n\r\nfour\r\n", Edus);
    assert_eq!(with_paragraphs.text(), "One two.\n\nThree\n\nfour");
    let double_spaced = read("One\n\ntwo\n\nthree\n", Edus);
    assert_eq!(double_spaced.text(), "One two three");
}

fn rsd_row(id: usize, rank: &str, head: usize) -> String {
    format!("{id}\tx\t{rank}\t_\t_\t_\t{head}\tcause_r\t_\t_\n")
}

#[test]
fn the_habits_of_rsd() {
    let unranked = [rsd_row(1, "_", 0), rsd_row(2, "_", 1), rsd_row(3, "_", 1)].concat();
    assert_eq!(
        read(&unranked, Rsd).tree,
        Some(tree(&[ROOT, (1, "cause", 0), (1, "cause", 1)]))
    );
    let missing_head = [rsd_row(1, "0", 0), rsd_row(2, "0", 7)].concat();
    assert_eq!(
        read_error(&missing_head, Rsd),
        "line 2: EDU 2 depends on EDU 7, which does not exist"
    );
}
