//! A command replaces an earlier result, but never a source, and leaves nothing half written.

use crate::support::{
    Scratch, TINY_MODEL, assert_contains, command, file_names, read_bytes, read_text,
    replace_in_file, rhetor, rhetor_tiny,
};

const TOY_DEV: &str = "data/toy/dev";

/// Asserts that the call fails for `file`, and leaves it as it is.
#[track_caller]
fn assert_spares(file: &str, call: &[&str]) {
    let before = read_bytes(file);
    rhetor(call).reports(1, &[file]);
    assert!(read_bytes(file) == before, "{file} has changed");
}

#[test]
fn no_result_replaces_a_file_that_an_option_names() {
    let scratch = Scratch::new();
    let text = &scratch.write("a.txt", "We left.");
    let tree = "data/toy/dev/walk.rs3";

    let map = &scratch.write("map.html", "cause\tcausal\n");
    assert_spares(map, &["convert", tree, "--relations", map, "-o", map]);
    let parse = ["parse", text, "--model", TINY_MODEL];
    assert_spares(
        map,
        &[&parse[..], &["--relations", map, "-o", map]].concat(),
    );
    assert_spares(
        map,
        &["eval", tree, tree, "--relations", map, "--report", map],
    );

    let tokenizer = read_bytes("tests/fixtures/encoder/tokenizer.json");
    let tokenizer = &scratch.write("words/tokenizer.json", tokenizer);
    for name in [tokenizer, &scratch.path("words")] {
        let chunk = ["chunk", text, "--no-tree", "--max-size", "50"];
        assert_spares(
            tokenizer,
            &[&chunk[..], &["--tokenizer", name, "-o", tokenizer]].concat(),
        );
    }

    let layouts = &scratch.copy("data/toy/layout", "layouts");
    let layout = &scratch.path("layouts/storm.conllu");
    for name in [layouts, layout] {
        assert_spares(layout, &["convert", tree, "--layout", name, "-o", layout]);
    }

    let model = &scratch.copy(TINY_MODEL, "model");
    for name in ["config.json", "tokenizer.json", "model.safetensors"] {
        let file = &format!("{model}/{name}");
        assert_spares(
            file,
            &[
                "segment", text, "--model", model, "--to", "json", "-o", file,
            ],
        );
    }
}

#[test]
fn no_result_replaces_what_a_tree_was_made_from() {
    let scratch = Scratch::new();
    let folder = &scratch.copy(TOY_DEV, "tb");
    let tree = &scratch.path("tb/walk.rs3");
    for (format, extension) in [("text", "txt"), ("edus", "edus"), ("html", "html")] {
        let origin = &scratch.write(&format!("tb/walk.{extension}"), "The original.");
        assert_spares(origin, &["convert", folder, "--to", format, "-o", folder]);
        assert_spares(
            origin,
            &[
                "convert", folder, "--from", "rs3", "--to", format, "-o", folder,
            ],
        );
        assert_spares(origin, &["convert", tree, "--to", format, "-o", folder]);
        assert_spares(origin, &["convert", tree, "-o", origin]);
    }
    let raw = &scratch.write("tb/raw/walk.txt", "The original.");
    assert_spares(
        raw,
        &[
            "convert",
            folder,
            "--to",
            "text",
            "-o",
            &scratch.path("tb/raw"),
        ],
    );
    let page = &scratch.path("tb/walk.html");
    assert_spares(page, &["eval", folder, folder, "--report", page]);

    let records = "{\"id\": \"walk\", \"text\": \"A.\"}\n{\"id\": \"b\", \"text\": \"B.\"}";
    let records = &scratch.write("tb/all.jsonl", records);
    let origin = &scratch.path("tb/walk.txt");
    assert_spares(origin, &["convert", records, "--to", "text", "-o", folder]);
}

#[test]
fn converting_a_folder_in_place_spares_a_text_of_the_same_name() {
    let scratch = Scratch::new();
    let notes = &scratch.write("in/a.txt", "My own notes.");
    scratch.write("in/a.html", "<p>A page.");
    let folder = &scratch.path("in");
    assert_spares(
        notes,
        &[
            "convert", folder, "--from", "html", "--to", "text", "-o", folder,
        ],
    );
}

#[test]
fn output_that_is_redirected_into_the_input_folder_is_not_read() {
    let scratch = Scratch::new();
    scratch.write("in/a.md", "We left.");
    let output = &scratch.path("in/z.jsonl");
    let status = command(&[
        "chunk",
        &scratch.path("in"),
        "--no-tree",
        "--max-size",
        "50",
    ])
    .stdout(std::fs::File::create(output).unwrap())
    .status();
    assert!(status.unwrap().success());
    assert_eq!(read_text(output).lines().count(), 1);
}

#[test]
fn an_earlier_result_is_replaced() {
    let scratch = Scratch::new();
    let folder = &scratch.copy(TOY_DEV, "tb");
    let elsewhere = &scratch.path("out");
    let report = &scratch.path("tb/report.html");
    let convert = |format, output| {
        rhetor(&[
            "convert", folder, "--from", "rs3", "--to", format, "-o", output,
        ])
        .ok();
    };
    // Writing the same again loses nothing.
    convert("text", folder);
    convert("text", folder);
    for word in ["Hark", "Lo"] {
        replace_in_file(
            scratch.path("tb/walk.rs3"),
            "</segment>",
            &format!(" {word}</segment>"),
        );
        rhetor(&["eval", folder, folder, "--report", report]).ok();
        convert("html", folder);
        convert("text", elsewhere);
        for result in ["tb/report.html", "tb/walk.html", "out/walk.txt"] {
            assert_contains(&read_text(scratch.path(result)), word);
        }
    }
}

#[test]
fn training_replaces_no_file_of_a_foreign_folder() {
    let scratch = Scratch::new();
    let neural = [
        "--train",
        "data/toy/train",
        "--encoder",
        "tests/fixtures/encoder",
    ];
    let folds = [
        "--train",
        "data/toy/train",
        "--method",
        "li2014",
        "--folds",
        "2",
    ];
    let signals = [
        "--train",
        "tests/fixtures/v3/signals",
        "--add-signals",
        TINY_MODEL,
    ];
    let cases = [
        (&neural[..], "tokenizer.json"),
        (&neural, "signals.safetensors"),
        (&neural, "curves.jsonl"),
        (&neural, "curves.svg"),
        (&folds, "folds.json"),
        (&folds, "predictions/storm.json"),
        (&signals, "tokenizer.json"),
        (&signals, "model.safetensors"),
        (&signals, "signals.safetensors"),
    ];
    for (index, (options, name)) in cases.into_iter().enumerate() {
        let file = scratch.write(&format!("{index}/{name}"), "mine");
        let folder = scratch.path(&index.to_string());
        assert_spares(&file, &[&["train", "-o", &folder], options].concat());
    }
}

#[test]
fn a_run_in_which_every_record_fails_leaves_the_old_output() {
    let scratch = Scratch::new();
    let records = scratch.write("a.jsonl", "{\"body\": \"Yes.\"}\n{\"body\": \"No.\"}");
    let table = scratch.write("a.csv", "id,text\n1,\n2,\n");
    let output = scratch.write("out/a.jsonl", "old");
    for input in [records, table] {
        rhetor_tiny(&["segment", &input], &["-o", &output]).reports(1, &["is left as it was"]);
        assert_eq!(read_text(&output), "old");
        assert_eq!(file_names(&scratch.path("out")), ["a.jsonl"]);
    }
}

#[cfg(unix)]
mod signals {
    use std::io::{BufRead, BufReader, Write};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Child, Command, Stdio};

    use crate::support::{PROGRAM, Scratch, file_names, read_text};

    /// A stream of records that has begun to write `output`, and waits for more.
    fn start_writing(set_up_shell: &str, output: &str) -> Child {
        let mut child = Command::new("sh")
            .args(["-c", &format!(r#"{set_up_shell}; exec "$0" "$@""#), PROGRAM])
            .args(["convert", "--from", "jsonl", "-o", output])
            .stdin(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        writeln!(child.stdin.as_mut().unwrap(), "broken").unwrap();
        let mut errors = BufReader::new(child.stderr.as_mut().unwrap());
        errors.read_line(&mut String::new()).unwrap();
        child
    }

    /// Sends the signals in turn, and returns the number of the one that ended the child.
    fn end_with(mut child: Child, signals: &[&str]) -> Option<i32> {
        // Waiting would close the input, and so let the run finish.
        let _input = child.stdin.take();
        for signal in signals {
            let kill = format!("kill -{signal} {}", child.id());
            assert!(
                Command::new("sh")
                    .args(["-c", &kill])
                    .status()
                    .unwrap()
                    .success()
            );
        }
        child.wait().unwrap().signal()
    }

    #[test]
    fn a_signal_leaves_the_old_output_and_no_draft() {
        let scratch = Scratch::new();
        let output = scratch.write("out/a.jsonl", "old");
        // SIGTERM follows, since the tests themselves may run with the other two ignored.
        for signal in ["INT", "HUP", "TERM"] {
            let child = start_writing(":", &output);
            assert_eq!(file_names(&scratch.path("out")).len(), 2);
            assert!(end_with(child, &[signal, "TERM"]).is_some());
            assert_eq!(file_names(&scratch.path("out")), ["a.jsonl"]);
            assert_eq!(read_text(&output), "old");
        }
    }

    #[test]
    fn signals_that_were_ignored_stay_so() {
        const SIGTERM: i32 = 15;
        let scratch = Scratch::new();
        let child = start_writing("trap '' HUP INT", &scratch.path("a.jsonl"));
        assert_eq!(end_with(child, &["HUP", "INT", "TERM"]), Some(SIGTERM));
    }
}
