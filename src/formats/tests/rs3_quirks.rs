//! One small file for each habit of real rs3 files.

use super::helpers::{ROOT, read, read_error, read_with_warnings, round_trip};
use crate::formats::format::Format::*;
use crate::formats::losses;
use crate::tree::tests::{analysis, tree};

/// The header has a repeated name, an empty one, and one of both types.
const DECLARED_RELATIONS: [(&str, &str); 7] = [
    ("cause", "rst"),
    ("cause", "rst"),
    ("", "rst"),
    ("list", "multinuc"),
    ("seq", "multinuc"),
    ("both", "rst"),
    ("both", "multinuc"),
];

/// An rs3 file from lines of `id type-or-text [parent relname]`. The first node is on line 2.
fn rs3(nodes: &[&str]) -> String {
    let relations = DECLARED_RELATIONS
        .map(|(name, kind)| format!(r#"<rel name="{name}" type="{kind}"/>"#))
        .concat();
    let body: String = nodes.iter().copied().map(element).collect();
    format!("<rst><header><relations>{relations}</relations></header><body>\r\n{body}</body></rst>")
}

fn element(node: &str) -> String {
    let fields: Vec<_> = node.split(' ').collect();
    let id = fields[0];
    let link = match fields[..] {
        [_, _, parent, relname] => format!(r#" parent="{parent}" relname="{relname}""#),
        _ => String::new(),
    };
    match fields[1] {
        kind @ ("span" | "multinuc" | "schema") => {
            format!("<group id=\"{id}\" type=\"{kind}\"{link}/>\r\n")
        }
        text => format!("<segment id=\"{id}\"{link}>{text}</segment>\r\n"),
    }
}

/// Checks that the nodes are read as these arcs, which survive a round trip. Returns the warnings.
#[track_caller]
fn assert_tree(nodes: &[&str], arcs: &[(usize, &str, usize)]) -> Vec<String> {
    let (analysis, warnings) = read_with_warnings(&rs3(nodes), Rs3);
    assert_eq!(analysis.tree, Some(tree(arcs)));
    assert_eq!(round_trip(&analysis, Rs3).tree, analysis.tree);
    warnings
}

#[track_caller]
fn assert_regular(nodes: &[&str], arcs: &[(usize, &str, usize)]) {
    let warnings = assert_tree(nodes, arcs);
    assert!(warnings.is_empty(), "{warnings:?}");
}

#[track_caller]
fn assert_repaired(nodes: &[&str], arcs: &[(usize, &str, usize)], warning: &str) {
    let warnings = assert_tree(nodes, arcs);
    assert!(warnings.concat().contains(warning), "{warnings:?}");
}

#[test]
fn rs3_structures_that_need_no_repair() {
    assert_regular(
        &["9 Title", "x A", "0 B x Cause"],
        &[ROOT, ROOT, (2, "Cause", 0)],
    );
    assert_regular(
        &[
            "1 A 2 cause",
            "4 span 5 span",
            "2 B 4 span",
            "3 C 2 both",
            "5 span",
        ],
        &[(2, "cause", 0), ROOT, (2, "both", 0)],
    );
    assert_regular(
        &["1 A 4 both", "2 B 4 both", "3 C 4 cause", "4 multinuc"],
        &[ROOT, (1, "both_m", 0), (1, "cause", 1)],
    );
    assert_regular(
        &["1 A 4 list", "2 B 4 list", "3 C 4 both", "4 multinuc"],
        &[ROOT, (1, "list_m", 0), (1, "both", 1)],
    );
    assert_regular(
        &["1 A 4 list", "2 B 4 cause", "3 C 4 list", "4 multinuc"],
        &[ROOT, (1, "cause", 1), (1, "list_m", 0)],
    );
}

#[test]
fn rs3_repairs_are_warned_of() {
    assert_repaired(
        &["1 A 3 list", "2 B 3 cause", "3 multinuc"],
        &[ROOT, (1, "cause", 0)],
        "line 4: group 3 is multinuclear with one nucleus",
    );
    assert_repaired(
        &["1 A", "2 B 1 list"],
        &[ROOT, (1, "list_m", 0)],
        "made one of the nuclei",
    );
    assert_repaired(
        &["1 A 3 list", "2 B 3 list", "3 span"],
        &[ROOT, (1, "list_m", 0)],
        "read as multinuclear",
    );
    assert_repaired(
        &["1 A 3 span", "2 B 3 span", "3 span"],
        &[ROOT, (1, "unlabelled_m", 0)],
        "several span children",
    );
    assert_repaired(
        &["1 A", "2  1 cause", "3 B 2 both", "4 span 1 cause"],
        &[ROOT, (1, "cause", 0)],
        "segment 2 has no text",
    );
    assert_repaired(
        &["1 A", "2 B 1 new"],
        &[ROOT, (1, "new", 0)],
        "not declared",
    );
    assert_repaired(
        &["1 A 3 part", "2 B 3 part", "3 schema"],
        &[ROOT, (1, "part_m", 0)],
        "is a schema",
    );
}

#[test]
fn a_repeated_line_is_read_once() {
    assert_repaired(
        &["1 A 3 span", "2 B 1 cause", "3 span", "3 span"],
        &[ROOT, (1, "cause", 0)],
        "line 5: group 3 repeats line 4",
    );
    assert_repaired(
        &["1 A", "2 B 1 cause", "1 A"],
        &[ROOT, (1, "cause", 0)],
        "line 4: segment 1 repeats line 2",
    );
    for differing in ["3 multinuc", "3 span 2 cause", "2 B 1 both"] {
        let file = rs3(&["1 A 3 span", "2 B 1 cause", "3 span", differing]);
        assert!(read_error(&file, Rs3).ends_with("is used twice"));
    }
}

#[test]
fn a_group_without_a_type_gets_it_from_its_children() {
    let span = rs3(&["1 A 3 span", "2 B 3 both", "3 span"]);
    let multinuc = rs3(&["1 A 3 both", "2 B 3 both", "3 multinuc"]);
    for (file, kind) in [(span, "span"), (multinuc, "multinuc")] {
        for no_type in [r#"id="3" type="""#, r#"id="3""#] {
            let untyped = file.replace(&format!(r#"id="3" type="{kind}""#), no_type);
            let (analysis, warnings) = read_with_warnings(&untyped, Rs3);
            assert_eq!(analysis.tree, read(&file, Rs3).tree);
            let expected = format!("line 4: group 3 has no type, and is read as a {kind}");
            assert_eq!(warnings, [expected]);
        }
    }
}

#[test]
fn nuclei_keep_differing_labels() {
    let original = read(&rs3(&["1 A 3 list", "2 B 3 seq", "3 multinuc"]), Rs3);
    for format in [Rs3, Dis, Json] {
        let nodes = round_trip(&original, format).nodes();
        let relations: Vec<_> = nodes.into_iter().filter_map(|node| node.relation).collect();
        assert_eq!(relations, ["list", "seq"]);
    }
}

#[test]
fn rs3_text_may_have_marks_entities_and_bare_characters() {
    let file = rs3(&[
        "1 #####R&D&hellip;",
        "2 a<b\u{200c}",
        "3 &lt;P&gt;IMG",
        "4 <![CDATA[&amp;]]>&#x41;",
    ]);
    let (analysis, warnings) = read_with_warnings(&file, Rs3);
    assert_eq!(analysis.text(), "R&D… a<b\u{200c}\n\nIMG &amp;A");
    assert_eq!(warnings.len(), 1);
    assert!(warnings[0].starts_with("line 2: not well-formed"));
    assert_eq!(round_trip(&analysis, Rs3).text(), analysis.text());
}

#[test]
fn rs2_has_unquoted_attributes_and_unclosed_elements() {
    let file = "<RST><header><relations><rel name=\"c\" type=\"rst\"></relations></header><body>\n\
        <segment id=1>A</segment><segment id=2 parent=1 relname=\"c\">B</segment>\n\
        <group id=3 type=\"span\"></body></RST>";
    assert_eq!(read(file, Rs2).tree, Some(tree(&[ROOT, (1, "c", 0)])));
}

#[test]
fn broken_rs3_names_the_line_and_the_node() {
    assert_eq!(
        read_error(&rs3(&["1 A 2 cause", "2 B 1 cause"]), Rs3),
        "line 2: a cycle runs through nodes 1, 2"
    );
    assert_eq!(
        read_error(&rs3(&["1 A", "2 B 9 cause"]), Rs3),
        "line 3: segment 2 has the parent 9, which does not exist"
    );
    assert_eq!(
        read_error(&rs3(&["1 A", "1 B"]), Rs3),
        "line 3: the id 1 is used twice"
    );

    let whole = rs3(&["1 A"]);
    let (cut_short, _) = whole.split_once("</body>").unwrap();
    assert!(read_error(cut_short, Rs3).contains("cut short"));

    let unclosed = rs3(&["1 A", "2 B"]).replacen("</segment>", "", 1);
    assert_eq!(
        read_error(&unclosed, Rs3),
        "line 2: this segment is never closed"
    );
}

#[test]
fn characters_that_xml_cannot_hold_are_warned_of() {
    for (text, lost) in [
        ("a\u{1}", "control"),
        ("a\u{fffe}", "U+FFFE"),
        ("a\u{ffff}", "U+FFFF"),
    ] {
        let document = analysis(&[text], tree(&[ROOT]));
        for format in [Rs3, Rs4] {
            assert_eq!(round_trip(&document, format).text(), "a\u{fffd}");
            let warning = losses::xml_warning(&document, format).unwrap();
            assert!(warning.contains(lost), "{warning}");
            assert_eq!(losses::conversion_warnings(&document, format), [warning]);
        }
        assert_eq!(losses::xml_warning(&document, Dis), None);
    }
}

#[test]
fn the_error_for_a_missing_tree_names_the_format() {
    let error = read("a\nb\n", Edus).write(Rs4).unwrap_err().to_string();
    assert!(
        error.starts_with("it has no tree to write as rs4"),
        "{error}"
    );
}

#[test]
fn a_gap_is_kept_in_dependencies_and_refused_in_brackets() {
    let file = rs3(&[
        "1 A 5 list",
        "2 B 4 cause",
        "3 C 5 list",
        "4 D 5 cause",
        "5 multinuc",
    ]);
    let analysis = read(&file, Rs3);
    let heads: Vec<_> = analysis.edus().iter().map(|edu| edu.head).collect();
    assert_eq!(heads, [None, Some(3), Some(0), Some(0)]);
    assert!(analysis.nodes().is_empty());
    let error = analysis.write(Dis).unwrap_err().to_string();
    assert!(error.starts_with("line 6: group 5 over EDUs 1 to 3 is discontinuous"));
}
