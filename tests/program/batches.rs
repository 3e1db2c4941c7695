//! Many inputs: failures, resuming, outputs that must not be written, and streams of records.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{
    Outcome, Scratch, TINY_MODEL, assert_contains, assert_ends_with, command, file_names,
    read_text, rhetor_tiny, run,
};

const PARSE_RECORDS: [&str; 5] = ["parse", "--from", "jsonl", "--to", "jsonl"];

fn parse_folder(input: &str, output: &str, options: &[&str]) -> Outcome {
    rhetor_tiny(&["parse", input, "--to", "dis", "-o", output], options)
}

#[test]
fn a_batch_goes_on_after_a_bad_file_and_can_be_resumed() {
    let scratch = Scratch::new();
    scratch.write("in/a.txt", "It rained.");
    scratch.write("in/blank.txt", " \n");
    scratch.write("in/deep/b.v2.txt", "We left.");
    scratch.write("in/c.png", "");
    let input = scratch.path("in");
    let output = scratch.path("out");

    let outcome = parse_folder(&input, &output, &[]);
    outcome.reports(1, &["blank.txt: it has no text"]);
    assert_ends_with(&outcome.stderr, "2 done, 1 failed\n");
    assert_eq!(file_names(&output), ["a.dis", "deep/b.v2.dis"]);

    scratch.write("in/blank.txt", "Now it has.");
    let kept = scratch.write("out/a.dis", "kept");
    let resumed = parse_folder(&input, &output, &["--skip-existing"]);
    assert_ends_with(&resumed.stderr, "1 done, 0 failed, 2 already there\n");
    assert_eq!(read_text(kept), "kept");

    // Results that lie beside their inputs are not taken for inputs.
    parse_folder(&input, &input, &[]).ok();
    let resumed = parse_folder(&input, &input, &["--skip-existing"]);
    assert_ends_with(&resumed.stderr, "0 done, 0 failed, 3 already there\n");
}

#[test]
fn no_result_replaces_an_input_or_another_result() {
    let scratch = Scratch::new();
    let first = scratch.write("one/a.txt", "It rained.");
    let second = scratch.write("two/a.md", "We left.");
    let output = scratch.path("out");
    rhetor_tiny(&["segment", &first], &["-o", &first]).fails(1, &["is an input"]);
    for options in [&[][..], &["--skip-existing"]] {
        let outcome = rhetor_tiny(&["segment", &first, &second, "-o", &output], options);
        outcome.reports(1, &["a.md: not written"]);
        assert_eq!(read_text(scratch.path("out/a.edus")), "It rained.\n");
    }
}

#[test]
fn no_id_of_a_record_leaves_the_folder_or_replaces_another_result() {
    let scratch = Scratch::new();
    let ids = ["../up", "/root", "..", "x", "x"];
    let records = ids.map(|id| json!({"id": id, "text": "Yes."}).to_string());
    let input = scratch.write("ids.jsonl", records.join("\n"));
    let output = scratch.path("deep/out/");

    let outcome = rhetor_tiny(&["segment", &input], &["--to", "edus", "-o", &output]);
    outcome.reports(1, &["x.edus is an input or another input's result"]);
    let expected = [
        "out/_..edus",
        "out/_._up.edus",
        "out/_root.edus",
        "out/x.edus",
    ];
    assert_eq!(file_names(&scratch.path("deep")), expected);
}

#[cfg(target_os = "linux")]
mod failed_writes {
    use std::fs::File;
    use std::process::Stdio;

    use crate::support::{Scratch, command, file_names, read_text, rhetor, rhetor_under_limit};

    #[test]
    fn a_full_disk_is_an_error() {
        let full = "/dev/full";
        rhetor(&["parse", "data/notice.txt", "--to", "json", "-o", full])
            .fails(1, &[full, "No space left"]);
        let output = command(&["parse", "data/notice.txt"])
            .stdout(File::create(full).unwrap())
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1));
    }

    #[test]
    fn a_write_that_fails_halfway_leaves_the_old_file_and_no_draft() {
        let scratch = Scratch::new();
        let file = scratch.write("out/a.json", "old");
        // With the signal ignored, a write past the first block returns an error.
        let one_block = "trap '' XFSZ; ulimit -f 1";
        let outcome = rhetor_under_limit(one_block, &["parse", "data/sample.txt", "-o", &file]);
        assert_eq!(outcome.status, 1, "{outcome:?}");
        assert_eq!(file_names(&scratch.path("out")), ["a.json"]);
        assert_eq!(read_text(&file), "old");
    }

    #[test]
    fn a_closed_pipe_is_no_error() {
        let mut child = command(&["parse", "data/sample.txt"])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success());
        assert!(output.stderr.is_empty());
    }
}

/// A record with numbers that a float would respell, and a `rank`, which is a key of rhetor's too.
fn good_record(index: usize) -> String {
    let body = format!("We left{}.", " early".repeat(index % 7));
    let other_fields = r#""n":1.10,"big":12345678901234567890123,"rank":"high""#;
    format!(r#"{{"key":"k{index}","body":"{body}",{other_fields}}}"#)
}

#[test]
fn records_stream_in_order_with_their_fields_and_a_bad_one_is_an_error_record() {
    let mut lines: Vec<String> = (0..150).map(good_record).collect();
    lines[3] = "{broken".into();
    lines[4] = r#"{"key":"k4","body":" "}"#.into();
    lines[5] = r#"{"key":"k5","body":null}"#.into();
    let bad_indices = 3..6;

    let mut parse = command(&PARSE_RECORDS);
    parse.args(["--text-field", "body", "--id-field", "key"]);
    parse.args(["--model", TINY_MODEL]);
    let outcome = run(&mut parse, &lines.join("\n"));
    outcome.reports(1, &["line 4: not a JSON object"]);
    assert_ends_with(&outcome.stderr, "147 records done, 3 failed\n");
    assert_eq!(outcome.stdout.lines().count(), 150);

    for (index, line) in outcome.stdout.lines().enumerate() {
        let record: Value = line.parse().unwrap();
        // The line that is no JSON has no key to keep.
        if index != 3 {
            assert_eq!(record["key"], format!("k{index}"));
        }
        if bad_indices.contains(&index) {
            assert!(record["error"].is_string());
            assert_eq!(record["error_line"], index + 1);
            assert!(record["edus"].is_null());
        } else {
            assert_eq!(record["id"], record["key"]);
            assert_eq!(record["text"], record["body"]);
            assert!(record["edus"].is_array());
            let other_fields = r#""n":1.10,"big":12345678901234567890123,"input_rank":"high"}"#;
            assert_ends_with(line, other_fields);
        }
    }
}

fn take_confidence(document: &mut Value, edu: usize) -> f64 {
    document["edus"][edu]["confidence"].take().as_f64().unwrap()
}

#[test]
fn a_record_is_answered_before_the_next_arrives_and_its_answer_can_be_parsed_again() {
    let mut child = command(&PARSE_RECORDS)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();

    let record = r#"{"id": 7, "text": "We left because it rained.", "topic": ["a"]}"#;
    writeln!(stdin, "{record}").unwrap();
    let first = answers.next().unwrap().unwrap();
    assert_contains(&first, r#""id":7,"#);
    assert_ends_with(&first, r#""topic":["a"]}"#);

    // The EDUs are now given, so confidence no longer allows for errors in them.
    writeln!(stdin, "{first}").unwrap();
    let second = answers.next().unwrap().unwrap();
    let mut from_text: Value = first.parse().unwrap();
    let mut from_edus: Value = second.parse().unwrap();
    assert_ne!(from_edus, from_text);
    for edu in 0..2 {
        let before = take_confidence(&mut from_text, edu);
        let after = take_confidence(&mut from_edus, edu);
        assert!(before <= after, "{first}\n{second}");
    }
    assert_eq!(from_edus, from_text);

    writeln!(stdin, "{second}").unwrap();
    let third = answers.next().unwrap().unwrap();
    assert_eq!(third, second);

    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_result_does_not_replace_the_file_that_standard_input_comes_from() {
    let scratch = Scratch::new();
    let file = scratch.write("note.txt", "We left because it rained.");
    let mut segment = command(&[
        "segment", "--model", TINY_MODEL, "--to", "json", "-o", &file,
    ]);
    let output = segment
        .stdin(fs::File::open(&file).unwrap())
        .output()
        .unwrap();
    assert_contains(&String::from_utf8_lossy(&output.stderr), "is an input");
    assert_eq!(read_text(&file), "We left because it rained.");
}
