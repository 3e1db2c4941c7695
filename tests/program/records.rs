//! Tables and arrays of records, and the stray files in a folder.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{
    Scratch, TINY_MODEL, assert_contains, assert_ends_with, command, file_names, read_text, rhetor,
    rhetor_tiny, run,
};

const REVIEWS: &str = "stars,Review\n5,\"Cheap, and it works.\"\n3,\n\n1,It broke.\n";
const SUBTITLES: &str = "1\n00:00:01,000 --> 00:00:02,000\nWe left.\n";

#[test]
fn rows_stream_with_their_columns_and_a_bad_one_is_an_error_record() {
    let scratch = Scratch::new();
    let table = scratch.write("reviews.csv", REVIEWS);
    let options = ["--text-field", "review", "--to", "jsonl"];
    let outcome = rhetor_tiny(&["parse", &table], &options);
    outcome.reports(1, &["line 3: it has no text", "2 records done, 1 failed"]);

    let lines = outcome.stdout.lines();
    let records: Vec<Value> = lines.map(|line| line.parse().unwrap()).collect();
    assert_eq!(records[0]["text"], "Cheap, and it works.");
    assert_eq!(records[0]["stars"], "5");
    assert_eq!(
        records[1],
        json!({"error": "it has no text", "error_line": 3, "stars": "3", "review": ""})
    );
    assert_eq!(records[2]["id"], "reviews-3");
}

#[test]
fn each_good_row_gets_a_file_or_a_title() {
    let scratch = Scratch::new();
    let table = scratch.write("reviews.csv", REVIEWS);
    let output = scratch.path("out/");
    let parse = ["parse", &table, "--text-field", "review"];

    rhetor_tiny(&parse, &["--to", "rs3", "-o", &output]).reports(1, &["line 3: it has no text"]);
    assert_eq!(file_names(&output), ["reviews-1.rs3", "reviews-3.rs3"]);
    let printed = rhetor_tiny(&parse, &["--id-field", "stars"]).stdout;
    assert_contains(&printed, "==> 5 <==");
}

#[test]
fn a_missing_column_is_one_error_that_lists_the_columns() {
    let scratch = Scratch::new();
    let table = scratch.write("reviews.csv", REVIEWS);
    let columns = r#""stars", "Review""#;
    rhetor_tiny(&["parse", &table], &[]).fails(1, &["reviews.csv", "--text-field", columns]);
    let options = [
        "--text-field",
        "review",
        "--id-field",
        "key",
        "--to",
        "jsonl",
    ];
    rhetor_tiny(&["parse", &table], &options).fails(1, &["--id-field", columns]);
}

#[test]
fn a_row_is_answered_before_the_next_arrives() {
    let mut child = command(&["segment", "--from", "csv", "--to", "jsonl"])
        .args(["--model", TINY_MODEL])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    write!(stdin, "text,n\r").unwrap();
    for number in 1..=2 {
        write!(stdin, "We left.,{number}\r").unwrap();
        let answer = answers.next().unwrap().unwrap();
        assert_ends_with(&answer, &format!(r#""n":"{number}"}}"#));
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn an_array_of_records_keeps_its_fields_wherever_it_comes_from() {
    let array = json!([{"id": 7, "text": "Yes.", "tags": ["a"]}, {"text": "No."}]);
    let array = format!("{array:#}");
    let scratch = Scratch::new();
    for format in ["json", "jsonl"] {
        let file = scratch.write(&format!("stdin.{format}"), &array);
        let records = rhetor_tiny(&["segment", &file], &["--to", "jsonl"]).json_lines();
        assert_eq!(records[0]["id"], 7);
        assert_eq!(records[0]["tags"], json!(["a"]));
        assert_eq!(records[1]["id"], "stdin-2");

        let mut piped = command(&["segment", "--from", format, "--to", "jsonl"]);
        piped.args(["--model", TINY_MODEL]);
        assert_eq!(run(&mut piped, &array).json_lines(), records);

        let texts = rhetor(&["convert", &file, "--to", "text"]).ok();
        assert_contains(&texts, "==> stdin-2 <==\nNo.");
    }
}

/// Files that must change nothing in the folder `in`, which has a document called `a`.
fn add_strays(scratch: &Scratch) {
    scratch.write("in/a.srt", SUBTITLES);
    scratch.write("in/~$a.docx", "\u{5}owner\0\0");
    scratch.write("in/damaged.docx", "PK\u{3}\u{4}\0");
    scratch.write("in/empty.epub", "");
    scratch.write("in/metadata.csv", "file,year\na.txt,2024\n");
    scratch.write("in/titles.tsv", "id\ttext\na\tRain\n");
}

#[test]
fn strays_beside_a_text_change_no_output() {
    let scratch = Scratch::new();
    scratch.write("in/a.txt", "It rained.");
    let input = scratch.path("in");
    let segment = |format| rhetor_tiny(&["segment", &input], &["--to", format]).ok();
    let formats = ["edus", "json", "jsonl"];
    let expected = formats.map(segment);
    add_strays(&scratch);
    assert_eq!(formats.map(segment), expected);

    let output = scratch.path("out");
    let outcome = rhetor(&["convert", &input, "--to", "text", "-o", &output]);
    outcome.reports(0, &["damaged.docx: passed over"]);
    assert_eq!(file_names(&output), ["a.txt"]);
    assert_contains(&read_text(scratch.path("out/a.txt")), "It rained.");
}

#[test]
fn strays_beside_a_treebank_are_named_and_change_no_output() {
    let scratch = Scratch::new();
    let input = scratch.copy("data/toy/dev", "in");
    let calls = [
        vec!["convert", &input, "--to", "jsonl"],
        vec!["eval", &input, &input],
    ];
    let before = calls.each_ref().map(|call| rhetor(call));
    add_strays(&scratch);
    for (call, before) in calls.iter().zip(before) {
        let after = rhetor(call);
        after.reports(0, &["metadata.csv: passed over"]);
        assert_eq!(after.ok(), before.ok());
    }
}

#[test]
fn other_documents_beside_texts_are_read_and_so_are_tables_that_are_asked_for() {
    let scratch = Scratch::new();
    scratch.write("in/a.txt", "It rained.");
    scratch.write("in/b.srt", SUBTITLES);
    scratch.write("in/metadata.csv", "file,year\na.txt,2024\n");
    scratch.write("in/reviews.csv", "id,review\nr1,Good.\nr2,Bad.\n");
    let input = scratch.path("in");
    let output = scratch.path("out");
    let options = ["--text-field", "review", "-o", &output];
    rhetor_tiny(&["segment", &input], &options).reports(0, &["metadata.csv: passed over"]);
    assert_eq!(
        file_names(&output),
        ["a.edus", "b.edus", "r1.edus", "r2.edus"]
    );
}

#[test]
fn a_stray_yields_its_output_name_to_a_text_of_another_input() {
    let scratch = Scratch::new();
    scratch.write("one/a.srt", SUBTITLES);
    scratch.write("one/b.txt", "Yes.");
    scratch.write("two/a.txt", "It rained.");
    let convert = ["convert", &scratch.path("one"), &scratch.path("two")];
    let options = ["--to", "text", "-o", &scratch.path("out")];
    rhetor(&[&convert[..], &options].concat()).reports(0, &["a.srt: passed over"]);
    assert_contains(&read_text(scratch.path("out/a.txt")), "It rained.");
}

#[test]
fn a_folder_of_other_documents_reports_damage_and_resumes_in_place() {
    let scratch = Scratch::new();
    scratch.write("in/a.srt", SUBTITLES);
    scratch.write("in/b.docx", "PK\u{3}\u{4}\0");
    scratch.write("in/~$b.docx", "\u{5}owner\0\0");
    let input = scratch.path("in");
    let segment = || rhetor_tiny(&["segment", &input], &["-o", &input, "--skip-existing"]);
    segment().reports(1, &["b.docx", "1 done, 1 failed"]);
    segment().reports(1, &["b.docx", "0 done, 1 failed, 1 already there"]);
}
