//! Text as people have it: any encoding, spelling and layout, markup, and what is no text at all.

use std::ops::Range;

use fastrand::Rng;
use rhetor::{Analysis, Format, Parser};
use serde_json::Value;

use crate::support::{
    Scratch, column, edus, input_fixture, parse_file, read_text, rhetor, round_trip, tree_columns,
};

const CLEAN: &str = "Zoë's café\n\n\
    The owner said \"we will finish the floor first\" because the spring flood had loosened its \
    boards. Although the work took six weeks, it cost less than the council had feared.\n\n\
    Cyclists, who had been using the road bridge, welcomed the news. If the weather holds, the \
    café will open on Monday.\n";

/// An EDU's offsets, which count code points.
fn offsets(edu: &Value) -> Range<usize> {
    let start = edu["start"].as_u64().unwrap() as usize;
    let end = edu["end"].as_u64().unwrap() as usize;
    start..end
}

/// Parses a file, and asserts that each EDU's offsets slice its text out of the document's.
fn parse_checking_offsets(file: &str, options: &[&str]) -> Value {
    let document = parse_file(file, options);
    let characters: Vec<char> = document["text"].as_str().unwrap().chars().collect();
    for edu in edus(&document) {
        assert_eq!(edu["text"], String::from_iter(&characters[offsets(edu)]));
    }
    document
}

/// Each EDU's first two ASCII letters, which are the same in every variant of the clean text.
fn first_letters(document: &Value) -> Vec<String> {
    edus(document)
        .iter()
        .map(|edu| edu["text"].as_str().unwrap().chars())
        .map(|text| text.filter(char::is_ascii_alphabetic).take(2).collect())
        .collect()
}

/// The clean text in lines of 50 columns.
fn hard_wrapped(indent: &str, paragraph_separator: &str) -> String {
    let paragraphs: Vec<String> = CLEAN
        .split("\n\n")
        .map(|paragraph| textwrap::fill(&format!("{indent}{}", paragraph.trim()), 50))
        .collect();
    paragraphs.join(paragraph_separator)
}

/// The clean text in other spellings and layouts, by name.
fn respelt_texts() -> [(&'static str, String); 9] {
    let decomposed = CLEAN.replace('ë', "e\u{308}").replace('é', "e\u{301}");
    let curly_quotes = CLEAN
        .replace('\'', "’")
        .replace("\"we", "“we")
        .replace('"', "”");
    let typeset = CLEAN
        .replace("fi", "ﬁ")
        .replace("fl", "ﬂ")
        .replace("the ", "the\u{a0}");
    let invisible = CLEAN
        .replace("cause", "\u{ad}cause")
        .replace(" Al", " \u{200b}Al")
        .replace("ther", "\u{200b}ther");
    let wrapped = hard_wrapped("", "\n\n");
    let hyphenated = wrapped
        .replace("weather", "wea-\nther")
        .replace("council", "coun-\n\n\u{c}cil");
    [
        ("combining accents", decomposed),
        ("curly quotes", curly_quotes),
        ("ligatures and no-break spaces", typeset),
        ("soft hyphens and zero-width spaces", invisible),
        ("CR", CLEAN.replace('\n', "\r")),
        ("wrapped with CRLF", wrapped.replace('\n', "\r\n")),
        ("wrapped with indents", hard_wrapped("    ", "\n")),
        ("wrapped without blank lines", hard_wrapped("", "\n")),
        ("hyphenated across lines and pages", hyphenated),
    ]
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn utf32_le(text: &str) -> Vec<u8> {
    let code_points = text.chars().map(u32::from);
    code_points.flat_map(u32::to_le_bytes).collect()
}

/// The clean text in other encodings, by name.
fn encoded_texts() -> [(&'static str, Vec<u8>); 5] {
    let latin1 = CLEAN.chars().map(|character| character as u8).collect();
    [
        ("UTF-16LE", utf16(CLEAN, u16::to_le_bytes)),
        ("UTF-16BE", utf16(CLEAN, u16::to_be_bytes)),
        ("UTF-32LE", utf32_le(CLEAN)),
        ("UTF-32LE with a BOM", utf32_le(&format!("\u{feff}{CLEAN}"))),
        ("Latin-1", latin1),
    ]
}

#[test]
fn every_spelling_and_layout_gives_the_tree_of_the_clean_text() {
    let scratch = Scratch::new();
    let clean = parse_checking_offsets(&scratch.write("clean.txt", CLEAN), &[]);
    let respelt = respelt_texts().map(|(name, text)| (name, text.into_bytes()));
    for (name, bytes) in respelt.into_iter().chain(encoded_texts()) {
        let variant = parse_checking_offsets(&scratch.write("same.txt", bytes), &[]);
        assert_eq!(first_letters(&variant), first_letters(&clean), "{name}");
        assert_eq!(tree_columns(&variant), tree_columns(&clean), "{name}");
    }
}

#[test]
fn an_encoding_can_be_named() {
    let scratch = Scratch::new();
    let file = scratch.write("mac.txt", b"The caf\x8e closed.");
    let document = parse_checking_offsets(&file, &["--encoding", "macintosh"]);
    assert_eq!(document["text"], "The café closed.");
}

fn clean_text_as_markdown() -> String {
    let body = CLEAN.replace("spring flood", "[spring](a.html) **flood**");
    format!("# {body}\n```\nlet x;\n```\n")
}

fn clean_text_as_html() -> String {
    let body = CLEAN
        .replace('é', "&eacute;")
        .replace("six", "<b>six</b>")
        .replacen("\n\n", "</h1><p>", 1)
        .replace("\n\n", "<p class=a>");
    format!("<title>x</title><script>let y;</script><h1>{body}")
}

#[test]
fn markup_is_hidden_and_offsets_point_into_it() {
    let scratch = Scratch::new();
    // The plain text has no heading that would shape its tree.
    let flags = ["--no-outline"];
    let clean = parse_checking_offsets(&scratch.write("clean.txt", CLEAN), &flags);
    for (name, source) in [
        ("a.md", clean_text_as_markdown()),
        ("a.html", clean_text_as_html()),
    ] {
        let document = parse_checking_offsets(&scratch.write(name, &source), &flags);
        assert_eq!(column(&document, "plain"), column(&clean, "text"));
        assert_eq!(tree_columns(&document), tree_columns(&clean));
        assert_eq!(document["text"], source);

        let stored = scratch.write("a.json", document.to_string());
        let converted = rhetor(&["convert", &stored, "--to", "json"]).json();
        assert_eq!(converted, document);
    }
    let only_markup = scratch.write("b.html", "<script>a</script>");
    rhetor(&["parse", &only_markup]).fails(1, &["b.html", "no text"]);
}

#[test]
fn binary_files_are_named_and_other_languages_are_warned_of() {
    let scratch = Scratch::new();
    let pdf = scratch.write("a.pdf", "%PDF-1.7\n1 0 obj\nendobj\n");
    rhetor(&["parse", &pdf]).fails(1, &["a.pdf", "PDF", "pdftotext"]);

    let german = "Die Stadt hat die Brücke repariert, \
                  weil das Hochwasser im Frühjahr ihre Pfeiler gelockert hatte.";
    rhetor(&["segment", "--text", german]).reports(0, &["looks like German"]);
    let english = rhetor(&["segment", &input_fixture("clean.txt")]);
    assert_eq!(english.stderr, "");
}

/// Plain words, and what is special to the tokenizer, a terminal or a file format.
const FRAGMENTS: [&str; 28] = [
    "We left",
    " because",
    "it rained.",
    " ",
    " ",
    "\n\n",
    "\r",
    "\u{c}",
    "-\n",
    "\u{200b}",
    "\u{ad}",
    "\u{1b}[2J",
    "e\u{301}",
    "ﬃ",
    "👩\u{200d}🔬",
    "下雨。",
    "[SEP]",
    "(",
    "_!",
    "<P>",
    "&amp;",
    "\u{a0}",
    "-LRB-",
    "\u{feff}",
    "\u{202e}",
    "\t",
    "# ",
    "\"",
];

/// From 1 to 40 parts, of which two thirds are fragments and the others random characters.
fn random_text(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut text = String::new();
    for _ in 0..=seed % 40 {
        match rng.u8(..6) {
            0 => text.push(rng.char('\u{1}'..='\u{3000}')),
            1 => text.push(rng.char('\u{1}'..)),
            _ => text.push_str(FRAGMENTS[rng.usize(..FRAGMENTS.len())]),
        }
    }
    text
}

/// Asserts that the EDUs cover all but the whitespace of `text` once, and form one tree.
fn assert_one_tree_covers(text: &str, analysis: &Analysis) {
    let document: Value = analysis.write(Format::Json).unwrap().parse().unwrap();
    assert_eq!(document["text"], text);

    let edus = edus(&document);
    let mut uncovered: Vec<char> = text.chars().collect();
    for edu in edus {
        let characters = &mut uncovered[offsets(edu)];
        assert_eq!(edu["text"], String::from_iter(characters.iter()));
        characters.fill(' ');
    }
    assert!(uncovered.into_iter().all(char::is_whitespace), "{text:?}");

    assert_eq!(edus.iter().filter(|edu| edu["head"] == 0).count(), 1);
    assert_eq!(analysis.nodes()[0].edus, 0..edus.len());
}

/// What a format must keep of an EDU.
#[derive(Debug, PartialEq)]
struct KeptEdu {
    characters: String,
    head: Option<usize>,
}

fn must_keep(format: Format, character: char) -> bool {
    // XML cannot hold these at all; `convert` warns of that.
    let is_lost_in_xml = character < ' ' || matches!(character, '\u{fffd}'..='\u{ffff}');
    if is_lost_in_xml && matches!(format, Format::Rs3 | Format::Rs4) {
        return false;
    }
    !character.is_whitespace()
}

fn kept_edus(analysis: &Analysis, format: Format) -> Vec<KeptEdu> {
    let mut kept = Vec::new();
    for edu in analysis.edus() {
        let mut characters = edu.text.to_owned();
        characters.retain(|character| must_keep(format, character));
        kept.push(KeptEdu {
            characters,
            head: edu.head,
        });
    }
    kept
}

#[test]
fn arbitrary_unicode_is_covered_exactly_and_reads_back_from_every_format() {
    let formats = [
        Format::Json,
        Format::Jsonl,
        Format::Rs3,
        Format::Rs4,
        Format::Dis,
        Format::Rsd,
        Format::Dep,
    ];
    let mut texts: Vec<String> = (0..150).map(random_text).collect();
    texts.push(read_text(input_fixture("offsets.txt")));
    texts.retain(|text| !text.trim().is_empty());

    let parser = Parser::new().unwrap();
    for text in texts {
        let analysis = parser.parse(&text).unwrap();
        assert_one_tree_covers(&text, &analysis);
        for format in formats {
            let copy = round_trip(&analysis, format);
            let expected = kept_edus(&analysis, format);
            assert_eq!(kept_edus(&copy, format), expected, "{format}: {text:?}");
        }
    }
}
