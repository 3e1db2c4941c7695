//! Many inputs: failures, resuming, outputs that must not be written, and streams of records.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::{Scratch, command, files, rhetor, run};

fn names(scratch: &Scratch, folder: &str) -> Vec<String> {
    let root = scratch.path(folder);
    files(&root)
        .iter()
        .map(|file| {
            file.strip_prefix(&root)
                .unwrap()
                .to_str()
                .unwrap()
                .to_owned()
        })
        .collect()
}

#[test]
fn a_batch_goes_on_after_a_bad_file_and_can_be_resumed() {
    let scratch = Scratch::new();
    for (name, text) in [
        ("a.txt", "It rained."),
        ("blank.txt", " \n"),
        ("deep/b.v2.txt", "We left."),
        ("c.png", ""),
    ] {
        scratch.write(&format!("in/{name}"), text);
    }
    let parse = |output: &str, more: &[&str]| {
        rhetor(
            &[
                &[
                    "parse",
                    &scratch.path("in"),
                    "--to",
                    "dis",
                    "-o",
                    &scratch.path(output),
                ],
                more,
            ]
            .concat(),
        )
    };
    let ran = parse("out", &[]);
    assert!(
        ran.status == 1
            && ran.err.contains("blank.txt: it has no text")
            && ran.err.ends_with("2 done, 1 failed\n"),
        "{ran:?}"
    );
    assert_eq!(names(&scratch, "out"), ["a.dis", "deep/b.v2.dis"]);

    scratch.write("in/blank.txt", "Now it has.");
    let kept = scratch.write("out/a.dis", "kept");
    assert_eq!(
        parse("out", &["--skip-existing"]).err,
        "1 done, 0 failed, 2 already there\n"
    );
    assert_eq!(std::fs::read_to_string(kept).unwrap(), "kept");
    parse("in", &[]).ok();
    assert_eq!(
        parse("in", &["--skip-existing"]).err,
        "0 done, 0 failed, 3 already there\n"
    );
}

#[test]
fn no_result_replaces_an_input_or_another_result_or_leaves_the_folder() {
    let scratch = Scratch::new();
    let (first, second) = (
        scratch.write("one/a.txt", "It rained."),
        scratch.write("two/a.md", "We left."),
    );
    rhetor(&["segment", &first, "-o", &first]).fails(1, &["is an input"]);
    for more in [&[][..], &["--skip-existing"]] {
        let ran = rhetor(
            &[
                &["segment", &first, &second, "-o", &scratch.path("out")],
                more,
            ]
            .concat(),
        );
        assert!(
            ran.status == 1 && ran.err.contains("a.md: not written"),
            "{ran:?}"
        );
        assert_eq!(
            std::fs::read_to_string(scratch.path("out/a.edus")).unwrap(),
            "It rained.\n"
        );
    }
    let records = ["../up", "/root", "..", "x", "x"]
        .map(|id| json!({"id": id, "text": "Yes."}).to_string())
        .join("\n");
    let ran = rhetor(&[
        "segment",
        &scratch.write("ids.jsonl", records),
        "--to",
        "edus",
        "-o",
        &scratch.path("deep/out/"),
    ]);
    assert!(
        ran.status == 1
            && ran
                .err
                .contains("x.edus is an input or another input's result"),
        "{ran:?}"
    );
    assert_eq!(
        names(&scratch, "deep"),
        [
            "out/_..edus",
            "out/_._up.edus",
            "out/_root.edus",
            "out/x.edus"
        ]
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_and_a_closed_pipe_is_not() {
    rhetor(&[
        "parse",
        "data/notice.txt",
        "--to",
        "json",
        "-o",
        "/dev/full",
    ])
    .fails(1, &["/dev/full", "No space left"]);
    let full = command(&["parse", "data/notice.txt"])
        .stdout(std::fs::File::create("/dev/full").unwrap())
        .output()
        .unwrap();
    assert_eq!(full.status.code(), Some(1));

    // A write that fails halfway leaves the old file, and no draft.
    let scratch = Scratch::new();
    let old = scratch.write("out/a.json", "old");
    let ran = crate::limited(
        "trap '' XFSZ; ulimit -f 1",
        &["parse", "data/sample.txt", "-o", &old],
    );
    assert!(
        ran.status == 1
            && names(&scratch, "out") == ["a.json"]
            && std::fs::read(&old).unwrap() == b"old",
        "{ran:?}"
    );

    let mut child = command(&["parse", "data/sample.txt"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let closed = child.wait_with_output().unwrap();
    assert!(closed.status.success() && closed.stderr.is_empty());
}

#[test]
fn records_stream_in_order_with_their_fields_and_a_bad_one_is_an_error_record() {
    let good = |index: usize| {
        format!(
            r#"{{"key":"k{index}","body":"We left{}.","n":1.10,"big":12345678901234567890123,"rank":"high"}}"#,
            " early".repeat(index % 7)
        )
    };
    let mut lines: Vec<_> = (0..150).map(good).collect();
    (lines[3], lines[4], lines[5]) = (
        "{broken".into(),
        r#"{"key":"k4","body":" "}"#.into(),
        r#"{"key":"k5","body":null}"#.into(),
    );
    let arguments = [
        "parse",
        "--from",
        "jsonl",
        "--to",
        "jsonl",
        "--text-field",
        "body",
        "--id-field",
        "key",
    ];
    let ran = run(&mut command(&arguments), &lines.join("\n"));
    assert!(
        ran.status == 1
            && ran.err.contains("line 4: not a JSON object")
            && ran.err.ends_with("147 records done, 3 failed\n"),
        "{ran:?}"
    );
    assert_eq!(ran.out.lines().count(), 150);
    for (index, line) in ran.out.lines().enumerate() {
        let record: Value = line.parse().unwrap();
        assert!(index == 3 || record["key"] == format!("k{index}"));
        if (3..6).contains(&index) {
            assert!(
                record["error"].is_string()
                    && record["error_line"] == index + 1
                    && record["edus"].is_null()
            );
        } else {
            assert!(
                record["id"] == record["key"]
                    && record["text"] == record["body"]
                    && record["edus"].is_array()
            );
            assert!(
                line.ends_with(r#""n":1.10,"big":12345678901234567890123,"input_rank":"high"}"#)
            );
        }
    }
}

#[test]
fn a_record_is_answered_before_the_next_arrives_and_its_answer_can_be_parsed_again() {
    let arguments = ["parse", "--from", "jsonl", "--to", "jsonl"];
    let mut child = command(&arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut answers) = (
        child.stdin.take().unwrap(),
        BufReader::new(child.stdout.take().unwrap()).lines(),
    );
    writeln!(
        input,
        r#"{{"id": 7, "text": "We left because it rained.", "topic": ["a"]}}"#
    )
    .unwrap();
    let first = answers.next().unwrap().unwrap();
    assert!(
        first.contains(r#""id":7,"#) && first.ends_with(r#""topic":["a"]}"#),
        "{first}"
    );
    writeln!(input, "{first}").unwrap();
    let second = answers.next().unwrap().unwrap();
    // The EDUs are now given, so confidence no longer allows for errors in them.
    let [mut found, mut given] = [&first, &second].map(|line| line.parse::<Value>().unwrap());
    for edu in 0..2 {
        let [before, after] =
            [&mut found, &mut given].map(|own| own["edus"][edu]["confidence"].take().as_f64());
        assert!(before.unwrap() < after.unwrap(), "{first}\n{second}");
    }
    assert_eq!(given, found);
    writeln!(input, "{second}").unwrap();
    assert_eq!(answers.next().unwrap().unwrap(), second);
    drop(input);
    assert!(child.wait().unwrap().success());
}
