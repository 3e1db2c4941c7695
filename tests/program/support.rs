//! What the tests share: running the program, reading its results, and scratch folders.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rhetor::{Analysis, Format};
use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_rhetor");

/// A neural model that has every parser and is quick, but knows only the toy treebank.
pub const TINY_MODEL: &str = "tests/fixtures/v2/model";

pub const PARSERS: [&str; 8] = [
    "combined",
    "two-stage",
    "shift-reduce",
    "chart",
    "eisner",
    "mst",
    "dep-chain",
    "dep-tree",
];

pub const LINEAR_METHODS: [&str; 5] = ["li2014", "joty2012", "wang2017", "sagae2009", "morey2018"];

/// What a finished process left.
#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Asserts success, and returns the output.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self.stdout
    }

    /// Asserts success, and parses the output.
    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.ok()).unwrap()
    }

    /// Asserts success, and parses each line of the output.
    #[track_caller]
    pub fn json_lines(self) -> Vec<Value> {
        let output = self.ok();
        output.lines().map(|line| line.parse().unwrap()).collect()
    }

    /// Asserts the exit status, and that standard error has all these phrases.
    #[track_caller]
    pub fn reports(&self, status: i32, phrases: &[&str]) {
        assert_eq!(self.status, status, "{self:?}");
        for phrase in phrases {
            assert_contains(&self.stderr, phrase);
        }
    }

    /// Asserts the exit status, one line of error with all these phrases, and no output.
    #[track_caller]
    pub fn fails(self, status: i32, phrases: &[&str]) {
        self.reports(status, phrases);
        assert_eq!(self.stdout, "", "{self:?}");
        assert_eq!(self.stderr.lines().count(), 1, "{self:?}");
    }
}

/// The program with these arguments, not yet started.
pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(PROGRAM);
    command.args(arguments).env_remove("COLUMNS");
    command
}

/// Runs a command to its end, with `input` as its standard input.
pub fn run(command: &mut Command, input: &str) -> Outcome {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // Another thread writes, since a program that streams answers before it has read everything.
    let mut stdin = child.stdin.take().unwrap();
    let input = input.to_owned();
    std::thread::spawn(move || stdin.write_all(input.as_bytes()));
    let output = child.wait_with_output().unwrap();
    Outcome {
        status: output.status.code().unwrap(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Runs the program with no input.
pub fn rhetor(arguments: &[&str]) -> Outcome {
    run(&mut command(arguments), "")
}

/// Runs the program with no input, and with `options` after `arguments`.
pub fn rhetor_with(arguments: &[&str], options: &[&str]) -> Outcome {
    run(command(arguments).args(options), "")
}

/// Runs the program with the tiny model, for a check that holds whatever the model predicts.
pub fn rhetor_tiny(arguments: &[&str], options: &[&str]) -> Outcome {
    let mut command = command(arguments);
    command.args(options).args(["--model", TINY_MODEL]);
    run(&mut command, "")
}

/// Runs the program after a shell command that sets a resource limit.
#[cfg(target_os = "linux")]
pub fn rhetor_under_limit(set_limit: &str, arguments: &[&str]) -> Outcome {
    let script = format!(r#"{set_limit}; exec "$0" "$@""#);
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, PROGRAM]).args(arguments);
    run(&mut shell, "")
}

/// The JSON that `rhetor parse` gives for a file.
#[track_caller]
pub fn parse_file(file: &str, options: &[&str]) -> Value {
    rhetor_with(&["parse", file, "--to", "json"], options).json()
}

/// The JSON that `rhetor parse` gives for a text.
#[track_caller]
pub fn parse_text(text: &str, options: &[&str]) -> Value {
    rhetor_with(&["parse", "--text", text, "--to", "json"], options).json()
}

#[track_caller]
pub fn assert_contains(text: &str, phrase: &str) {
    assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
}

#[track_caller]
pub fn assert_ends_with(text: &str, ending: &str) {
    assert!(text.ends_with(ending), "{ending:?} does not end:\n{text}");
}

/// The EDUs of a document in JSON.
pub fn edus(document: &Value) -> &[Value] {
    document["edus"].as_array().unwrap()
}

/// An array with one key's value for each EDU.
pub fn column(document: &Value, key: &str) -> Value {
    edus(document).iter().map(|edu| edu[key].clone()).collect()
}

/// An array with a row of these keys' values for each EDU.
pub fn columns(document: &Value, keys: &[&str]) -> Value {
    let row = |edu: &Value| Value::from_iter(keys.iter().map(|key| edu[key].clone()));
    edus(document).iter().map(row).collect()
}

/// All that is predicted for each EDU, apart from its text.
pub fn tree_columns(document: &Value) -> Value {
    let keys = [
        "sentence",
        "paragraph",
        "head",
        "relation",
        "order",
        "confidence",
    ];
    columns(document, &keys)
}

/// The first document in the contents of a file.
pub fn read_analysis(contents: &str, format: Format) -> rhetor::Result<Analysis> {
    let mut documents = Analysis::read(contents.as_bytes(), format, &mut Vec::new())?;
    Ok(documents.remove(0))
}

/// Writes an analysis in a format, and reads it back.
#[track_caller]
pub fn round_trip(analysis: &Analysis, format: Format) -> Analysis {
    let contents = analysis.write(format).unwrap();
    read_analysis(&contents, format).unwrap()
}

/// The path of a file in `tests/fixtures/input`.
pub fn input_fixture(name: &str) -> String {
    format!("tests/fixtures/input/{name}")
}

/// The path of a file in `tests/fixtures/treebanks`.
pub fn treebank_fixture(name: &str) -> String {
    format!("tests/fixtures/treebanks/{name}")
}

#[track_caller]
pub fn read_bytes(path: impl AsRef<Path>) -> Vec<u8> {
    fs::read(path).unwrap()
}

#[track_caller]
pub fn read_text(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap()
}

#[track_caller]
pub fn read_json(path: impl AsRef<Path>) -> Value {
    read_text(path).parse().unwrap()
}

/// Replaces every `from` in a file with `to`.
#[track_caller]
pub fn replace_in_file(path: impl AsRef<Path>, from: &str, to: &str) {
    let replaced = read_text(&path).replace(from, to);
    fs::write(path, replaced).unwrap();
}

/// Cuts a file off after so many bytes.
#[track_caller]
pub fn truncate_file(path: impl AsRef<Path>, length: usize) {
    let contents = read_bytes(&path);
    fs::write(path, &contents[..length]).unwrap();
}

/// Every file below a folder, sorted.
pub fn files(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            paths.extend(files(&path));
        } else {
            paths.push(path);
        }
    }
    paths.sort();
    paths
}

/// Every file below a folder, sorted, as a path from that folder.
pub fn file_names(folder: &str) -> Vec<String> {
    files(folder)
        .iter()
        .map(|file| file.strip_prefix(folder).unwrap().display().to_string())
        .collect()
}

/// A temporary folder. Its paths are strings, so that they can be arguments.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file, with the folders that it needs, and returns its path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        fs::create_dir_all(Path::new(&path).parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    /// Copies a folder's files to the folder `name`, and returns the latter's path.
    pub fn copy(&self, folder: &str, name: &str) -> String {
        for file in file_names(folder) {
            let contents = read_bytes(Path::new(folder).join(&file));
            self.write(&format!("{name}/{file}"), contents);
        }
        self.path(name)
    }
}
