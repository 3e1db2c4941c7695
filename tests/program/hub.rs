//! Downloading encoders and models, from a mock of the hub on the loopback interface.
#![cfg(feature = "hub")]

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{fs, thread};

use safetensors::SafeTensors;
use serde_json::json;

use crate::support::{Outcome, Scratch, assert_contains, command, read_text, run};

const COMMIT: &str = "0123456789abcdef0123456789abcdef01234567";

/// The model leaves its encoder out, so that using it needs the hub's cache.
const RECIPE: &str = "\
[network]
window = 64
context = 4
hidden = 8
[output]
include_encoder = false
";

/// How a download of the weights goes wrong, most often halfway through.
#[derive(Clone, Copy, PartialEq)]
enum Fault {
    /// The connection closes before the announced length.
    Cut,
    /// The connection closes, and no length was announced, so that the file looks whole.
    CutWithoutLength,
    /// Nothing more arrives.
    Stall,
    /// The rest arrives a second later.
    Slow,
    /// Nothing is sent but the request to come back after so many seconds.
    Busy(u64),
}

struct Request {
    method: String,
    path: String,
    /// In lower case.
    headers: String,
    time: Instant,
}

impl Request {
    fn read(stream: &TcpStream) -> Self {
        let lines: Vec<String> = BufReader::new(stream)
            .lines()
            .map_while(Result::ok)
            .take_while(|line| !line.is_empty())
            .collect();
        let mut words = lines[0].split(' ');
        Self {
            method: words.next().unwrap().to_owned(),
            path: words.next().unwrap().to_owned(),
            headers: lines[1..].join("\n").to_lowercase(),
            time: Instant::now(),
        }
    }

    fn is_download(&self) -> bool {
        self.method == "GET"
    }

    fn file_name(&self) -> &str {
        self.path.rsplit('/').next().unwrap()
    }

    /// The first byte that is asked for.
    fn start(&self) -> usize {
        let mut lines = self.headers.lines();
        let range = lines.find_map(|line| line.strip_prefix("range: bytes="));
        range.map_or(0, |range| range.trim_end_matches('-').parse().unwrap())
    }

    /// The contents of the file that is asked for, if the hub has it.
    fn file(&self) -> Option<Vec<u8>> {
        let name = self.file_name();
        let repository = self.path.split_once("/resolve/")?.0;
        let folder = match (repository, name) {
            ("/test/sharded" | "/test/pickled", "config.json" | "tokenizer.json") => "encoder",
            ("/test/sharded", _) => return sharded_weights().remove(name),
            ("/test/pickled", "pytorch_model.bin") => return Some(b"a pickle".into()),
            ("/test/tiny", _) => "encoder",
            ("/test/parser", _) => "v3/signalled",
            ("/test/linear", _) => "v2/wang2017",
            _ => return None,
        };
        fs::read(format!("tests/fixtures/{folder}/{name}")).ok()
    }
}

/// The tiny encoder's tensors, dealt out to two files, and the index of those.
fn sharded_weights() -> HashMap<String, Vec<u8>> {
    let whole = fs::read("tests/fixtures/encoder/model.safetensors").unwrap();
    let mut tensors = SafeTensors::deserialize(&whole).unwrap().tensors();
    tensors.sort_by(|a, b| a.0.cmp(&b.0));
    let mut files = HashMap::new();
    let mut weight_map = serde_json::Map::new();
    for shard in 0..2 {
        let file = format!("model-{shard}.safetensors");
        // Pairs, so that the weights of queries, keys and values are in different files.
        let share: Vec<_> = tensors
            .chunks(2)
            .skip(shard)
            .step_by(2)
            .flatten()
            .cloned()
            .collect();
        weight_map.extend(share.iter().map(|(name, _)| (name.clone(), json!(file))));
        files.insert(file, safetensors::serialize(share, None).unwrap());
    }
    let index = json!({"weight_map": weight_map}).to_string();
    files.insert("model.safetensors.index.json".into(), index.into());
    files
}

/// Serves the tiny encoder as `test/tiny`, `test/sharded` and `test/pickled`, and two models as
/// `test/parser` and `test/linear`.
struct MockHub {
    url: String,
    /// The server that it sends clients on to for weights, as the real hub does.
    storage: Option<String>,
    /// The faults that are left, one for each of the next downloads of the weights.
    faults: Mutex<Vec<Fault>>,
    requests: Mutex<Vec<Request>>,
}

impl MockHub {
    fn start(faults: &[Fault]) -> Arc<Self> {
        Self::with_storage(faults, None)
    }

    fn with_storage(faults: &[Fault], storage: Option<String>) -> Arc<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let hub = Arc::new(Self {
            url: url_of(&listener),
            storage,
            faults: Mutex::new(faults.to_vec()),
            requests: Mutex::default(),
        });
        let server = Arc::clone(&hub);
        thread::spawn(move || {
            for stream in listener.incoming() {
                let server = Arc::clone(&server);
                thread::spawn(move || server.respond(stream.unwrap()));
            }
        });
        hub
    }

    /// The downloads of weights since the last call.
    fn take_weight_downloads(&self) -> Vec<Request> {
        let mut requests = self.take_requests();
        requests.retain(|request| request.is_download() && request.path.ends_with(".safetensors"));
        requests
    }

    /// The requests that have come since the last call.
    fn take_requests(&self) -> Vec<Request> {
        std::mem::take(&mut self.requests.lock().unwrap())
    }

    fn next_fault(&self, request: &Request) -> Option<Fault> {
        if request.is_download() && request.path.contains("safetensors") {
            self.faults.lock().unwrap().pop()
        } else {
            None
        }
    }

    fn respond(&self, mut stream: TcpStream) -> io::Result<()> {
        let request = Request::read(&stream);
        let fault = self.next_fault(&request);
        let (mut head, body) = self.answer(&request, fault);
        if fault != Some(Fault::CutWithoutLength) {
            head += &format!("Content-Length: {}\r\n", body.len());
        }
        let is_download = request.is_download();
        self.requests.lock().unwrap().push(request);
        write!(stream, "HTTP/1.1 {head}Connection: close\r\n\r\n")?;
        if is_download {
            send_body(&mut stream, &body, fault)?;
        }
        Ok(())
    }

    /// The status with the headers, and the body.
    fn answer(&self, request: &Request, fault: Option<Fault>) -> (String, Vec<u8>) {
        if let Some(Fault::Busy(seconds)) = fault {
            let head = format!("429 Too Many Requests\r\nRetry-After: {seconds}\r\n");
            return (head, Vec::new());
        }
        let Some(file) = request.file() else {
            return ("404 Not Found\r\n".into(), Vec::new());
        };
        let name = request.file_name();
        let commit = format!("X-Repo-Commit: {COMMIT}\r\n");
        if let Some(storage) = &self.storage
            && name.ends_with(".safetensors")
        {
            let head = format!(
                "302 Found\r\nLocation: {storage}{}\r\n{commit}X-Linked-ETag: \"{name}\"\r\n\
                 X-Linked-Size: {}\r\nX-Xet-Hash: {COMMIT}\r\n",
                request.path,
                file.len()
            );
            return (head, Vec::new());
        }
        let status = match request.start() {
            0 => "200 OK",
            _ => "206 Partial Content",
        };
        let head = format!("{status}\r\n{commit}ETag: \"{name}\"\r\n");
        (head, file[request.start()..].to_vec())
    }
}

fn send_body(stream: &mut TcpStream, body: &[u8], fault: Option<Fault>) -> io::Result<()> {
    let (first_half, second_half) = body.split_at(body.len() / 2);
    stream.write_all(first_half)?;
    match fault {
        Some(Fault::Cut | Fault::CutWithoutLength) => return Ok(()),
        Some(Fault::Stall) => thread::sleep(Duration::from_secs(600)),
        Some(Fault::Slow) => thread::sleep(Duration::from_secs(1)),
        Some(Fault::Busy(_)) | None => {}
    }
    stream.write_all(second_half)
}

fn url_of(listener: &TcpListener) -> String {
    format!("http://{}", listener.local_addr().unwrap())
}

/// A user of the hub at `url`, whose cache starts empty.
struct Client {
    url: String,
    scratch: Scratch,
}

impl Client {
    fn new(url: &str) -> Self {
        Self {
            url: url.to_owned(),
            scratch: Scratch::new(),
        }
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = command(arguments);
        command
            .env_remove("HF_HUB_CACHE")
            .env("NO_PROXY", "127.0.0.1")
            .env("HF_ENDPOINT", &self.url)
            .env("HF_TOKEN", "secret")
            .env("HF_HOME", self.scratch.path("home"))
            .env("HF_HUB_OFFLINE", "0");
        command
    }

    /// Trains on `encoder`, into the scratch folder `model`.
    fn train_command(&self, encoder: &str, model: &str) -> Command {
        let recipe = self.scratch.write(&format!("{model}.toml"), RECIPE);
        let mut command = self.command(&["train", &recipe]);
        command
            .args(["--epochs", "1", "--encoder", encoder])
            .args(["-o", &self.scratch.path(model)])
            .args(["--train", "data/toy/train", "--dev", "data/toy/dev"]);
        command
    }

    fn train(&self, encoder: &str, model: &str) -> Outcome {
        run(&mut self.train_command(encoder, model), "")
    }

    fn cached_weights(&self) -> String {
        let snapshot = format!("home/hub/models--test--tiny/snapshots/{COMMIT}");
        self.scratch.path(&format!("{snapshot}/model.safetensors"))
    }
}

fn run_offline(mut command: Command) -> Outcome {
    run(command.env("HF_HUB_OFFLINE", "1"), "")
}

#[test]
fn the_endpoint_token_home_and_offline_switch_are_honoured() {
    let hub = MockHub::start(&[]);
    let client = Client::new(&hub.url);
    run_offline(client.train_command("test/tiny", "model"))
        .fails(1, &["test/tiny", "HF_HUB_OFFLINE"]);
    assert!(hub.take_requests().is_empty());

    let absent = client.train("test/absent", "model");
    absent.fails(1, &["test/absent", "cannot download"]);
    client.train("test/tiny", "model").ok();
    let model = client.scratch.path("model");
    assert_contains(&read_text(format!("{model}/config.json")), COMMIT);
    assert!(Path::new(&client.cached_weights()).is_file());
    for request in hub.take_requests() {
        assert_contains(&request.headers, "bearer secret");
    }

    let segment = client.command(&["segment", "--text", "Hello", "--model", &model]);
    assert_eq!(run_offline(segment).ok(), "Hello\n");
    assert!(hub.take_requests().is_empty());
}

#[test]
fn a_broken_download_is_tried_again_and_leaves_no_partial_file() {
    for fault in [Fault::Cut, Fault::CutWithoutLength] {
        // The first run gives up before the faults end, and the second outlasts them.
        let hub = MockHub::start(&[fault; 4]);
        let client = Client::new(&hub.url);
        let first_run = client.train("test/tiny", "model");
        first_run.fails(1, &["model.safetensors", "run again"]);
        client.train("test/tiny", "model").ok();

        // Each attempt went on from where the last one ended.
        let downloads = hub.take_weight_downloads();
        assert_eq!(downloads.len(), 5);
        assert!(downloads.is_sorted_by(|a, b| a.start() < b.start()));
        let weights = client.cached_weights();
        let served = fs::read("tests/fixtures/encoder/model.safetensors").unwrap();
        assert!(fs::read(&weights).unwrap() == served);

        fs::write(weights, "spoilt").unwrap();
        let advice = "models--test--tiny to download it again";
        client.train("test/tiny", "other").fails(1, &[advice]);
    }
}

#[test]
fn a_busy_hub_is_left_alone_for_as_long_as_it_asks() {
    let hub = MockHub::start(&[Fault::Busy(2)]);
    Client::new(&hub.url).train("test/tiny", "model").ok();
    let downloads = hub.take_weight_downloads();
    assert!(downloads[1].time - downloads[0].time >= Duration::from_secs(2));

    let hub = MockHub::start(&[Fault::Busy(86_400)]);
    let outcome = Client::new(&hub.url).train("test/tiny", "model");
    outcome.fails(1, &["429", "a pause of 86400 seconds"]);
    assert_eq!(hub.take_weight_downloads().len(), 1);
}

#[test]
fn weights_come_from_their_storage_without_xet_and_without_the_token() {
    let storage = MockHub::start(&[]);
    let hub = MockHub::with_storage(&[], Some(storage.url.clone()));
    Client::new(&hub.url).train("test/tiny", "model").ok();
    for request in hub.take_requests() {
        assert_contains(&request.path, "/resolve/");
    }
    let downloads = storage.take_weight_downloads();
    assert_eq!(downloads.len(), 1);
    assert!(!downloads[0].headers.contains("secret"));
}

#[test]
fn a_sharded_encoder_trains_the_same_model_and_is_then_found_offline() {
    let hub = MockHub::start(&[]);
    let client = Client::new(&hub.url);
    client.train("test/tiny", "whole").ok();
    client.train("test/sharded", "sharded").ok();
    let weights =
        |model: &str| fs::read(client.scratch.path(&format!("{model}/model.safetensors")));
    assert!(weights("whole").unwrap() == weights("sharded").unwrap());

    let model = client.scratch.path("sharded");
    let segment = client.command(&["segment", "--text", "Hello", "--model", &model]);
    assert_eq!(run_offline(segment).ok(), "Hello\n");
}

#[test]
fn an_encoder_with_only_pickled_weights_ends_in_advice() {
    let hub = MockHub::start(&[]);
    let outcome = Client::new(&hub.url).train("test/pickled", "model");
    outcome.fails(1, &["only in pytorch_model.bin", "save_pretrained"]);
}

#[test]
fn a_hub_that_stalls_ends_in_advice() {
    let hub = MockHub::start(&[Fault::Stall]);
    let client = Client::new(&hub.url);
    let mut train = client.train_command("test/tiny", "model");
    train.env("HF_HUB_DOWNLOAD_TIMEOUT", "3");
    run(&mut train, "").fails(1, &["nothing arrived for 3 seconds"]);
}

#[test]
fn a_hub_that_hangs_up_ends_in_advice() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let client = Client::new(&url_of(&listener));
    thread::spawn(move || {
        for connection in listener.incoming() {
            drop(connection);
        }
    });
    let outcome = client.train("test/tiny", "model");
    outcome.fails(1, &["cannot download", "Check the name and the network"]);
}

#[test]
fn two_first_runs_at_once_share_one_download() {
    let hub = MockHub::start(&[Fault::Slow; 9]);
    let client = Client::new(&hub.url);
    thread::scope(|scope| {
        scope.spawn(|| client.train("test/tiny", "one").ok());
        scope.spawn(|| client.train("test/tiny", "two").ok());
    });
    // One each for the config, the tokenizer and the weights.
    let requests = hub.take_requests();
    let downloads = requests.iter().filter(|request| request.is_download());
    assert_eq!(downloads.count(), 3);
}

#[test]
fn a_model_is_loaded_by_its_name_and_then_from_the_cache() {
    let hub = MockHub::start(&[]);
    let client = Client::new(&hub.url);
    let parse = |model: &str| {
        let text = "When the storm came, we left.";
        client.command(&["parse", "--text", text, "--to", "json", "--model", model])
    };
    for (name, folder) in [
        ("test/parser@v2", "v3/signalled"),
        ("test/linear", "v2/wang2017"),
    ] {
        let expected = run(&mut parse(&format!("tests/fixtures/{folder}")), "").ok();
        assert_eq!(run(&mut parse(name), "").ok(), expected);
        let revision = name
            .split_once('@')
            .map_or("main", |(_, revision)| revision);
        assert_contains(
            &hub.take_requests()[0].path,
            &format!("/resolve/{revision}/"),
        );

        assert_eq!(run(&mut parse(name), "").ok(), expected);
        assert!(hub.take_requests().is_empty());
    }
    run(&mut parse("test/absent"), "").fails(1, &["unknown model test/absent", "no such folder"]);
}

#[test]
fn a_folder_wins_over_the_hub() {
    let hub = MockHub::start(&[]);
    let client = Client::new(&hub.url);
    client
        .scratch
        .copy("tests/fixtures/v2/li2014", "test/linear");
    let mut describe = client.command(&["models", "test/linear"]);
    describe.current_dir(client.scratch.path(""));
    assert_contains(&run(&mut describe, "").ok(), "li2014");
    assert!(hub.take_requests().is_empty());
}

#[test]
fn a_trained_model_has_a_card_with_front_matter() {
    let hub = MockHub::start(&[]);
    let client = Client::new(&hub.url);
    client.train("test/tiny", "model").ok();
    let card = read_text(client.scratch.path("model/README.md"));
    assert!(card.starts_with("---\nlibrary_name: rhetor\n"));
    assert_contains(&card, "language: [eng]\nbase_model: test/tiny\n---\n");
}
