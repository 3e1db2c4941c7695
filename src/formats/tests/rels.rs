//! DISRPT's rels, with its CoNLL-U.

use super::exercise::{exercise_rels, read_rels};
use super::helpers::{edu_texts, read_error};
use super::random::random_document;
use crate::formats::conllu;
use crate::formats::format::Format::{Conllu, Rels};
use crate::formats::rels::{self, Arrows, Table};
use crate::tree::{Analysis, Role};

/// A document `d` from its words, in which `|` starts an EDU and `.` ends a sentence.
fn conllu(words: &str) -> String {
    let mut out = "# newdoc id = d\n".to_owned();
    for sentence in words.split_inclusive('.') {
        for (number, word) in (1..).zip(sentence.split_whitespace()) {
            let (form, mark) = match word.strip_prefix('|') {
                Some(form) => (form, "Seg=B-seg"),
                None => (word, "_"),
            };
            out += &format!("{number}\t{form}\t_\t_\t_\t_\t_\t_\t_\t{mark}\n");
        }
        out.push('\n');
    }
    out
}

/// A table with the fewest columns, from rows such as `1-2 3 1<2 cause`.
fn table(rows: &[&str]) -> String {
    let mut out = "doc\tunit1_toks\tunit2_toks\tdir\tlabel\n".to_owned();
    for row in rows {
        out += &format!("d\t{}\n", row.replace(' ', "\t"));
    }
    out
}

fn read(rels: &str, conllu: &str) -> (Analysis, Vec<String>) {
    let mut warnings = Vec::new();
    let mut documents = read_rels(rels, conllu, &mut warnings).unwrap();
    assert_eq!(documents.len(), 1);
    (documents.remove(0), warnings)
}

/// Each EDU as its head, counted from 1, its relation, and `*` if it is a further nucleus.
fn arcs(analysis: &Analysis) -> Vec<String> {
    let mut arcs = Vec::new();
    for edu in analysis.edus() {
        let head = edu.head.map_or(0, |head| head + 1);
        let mark = if edu.role == Role::Nucleus { "*" } else { "" };
        arcs.push(format!("{head} {}{mark}", edu.relation.unwrap_or("root")));
    }
    arcs
}

const SPLIT_UNIT: &str = "|Ann |who ran |fell |as rain came . |She rose .";

fn split_unit_rows() -> String {
    table(&[
        "1,4 2-3 1<2 elaboration",
        "4 5-8 1<2 circumstance",
        "1,4 9-11 1<2 sequence",
    ])
}

#[test]
fn the_parts_of_a_unit_are_joined_by_same_unit() {
    let (analysis, warnings) = read(&split_unit_rows(), &conllu(SPLIT_UNIT));
    assert_eq!(warnings, [""; 0]);
    assert_eq!(
        arcs(&analysis),
        [
            "0 root",
            "1 elaboration",
            "1 same-unit*",
            "3 circumstance",
            "1 sequence*"
        ]
    );
    assert!(analysis.extras.unranked);
    let sentences: Vec<_> = analysis.edus().iter().map(|edu| edu.sentence).collect();
    assert_eq!(sentences, [0, 0, 0, 0, 1]);
}

#[test]
fn a_tree_is_written_with_all_of_disrpts_columns() {
    let (analysis, _) = read(&split_unit_rows(), &conllu(SPLIT_UNIT));
    let written = analysis.write(Rels).unwrap().replace('\t', "|");
    let lines: Vec<_> = written.lines().collect();
    assert_eq!(lines.len(), 4);
    assert!(lines[2].starts_with("d|4|5-8|fell|as rain came .|"));
    assert_eq!(
        lines[3],
        "d|1,4|9-11|Ann <*> fell|She rose .|Ann <*> fell|She rose .|1-8|9-11|\
         Ann who ran fell as rain came .|She rose .|1<2|none|sequence|temporal"
    );
}

#[test]
fn a_unit_that_no_row_would_name_keeps_its_same_unit() {
    let rows = table(&["2 3 1>2 manner", "1 3 1<2 same-unit"]);
    let (analysis, _) = read(&rows, &conllu("|a |b |c"));
    let (back, _) = read(
        &analysis.write(Rels).unwrap(),
        &analysis.write(Conllu).unwrap(),
    );
    assert_eq!(arcs(&back), ["0 root", "3 manner", "1 same-unit*"]);
}

#[test]
fn columns_are_found_by_name_and_the_treebanks_own_label_is_read() {
    let rels = "label\tdir\torig_label\tunit2_toks\tunit1_toks\tdoc\r\n\
                causal\t1>2\tkausa\t2\t1\td\r\n\
                conjunction\t1<2\t_\t3\t2\td\r\n";
    let (analysis, _) = read(rels, &conllu("|a |b |c"));
    assert_eq!(arcs(&analysis), ["2 kausa", "0 root", "2 conjunction*"]);
}

#[test]
fn later_nuclei_make_a_flat_node_and_a_dependent_before_its_head_is_a_satellite() {
    let rows = table(&["1 2 1>2 contrast", "2 3 1<2 Lista", "2 4 1<2 Lista"]);
    let (analysis, _) = read(&rows, &conllu("|a |b |c |d"));
    assert_eq!(
        arcs(&analysis),
        ["2 contrast", "0 root", "2 Lista*", "2 Lista*"]
    );
    assert_eq!(analysis.nodes().len(), 6);
}

#[test]
fn the_arrows_of_an_sdrt_treebank_point_at_the_dependent() {
    let arrows = Arrows::of_path("x/fra.sdrt.annodis_dev.rels".as_ref());
    assert_eq!(Arrows::of_path("sdrt/a.rels".as_ref()), Arrows::ToHead);
    let table = Table::parse(&table(&["1 2 1>2 result"])).unwrap();
    let documents = conllu::read_numbered(&conllu("|a |b"), &mut Vec::new()).unwrap();
    let analyses = rels::read(&table, documents, arrows, &mut Vec::new()).unwrap();
    assert_eq!(arcs(&analyses[0]), ["0 root", "1 result"]);
}

#[test]
fn what_a_tree_cannot_hold_is_dropped_and_named() {
    let rows = table(&[
        "1 3 1<2 result",
        "2 3 1<2 comment",
        "1 3 1>2 frame",
        "2 4 1<2 goal",
    ]);
    let (analysis, warnings) = read(&rows, &conllu("|a |b |c |d"));
    assert_eq!(arcs(&analysis), ["0 root", "0 root", "1 result", "2 goal"]);
    assert_eq!(warnings.len(), 3);
    assert!(warnings[0].ends_with("second head are dropped (1): comment on line 3"));
    assert!(warnings[1].ends_with("cycle are dropped (1): frame on line 4"));
    assert!(warnings[2].ends_with("forests (1): d"));
}

#[test]
fn units_and_marked_edus_may_disagree() {
    let rows = table(&["1-2 3 1<2 cause", "3 4 1<2 means"]);
    let (analysis, warnings) = read(&rows, &conllu("|a |b |c d"));
    assert_eq!(
        arcs(&analysis),
        ["0 root", "1 same-unit*", "1 cause", "3 means"]
    );
    assert!(warnings[0].starts_with("line 3: word 4 of d starts a unit, but no EDU"));

    let (unmarked, warnings) = read(&rows, &conllu("a b c d"));
    assert_eq!(edu_texts(&unmarked), ["a b", "c", "d"]);
    assert_eq!(warnings, [""; 0]);
}

#[test]
fn multiword_tokens_and_empty_nodes_have_no_number() {
    let line = |id, form, misc| format!("{id}\t{form}\tx\t_\t_\t_\t_\t_\t_\t{misc}\n");
    let conllu = [
        line("1-2", "da", "Seg=B-seg"),
        line("1", "de", "_"),
        line("2", "a", "_"),
        line("2.1", "é", "_"),
        line("3", "sim", "Seg=B-seg"),
    ];
    let (analysis, _) = read(&table(&["1-2 3 1<2 result"]), &conllu.concat());
    assert_eq!(edu_texts(&analysis), ["da", "sim"]);
    let written = analysis.write(Rels).unwrap();
    assert!(written.contains("\nd\t1-2\t3\tde a\tsim\tda\tsim\t"));
}

#[test]
fn a_document_without_rows_has_no_tree_unless_it_is_one_edu() {
    let (analysis, warnings) = read(&table(&[]), &conllu("|a |b"));
    assert_eq!(analysis.tree, None);
    assert!(warnings[0].contains("without a tree (1): d"));
    assert!(read(&table(&[]), &conllu("|a b")).0.tree.is_some());
}

#[test]
fn words_that_are_not_those_of_the_conllu_are_reported_unless_masked() {
    let rels = "doc\tunit1_toks\tunit2_toks\tunit1_txt\tdir\tlabel\nd\t1\t2\tRain\t1<2\tresult\n";
    assert!(read(rels, &conllu("|Snow |fell")).1[0].contains("start with \"Snow\""));
    assert_eq!(read(rels, &conllu("|____ |____")).1, [""; 0]);
}

#[test]
fn faults_are_errors_that_name_the_line() {
    let words = conllu("|a |b");
    let error = |rels: &str, conllu: &str| {
        let error = read_rels(rels, conllu, &mut Vec::new()).unwrap_err();
        error.to_string()
    };
    for (row, cause) in [
        ("1 2-3 1<2 x", "it names word 3, but d has 2 words"),
        ("0 2 1<2 x", "\"0\" is not a range"),
        ("2-1 2 1<2 x", "\"2-1\" is not a range"),
        ("1 2 _ x", "the direction \"_\""),
        ("1 2 1<2", "expected 5 columns"),
    ] {
        let message = error(&table(&[row]), &words);
        assert!(
            message.starts_with(&format!("line 2: {cause}")),
            "{message}"
        );
    }
    let rows = table(&["1 2 1<2 x"]);
    assert!(error(&rows, &words.replace("= d", "= e")).contains("has no document d"));
    assert!(error(&rows, &words.repeat(2)).contains("two documents called d"));
    assert!(error("a\tb\n", &words).contains("no column doc"));
    assert!(read_error(&rows, Rels).contains("CoNLL-U file of the same name"));
}

#[test]
fn any_forest_keeps_its_heads_and_relations() {
    for seed in 0..300 {
        let original = random_document(seed, seed % 2 == 0);
        let (back, _) = read(
            &original.write(Rels).unwrap(),
            &original.write(Conllu).unwrap(),
        );
        let [original_arcs, arcs_read] = [&original, &back].map(|analysis| {
            let edus = analysis.edus().into_iter();
            Vec::from_iter(edus.map(|edu| (edu.head, edu.relation)))
        });
        assert_eq!(arcs_read, original_arcs, "{seed}");
    }
}

#[test]
fn any_graph_is_read_as_a_forest() {
    let words = conllu("|a b |c . |d |e f |g .");
    for seed in 0..150 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut rows = Vec::new();
        for _ in 0..seed % 9 {
            let [a, b, c] = [(); 3].map(|()| rng.usize(1..9));
            let arrow = ["1<2", "1>2"][rng.usize(..2)];
            let label = ["list", "cause", "same-unit"][rng.usize(..3)];
            rows.push(format!("{a} {b},{c}-{} {arrow} {label}", c + 1));
        }
        let rows: Vec<_> = rows.iter().map(String::as_str).collect();
        let bytes = format!("{}\0{words}", table(&rows));
        assert!(exercise_rels(bytes.as_bytes()), "{bytes}");
    }
}
