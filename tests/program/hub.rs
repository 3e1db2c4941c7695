//! Downloading an encoder, from a stand-in for the hub on the loopback interface.
#![cfg(feature = "hub")]

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use crate::{Scratch, command, run};

const COMMIT: &str = "0123456789abcdef0123456789abcdef01234567";

/// Serves the tiny encoder as `test/tiny`. Returns its address and the requests that it has seen.
fn serve() -> (String, Arc<Mutex<Vec<String>>>) {
    let (listener, seen) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Mutex::new(Vec::new())));
    let (address, log) = (format!("http://{}", listener.local_addr().unwrap()), Arc::clone(&seen));
    std::thread::spawn(move || {
        for mut stream in listener.incoming().map(Result::unwrap) {
            let lines: Vec<_> =
                BufReader::new(&stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
            let path = lines[0].split(' ').nth(1).unwrap();
            let name = path.rsplit('/').next().unwrap();
            let body = std::fs::read(format!("tests/fixtures/encoder/{name}"))
                .ok()
                .filter(|_| path.starts_with("/test/tiny/resolve/"));
            let (status, body) = body.map_or(("404 Not Found", Vec::new()), |body| ("200 OK", body));
            let head = format!(
                "HTTP/1.1 {status}\r\nETag: \"{name}\"\r\nX-Repo-Commit: {COMMIT}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
                body.len()
            );
            log.lock().unwrap().push(lines.join("\n"));
            stream
                .write_all(&[head.as_bytes(), if lines[0].starts_with("HEAD") { &[] } else { &body }].concat())
                .unwrap();
        }
    });
    (address, seen)
}

#[test]
fn the_endpoint_token_home_and_offline_switch_are_honoured() {
    let ((address, seen), scratch) = (serve(), Scratch::new());
    let recipe = scratch
        .write("recipe.toml", "[network]\nwindow = 64\ncontext = 4\nhidden = 8\n[output]\ninclude_encoder = false\n");
    let rhetor = |arguments: &[&str], offline: &str| {
        let variables = [
            ("HF_ENDPOINT", &*address),
            ("HF_TOKEN", "secret"),
            ("HF_HOME", &scratch.path("home")),
            ("HF_HUB_OFFLINE", offline),
        ];
        run(command(arguments).env_remove("HF_HUB_CACHE").env("NO_PROXY", "127.0.0.1").envs(variables), "")
    };
    let model = scratch.path("model");
    let train = |encoder: &str, offline: &str| {
        rhetor(
            &[
                "train",
                &recipe,
                "--train",
                "data/toy/train",
                "--dev",
                "data/toy/dev",
                "--epochs",
                "1",
                "--encoder",
                encoder,
                "-o",
                &model,
            ],
            offline,
        )
    };
    train("test/tiny", "1").fails(1, &["test/tiny", "HF_HUB_OFFLINE"]);
    assert!(seen.lock().unwrap().is_empty());
    train("test/absent", "0").fails(1, &["test/absent", "cannot download"]);
    train("test/tiny", "0").ok();
    assert!(std::fs::read_to_string(scratch.path("model/config.json")).unwrap().contains(COMMIT));
    assert!(std::path::Path::new(&scratch.path("home/hub/models--test--tiny/snapshots")).join(COMMIT).is_dir());
    assert!(seen.lock().unwrap().drain(..).all(|request| request.contains("Bearer secret")));
    assert_eq!(rhetor(&["segment", "--text", "Hello", "--model", &model], "1").ok(), "Hello\n");
    assert!(seen.lock().unwrap().is_empty());
}
