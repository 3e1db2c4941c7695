//! `rhetor doctor`.

use std::path::Path;
use std::process::Command;

use crate::support::{TINY_MODEL, assert_contains, command, rhetor, rhetor_tiny, run};

#[test]
fn it_describes_the_build_and_checks_the_device() {
    let report = rhetor_tiny(&["doctor"], &["--device", "cpu"]).ok();
    for fact in ["version", "features", "cpu", "cuda", "metal", "cache"] {
        assert!(
            report.lines().any(|line| line.starts_with(fact)),
            "{report}"
        );
    }
    let passed = report.lines().filter(|line| line.starts_with("ok "));
    assert_eq!(passed.count(), 4, "{report}");
}

#[test]
fn a_device_that_is_absent_is_an_error_after_the_facts() {
    let outcome = rhetor(&["doctor", "--device", "cuda:99"]);
    outcome.reports(1, &["cuda"]);
    assert_contains(&outcome.stdout, "features");
}

/// The folder that it shows as the cache, when `change` has set the environment.
fn cache(change: impl FnOnce(&mut Command) -> &mut Command) -> String {
    let mut doctor = command(&["doctor", "--model", TINY_MODEL]);
    for variable in [
        "HF_HOME",
        "HF_HUB_CACHE",
        "HUGGINGFACE_HUB_CACHE",
        "HF_HUB_OFFLINE",
        "XDG_CACHE_HOME",
    ] {
        doctor.env_remove(variable);
    }
    let report = run(change(&mut doctor), "").ok();
    let line = report.lines().find_map(|line| line.strip_prefix("cache"));
    line.unwrap().trim().to_owned()
}

#[test]
fn the_cache_is_where_python_has_it() {
    let without_home = cache(|doctor| doctor.env_remove("HOME"));
    // A user of a container may have no home folder at all.
    if !without_home.contains("set HF_HOME") {
        let folder = Path::new(&without_home);
        assert!(folder.ends_with(".cache/huggingface/hub") && !folder.starts_with("/tmp"));
    }
    let named = cache(|doctor| doctor.env("XDG_CACHE_HOME", "caches"));
    assert_eq!(Path::new(&named), Path::new("caches/huggingface/hub"));
    let in_home = cache(|doctor| doctor.env("HF_HOME", "~/models"));
    let expected = std::env::home_dir().unwrap().join("models/hub");
    assert_eq!(Path::new(&in_home), expected);
}
