//! Text as people have it: any encoding, spelling and layout, markup, and what is no text at all.

use rhetor::{Analysis, Format};
use serde_json::Value;

use crate::{Scratch, column, input, rhetor};

const TREE: [&str; 6] = [
    "sentence",
    "paragraph",
    "head",
    "relation",
    "order",
    "confidence",
];

const CLEAN: &str = "Zoë's café\n\nThe owner said \"we will finish the floor first\" because the spring flood had loosened \
                     its boards. Although the work took six weeks, it cost less than the council had feared.\n\nCyclists, who \
                     had been using the road bridge, welcomed the news. If the weather holds, the café will open on Monday.\n";

fn parse(file: &str, options: &[&str]) -> Value {
    let document = rhetor(&[&["parse", file, "--to", "json"], options].concat()).json();
    let text: Vec<char> = document["text"].as_str().unwrap().chars().collect();
    for edu in document["edus"].as_array().unwrap() {
        let [start, end] = ["start", "end"].map(|key| edu[key].as_u64().unwrap() as usize);
        assert_eq!(edu["text"], String::from_iter(&text[start..end]));
    }
    document
}

/// Each EDU's first letters, whatever their spelling.
fn openings(document: &Value, key: &str) -> Vec<String> {
    let opening = |text: &Value| {
        text.as_str()
            .unwrap()
            .chars()
            .filter(char::is_ascii_alphabetic)
            .take(2)
            .collect()
    };
    column(document, &[key])
        .as_array()
        .unwrap()
        .iter()
        .map(opening)
        .collect()
}

fn wrapped(indent: &str, between: &str) -> String {
    let wrap = |paragraph: &str| textwrap::fill(&format!("{indent}{}", paragraph.trim()), 50);
    CLEAN
        .split("\n\n")
        .map(wrap)
        .collect::<Vec<_>>()
        .join(between)
}

#[test]
fn every_spelling_and_layout_gives_the_tree_of_the_clean_text() {
    let scratch = Scratch::new();
    let clean = parse(&scratch.write("clean.txt", CLEAN), &[]);
    let spelt = [
        CLEAN.replace('ë', "e\u{308}").replace('é', "e\u{301}"),
        CLEAN
            .replace('\'', "’")
            .replace("\"we", "“we")
            .replace('"', "”"),
        CLEAN
            .replace("fi", "ﬁ")
            .replace("fl", "ﬂ")
            .replace("the ", "the\u{a0}"),
        CLEAN
            .replace("cause", "\u{ad}cause")
            .replace(" Al", " \u{200b}Al")
            .replace("ther", "\u{200b}ther"),
        CLEAN.replace('\n', "\r"),
        wrapped("", "\n\n").replace('\n', "\r\n"),
        wrapped("    ", "\n"),
        wrapped("", "\n"),
        wrapped("", "\n\n")
            .replace("weather", "wea-\nther")
            .replace("council", "coun-\n\n\u{c}cil"),
    ];
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| CLEAN.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let utf32 = |mark: &str| {
        [mark, CLEAN]
            .concat()
            .chars()
            .flat_map(|c| u32::from(c).to_le_bytes())
            .collect()
    };
    let latin = CLEAN.chars().map(|c| c as u8).collect();
    let stored = [
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        utf32(""),
        utf32("\u{feff}"),
        latin,
    ];
    for (index, bytes) in spelt
        .map(String::into_bytes)
        .into_iter()
        .chain(stored)
        .enumerate()
    {
        let same = parse(&scratch.write("same.txt", &bytes), &[]);
        assert_eq!(
            (openings(&same, "text"), column(&same, &TREE)),
            (openings(&clean, "text"), column(&clean, &TREE)),
            "{index}"
        );
    }
    let mac = scratch.write("mac.txt", b"The caf\x8e closed.");
    assert_eq!(
        parse(&mac, &["--encoding", "macintosh"])["text"],
        "The café closed."
    );
}

#[test]
fn markup_is_hidden_and_offsets_point_into_it() {
    let scratch = Scratch::new();
    let clean = parse(&scratch.write("clean.txt", CLEAN), &[]);
    let markdown = format!(
        "# {}\n```\nlet x;\n```\n",
        CLEAN.replace("spring flood", "[spring](a.html) **flood**")
    );
    let escaped = CLEAN
        .replace('é', "&eacute;")
        .replace("six", "<b>six</b>")
        .replacen("\n\n", "</h1><p>", 1);
    let html = format!(
        "<title>x</title><script>let y;</script><h1>{}",
        escaped.replace("\n\n", "<p class=a>")
    );
    for (name, source) in [("a.md", &markdown), ("a.html", &html)] {
        let same = parse(&scratch.write(name, source), &[]);
        assert_eq!(
            (column(&same, &["plain"]), column(&same, &TREE)),
            (column(&clean, &["text"]), column(&clean, &TREE))
        );
        assert_eq!(same["text"], **source);
        assert_eq!(
            rhetor(&[
                "convert",
                &scratch.write("a.json", same.to_string()),
                "--to",
                "json"
            ])
            .json(),
            same
        );
    }
    rhetor(&["parse", &scratch.write("b.html", "<script>a</script>")])
        .fails(1, &["b.html", "no text"]);
}

#[test]
fn binary_files_are_named_and_other_languages_are_warned_of() {
    let scratch = Scratch::new();
    rhetor(&[
        "parse",
        &scratch.write("a.pdf", "%PDF-1.7\n1 0 obj\nendobj\n"),
    ])
    .fails(1, &["a.pdf", "PDF", "pdftotext"]);
    let german = "Die Stadt hat die Brücke repariert, weil das Hochwasser im Frühjahr ihre Pfeiler gelockert hatte.";
    let ran = rhetor(&["segment", "--text", german]);
    assert!(
        ran.status == 0 && ran.err.contains("looks like German"),
        "{ran:?}"
    );
    assert_eq!(rhetor(&["segment", &input("clean.txt")]).err, "");
}

#[test]
fn arbitrary_unicode_is_covered_exactly_and_reads_back_from_every_format() {
    let bits = [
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
    let parser = rhetor::Parser::new().unwrap();
    let random = (0..150).map(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut bit = || match random.u8(..6) {
            0 => random.char('\u{1}'..='\u{3000}').to_string(),
            1 => random.char('\u{1}'..).to_string(),
            _ => bits[random.usize(..bits.len())].to_owned(),
        };
        (0..1 + seed % 40).map(|_| bit()).collect::<String>()
    });
    for text in random
        .chain([std::fs::read_to_string(input("offsets.txt")).unwrap()])
        .filter(|text| !text.trim().is_empty())
    {
        let analysis = parser.parse(&text).unwrap();
        let document: Value = analysis.write(Format::Json).unwrap().parse().unwrap();
        let (mut characters, edus): (Vec<char>, _) =
            (text.chars().collect(), document["edus"].as_array().unwrap());
        assert_eq!(document["text"], text);
        for edu in edus {
            let slice = &mut characters
                [edu["start"].as_u64().unwrap() as usize..edu["end"].as_u64().unwrap() as usize];
            assert_eq!(edu["text"], String::from_iter(&*slice));
            slice.fill(' ');
        }
        assert!(characters.iter().all(|c| c.is_whitespace()), "{text:?}");
        assert_eq!(edus.iter().filter(|edu| edu["head"] == 0).count(), 1);
        assert_eq!(analysis.nodes()[0].edus, 0..edus.len());
        for format in [
            Format::Json,
            Format::Jsonl,
            Format::Rs3,
            Format::Rs4,
            Format::Dis,
            Format::Rsd,
            Format::Dep,
        ] {
            let back = Analysis::read(
                analysis.write(format).unwrap().as_bytes(),
                format,
                &mut Vec::new(),
            )
            .unwrap();
            // XML cannot hold these at all; `convert` warns of that.
            let is_kept = |c: &char| {
                !matches!(format, Format::Rs3 | Format::Rs4)
                    || !(*c < ' ' || matches!(c, '\u{fffd}'..='\u{ffff}'))
            };
            let solid = |analysis: &Analysis| -> Vec<(String, _)> {
                let solid = |text: &str| {
                    text.chars()
                        .filter(|c| !c.is_whitespace())
                        .filter(is_kept)
                        .collect()
                };
                analysis
                    .edus()
                    .iter()
                    .map(|edu| (solid(edu.text), edu.head))
                    .collect()
            };
            assert_eq!(solid(&back[0]), solid(&analysis), "{format}: {text:?}");
        }
    }
}
