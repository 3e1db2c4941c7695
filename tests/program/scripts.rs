//! `scripts/get-corpora.sh`, against local repositories.
#![cfg(unix)]

use std::process::Command;

use crate::support::{Outcome, Scratch, assert_contains, file_names, files, read_text, run};

struct Repository {
    url: String,
    pinned_commit: String,
}

fn git(folder: &str, arguments: &[&str]) -> String {
    let mut git = Command::new("git");
    git.args(["-C", folder])
        .args(["-c", "user.name=test"])
        .args(["-c", "user.email=test@example.invalid"])
        .args(["-c", "commit.gpgsign=false"])
        .args(arguments);
    run(&mut git, "").ok()
}

/// Commits the files, and then a change to them that must not be fetched.
fn make_repository(scratch: &Scratch, name: &str, paths: &[&str]) -> Repository {
    let folder = scratch.path(name);
    for contents in ["pinned", "later"] {
        for path in paths {
            scratch.write(&format!("{name}/{path}"), contents);
        }
        git(&folder, &["init", "-q"]);
        git(&folder, &["add", "."]);
        git(&folder, &["commit", "-qm", contents]);
    }
    Repository {
        url: format!("file://{folder}"),
        pinned_commit: git(&folder, &["rev-parse", "HEAD~"]).trim().to_owned(),
    }
}

fn get_corpora(folder: &str, gum: &Repository, scidtb: &Repository) -> Outcome {
    let mut script = Command::new("bash");
    script
        .args(["scripts/get-corpora.sh", folder])
        .env("GUM_URL", &gum.url)
        .env("GUM_COMMIT", &gum.pinned_commit)
        .env("SCIDTB_URL", &scidtb.url)
        .env("SCIDTB_COMMIT", &scidtb.pinned_commit);
    run(&mut script, "")
}

#[test]
fn treebanks_are_fetched_at_their_commits_or_not_at_all() {
    let scratch = Scratch::new();
    let gum_files = [
        "splits.md",
        "dep/GUM_a.conllu",
        "dep/GENTLE_b.conllu",
        "rst/rstweb/GUM_a.rs4",
        "xml/GUM_a.xml",
    ];
    let gum = make_repository(&scratch, "gum", &gum_files);
    let scidtb = make_repository(&scratch, "scidtb", &["dataset/dev/gold/a.dep", "tool/x.js"]);
    let corpora = scratch.path("corpora");

    let gum_at_unknown_commit = Repository {
        url: gum.url.clone(),
        pinned_commit: "1".repeat(40),
    };
    let failed = get_corpora(&corpora, &gum_at_unknown_commit, &scidtb);
    assert_ne!(failed.status, 0);
    assert!(files(&corpora).is_empty());

    get_corpora(&corpora, &gum, &scidtb).ok();
    let expected = [
        "gum/SOURCE.txt",
        "gum/dep/GUM_a.conllu",
        "gum/rst/rstweb/GUM_a.rs4",
        "gum/splits.md",
        "scidtb/SOURCE.txt",
        "scidtb/dev/gold/a.dep",
    ];
    assert_eq!(file_names(&corpora), expected);
    assert_eq!(read_text(format!("{corpora}/gum/splits.md")), "pinned");

    let repeated = get_corpora(&corpora, &gum, &scidtb);
    assert_contains(&repeated.stderr, "left as it is");
}
