//! No word of a document is lost or garbled: its prose is parsed, and all of it is in its chunks.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{Scratch, assert_contains, read_text, rhetor, rhetor_tiny, rhetor_with};

fn fixture(name: &str) -> String {
    format!("tests/fixtures/losses/{name}")
}

/// With a bar between its paragraphs.
fn prose(file: &str) -> String {
    let text = rhetor(&["convert", file, "--to", "text"]).ok();
    text.trim().replace("\n\n", " ‖ ")
}

fn whole_text(file: &str) -> String {
    rhetor(&["convert", file, "--to", "text", "--whole-text"]).ok()
}

fn chunks(file: &str, max_size: usize) -> Vec<Value> {
    let options = ["--no-tree", "--max-size", &max_size.to_string()];
    rhetor_with(&["chunk", file], &options).json_lines()
}

fn texts(chunks: &[Value]) -> Vec<&str> {
    let texts = chunks.iter().map(|chunk| chunk["text"].as_str().unwrap());
    texts.collect()
}

fn slice(text: &str, chunk: &Value, start: &str, end: &str) -> String {
    let [start, end] = [start, end].map(|key| chunk[key].as_u64().unwrap() as usize);
    text.chars().take(end).skip(start).collect()
}

#[test]
fn files_give_the_prose_that_their_readers_see() {
    let cases = [
        (
            "drop-cap.docx",
            "When the river froze, the mill stopped. ‖ Nobody minded much.",
        ),
        ("symbol-font.docx", "Give 50 μg if the fever is ≥ 39 °C."),
        (
            "inline-formula.docx",
            "The midpoint is (a+b)/2, and the stock grows as 2^(n+1) if nobody sells.",
        ),
        (
            "embedded-html.docx",
            "Café hours ‖ We close early on Friday because the floor is being waxed.",
        ),
        (
            "prose-table.docx",
            "Visitors often ask us these things. ‖ Question ‖ Answer ‖ Can I bring a dog? ‖ \
             Dogs are welcome in the garden, but they must stay on a lead because the geese are \
             nesting. ‖ Is there parking? ‖ There are twelve spaces behind the barn. If they are \
             full, please use the field across the lane.",
        ),
        (
            "meeting-transcript.docx",
            "Mara Quill ‖ The paint arrived late. ‖ Theo Brandt ‖ Then we start on Monday.",
        ),
        (
            "raised-two.docx",
            "Risk rises with height² and the isotope, ¹⁴C, decays. We dated it. ¹⁴C was used with \
             labelled ¹³¹I too. The count was 2000² cells.",
        ),
        (
            "picture-initial.epub",
            "The Well ‖ There was a well behind the inn, but it had run dry.",
        ),
        (
            "verse-line-number.epub",
            "Harbour ‖ The nets hang drying on the wall, ‖ The gulls have left the quay, ‖ \
             And no one calls the boats at all.",
        ),
        (
            "two-rules.md",
            "First paragraph is here. ‖ Second part opens here, and it matters a great deal. ‖ \
             It has another paragraph, which also matters. ‖ Third part is here.",
        ),
        (
            "cr-line-ends.md",
            "Run this: ‖ Then the rest of the prose follows.",
        ),
        ("braces.md", "The set {.5, .7} is small, and {#1} wins."),
    ];
    for (name, expected) in cases {
        assert_eq!(prose(&fixture(name)), expected, "{name}");
    }
}

#[test]
fn no_name_or_link_costs_a_page_part_of_its_article() {
    for name in [
        "topic-word-in-class.html",
        "linked-heading.html",
        "section-ids.html",
    ] {
        let file = fixture(name);
        let whole = rhetor(&["convert", &file, "--to", "text", "--whole-page"]).ok();
        let mut paragraphs: Vec<&str> = whole.trim().split("\n\n").collect();
        paragraphs.retain(|paragraph| !["Home", "Imprint"].contains(paragraph));
        assert_eq!(prose(&file), paragraphs.join(" ‖ "), "{name}");
    }
}

#[test]
fn a_stale_entry_in_a_books_spine_is_a_warning() {
    let outcome = rhetor(&[
        "convert",
        &fixture("spine-stale-entry.epub"),
        "--to",
        "text",
    ]);
    outcome.reports(0, &["warning", "cover"]);
    assert_contains(&outcome.stdout, "The ferry left at dawn");
}

const MANUALS: [&str; 3] = ["manual.docx", "manual.html", "manual.epub"];

fn words(text: &str) -> BTreeSet<&str> {
    let words = text.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| word.len() > 1).collect()
}

#[test]
fn chunks_hold_tables_code_and_notes_and_the_parse_does_not() {
    let markdown = read_text(fixture("manual.md"));
    for name in MANUALS {
        let file = fixture(name);
        let whole = whole_text(&file);
        assert_eq!(words(&whole), words(&markdown), "{name}");
        assert_contains(
            &whole,
            "Model | Max pressure\nP100 | 6 bar\nP200 | 10 bar\n\n",
        );
        assert_contains(
            &whole,
            "Symptom | What to do\nThe pump is noisy. | Bleed the air",
        );
        assert_contains(&whole, "command:\n\npumpctl reset --force\n\nNever");

        let chunks = chunks(&file, 130);
        assert_eq!(words(&texts(&chunks).join(" ")), words(&markdown), "{name}");
        for chunk in &chunks {
            assert_eq!(
                slice(&whole, chunk, "start", "end"),
                chunk["text"],
                "{name}"
            );
        }
        let prose = prose(&file);
        assert_contains(&prose, "Check the fuse first");
        for inset in ["P100", "pumpctl", "capacitor"] {
            assert!(!prose.contains(inset), "{name}: {inset}");
        }
    }
}

#[test]
fn a_parse_in_json_gives_the_chunks_of_its_file() {
    let scratch = Scratch::new();
    for name in MANUALS {
        let file = fixture(name);
        let json = scratch.write(
            "manual.json",
            rhetor_tiny(&["parse", &file], &["--to", "json"]).ok(),
        );
        assert_eq!(whole_text(&json), whole_text(&file), "{name}");
        let chunk =
            |input: &str| rhetor_tiny(&["chunk", input], &["--max-size", "130"]).json_lines();
        assert_eq!(texts(&chunk(&json)), texts(&chunk(&file)), "{name}");
    }
}

#[test]
fn a_chunk_of_a_page_says_where_the_page_spells_it() {
    let file = fixture("manual.html");
    let source = read_text(&file);
    for chunk in chunks(&file, 40) {
        let spelling = slice(&source, &chunk, "source_start", "source_end");
        let text = chunk["text"].as_str().unwrap();
        let first_and_last = [
            text.split_whitespace().next(),
            text.split_whitespace().next_back(),
        ];
        let [first, last] = first_and_last.map(|word| word.unwrap().trim_matches('|'));
        assert!(
            spelling.starts_with(first) && spelling.ends_with(last),
            "{text}: {spelling}"
        );
    }
}

#[test]
fn a_table_is_parted_between_rows_and_not_after_its_header() {
    let scratch = Scratch::new();
    let rows: String = (0..60)
        .map(|row| format!("<tr><td>G{row}<td><td>1{row} EUR"))
        .collect();
    let page = scratch.write(
        "rates.html",
        format!("<table><tr><th>Grade<th>Note<th>Limit{rows}</table>"),
    );
    assert_contains(
        &whole_text(&page),
        "Grade | Note | Limit\nG0 | | 10 EUR\nG1 |",
    );
    rhetor_tiny(&["parse", &page], &[]).fails(1, &["rates.html", "only tables"]);

    let cases = [
        (page, 100),
        (fixture("chunk-table-header.md"), 200),
        (fixture("long-table.md"), 800),
    ];
    for (file, max_size) in cases {
        let whole = whole_text(&file);
        let chunks = chunks(&file, max_size);
        assert!(chunks.len() <= whole.len() / max_size + 2, "{file}");
        for text in texts(&chunks) {
            assert!(
                text.lines()
                    .all(|line| whole.lines().any(|row| row == line)),
                "{text}"
            );
            assert!(
                !text.ends_with("---|") && !text.ends_with("Limit"),
                "{text}"
            );
        }
    }
    assert_eq!(chunks(&fixture("long-table.md"), 800).len(), 2);
}

#[test]
fn a_long_chinese_sentence_is_cut_at_its_comma() {
    assert_eq!(
        texts(&chunks(&fixture("chunk-chinese.txt"), 20)),
        [
            "由于山路在夜里被大雪封住了，",
            "送菜的货车只能停在山脚下等待天亮。"
        ]
    );
}

#[test]
fn the_headings_that_each_chunk_repeats_are_bounded() {
    let scratch = Scratch::new();
    let long = scratch.write("long.md", format!("# {}\n\nBody.", "word ".repeat(100)));
    let last = chunks(&long, 50).pop().unwrap();
    assert_eq!(last["headings"][0].as_str().unwrap().chars().count(), 200);

    let deep = scratch.write(
        "deep.html",
        "<blockquote><h1>A</h1><p>Some words.".repeat(50),
    );
    let last = chunks(&deep, 20).pop().unwrap();
    assert_eq!(last["headings"].as_array().unwrap().len(), 10);
}
