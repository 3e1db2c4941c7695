//! Tests of the built program and the public API, in one binary so that they link once.

mod batches;
mod compatibility;
mod corpora;
mod hub;
mod linear;
mod parsing;
mod scripts;
mod sizes;
mod texts;
mod training;
mod treebanks;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

#[derive(Debug)]
struct Ran {
    status: i32,
    out: String,
    err: String,
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rhetor"));
    command.args(arguments).env_remove("COLUMNS");
    command
}

fn run(command: &mut Command, input: &str) -> Ran {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // From another thread, since a program that streams writes before it has read all.
    let (mut pipe, input) = (child.stdin.take().unwrap(), input.to_owned());
    std::thread::spawn(move || pipe.write_all(input.as_bytes()));
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran {
        status: output.status.code().unwrap(),
        out,
        err,
    }
}

fn rhetor(arguments: &[&str]) -> Ran {
    run(&mut command(arguments), "")
}

/// Runs the program after a shell command that sets a limit.
#[cfg(target_os = "linux")]
fn limited(limit: &str, arguments: &[&str]) -> Ran {
    let script = format!(r#"{limit}; exec "$0" "$@""#);
    run(
        Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_rhetor")])
            .args(arguments),
        "",
    )
}

impl Ran {
    #[track_caller]
    fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}", self.err);
        self.out
    }

    #[track_caller]
    fn json(self) -> Value {
        serde_json::from_str(&self.ok()).unwrap()
    }

    /// One line of error with all these words, and no result.
    #[track_caller]
    fn fails(self, status: i32, words: &[&str]) {
        assert!(
            self.status == status && self.out.is_empty() && self.err.lines().count() == 1,
            "{self:?}"
        );
        assert!(words.iter().all(|word| self.err.contains(word)), "{self:?}");
    }
}

fn input(name: &str) -> String {
    format!("tests/fixtures/input/{name}")
}

/// Some keys of every EDU.
fn column(document: &Value, keys: &[&str]) -> Value {
    let pick = |edu: &Value| {
        if let [key] = keys {
            edu[key].clone()
        } else {
            keys.iter().map(|key| edu[key].clone()).collect()
        }
    };
    document["edus"]
        .as_array()
        .unwrap()
        .iter()
        .map(pick)
        .collect()
}

struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        std::fs::create_dir_all(self.0.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    /// Copies a folder's files to `name`.
    fn copy(&self, folder: &str, name: &str) -> String {
        for file in files(folder) {
            self.write(
                &format!("{name}/{}", file.strip_prefix(folder).unwrap().display()),
                std::fs::read(&file).unwrap(),
            );
        }
        self.path(name)
    }
}

/// Every file below a folder, sorted.
fn files(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut all: Vec<_> = entries
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .collect();
    all.sort();
    all
}
