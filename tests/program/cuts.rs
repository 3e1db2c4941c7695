//! The rules of segmenting, which hold for every model, and what is layout in a text.

use serde_json::{Value, json};

use crate::support::{
    Scratch, TINY_MODEL, assert_contains, column, edus, parse_text, read_text, rhetor_with,
    tree_columns,
};

/// The tiny models cut almost anywhere, which is the harder test.
const MODELS: [&str; 4] = [
    "small",
    TINY_MODEL,
    "tests/fixtures/v2/joty2012",
    "tests/fixtures/v2/sagae2009",
];

fn fixture(name: &str) -> String {
    format!("tests/fixtures/documents/{name}")
}

fn segment(file: &str, model: &str) -> Value {
    rhetor_with(&["segment", file], &["--to", "json", "--model", model]).json()
}

/// The prose, with `|` between EDUs, `‖` between sentences and `¶` between paragraphs.
fn marked(document: &Value) -> String {
    let mut marked = String::new();
    let mut previous: Option<&Value> = None;
    for edu in edus(document) {
        marked.push_str(match previous {
            None => "",
            Some(previous) if previous["paragraph"] != edu["paragraph"] => " ¶ ",
            Some(previous) if previous["sentence"] != edu["sentence"] => " ‖ ",
            Some(_) => " | ",
        });
        marked.push_str(edu.get("plain").unwrap_or(&edu["text"]).as_str().unwrap());
        previous = Some(edu);
    }
    marked
}

/// Asserts of every model that its marked prose has these phrases. The text is a fixture's, and
/// then `more`.
#[track_caller]
fn assert_every_model_gives(name: &str, more: &str, phrases: &[&str]) {
    let scratch = Scratch::new();
    let file = scratch.write(name, format!("{}\n{more}", read_text(fixture(name))));
    for model in MODELS {
        let marked = marked(&segment(&file, model));
        for phrase in phrases {
            assert_contains(&marked, phrase);
        }
    }
}

#[test]
fn addresses_paths_and_calls_are_not_cut() {
    let pieces = [
        "https://example.org/search?q=boats&lang=en&page=2",
        "help+boats@mail.example.org",
        "~/.config/boats/if-needed.toml",
        "C:\\Program Files\\Boats\\run.exe",
        "resize(width, height)",
        "owner(s)",
        "`git commit --amend if needed`",
    ];
    let more = format!("Use {} when you can.", pieces[1..].join(" or "));
    assert_every_model_gives("cut-inside-url.txt", &more, &pieces);
}

#[test]
fn code_and_formulas_in_markdown_are_not_cut() {
    let code = "if it rains, then we stay. Or else we go";
    let more = format!("Type `{code}` to start.");
    assert_every_model_gives("cut-inside-word.md", &more, &["copy(src, dst)", code]);

    let formulas = [
        r"$L = \sum_i (y_i - \hat{y}_i)^2$",
        r"$$f(x), \text{ if } x > 0$$",
    ];
    let more = format!("It is {} in all.", formulas[1]);
    assert_every_model_gives("math.md", &more, &formulas);
}

#[test]
fn a_note_mark_ends_the_sentence_before_it() {
    assert_every_model_gives(
        "note-number.txt",
        "Prices fell.[3][4] Wages rose.² Rents held.5–7 Nobody moved.",
        &[
            "trials.12,13 ‖ Side",
            "rare.14 ‖ Nobody",
            "fell.[3][4] ‖ Wages",
            "rose.² ‖ Rents",
            "held.5–7 ‖ Nobody",
        ],
    );
}

#[test]
fn an_emoji_ends_the_sentence_before_it() {
    assert_every_model_gives(
        "emoji.txt",
        "We won!🎉🇳🇴 Are you coming? ;) Bring tea. ❤️",
        &[
            "cake! 🎂 ‖ It",
            "Friday. 😊 ‖ Bring",
            "won!🎉🇳🇴 ‖ Are",
            "coming? ;) ‖ Bring",
            "tea. ❤️",
        ],
    );
}

#[test]
fn a_list_marker_starts_its_item() {
    assert_every_model_gives(
        "inline-list.txt",
        "Then: a) Add the leaves b) Wait a while c) Pour",
        &[
            "1. Boil",
            "water ‖ 2. Warm",
            "leaves ‖ b) Wait",
            "‖ c) Pour",
        ],
    );
}

#[test]
fn a_bullet_with_a_number_starts_its_item() {
    let more = "• 4. The red team • 5. The blue team";
    assert_every_model_gives("inline-list.txt", more, &["¶ • 4. The", "team ‖ • 5. The"]);
}

#[test]
fn a_sentence_ends_at_a_smiley_or_without_its_space() {
    assert_every_model_gives("russian-smiley.txt", "", &["раковине :)) ‖ А"]);
    // A feature-based model takes the two words for one token.
    for model in ["small", TINY_MODEL] {
        let persian = segment(&fixture("persian-missing-space.txt"), model);
        assert_contains(&marked(&persian), "بارید. ‖ ما");
    }
}

#[test]
fn each_cue_without_punctuation_starts_a_sentence() {
    let starts = ["场 ‖ 我", "蟹 ‖ 老", "肥 ‖ 回", "净 ‖ 然"];
    assert_every_model_gives("chinese-no-punctuation.srt", "", &starts);
}

#[test]
fn subtitles_give_their_speech_and_their_turns() {
    let prose = |name: &str| rhetor_with(&["convert", &fixture(name)], &["--to", "text"]).ok();
    assert_eq!(
        prose("less-than.srt"),
        "If x<y and y>z, we stop. The answer is 42 Write to <ann@example.org> today. \
         [He said that the bridge was closed.]\n"
    );
    assert_eq!(
        prose("sound-lines.srt"),
        "We should leave before the road floods.\n"
    );
    assert_eq!(
        prose("speaker-change.srt"),
        "NELL: We have come down the hill, and we are at the bridge.\n\n\
         RUFUS [on radio]: Stay where you are and keep waiting.\n\n\
         NELL: I would rather not, because the water is rising now.\n"
    );
}

#[test]
fn without_a_model_no_chunk_ends_in_a_date_or_before_a_closing_quote() {
    for (name, size, second) in [
        ("chunk-abbreviation.txt", "64", "Sie soll am 14. Oktober"),
        ("chunk-french-quote.txt", "60", "Nous avons"),
    ] {
        let options = ["--no-tree", "--max-size", size];
        let output = rhetor_with(&["chunk", &fixture(name)], &options).ok();
        assert_contains(&output, &format!("\"text\":\"{second}"));
    }
}

#[test]
fn no_edu_ends_in_a_quote_mark() {
    let text = read_text(fixture("quoted-reply.txt")) + ">\n> > It would,\n> > if we may.\n";
    let scratch = Scratch::new();
    let file = scratch.write("reply.txt", text);
    for model in MODELS {
        let marked = marked(&segment(&file, model));
        assert_contains(&marked, "wrote: ¶ > We");
        assert_contains(&marked, "do? ¶ >\n> > It");
        for boundary in ["> |", "> ‖", "> ¶"] {
            assert!(!marked.contains(boundary), "{model}: {marked}");
        }
    }
}

#[test]
fn each_turn_is_a_paragraph() {
    let document = segment(&fixture("speaker-turns.txt"), TINY_MODEL);
    let marked = marked(&document);
    let speakers: Vec<&str> = marked.split(" ¶ ").map(|turn| &turn[..4]).collect();
    assert_eq!(speakers, ["Host", "Gues", "Host", "Gues", "Host"]);
}

#[test]
fn colours_change_no_parse() {
    let coloured = "\x1b[1;31mWe left\x1b[0m early, \x1b[4mbecause\x1b[m it rained.\x1b[K";
    let plain = "We left early, because it rained.";
    assert_eq!(
        tree_columns(&parse_text(coloured, &[])),
        tree_columns(&parse_text(plain, &[]))
    );
}

#[test]
fn markdown_gives_only_its_prose() {
    let prose = |name: &str| rhetor_with(&["convert", &fixture(name)], &["--to", "text"]).ok();
    assert_eq!(
        prose("markdown-alert.md"),
        "Stop the server before you copy the files.\n"
    );
    assert_eq!(
        prose("markdown-containers.md"),
        "Restoring\n\nKeep two copies.\n"
    );
}

#[test]
fn a_table_of_data_gives_a_unit_a_row() {
    let rows = "¶ Pump Litres Price ¶ small 40 19.50 ¶ large 95 44.00";
    assert_every_model_gives("table-cells.md", "", &[rows]);
}

#[test]
fn given_edus_are_kept_whatever_the_rules_say() {
    let given = ["Call copy(src,", "dst) now!", "🎂 It ran.12 So it did."];
    let scratch = Scratch::new();
    let file = scratch.write("given.edus", given.join("\n"));
    for model in MODELS {
        assert_eq!(column(&segment(&file, model), "text"), json!(given));
    }
}
