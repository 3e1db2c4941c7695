//! Downloading an encoder, from a stand-in for the hub on the loopback interface.
#![cfg(feature = "hub")]

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::{Ran, Scratch, command, run};

const COMMIT: &str = "0123456789abcdef0123456789abcdef01234567";

/// How the first few downloads of the weights go wrong.
#[derive(Clone, Copy, PartialEq)]
enum Fault {
    /// The connection closes halfway through the announced length.
    Cut,
    /// The same without an announced length, so that it looks whole.
    Unannounced,
    Stall,
    Slow,
}

fn respond(
    mut stream: TcpStream,
    log: &Mutex<Vec<String>>,
    fault: Fault,
    times: usize,
) -> std::io::Result<()> {
    let lines: Vec<_> = BufReader::new(&stream)
        .lines()
        .map_while(Result::ok)
        .take_while(|line| !line.is_empty())
        .collect();
    let (path, is_weights) = (lines[0].split(' ').nth(1).unwrap(), |request: &str| {
        request.starts_with("GET") && request.contains("safetensors")
    });
    let name = path.rsplit('/').next().unwrap();
    let body = std::fs::read(format!("tests/fixtures/encoder/{name}"))
        .ok()
        .filter(|_| path.starts_with("/test/tiny/resolve/"));
    let (status, body) = body.map_or(("404 Not Found", Vec::new()), |body| ("200 OK", body));
    let earlier = log
        .lock()
        .unwrap()
        .iter()
        .filter(|request| is_weights(request))
        .count();
    let fault = (is_weights(&lines[0]) && earlier < times).then_some(fault);
    log.lock().unwrap().push(lines.join("\n"));
    let length = if fault == Some(Fault::Unannounced) {
        String::new()
    } else {
        format!("Content-Length: {}\r\n", body.len())
    };
    write!(
        stream,
        "HTTP/1.1 {status}\r\nETag: \"{name}\"\r\nX-Repo-Commit: {COMMIT}\r\n{length}Connection: close\r\n\r\n"
    )?;
    let (first, second) = body.split_at(body.len() / 2);
    if lines[0].starts_with("GET") {
        stream.write_all(first)?;
        match fault {
            Some(Fault::Cut | Fault::Unannounced) => return Ok(()),
            Some(Fault::Stall) => std::thread::sleep(Duration::from_secs(600)),
            Some(Fault::Slow) => std::thread::sleep(Duration::from_secs(1)),
            None => {}
        }
        stream.write_all(second)?;
    }
    Ok(())
}

/// Serves the tiny encoder as `test/tiny`. Returns its address and the requests that it has seen.
fn serve(fault: Fault, times: usize) -> (String, Arc<Mutex<Vec<String>>>) {
    let (listener, seen) = (
        TcpListener::bind("127.0.0.1:0").unwrap(),
        Arc::new(Mutex::new(Vec::new())),
    );
    let (address, log) = (
        format!("http://{}", listener.local_addr().unwrap()),
        Arc::clone(&seen),
    );
    std::thread::spawn(move || {
        for stream in listener.incoming().map(Result::unwrap) {
            let log = Arc::clone(&log);
            std::thread::spawn(move || respond(stream, &log, fault, times));
        }
    });
    (address, seen)
}

const RECIPE: &str =
    "[network]\nwindow = 64\ncontext = 4\nhidden = 8\n[output]\ninclude_encoder = false\n";

fn at_hub(address: &str, scratch: &Scratch, arguments: &[&str], variable: (&str, &str)) -> Ran {
    let variables = [
        ("HF_ENDPOINT", address),
        ("HF_TOKEN", "secret"),
        ("HF_HOME", &scratch.path("home")),
        ONLINE,
        variable,
    ];
    run(
        command(arguments)
            .env_remove("HF_HUB_CACHE")
            .env("NO_PROXY", "127.0.0.1")
            .envs(variables),
        "",
    )
}

fn train(
    address: &str,
    scratch: &Scratch,
    encoder: &str,
    folder: &str,
    variable: (&str, &str),
) -> Ran {
    let (recipe, model) = (
        scratch.write(&format!("{folder}.toml"), RECIPE),
        scratch.path(folder),
    );
    let data = ["--train", "data/toy/train", "--dev", "data/toy/dev"];
    at_hub(
        address,
        scratch,
        &[
            &[
                "train",
                &recipe,
                "--epochs",
                "1",
                "--encoder",
                encoder,
                "-o",
                &model,
            ],
            &data[..],
        ]
        .concat(),
        variable,
    )
}

const ONLINE: (&str, &str) = ("HF_HUB_OFFLINE", "0");
const OFFLINE: (&str, &str) = ("HF_HUB_OFFLINE", "1");

#[test]
fn the_endpoint_token_home_and_offline_switch_are_honoured() {
    let ((address, seen), scratch) = (serve(Fault::Cut, 0), Scratch::new());
    train(&address, &scratch, "test/tiny", "model", OFFLINE)
        .fails(1, &["test/tiny", "HF_HUB_OFFLINE"]);
    assert!(seen.lock().unwrap().is_empty());
    train(&address, &scratch, "test/absent", "model", ONLINE)
        .fails(1, &["test/absent", "cannot download"]);
    train(&address, &scratch, "test/tiny", "model", ONLINE).ok();
    assert!(
        std::fs::read_to_string(scratch.path("model/config.json"))
            .unwrap()
            .contains(COMMIT)
    );
    assert!(
        std::path::Path::new(&scratch.path("home/hub/models--test--tiny/snapshots"))
            .join(COMMIT)
            .is_dir()
    );
    assert!(
        seen.lock()
            .unwrap()
            .drain(..)
            .all(|request| request.contains("Bearer secret"))
    );
    assert_eq!(
        at_hub(
            &address,
            &scratch,
            &[
                "segment",
                "--text",
                "Hello",
                "--model",
                &scratch.path("model")
            ],
            OFFLINE
        )
        .ok(),
        "Hello\n"
    );
    assert!(seen.lock().unwrap().is_empty());
}

#[test]
fn a_broken_download_is_tried_again_and_leaves_no_stump() {
    for fault in [Fault::Cut, Fault::Unannounced] {
        let ((address, _), scratch) = (serve(fault, 4), Scratch::new());
        train(&address, &scratch, "test/tiny", "model", ONLINE)
            .fails(1, &["model.safetensors", "run again"]);
        train(&address, &scratch, "test/tiny", "model", ONLINE).ok();
        let cached = scratch.path("home/hub/models--test--tiny");
        std::fs::write(format!("{cached}/blobs/model.safetensors"), "spoilt").unwrap();
        train(&address, &scratch, "test/tiny", "other", ONLINE)
            .fails(1, &[&format!("delete {cached} to download it again")]);
    }
}

#[test]
fn a_hub_that_stalls_or_is_not_there_ends_in_advice() {
    let ((address, _), scratch) = (serve(Fault::Stall, 1), Scratch::new());
    train(
        &address,
        &scratch,
        "test/tiny",
        "model",
        ("HF_HUB_DOWNLOAD_TIMEOUT", "3"),
    )
    .fails(1, &["nothing arrived for 3 seconds"]);
    // This listener hangs up on every request.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let deaf = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || listener.incoming().for_each(drop));
    train(&deaf, &scratch, "test/tiny", "model", ONLINE)
        .fails(1, &["cannot download", "Check the name and the network"]);
}

#[test]
fn two_first_runs_at_once_share_one_download() {
    let ((address, seen), scratch) = (serve(Fault::Slow, 9), Scratch::new());
    let (address, scratch) = (&address, &scratch);
    std::thread::scope(|scope| {
        for folder in ["one", "two"] {
            scope.spawn(move || train(address, scratch, "test/tiny", folder, ONLINE).ok());
        }
    });
    assert_eq!(
        seen.lock()
            .unwrap()
            .iter()
            .filter(|request| request.starts_with("GET"))
            .count(),
        3
    );
}
