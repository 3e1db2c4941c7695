//! Sections and list items are subtrees, with every parser of every kind of model.

use std::collections::HashSet;
use std::ops::Range;

use fastrand::Rng;
use rhetor::{Algorithm, Analysis, Format, Options, Parser};
use serde_json::json;

use crate::support::{Scratch, TINY_MODEL, read_analysis, rhetor_tiny, round_trip};

const GUIDE: &str = "Read this first.\n\n\
                     # The bakery\n\nShe opens early, because the bread takes hours.\n\n\
                     ## Ovens\n\nShe kept the old oven. It is slow.\n\nThe new one is faster.\n\n\
                     ## Flour\n\nIt comes by boat.\n\n\
                     # Visits\n\nCome on a Monday if you can.\n";

const SENTENCES: [&str; 5] = [
    "We left because it rained.",
    "The guard said that the bridge was closed, but we went on.",
    "Zoë’s café is near the harbour.",
    "It was late.",
    "Although the train was slow, nobody minded.",
];

/// A Markdown document in the making.
struct Writer {
    random: Rng,
    source: String,
    /// The bytes of each list item of several paragraphs.
    long_items: Vec<Range<usize>>,
    headings: usize,
}

impl Writer {
    fn random_document(seed: u64) -> Self {
        let mut writer = Self {
            random: Rng::with_seed(seed),
            source: String::new(),
            long_items: Vec::new(),
            headings: 0,
        };
        for _ in 0..writer.random.usize(1..14) {
            match writer.random.u8(..5) {
                0 | 1 => writer.heading(),
                2 => writer.list(),
                _ => writer.paragraph(""),
            }
        }
        writer
    }

    fn heading(&mut self) {
        let marks = "#".repeat(self.random.usize(1..5));
        self.paragraph(&format!("{marks} "));
        self.headings += 1;
    }

    fn list(&mut self) {
        for _ in 0..self.random.usize(1..4) {
            let start = self.source.len();
            self.paragraph("- ");
            if self.random.bool() {
                self.paragraph("  ");
                self.long_items.push(start..self.source.len());
            }
        }
    }

    fn paragraph(&mut self, prefix: &str) {
        let count = self.random.usize(1..3);
        let sentences: Vec<&str> = (0..count)
            .map(|_| SENTENCES[self.random.usize(..SENTENCES.len())])
            .collect();
        self.source += &format!("{prefix}{}\n\n", sentences.join(" "));
    }
}

fn parser(model: &str, algorithm: Algorithm) -> Parser {
    let mut options = Options::default();
    options.algorithm = Some(algorithm);
    Parser::load(model, &options).unwrap()
}

fn all_parsers() -> Vec<Parser> {
    let linear =
        |method: &str, algorithm| parser(&format!("tests/fixtures/v2/{method}"), algorithm);
    vec![
        parser(TINY_MODEL, Algorithm::Combined),
        parser(TINY_MODEL, Algorithm::TwoStage),
        parser(TINY_MODEL, Algorithm::Chart),
        parser(TINY_MODEL, Algorithm::ShiftReduce),
        parser(TINY_MODEL, Algorithm::Eisner),
        parser(TINY_MODEL, Algorithm::Mst),
        parser(TINY_MODEL, Algorithm::DepChain),
        parser(TINY_MODEL, Algorithm::DepTree),
        linear("li2014", Algorithm::Eisner),
        linear("li2014", Algorithm::Mst),
        linear("joty2012", Algorithm::Chart),
        linear("wang2017", Algorithm::TwoStage),
        linear("sagae2009", Algorithm::ShiftReduce),
        linear("morey2018", Algorithm::DepChain),
        linear("morey2018", Algorithm::DepTree),
    ]
}

/// The EDUs cover the prose, and their offsets give their text in the source.
fn assert_exact_cover(analysis: &Analysis) {
    let edus = analysis.edus();
    let covered: String = edus
        .iter()
        .flat_map(|edu| edu.text.split_whitespace())
        .collect();
    assert_eq!(
        covered,
        analysis.text().split_whitespace().collect::<String>()
    );
    for edu in &edus {
        assert_eq!(&analysis.source()[edu.source_range.clone()], edu.text);
    }
    assert_eq!(edus.iter().filter(|edu| edu.head.is_none()).count(), 1);
}

/// Each section with its heading and its body, and each long item.
fn expected_subtrees(analysis: &Analysis, long_items: &[Range<usize>]) -> Vec<Range<usize>> {
    let edus = analysis.edus();
    let mut subtrees = Vec::new();
    for section in analysis.sections() {
        let Range { start, end } = section.edus;
        let heading_end = edus.partition_point(|edu| edu.paragraph <= edus[start].paragraph);
        subtrees.extend([start..end, start..heading_end, heading_end..end]);
    }
    let first_from = |offset: usize| edus.partition_point(|edu| edu.source_range.start < offset);
    subtrees.extend(
        long_items
            .iter()
            .map(|item| first_from(item.start)..first_from(item.end)),
    );
    subtrees.retain(|subtree| !subtree.is_empty());
    subtrees
}

fn assert_subtrees(analysis: &Analysis, subtrees: &[Range<usize>], parser: &Parser) {
    let edus = analysis.edus();
    // A tree with crossing arcs has no nodes.
    let spans: HashSet<Range<usize>> = analysis.nodes().into_iter().map(|node| node.edus).collect();
    for subtree in subtrees {
        let exits = edus[subtree.clone()]
            .iter()
            .filter(|edu| edu.head.is_none_or(|head| !subtree.contains(&head)));
        let context = format!("{parser:?}: {subtree:?} in {:?}", analysis.source());
        assert_eq!(exits.count(), 1, "{context}");
        assert!(spans.is_empty() || spans.contains(subtree), "{context}");
    }
}

#[test]
fn every_parser_respects_a_random_outline() {
    for parser in all_parsers() {
        for seed in 0..25 {
            let writer = Writer::random_document(seed);
            let input = read_analysis(&writer.source, Format::Markdown).unwrap();
            let analysis = parser.reparse(&input).unwrap();
            assert_exact_cover(&analysis);
            assert_eq!(analysis.sections().len(), writer.headings);
            assert_subtrees(
                &analysis,
                &expected_subtrees(&analysis, &writer.long_items),
                &parser,
            );
            assert_eq!(
                round_trip(&analysis, Format::Json).sections(),
                analysis.sections()
            );
        }
    }
}

#[test]
fn the_next_best_trees_respect_the_outline_too() {
    let input = read_analysis(GUIDE, Format::Markdown).unwrap();
    for model in [TINY_MODEL, "tests/fixtures/v2/joty2012"] {
        let parser = parser(model, Algorithm::Chart);
        for analysis in parser.best(&input, 40).unwrap() {
            assert_subtrees(&analysis, &expected_subtrees(&analysis, &[]), &parser);
        }
    }
}

#[test]
fn json_has_the_sections_unless_the_outline_is_turned_off() {
    let scratch = Scratch::new();
    let guide = scratch.write("guide.md", GUIDE);
    let document = rhetor_tiny(&["parse", &guide, "--to", "json"], &[]).json();
    let edus = document["edus"].as_array().unwrap();
    let first_of_paragraph = |number: usize| {
        edus.iter()
            .position(|edu| edu["paragraph"] == number)
            .unwrap()
            + 1
    };
    let [bakery, ovens, flour, visits] = [2, 4, 7, 9].map(first_of_paragraph);
    let expected = json!([
        {"level": 1, "title": "The bakery", "first": bakery, "last": visits - 1},
        {"level": 2, "title": "Ovens", "first": ovens, "last": flour - 1},
        {"level": 2, "title": "Flour", "first": flour, "last": visits - 1},
        {"level": 1, "title": "Visits", "first": visits, "last": edus.len()},
    ]);
    assert_eq!(document["sections"], expected);

    let without = rhetor_tiny(&["parse", &guide, "--to", "json"], &["--no-outline"]).json();
    assert_eq!(without.get("sections"), None);
}

fn read_with_sections(sections: serde_json::Value) -> rhetor::Result<Analysis> {
    let edus: Vec<_> = (0..4)
        .map(|edu| json!({"id": edu + 1, "start": 2 * edu, "end": 2 * edu + 1}))
        .collect();
    let document = json!({"text": "a b c d", "edus": edus, "sections": sections});
    read_analysis(&document.to_string(), Format::Json)
}

#[test]
fn sections_that_do_not_fit_are_refused() {
    let section = |first: usize, last: usize| json!({"level": 1, "title": "Ovens", "first": first, "last": last});
    let misfits = [
        json!([section(0, 2)]),
        json!([section(3, 2)]),
        json!([section(1, 5)]),
        json!([section(1, 3), section(2, 4)]),
    ];
    for sections in misfits {
        let error = read_with_sections(sections).unwrap_err().to_string();
        assert!(error.contains("the section \"Ovens\""), "{error}");
    }
}

#[test]
fn a_stored_record_with_a_field_of_its_own_called_sections_still_opens() {
    for sections in [
        json!("news, sport"),
        json!(["news"]),
        json!([{"title": "news"}]),
        json!(null),
    ] {
        assert_eq!(read_with_sections(sections).unwrap().sections(), []);
    }
}
