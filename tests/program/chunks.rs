//! `rhetor chunk`, and trees over sentences and paragraphs.

use serde_json::{Value, json};

use crate::support::{
    Scratch, TINY_MODEL, assert_contains, command, edus, parse_file, read_text, rhetor,
    rhetor_tiny, run,
};

const GUIDE: &str = "# Bäckerei\n\nShe kept the old oven, **because** it bakes evenly.\n\n\
                     ```\nheat = 240\n\nsteam = true\n```\n\n## Flour\n\nIt comes by boat, as the road is bad.\n";

fn chunks(input: &str, options: &[&str]) -> Vec<Value> {
    rhetor_tiny(&["chunk", input], options).json_lines()
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

/// Asserts that the chunks' offsets slice them out of `text`, and that they add up to it.
#[track_caller]
fn assert_add_up_to(chunks: &[Value], text: &str) {
    let mut joined = String::new();
    for chunk in chunks {
        let [start, end] = ["start", "end"].map(|key| chunk[key].as_u64().unwrap() as usize);
        let slice: String = text.chars().take(end).skip(start).collect();
        assert_eq!(chunk["text"], slice);
        joined += &slice;
    }
    assert_eq!(without_spaces(&joined), without_spaces(text));
}

#[test]
fn markdown_is_cut_from_its_source_also_after_json() {
    let scratch = Scratch::new();
    let guide = scratch.write("guide.md", GUIDE);
    let found = chunks(&guide, &["--max-size", "70"]);
    assert_add_up_to(&found, GUIDE);
    let code = json!({
        "id": "guide", "chunk": 2, "start": 65, "end": 97, "size": 32,
        "text": "```\nheat = 240\n\nsteam = true\n```",
        "first": null, "last": null, "headings": ["Bäckerei"], "nucleus": null,
    });
    assert_eq!(found[1], code);
    assert_eq!(found[2]["headings"], json!(["Bäckerei", "Flour"]));

    let parsed = scratch.path("guide.json");
    rhetor_tiny(&["parse", &guide, "-o", &parsed], &[]).ok();
    assert_eq!(chunks(&parsed, &["--max-size", "70"]), found);

    let only_code = scratch.write("code.md", "```\nheat = 240\n```\n");
    assert_eq!(chunks(&only_code, &["--max-size", "70"]).len(), 1);
}

#[test]
fn other_documents_are_cut_from_their_whole_text() {
    let scratch = Scratch::new();
    let html = "<h1>Ovens</h1><p>She kept the <b>old</b> one &amp; its door.</p><p>It is slow.</p>";
    let page = scratch.write("page.html", html);
    let documents = ["pandoc.docx", "pandoc.epub", "subtitles.srt"];
    let documents = documents.map(|name| format!("tests/fixtures/documents/{name}"));
    for file in documents.iter().chain([&page]) {
        let whole = rhetor(&["convert", file, "--to", "text", "--whole-text"]).ok();
        assert_add_up_to(&chunks(file, &["--max-size", "45"]), &whole);
    }
    let last = chunks(&page, &["--max-size", "45"]).pop().unwrap();
    let [start, end] =
        ["source_start", "source_end"].map(|key| last[key].as_u64().unwrap() as usize);
    assert_eq!(&html[start..end], "It is slow.");
}

#[test]
fn a_tree_that_the_input_has_is_used() {
    let found = chunks("data/toy/train/storm.rs3", &["--max-size", "65"]);
    let spans: Vec<_> = found
        .iter()
        .map(|chunk| json!([chunk["first"], chunk["last"]]))
        .collect();
    assert_eq!(spans, [json!([1, 2]), json!([3, 4])]);
    assert_eq!(found[0]["nucleus"], "the boats stayed in the harbour.");
}

#[test]
fn records_stream_with_their_other_fields() {
    let records = "{\"id\": 7, \"text\": \"We left. It rained.\", \"size\": \"L\", \"tags\": [1]}\n{\"text\": \" \"}\n";
    let arguments = ["chunk", "--from", "jsonl", "--max-size", "10", "--no-tree"];
    let outcome = run(&mut command(&arguments), records);
    outcome.reports(1, &["line 2", "no text"]);
    let lines: Vec<Value> = outcome
        .stdout
        .lines()
        .map(|line| line.parse().unwrap())
        .collect();
    for (line, text) in lines.iter().zip(["We left.", "It rained."]) {
        let fields = ["id", "text", "input_size", "tags"].map(|key| line[key].clone());
        assert_eq!(fields, [json!(7), json!(text), json!("L"), json!([1])]);
    }
    assert_eq!(lines[2]["error_line"], 2);
}

#[test]
fn tokens_are_those_of_the_tokenizer_with_its_markers() {
    let tokenizer = "models/small/tokenizer.json";
    let arguments = [
        "chunk",
        "--text",
        "We left. It rained.",
        "--no-tree",
        "--tokenizer",
        tokenizer,
    ];
    let found = rhetor(&[&arguments[..], &["--max-size", "7"]].concat()).json_lines();
    let sizes: Vec<_> = found.iter().map(|chunk| &chunk["size"]).collect();
    assert_eq!(sizes, [5, 5]);
}

#[test]
fn the_page_shows_the_cuts_as_text() {
    let arguments = [
        "chunk",
        "--text",
        "We <b>left</b>. It rained.",
        "--to",
        "html",
    ];
    let page = rhetor_tiny(&arguments, &["--max-size", "16"]).ok();
    assert_eq!(page.matches("<section>").count(), 2);
    assert_contains(&page, "&lt;b&gt;");
}

#[test]
fn sizes_that_cannot_be_met_are_refused() {
    let refusals: [(&[&str], &str); 5] = [
        (&["0"], "at least 1"),
        (&["5", "--overlap", "5"], "overlap must be below"),
        (&["5", "--min-size", "6"], "minimum size is above"),
        (&["5", "--unit", "tokens"], "--tokenizer"),
        (&["5", "--to", "rs3"], "cannot hold chunks"),
    ];
    for (options, reason) in refusals {
        rhetor(&[&["chunk", "data/sample.txt", "--max-size"], options].concat())
            .fails(2, &[reason]);
    }
}

#[test]
fn a_tree_over_sentences_or_paragraphs_can_be_written_in_every_format() {
    let text = "data/sample.txt";
    let clauses = parse_file(text, &["--model", TINY_MODEL]);
    let last_clause = edus(&clauses).last().unwrap();
    for (units, key) in [("sentences", "sentence"), ("paragraphs", "paragraph")] {
        let tree = parse_file(text, &["--model", TINY_MODEL, "--units", units]);
        assert_eq!(edus(&tree).len(), last_clause[key]);
        assert_eq!(tree["nodes"][0]["last"], last_clause[key]);
        assert_eq!(tree["text"], read_text(text));
        for format in [
            "edus", "conllu", "rs3", "rs4", "dis", "rsd", "dep", "tree", "svg", "html",
        ] {
            rhetor_tiny(&["parse", text, "--units", units, "--to", format], &[]).ok();
        }
    }
}
