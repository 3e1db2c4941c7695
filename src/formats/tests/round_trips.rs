//! What is written reads back the same.

use std::thread;

use super::helpers::{edu_texts, read_with_warnings, round_trip};
use super::random::{READABLE, annotated_document, random_document};
use crate::formats::format::Format::{self, *};
use crate::formats::losses;
use crate::text::collapse_whitespace;
use crate::tree::Analysis;
use crate::tree::tests::{analysis, chain};

fn collapsed_edu_texts(analysis: &Analysis) -> Vec<String> {
    edu_texts(analysis)
        .into_iter()
        .map(collapse_whitespace)
        .collect()
}

fn heads_and_relations(analysis: &Analysis) -> Vec<(Option<usize>, Option<&str>)> {
    let edus = analysis.edus();
    edus.iter().map(|edu| (edu.head, edu.relation)).collect()
}

fn assert_text_and_tree_survive(original: &Analysis, format: Format) {
    let Ok(written) = original.write(format) else {
        // Only dis refuses a tree, and only a discontinuous one.
        assert_eq!(format, Dis);
        assert!(original.nodes().is_empty());
        return;
    };
    let (back, warnings) = read_with_warnings(&written, format);
    assert_eq!(warnings, [""; 0], "{written}");
    if matches!(format, Conllu | Tok) {
        assert_eq!(collapsed_edu_texts(&back), collapsed_edu_texts(original));
    } else {
        assert_eq!(edu_texts(&back), edu_texts(original), "{written}");
    }
    if format == Dep {
        assert_eq!(heads_and_relations(&back), heads_and_relations(original));
    } else if format.holds_tree() {
        assert_eq!(back.tree, original.tree, "{written}");
    } else {
        assert_eq!(back.tree, None);
    }
}

#[test]
fn text_and_trees_survive_every_format() {
    for seed in 0..600 {
        let original = random_document(seed, seed % 2 == 0);
        for format in READABLE.into_iter().filter(|&format| format != Text) {
            assert_text_and_tree_survive(&original, format);
        }
    }
}

#[test]
fn paragraphs_survive_edus_and_rs3() {
    let cases = [
        (
            "We left\nas it rained.\n\nSo it goes.\n",
            "We left as it rained.\n\nSo it goes.",
        ),
        ("Rain\n\nWe left.\n", "Rain\n\nWe left."),
        // Without the marks, these would be the clauses of a double-spaced file.
        ("Dear Ann, <P>\n\nwe left.\n", "Dear Ann,\n\nwe left."),
    ];
    for (edus, text) in cases {
        let (mut original, _) = read_with_warnings(edus, Edus);
        assert_eq!(original.text(), text);
        assert_eq!(original.write(Edus).unwrap(), edus);

        original.tree = Some(chain(original.edus().len()));
        for format in [Rs3, Rs4] {
            let written = original.write(format).unwrap();
            assert_eq!(written.matches(r#" newpar="yes">"#).count(), 1);
            assert_eq!(round_trip(&original, format).text(), text);
            assert_eq!(losses::conversion_warnings(&original, format), [""; 0]);
        }
    }
}

#[test]
fn signals_and_secondary_edges_survive_rs4_rsd_and_json() {
    for seed in 0..100 {
        let original = annotated_document(seed);
        for format in [Rs4, Rsd, Json] {
            let (back, warnings) = read_with_warnings(&original.write(format).unwrap(), format);
            assert_eq!(back.extras.edges, original.extras.edges, "{format}");
            assert_eq!(back.extras.signals, original.extras.signals, "{format}");
            assert_eq!(warnings, [""; 0], "{format}");
        }
        assert!(
            losses::conversion_warnings(&original, Rs3)[0].contains("secondary edges, signals")
        );
    }
}

#[test]
fn a_tree_as_deep_as_a_book_needs_no_stack() {
    let original = analysis(&["x"; 20_000], chain(20_000));
    let small_stack = thread::Builder::new().stack_size(256 << 10);
    let worker = small_stack.spawn(move || {
        for format in [Rs3, Dis, Rsd, Json] {
            // Not `assert_eq`, which would print both trees.
            assert!(round_trip(&original, format).tree == original.tree);
        }
        assert_eq!(original.write(Tree).unwrap().matches('x').count(), 20_000);
    });
    worker.unwrap().join().unwrap();
}
