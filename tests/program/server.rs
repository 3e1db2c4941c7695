//! `rhetor serve`, on a port of the loopback interface.
#![cfg(feature = "serve")]

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStderr, Stdio};
use std::thread::sleep;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Scratch, assert_contains, command, read_bytes, rhetor, rhetor_with};

const MODEL: &str = "tests/fixtures/v3/signalled";
const SEVERAL_TREEBANKS: &str = "tests/fixtures/v3/model";
const TEXT: &str = "When the storm came, the <b>boats</b> stayed.\n\nThe older crews mended nets.";

/// The length that a request which holds a place announces.
const HELD_BYTES: usize = 3_000_000;

struct Server {
    process: Child,
    log: BufReader<ChildStderr>,
    address: String,
}

impl Server {
    fn start(options: &[&str]) -> Self {
        Self::with_token("", options)
    }

    fn with_token(token: &str, options: &[&str]) -> Self {
        let mut process = command(&["serve", "--port", "0", "--model", MODEL, "--threads", "1"])
            .args(options)
            .env("RHETOR_TOKEN", token)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let log = BufReader::new(process.stderr.take().unwrap());
        let mut server = Self {
            process,
            log,
            address: String::new(),
        };
        let line = server.next_log_line();
        server.address = line
            .trim()
            .strip_prefix("listening on http://")
            .expect(&line)
            .into();
        server
    }

    fn next_log_line(&mut self) -> String {
        let mut line = String::new();
        self.log.read_line(&mut line).unwrap();
        line
    }

    /// Sends a request's head. It has a `Host` unless `headers` do.
    fn open(&self, request: &str, headers: &[&str], length: usize) -> TcpStream {
        let mut head =
            format!("{request} HTTP/1.1\r\nConnection: close\r\nContent-Length: {length}\r\n");
        if !headers.iter().any(|header| header.starts_with("Host")) {
            head += &format!("Host: {}\r\n", self.address);
        }
        for header in headers {
            head += &format!("{header}\r\n");
        }
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.write_all((head + "\r\n").as_bytes()).unwrap();
        stream
    }

    fn get(&self, path: &str, headers: &[&str]) -> Answer {
        Answer::read(self.open(&format!("GET {path}"), headers, 0))
    }

    fn send(&self, route: &str, content_type: &str, body: &[u8]) -> TcpStream {
        let header = format!("Content-Type: {content_type}");
        let mut stream = self.open(&format!("POST /v1/{route}"), &[&header], body.len());
        stream.write_all(body).unwrap();
        stream
    }

    fn send_json(&self, route: &str, body: &Value) -> TcpStream {
        self.send(route, "application/json", body.to_string().as_bytes())
    }

    fn post(&self, route: &str, body: &Value) -> Answer {
        Answer::read(self.send_json(route, body))
    }

    fn upload(&self, route: &str, file: &str, options: &[[&str; 2]]) -> Answer {
        let part =
            |names: String| format!("--cut\r\nContent-Disposition: form-data; {names}\r\n\r\n");
        let mut body = String::new();
        for [name, value] in options {
            body += &format!("{}{value}\r\n", part(format!("name=\"{name}\"")));
        }
        body += &part(format!("name=\"file\"; filename=\"{file}\""));
        let body = [body.as_bytes(), &read_bytes(file), b"\r\n--cut--\r\n"].concat();
        Answer::read(self.send(route, "multipart/form-data; boundary=cut", &body))
    }

    /// Starts a long request that is given a place, and whose body has yet to come.
    fn hold_a_long_place(&self) -> TcpStream {
        let headers = ["Content-Type: application/json", "Expect: 100-continue"];
        let mut stream = self.open("POST /v1/parse", &headers, HELD_BYTES);
        let mut go_on = [0; 25];
        stream.read_exact(&mut go_on).unwrap();
        assert_eq!(&go_on, b"HTTP/1.1 100 Continue\r\n\r\n");
        stream
    }
}

fn send_held_body(stream: &mut TcpStream, body: &Value) {
    let json = body.to_string();
    let padding = " ".repeat(HELD_BYTES - json.len());
    stream.write_all((json + &padding).as_bytes()).unwrap();
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[derive(Debug)]
struct Answer {
    status: u16,
    headers: String,
    body: String,
}

impl Answer {
    fn read(mut stream: TcpStream) -> Self {
        let mut all = String::new();
        stream.read_to_string(&mut all).unwrap();
        let (headers, body) = all.split_once("\r\n\r\n").unwrap();
        Self {
            status: headers.split(' ').nth(1).unwrap().parse().unwrap(),
            headers: headers.into(),
            body: body.into(),
        }
    }

    #[track_caller]
    fn ok(self) -> String {
        assert_eq!(self.status, 200, "{self:?}");
        self.body
    }

    #[track_caller]
    fn fails(&self, status: u16, cause: &str) {
        assert_eq!(self.status, status, "{self:?}");
        let body: Value = self.body.parse().unwrap();
        assert_contains(body["error"].as_str().unwrap(), cause);
    }
}

/// It is larger than a short request, and quick to parse.
fn long_request() -> Value {
    json!({"text": TEXT.to_owned() + &" ".repeat(30_000)})
}

/// Records that take `small` minutes, one after another.
fn endless_request() -> Value {
    let record = json!({"text": TEXT}).to_string() + "\n";
    json!({"text": record.repeat(25_000), "from": "jsonl", "to": "jsonl", "model": "models/small"})
}

#[test]
fn the_routes_give_the_bytes_of_the_command_line() {
    let server = Server::start(&["--model", SEVERAL_TREEBANKS]);
    let description: Value = server.get("/openapi.json", &[]).ok().parse().unwrap();
    let request = &description["paths"]["/v1/parse"]["post"]["requestBody"];
    let formats = &request["content"]["application/json"]["schema"]["properties"]["to"]["enum"];
    assert!(formats.as_array().unwrap().len() > 12);
    for format in formats.as_array().unwrap() {
        let printed = rhetor(&[
            "parse",
            "--text",
            TEXT,
            "--model",
            MODEL,
            "--to",
            format.as_str().unwrap(),
        ]);
        assert_eq!(
            server
                .post("parse", &json!({"text": TEXT, "to": format}))
                .ok(),
            printed.ok()
        );
    }

    let calls = [
        ("segment", json!({}), format!("--to json --model {MODEL}")),
        (
            "chunk",
            json!({"max_size": 30, "no-tree": true}),
            "--max-size 30 --no-tree".into(),
        ),
        (
            "parse",
            json!({"best": 2}),
            format!("--best 2 --model {MODEL}"),
        ),
        (
            "parse",
            json!({"model": SEVERAL_TREEBANKS, "treebank": "sentences", "parser": "mst"}),
            format!("--to json --model {SEVERAL_TREEBANKS} --treebank sentences --parser mst"),
        ),
    ];
    for (route, mut body, options) in calls {
        body["text"] = TEXT.into();
        let printed = rhetor_with(
            &[route, "--text", TEXT],
            &Vec::from_iter(options.split(' ')),
        );
        assert_eq!(server.post(route, &body).ok(), printed.ok());
    }
}

#[test]
fn uploaded_files_give_them_too_and_warnings_are_headers() {
    let server = Server::start(&[]);
    let scratch = Scratch::new();
    let table = scratch.write("rows.csv", "text,stars\nWe left.,3\n,4\nIt rained.,5\n");
    let latin = scratch.write("latin.txt", b"Zo\xeb left.");
    for file in ["tests/fixtures/documents/pandoc.docx", &table, &latin] {
        let printed = rhetor(&["parse", file, "--model", MODEL, "--to", "jsonl"]);
        assert_eq!(
            server.upload("parse", file, &[["to", "jsonl"]]).ok(),
            printed.stdout
        );
    }
    assert_contains(
        &server.upload("parse", &latin, &[]).headers,
        "rhetor-warning: ",
    );
    server
        .upload("parse", &table, &[])
        .fails(422, "ask for jsonl");

    let tree = "data/toy/train/storm.rs3";
    let drawn = server.upload("convert", tree, &[["to", "svg"], ["flatten", "true"]]);
    assert_contains(&drawn.headers, "image/svg+xml");
    assert_eq!(
        drawn.ok(),
        rhetor(&["convert", tree, "--to", "svg", "--flatten"]).ok()
    );
}

#[test]
fn a_request_names_nothing_that_the_server_was_not_started_with() {
    let server = Server::start(&[]);
    let refusals = [
        ("parse", "model", "tests/fixtures/v2/model"),
        ("parse", "model", "small"),
        ("parse", "relations", "data/relations/gum.tsv"),
        ("parse", "layout", "data/toy/layout"),
        ("parse", "output", "out.json"),
        ("chunk", "tokenizer", "models/small/tokenizer.json"),
    ];
    for (route, key, value) in refusals {
        server
            .post(route, &json!({"text": TEXT, key: value}))
            .fails(400, key);
    }
    let models: Value = server.get("/v1/models", &[]).ok().parse().unwrap();
    assert_eq!(models["models"][0]["name"], MODEL);
    assert_eq!(models["models"][0]["signals"], true);
}

#[test]
fn every_error_is_json_with_its_cause() {
    let server = Server::start(&["--max-body", "1K"]);
    server.post("parse", &json!({})).fails(400, "give a text");
    server
        .post("parse", &json!({"text": " "}))
        .fails(422, "no text");
    server
        .post("chunk", &json!({"text": TEXT}))
        .fails(400, "--max-size");
    server
        .post("parse", &json!({"text": TEXT, "best": "2"}))
        .fails(400, "whole number");
    server
        .post("parse", &long_request())
        .fails(413, "--max-body");
    Answer::read(server.send("parse", "application/json", b"{")).fails(400, "not a JSON object");
    Answer::read(server.send("parse", "text/plain", b"x")).fails(415, "application/json");
    server.get("/v1/parse", &[]).fails(405, "method");
    server.get("/v2", &[]).fails(404, "no such route");
}

#[test]
fn foreign_names_are_refused_and_a_token_is_asked_for() {
    let server = Server::with_token("sesame", &[]);
    for foreign in [
        "Host: rebound.example",
        "Origin: http://site.example",
        "Origin: null",
    ] {
        server.get("/healthz", &[foreign]).fails(403, "foreign");
    }
    server
        .get("/", &["Host: localhost:1", "Origin: http://localhost:1"])
        .ok();
    for wrong in [
        "Accept: */*",
        "Authorization: Bearer sesam",
        "Authorization: Bearer sesame2",
    ] {
        server.get("/v1/models", &[wrong]).fails(401, "token");
    }
    server
        .post("parse", &json!({"text": TEXT}))
        .fails(401, "token");
    server
        .get("/v1/models", &["Authorization: Bearer sesame"])
        .ok();
}

#[test]
fn a_full_queue_of_long_requests_leaves_room_for_short_ones() {
    let server = Server::start(&["--max-queue", "0"]);
    let _held = [server.hold_a_long_place(), server.hold_a_long_place()];
    let refused = server.post("parse", &long_request());
    refused.fails(503, "waiting");
    assert_contains(&refused.headers, "retry-after: 1");
    server.post("parse", &json!({"text": TEXT})).ok();
    server.get("/healthz", &[]).ok();
}

#[test]
fn a_slow_body_and_a_slow_parse_time_out() {
    let server = Server::start(&["--timeout", "3", "--model", "models/small"]);
    let stalled = server.hold_a_long_place();
    server
        .post("parse", &endless_request())
        .fails(504, "too long");
    Answer::read(stalled).fails(408, "too long to arrive");
}

#[test]
fn a_long_parse_lets_short_ones_pass_and_stops_when_its_client_goes_away() {
    let server = Server::start(&["--max-queue", "0", "--model", "models/small"]);
    let _held = server.hold_a_long_place();
    let mut client = server.hold_a_long_place();
    send_held_body(&mut client, &endless_request());
    server.post("parse", &long_request()).fails(503, "waiting");
    server.post("parse", &json!({"text": TEXT})).ok();
    server.get("/healthz", &[]).ok();

    drop(client);
    let is_free = (0..300).any(|_| {
        sleep(Duration::from_millis(100));
        server.post("parse", &long_request()).status == 200
    });
    assert!(is_free);
}

#[cfg(unix)]
#[test]
fn sigterm_finishes_what_is_running() {
    let mut server = Server::start(&[]);
    let mut client = server.hold_a_long_place();
    let id = server.process.id();
    let kill = std::process::Command::new("sh")
        .args(["-c", &format!("kill -TERM {id}")])
        .status();
    assert!(kill.unwrap().success());
    assert_contains(&server.next_log_line(), "finishing");

    send_held_body(&mut client, &json!({"text": TEXT}));
    assert_contains(&Answer::read(client).ok(), "storm");
    assert!(server.process.wait().unwrap().success());
}

#[test]
fn too_many_records_or_values_are_refused_and_the_server_lives_on() {
    let scratch = Scratch::new();
    let server = Server::start(&[]);
    let table = scratch.write("tall.csv", format!("text\n{}", "a\n".repeat(600_000)));
    let answer = server.upload("parse", &table, &[["to", "jsonl"]]);
    assert_eq!(answer.status, 422);
    assert_contains(&answer.body, "more than 500000 records");

    let nested = format!(
        r#"{{"text": "a", "to": [{}0]}}"#,
        r#"{"":0},"#.repeat(100_000)
    );
    let answer = Answer::read(server.send("parse", "application/json", nested.as_bytes()));
    assert_eq!(answer.status, 400);
    assert_eq!(server.post("parse", &json!({"text": TEXT})).status, 200);
}
