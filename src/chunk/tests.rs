//! The limit and losslessness on random texts, the search against brute force, and the preferences.

use fastrand::Rng;

use super::layout::{Layout, Material};
use super::methods::priced_pieces;
use super::search::{cheapest, last_chunks};
use super::*;
use crate::formats::{read_html, read_markdown};
use crate::limits::Limits;
use crate::text::Document;
use crate::text::paragraphs::Paragraphs;
use crate::text::whole_text::Block;
use crate::tree::tests::{analysis, random_constituents};
use crate::tree::{Analysis, Attachment, Tree};

#[rustfmt::skip]
const FRAGMENTS: [&str; 52] = [
    "We left", "because it rained", "The end.", "e.g.", " ", " ", " ", ". ", ", ", "\n", "\n\n", "\r\n",
    "\t", "\u{a0}", "\u{2028}", "\u{feff}", "\u{200d}", "e\u{301}\u{301}", "👩‍👩‍👧", "下雨了。", "آن‌ها", "ﷺ",
    "\n# ", "\n\n## ", "\n===\n", "\n- ", "\n  - ", "\n1. ", "\n> ", "\n\n    ", "\n```\n", "**", "`", "[",
    "](a.html)", "&amp;", "&nbsp;", "\\", "<b>", "<!--", "-->",
    "<pre>", "</pre>", "<table><tr><th>", "<tr><td>", "<td>", "</table>", "<aside role=doc-footnote>", "</aside>",
    "\n| a | b |\n|---|---|\n", " | ", "\n---\n",
];

fn random_text(random: &mut Rng) -> String {
    let mut text = String::new();
    for _ in 0..random.usize(..60) {
        match random.u8(..20) {
            0 => text.push(random.char('\u{1}'..=char::MAX)),
            1 => text += &"x".repeat(random.usize(..200)),
            _ => text += FRAGMENTS[random.usize(..FRAGMENTS.len())],
        }
    }
    text
}

/// Gives a document EDUs that start at any characters, and any tree over them.
fn add_random_tree(document: &mut Analysis, random: &mut Rng) {
    let offsets = document.text().char_indices().map(|(offset, _)| offset);
    let mut starts: Vec<usize> = offsets.filter(|_| random.u8(..12) == 0).collect();
    starts.extend(document.document.paragraphs.iter().flatten());
    starts.sort_unstable();
    let edus = document.document.cut(&starts);
    if !edus.is_empty() {
        document.tree = Some(random_constituents(random, edus.len(), true).tree());
        document.document.edus = Some(edus);
    }
}

struct Case {
    document: Analysis,
    /// What the chunks must add up to.
    text: String,
    chunking: Chunking,
}

fn random_case(seed: u64, units: &[SizeUnit]) -> Case {
    let random = &mut Rng::with_seed(seed);
    let source = random_text(random);
    let mut document = match seed % 4 {
        0 => Document::plain(&source, Paragraphs::Auto).into(),
        1 => read_html(&source, true, &Limits::DEFAULT).unwrap(),
        _ => read_markdown(&source, &Limits::DEFAULT).unwrap(),
    };
    let text = if seed % 4 == 1 {
        document.whole_text()
    } else {
        source
    };
    if random.u8(..4) > 0 {
        add_random_tree(&mut document, random);
    }
    let unit = units[random.usize(..units.len())].clone();
    // One character may be several tokens.
    let smallest = if unit.name() == "tokens" { 8 } else { 1 };
    let max_size = smallest + random.usize(..[5, 40, 300][seed as usize % 3]);
    let chunking = Chunking {
        max_size,
        min_size: random.bool().then(|| random.usize(..=max_size)),
        overlap: if random.bool() {
            0
        } else {
            random.usize(..max_size)
        },
        unit,
    };
    Case {
        document,
        text,
        chunking,
    }
}

fn all_units() -> [SizeUnit; 3] {
    let tokens = SizeUnit::tokens("tests/fixtures/encoder").unwrap();
    [SizeUnit::CHARS, SizeUnit::WORDS, tokens]
}

#[test]
fn no_chunk_is_too_large_and_nothing_is_lost_or_repeated_unasked() {
    let units = all_units();
    for seed in 0..3000 {
        let Case {
            document,
            text,
            chunking,
        } = random_case(seed, &units);
        let mut previous = 0..0;
        for chunk in document.chunk(&chunking).unwrap() {
            let range = chunk.range;
            assert_eq!(chunk.text, text[range.clone()], "{seed}");
            assert!(
                !chunk.text.is_empty() && chunk.text == chunk.text.trim(),
                "{seed}"
            );
            assert_eq!(
                chunk.code_points.start,
                text[..range.start].chars().count(),
                "{seed}"
            );
            assert_eq!(
                chunk.size,
                chunking.unit.size(&chunk.text).unwrap(),
                "{seed}"
            );
            assert!(chunk.size <= chunking.max_size, "{seed}");

            assert!(
                previous.is_empty() || previous.start < range.start,
                "{seed}"
            );
            assert!(previous.end < range.end, "{seed}");
            if range.start < previous.end {
                let repeated = chunking
                    .unit
                    .size(&text[range.start..previous.end])
                    .unwrap();
                assert!(0 < repeated && repeated <= chunking.overlap, "{seed}");
            } else {
                assert_eq!(text[previous.end..range.start].trim(), "", "{seed}");
            }
            previous = range;
        }
        assert_eq!(text[previous.end..].trim(), "", "{seed}");
    }
}

#[test]
fn a_block_that_fits_stays_whole() {
    let mut whole_blocks = 0;
    for seed in 0..2000 {
        let Case {
            document,
            text,
            chunking,
        } = random_case(seed, &[SizeUnit::CHARS]);
        let chunks = document.chunk(&chunking).unwrap();
        let material = Material::of(&document);
        for Block { range: block, .. } in Layout::new(&document, &material).blocks {
            if chunking.fits(&text[block.clone()]).unwrap() {
                let holds = |chunk: &Chunk| {
                    chunk.range.start <= block.start && block.end <= chunk.range.end
                };
                assert!(chunks.iter().any(holds), "{seed}");
                whole_blocks += 1;
            }
        }
    }
    assert!(whole_blocks > 100);
}

#[test]
fn the_search_finds_the_cheapest_cuts() {
    let mut searches = 0;
    for seed in 0..600 {
        let Case {
            document, chunking, ..
        } = random_case(seed, &[SizeUnit::CHARS]);
        let material = Material::of(&document);
        let layout = Layout::new(&document, &material);
        let pieces = priced_pieces(&document, &layout, &chunking).unwrap();
        let count = pieces.all.len();
        if !(2..=10).contains(&count) {
            continue;
        }
        let total = |ends: Vec<usize>| -> Option<f32> {
            let starts = std::iter::once(0).chain(ends.clone());
            let costs = starts.zip(ends).map(|(start, end)| {
                let mut ways = last_chunks(&pieces, 0..end, chunking.max_size);
                Some(ways.find(|chunk| chunk.start == start)?.cost)
            });
            costs.sum()
        };
        let all_ways = (0..1 << (count - 1)).map(|cuts: u32| {
            (1..=count)
                .filter(|&end| end == count || cuts >> (end - 1) & 1 == 1)
                .collect()
        });
        let least = all_ways.filter_map(total).fold(f32::INFINITY, f32::min);
        let found = cheapest(&pieces, 0..count, chunking.max_size);
        let cost = total(found.iter().map(|chunk| chunk.end).collect()).unwrap();
        assert!((cost - least).abs() < 1e-3, "{seed}");
        searches += 1;
    }
    assert!(searches > 50);
}

fn texts(document: &Analysis, chunking: &Chunking) -> Vec<String> {
    let chunks = document.chunk(chunking).unwrap();
    chunks.into_iter().map(|chunk| chunk.text).collect()
}

#[test]
fn a_satellite_stays_with_its_nucleus() {
    let sentences = ["We left early.", "It was raining.", "The inn was full."];
    for (head, first_chunk) in [(0, "We left early. It was raining."), (2, "We left early.")] {
        let cause = Attachment::new(head, "cause", false, 0);
        let list = Attachment::new(0, "list", true, 1);
        let document = analysis(
            &sentences,
            Tree::new(vec![None, Some(cause), Some(list)]).unwrap(),
        );
        let chunks = document.chunk(&Chunking::new(36)).unwrap();
        assert_eq!(chunks[0].text, first_chunk);
        assert_eq!(chunks[1].nucleus.as_deref(), Some("The inn was full."));
    }
}

#[test]
fn sections_come_first_and_a_heading_keeps_its_body() {
    let source = "# Bakery\n\n## Ovens\n\nShe kept the old one.\n\nIt is slow but even.\n\n\
                  It burns oak and ash.\n\n## Flour\n\nIt comes by boat.\n\n```\nrye = 2\n```\n";
    let chunks = read_markdown(source, &Limits::DEFAULT)
        .unwrap()
        .chunk(&Chunking::new(64))
        .unwrap();
    let found: Vec<_> = chunks.iter().map(|chunk| chunk.text.as_str()).collect();
    let expected = [
        "# Bakery\n\n## Ovens\n\nShe kept the old one.",
        "It is slow but even.",
        "It burns oak and ash.",
        "## Flour\n\nIt comes by boat.\n\n```\nrye = 2\n```",
    ];
    assert_eq!(found, expected);
    let headings: Vec<_> = chunks
        .iter()
        .map(|chunk| chunk.headings.join("/"))
        .collect();
    assert_eq!(
        headings,
        [
            "Bakery/Ovens",
            "Bakery/Ovens",
            "Bakery/Ovens",
            "Bakery/Flour"
        ]
    );
}

#[test]
fn paragraphs_are_parted_unless_the_whole_document_fits() {
    let paragraphs = [
        "We left early.",
        "The inn was full.",
        "It rained all night.",
    ];
    let text = paragraphs.join("\n\n");
    let document = Analysis::from(Document::plain(&text, Paragraphs::Auto));
    assert_eq!(texts(&document, &Chunking::new(40)), paragraphs);
    assert_eq!(texts(&document, &Chunking::new(55)), [text]);
}

#[test]
fn an_unmarked_heading_stays_with_what_follows() {
    let text = "We left early.\n\nThe inn\n\nIt was full. We slept in the barn.";
    let document = Analysis::from(Document::plain(text, Paragraphs::Auto));
    assert_eq!(
        texts(&document, &Chunking::new(36)),
        [
            "We left early.",
            "The inn\n\nIt was full.",
            "We slept in the barn."
        ]
    );
}

#[test]
fn the_overlap_is_whole_units_where_one_fits_and_else_words() {
    let text = "One two three four. Five six. Seven eight nine ten eleven.";
    let document = Analysis::from(Document::plain(text, Paragraphs::Auto));
    for (overlap, second) in [(3, "Five six. Seven"), (1, "six. Seven")] {
        let chunking = Chunking {
            overlap,
            unit: SizeUnit::WORDS,
            ..Chunking::new(8)
        };
        assert_eq!(
            texts(&document, &chunking)[1],
            format!("{second} eight nine ten eleven.")
        );
    }
}

#[test]
fn a_character_that_cannot_fit_is_an_error() {
    let [_, _, unit] = all_units();
    let document = Analysis::from(Document::plain("We left.", Paragraphs::Auto));
    let error = document
        .chunk(&Chunking {
            unit,
            ..Chunking::new(2)
        })
        .unwrap_err();
    assert!(error.to_string().contains("alone is 3 tokens"), "{error}");
}
