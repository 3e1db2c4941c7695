//! `scripts/get-corpora.sh`, against local repositories.
#![cfg(unix)]

use std::process::Command;

use crate::{Scratch, files, run};

/// Commits the files, and then a change to them that must not be fetched. Returns the URL and the first commit.
fn repository(scratch: &Scratch, name: &str, paths: &[&str]) -> (String, String) {
    let git = |arguments: &[&str]| {
        let identity = [
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
            "-c",
            "commit.gpgsign=false",
        ];
        run(
            Command::new("git")
                .args(["-C", &scratch.path(name)])
                .args(identity)
                .args(arguments),
            "",
        )
        .ok()
    };
    for contents in ["pinned", "later"] {
        paths
            .iter()
            .for_each(|path| drop(scratch.write(&format!("{name}/{path}"), contents)));
        [
            &["init", "-q"][..],
            &["add", "."],
            &["commit", "-qm", contents],
        ]
        .into_iter()
        .for_each(|arguments| drop(git(arguments)));
    }
    (
        format!("file://{}", scratch.path(name)),
        git(&["rev-parse", "HEAD~"]).trim().to_owned(),
    )
}

#[test]
fn treebanks_are_fetched_at_their_commits_or_not_at_all() {
    let scratch = Scratch::new();
    let gum = repository(
        &scratch,
        "gum",
        &[
            "splits.md",
            "dep/GUM_a.conllu",
            "dep/GENTLE_b.conllu",
            "rst/rstweb/GUM_a.rs4",
            "xml/GUM_a.xml",
        ],
    );
    let scidtb = repository(&scratch, "scidtb", &["dataset/dev/gold/a.dep", "tool/x.js"]);
    let fetch = |commit: &str| {
        let variables = [
            ("GUM_URL", &*gum.0),
            ("GUM_COMMIT", commit),
            ("SCIDTB_URL", &scidtb.0),
            ("SCIDTB_COMMIT", &scidtb.1),
        ];
        run(
            Command::new("bash")
                .args(["scripts/get-corpora.sh", &scratch.path("corpora")])
                .envs(variables),
            "",
        )
    };
    assert!(fetch(&"1".repeat(40)).status != 0 && files(scratch.path("corpora")).is_empty());
    fetch(&gum.1).ok();
    let expected = [
        "gum/SOURCE.txt",
        "gum/dep/GUM_a.conllu",
        "gum/rst/rstweb/GUM_a.rs4",
        "gum/splits.md",
        "scidtb/SOURCE.txt",
        "scidtb/dev/gold/a.dep",
    ];
    assert_eq!(
        files(scratch.path("corpora")),
        expected.map(|name| std::path::Path::new(&scratch.path("corpora")).join(name))
    );
    assert_eq!(
        std::fs::read_to_string(scratch.path("corpora/gum/splits.md")).unwrap(),
        "pinned"
    );
    assert!(fetch(&gum.1).err.contains("left as it is"));
}
