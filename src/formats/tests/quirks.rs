//! One small file for each habit of real treebanks.

use super::{read, texts};
use crate::formats::Format::{self, *};
use crate::tree::Analysis;
use crate::tree::tests::tree;

fn error(text: &str, format: Format) -> String {
    Analysis::read(text.as_bytes(), format, &mut Vec::new())
        .unwrap_err()
        .to_string()
}

/// An rs3 file from lines of `id type-or-text [parent relname]`.
fn rs3(nodes: &[&str]) -> String {
    let declare = |(name, kind)| format!(r#"<rel name="{name}" type="{kind}"/>"#);
    let relations = [
        ("cause", "rst"),
        ("cause", "rst"),
        ("", "rst"),
        ("list", "multinuc"),
        ("seq", "multinuc"),
        ("both", "rst"),
        ("both", "multinuc"),
    ]
    .map(declare);
    let element = |node: &&str| {
        let words: Vec<_> = node.split(' ').collect();
        let link = words
            .get(3)
            .map(|name| format!(r#" parent="{}" relname="{name}""#, words[2]))
            .unwrap_or_default();
        match words[1] {
            kind @ ("span" | "multinuc" | "schema") => {
                format!("<group id=\"{}\" type=\"{kind}\"{link}/>\r\n", words[0])
            }
            text => format!("<segment id=\"{}\"{link}>{text}</segment>\r\n", words[0]),
        }
    };
    format!(
        "<rst><header><relations>{}</relations></header><body>\r\n{}</body></rst>",
        relations.concat(),
        nodes.iter().map(element).collect::<String>()
    )
}

#[track_caller]
fn assert_rs3(nodes: &[&str], arcs: &[(usize, &str, usize)], warning: &str) {
    let (analysis, warnings) = read(&rs3(nodes), Rs3);
    assert_eq!(analysis.tree.as_ref().unwrap(), &tree(arcs));
    assert!(
        if warning.is_empty() {
            warnings.is_empty()
        } else {
            warnings.concat().contains(warning)
        },
        "{warnings:?}"
    );
    assert_eq!(
        read(&analysis.write(Rs3).unwrap(), Rs3).0.tree,
        analysis.tree
    );
}

const ROOT: (usize, &str, usize) = (0, "", 0);

#[test]
fn rs3_structures_that_need_no_repair() {
    assert_rs3(
        &["9 Title", "x A", "0 B x Cause"],
        &[ROOT, ROOT, (2, "Cause", 0)],
        "",
    );
    assert_rs3(
        &[
            "1 A 2 cause",
            "4 span 5 span",
            "2 B 4 span",
            "3 C 2 both",
            "5 span",
        ],
        &[(2, "cause", 0), ROOT, (2, "both", 0)],
        "",
    );
    assert_rs3(
        &["1 A 4 both", "2 B 4 both", "3 C 4 cause", "4 multinuc"],
        &[ROOT, (1, "both_m", 0), (1, "cause", 1)],
        "",
    );
    assert_rs3(
        &["1 A 4 list", "2 B 4 list", "3 C 4 both", "4 multinuc"],
        &[ROOT, (1, "list_m", 0), (1, "both", 1)],
        "",
    );
    assert_rs3(
        &["1 A 4 list", "2 B 4 cause", "3 C 4 list", "4 multinuc"],
        &[ROOT, (1, "cause", 1), (1, "list_m", 0)],
        "",
    );
}

#[test]
fn rs3_repairs_are_warned_of() {
    assert_rs3(
        &["1 A 3 list", "2 B 3 cause", "3 multinuc"],
        &[ROOT, (1, "cause", 0)],
        "line 4: group 3 is multinuclear with one nucleus",
    );
    assert_rs3(
        &["1 A", "2 B 1 list"],
        &[ROOT, (1, "list_m", 0)],
        "made one of the nuclei",
    );
    assert_rs3(
        &["1 A 3 list", "2 B 3 list", "3 span"],
        &[ROOT, (1, "list_m", 0)],
        "read as multinuclear",
    );
    assert_rs3(
        &["1 A 3 span", "2 B 3 span", "3 span"],
        &[ROOT, (1, "unlabelled_m", 0)],
        "several span children",
    );
    assert_rs3(
        &["1 A", "2  1 cause", "3 B 2 both", "4 span 1 cause"],
        &[ROOT, (1, "cause", 0)],
        "segment 2 has no text",
    );
    assert_rs3(
        &["1 A", "2 B 1 new"],
        &[ROOT, (1, "new", 0)],
        "not declared",
    );
    assert_rs3(
        &["1 A 3 part", "2 B 3 part", "3 schema"],
        &[ROOT, (1, "part_m", 0)],
        "is a schema",
    );
}

#[test]
fn nuclei_keep_differing_labels() {
    let original = read(&rs3(&["1 A 3 list", "2 B 3 seq", "3 multinuc"]), Rs3).0;
    for format in [Rs3, Dis, Json] {
        let nodes = read(&original.write(format).unwrap(), format).0.nodes();
        assert_eq!(
            nodes
                .iter()
                .filter_map(|node| node.relation.as_deref())
                .collect::<Vec<_>>(),
            ["list", "seq"]
        );
    }
}

#[test]
fn rs3_text() {
    let (analysis, warnings) = read(
        &rs3(&[
            "1 #####R&D&hellip;",
            "2 a<b\u{200c}",
            "3 &lt;P&gt;IMG",
            "4 <![CDATA[&amp;]]>&#x41;",
        ]),
        Rs3,
    );
    assert_eq!(analysis.text(), "R&D… a<b\u{200c}\n\nIMG &amp;A");
    assert!(warnings.len() == 1 && warnings[0].starts_with("line 2: not well-formed"));
    assert_eq!(
        read(&analysis.write(Rs3).unwrap(), Rs3).0.text(),
        analysis.text()
    );
    let old = "<RST><header><relations><rel name=\"c\" type=\"rst\"></relations></header><body>\n<segment id=1>A</segment><segment id=2 parent=1 relname=\"c\">B</segment>\n<group id=3 type=\"span\"></body></RST>";
    assert_eq!(read(old, Rs2).0.tree.unwrap(), tree(&[ROOT, (1, "c", 0)]));
}

#[test]
fn broken_rs3_names_the_line_and_the_node() {
    assert_eq!(
        error(&rs3(&["1 A 2 cause", "2 B 1 cause"]), Rs3),
        "line 2: a cycle runs through nodes 1, 2"
    );
    assert_eq!(
        error(&rs3(&["1 A", "2 B 9 cause"]), Rs3),
        "line 3: segment 2 has the parent 9, which does not exist"
    );
    assert_eq!(
        error(&rs3(&["1 A", "1 B"]), Rs3),
        "line 3: the id 1 is used twice"
    );
    assert!(error(rs3(&["1 A"]).split("</body>").next().unwrap(), Rs3).contains("cut short"));
    assert_eq!(
        error(&rs3(&["1 A", "2 B"]).replacen("</segment>", "", 1), Rs3),
        "line 2: this segment is never closed"
    );
}

#[test]
fn a_gap_is_kept_in_dependencies_and_refused_in_brackets() {
    let analysis = read(
        &rs3(&[
            "1 A 5 list",
            "2 B 4 cause",
            "3 C 5 list",
            "4 D 5 cause",
            "5 multinuc",
        ]),
        Rs3,
    )
    .0;
    assert_eq!(
        analysis
            .edus()
            .iter()
            .map(|edu| edu.head)
            .collect::<Vec<_>>(),
        [None, Some(3), Some(0), Some(0)]
    );
    assert!(analysis.nodes().is_empty());
    assert!(
        analysis
            .write(Dis)
            .unwrap_err()
            .to_string()
            .starts_with("line 6: group 5 over EDUs 1 to 3 is discontinuous")
    );
}

#[test]
fn the_habits_of_dis() {
    let file = "( Root (span 7 9)\r\n ( Satellite (leaf 7) (rel2par attribution-n) (text _!:) a &amp; b_<P>_!) )//TT_ERR\n
        (Nucleus\n(span 8 8)\n(rel2par span)(text <EDU>c (</EDU>))( Satellite (leaf 9) (rel2par List) (text _!d___!) ) )";
    let (analysis, warnings) = read(file, Dis);
    assert_eq!(analysis.text(), ":) a & b_\n\nc ( d__");
    assert_eq!(
        analysis.tree.as_ref().unwrap(),
        &tree(&[(2, "attribution-n", 0), ROOT, (2, "List", 0)])
    );
    assert_eq!(
        warnings,
        ["line 2: EDU numbers disagree with the leaves, which are used"]
    );
    assert!(analysis.write(Dis).unwrap().contains("b_<P>_!"));
    assert_eq!(
        error("( Root (span 1 2)\n( Nucleus (leaf 1) (text _!a_!) )", Dis),
        "line 1: this node is never closed"
    );
    assert!(
        error(
            "( Root\n( Nucleus (leaf 1) (text _!a) )\n( Nucleus (text _!b_!) ) )",
            Dis
        )
        .starts_with("line 2: the text does not end")
    );
}

#[test]
fn the_habits_of_dep() {
    let record = |id, parent, text: &str, relation: &str| serde_json::json!({"id": id, "parent": parent, "text": text, "relation": relation});
    let records = [
        record(0, -1, "ROOT", "null"),
        record(1, -1, " a . <S> <P>\r", "null"),
        record(2, 3, "b", "joint"),
        record(3, 0, "c <S>", "cause"),
    ];
    let (analysis, warnings) = read(
        &format!("\u{feff}{}", serde_json::json!({"root": records})),
        Dep,
    );
    assert_eq!((analysis.text(), warnings.len()), ("a .\n\nb c", 1));
    assert_eq!(
        analysis.tree.as_ref().unwrap(),
        &tree(&[ROOT, (3, "joint", 0), ROOT])
    );
    let through_json = read(&analysis.write(Json).unwrap(), Json).0;
    assert_eq!(read(&through_json.write(Dep).unwrap(), Dep).0, analysis);
}

#[test]
fn the_habits_of_conllu() {
    let line = |id: &str, form: &str, misc: &str| {
        format!("{id}\t{form}\tlemma\t_\t_\t_\t_\t_\t_\t{misc}\n")
    };
    let file = [
        "# newdoc id = one\n# newpar\n# text = Don't go, da casa\n".into(),
        line("1-2", "Don't", "_"),
        line("1", "Do", "Seg=B-seg"),
        line("2", "n't", "MSeg=B-seg"),
        line("2.1", "go", "Seg=B-seg"),
        line("3", "go", "Seg=O"),
        line("4", ",", "Seg=O"),
        line("5-6", "da", "Seg=O"),
        line("5", "de", "X=1|BeginSeg=Yes"),
        line("6", "a", "Seg=O"),
        line("7", "casa", "Seg=O"),
        "\n# newdoc id = two\n".into(),
        line("1", "Hi", "SpaceAfter=No"),
        line("2", "!", "_"),
    ];
    let all = Analysis::read(file.concat().as_bytes(), Conllu, &mut Vec::new()).unwrap();
    assert_eq!(
        (all[0].id(), texts(&all[0])),
        ("one", vec!["Don't go,", "da casa"])
    );
    assert_eq!((all[1].text(), &all[1].document.edus), ("Hi!", &None));
    assert!(all[0].write(Conllu).unwrap().contains(
        "5\tde\tlemma\t_\t_\t_\t_\t_\t_\tX=1|Seg=B-seg\n6\ta\tlemma\t_\t_\t_\t_\t_\t_\tSeg=O\n"
    ));
    assert_eq!(
        error("# text = a\n1 a _\n", Conllu),
        "line 2: expected 10 columns separated by tabs, found 1"
    );
}

#[test]
fn the_habits_of_edus_and_rsd() {
    assert_eq!(
        read("  One\r\n\ttwo.<P>\r\nThree\r\n\r\nfour\r\n", Edus)
            .0
            .text(),
        "One two.\n\nThree\n\nfour"
    );
    assert_eq!(
        read("One\n\ntwo\n\nthree\n", Edus).0.text(),
        "One two three"
    );
    let row = |id: usize, order: &str, head: usize| {
        format!("{id}\tx\t{order}\t_\t_\t_\t{head}\tcause_r\t_\t_\n")
    };
    assert_eq!(
        read(
            &[row(1, "_", 0), row(2, "_", 1), row(3, "_", 1)].concat(),
            Rsd
        )
        .0
        .tree
        .unwrap(),
        tree(&[ROOT, (1, "cause", 0), (1, "cause", 1)])
    );
    assert_eq!(
        error(&[row(1, "0", 0), row(2, "0", 7)].concat(), Rsd),
        "line 2: EDU 2 depends on EDU 7, which does not exist"
    );
}
