//! Known answers on real treebanks. `RHETOR_CORPORA` names the folder with `gum`, `scidtb` and `wild`.

use std::path::Path;

use rhetor::{Analysis, Format};
use serde_json::json;

use crate::{Scratch, files, rhetor, run};

fn corpus(path: &str) -> String {
    format!(
        "{}/{path}",
        std::env::var("RHETOR_CORPORA").expect("RHETOR_CORPORA names the corpora")
    )
}

fn read(path: &Path) -> rhetor::Result<Vec<Analysis>> {
    Analysis::read(
        &std::fs::read(path).unwrap(),
        Format::of_path(path).unwrap(),
        &mut Vec::new(),
    )
}

#[test]
#[ignore = "needs RHETOR_CORPORA, and checks/parseval beside it"]
fn parseval_counts_are_those_of_the_isanlp_scorer() {
    let answers = [
        (
            "coarse",
            [[2944, 2125, 1854, 1837], [6548, 5490, 4786, 4786]],
        ),
        ("fine", [[2944, 2125, 1796, 1792], [6548, 5490, 4731, 4731]]),
    ];
    for gold in ["lisp_binary", "lisp_nary", "rstweb", "dependencies"] {
        for (labels, answers) in answers {
            let report = rhetor(&[
                "eval",
                &corpus(&format!("gum/rst/{gold}")),
                &corpus("../checks/parseval"),
                "--json",
                "--labels",
                labels,
            ])
            .json();
            for ((metric, nodes), correct) in [("parseval", 3604), ("rst_parseval", 7208)]
                .into_iter()
                .zip(answers)
            {
                let counts = |key: &str| {
                    json!(
                        ["span", "nuclearity", "relation", "full"]
                            .map(|criterion| &report[metric][criterion][key])
                    )
                };
                assert_eq!(
                    [counts("correct"), counts("gold"), counts("predicted")],
                    [correct, [nodes; 4], [nodes; 4]].map(|row| json!(row))
                );
            }
        }
    }
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn scidtb_annotators_agree_as_published() {
    let report = rhetor(&[
        "eval",
        &corpus("scidtb/test/gold"),
        &corpus("scidtb/test/second_annotate"),
        "--json",
        "--labels",
        "fine",
    ])
    .json();
    let scores = ["uas", "las", "edus"]
        .map(|key| format!("{:.1}", report["dependency"][key].as_f64().unwrap()));
    assert_eq!(scores, ["80.2", "62.2", "2118.0"]);
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn gum_rs4_converts_to_the_corpus_own_files() {
    let (scratch, rs4) = (Scratch::new(), corpus("gum/rst/rstweb"));
    for (folder, options) in [
        ("dependencies", &["--to", "rsd"][..]),
        ("lisp_nary", &["--to", "dis"]),
        ("lisp_binary", &["--to", "dis", "--binarise", "right"]),
    ] {
        rhetor(&[&["convert", &rs4, "-o", &scratch.path(folder)], options].concat()).ok();
        let (ours, theirs) = (
            files(scratch.path(folder)),
            files(corpus(&format!("gum/rst/{folder}"))),
        );
        assert_eq!((ours.len(), theirs.len()), (255, 255));
        for (ours, theirs) in ours.iter().zip(&theirs) {
            // The corpus's own formats differ in Reddit's masks, and in one letter of two other documents.
            let masked = ["reddit", "conversation_artist", "court_property"]
                .iter()
                .any(|name| theirs.to_string_lossy().contains(name));
            let [a, b] = [ours, theirs].map(|file| {
                let text = std::fs::read_to_string(file).unwrap();
                let fields = |line: &str| match folder {
                    "dependencies" => [0, 2, 6, 7, usize::from(!masked)]
                        .map(|column| line.split('\t').nth(column).unwrap())
                        .join(" "),
                    _ => if masked {
                        line.split("(text").next().unwrap()
                    } else {
                        line
                    }
                    .trim()
                    .to_owned(),
                };
                text.trim().lines().map(fields).collect::<Vec<_>>()
            });
            assert_eq!(a, b, "{theirs:?}");
        }
    }
    for (rs4, rsd) in files(rs4).iter().zip(files(corpus("gum/rst/dependencies"))) {
        assert_eq!(
            read(rs4).unwrap()[0].nodes(),
            read(&rsd).unwrap()[0].nodes(),
            "{rsd:?}"
        );
    }
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn rs4_keeps_every_signal_and_secondary_edge() {
    for file in files(corpus("gum/rst/rstweb")) {
        let (before, after) = (
            std::fs::read_to_string(&file).unwrap(),
            read(&file).unwrap()[0].write(Format::Rs4).unwrap(),
        );
        let [before, after] = [&before, &after].map(|text| {
            let signals = text
                .lines()
                .filter(|line| line.contains("<signal "))
                .map(|line| line.split_once(" type=").unwrap().1);
            (
                signals.collect::<Vec<_>>(),
                text.matches("<secedge ").count(),
            )
        });
        assert_eq!(before, after, "{file:?}");
    }
}

/// Test files of other tools that are wrong on purpose, or have no text.
const BROKEN: [(&str, &str); 7] = [
    ("empty.rs3", "it has no text"),
    ("invalidFile_invalidRelation.rs3", "it has no text"),
    ("invalidFile_invalidTagInHeader.rs3", "it has no text"),
    ("invalidFile_noBody.rs3", "it has no text"),
    ("invalidFile_noHeader.rs3", "it has no text"),
    (
        "invalidFile_wrongXmlRoot.rs3",
        "the document element is <something>",
    ),
    ("onlyRelations.rs3", "it has no text"),
];

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn every_file_survives_json_and_its_own_format() {
    let mut count = 0;
    for file in files(corpus("")) {
        let Some(format) = Format::of_path(&file).filter(|&format| format != Format::Text) else {
            continue;
        };
        if let Some((_, cause)) = BROKEN.iter().find(|broken| file.ends_with(broken.0)) {
            assert!(
                read(&file).unwrap_err().to_string().contains(cause),
                "{file:?}"
            );
            continue;
        }
        for original in read(&file).unwrap_or_else(|error| panic!("{file:?}: {error}")) {
            let own = if format == Format::Rs2 {
                Format::Rs3
            } else {
                format
            };
            let through = |format| {
                Analysis::read(
                    original.write(format).unwrap().as_bytes(),
                    format,
                    &mut Vec::new(),
                )
                .unwrap()
                .remove(0)
            };
            assert!(through(own).text() == original.text(), "{file:?}");
            if !original.edus().is_empty() {
                let json = original.write(Format::Json).unwrap();
                assert!(
                    through(Format::Json).write(Format::Json).unwrap() == json,
                    "{file:?} through json"
                );
                assert!(
                    through(own).edus() == original.edus()
                        && through(own).nodes() == original.nodes(),
                    "{file:?}"
                );
                assert!(
                    through(own).write(own).unwrap() == original.write(own).unwrap(),
                    "{file:?}"
                );
            }
        }
        count += 1;
    }
    assert!(count > 2500, "only {count} files");
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn the_built_in_model_has_the_dev_scores_of_its_config_and_honest_confidence() {
    let scratch = Scratch::new();
    let mut inputs = std::process::Command::new("bash");
    run(
        inputs
            .args(["scripts/gum-inputs.sh", "dev", &scratch.path("")])
            .env("RHETOR", env!("CARGO_BIN_EXE_rhetor")),
        "",
    )
    .ok();
    let config: serde_json::Value = std::fs::read_to_string("models/small/config.json")
        .unwrap()
        .parse()
        .unwrap();
    for (input, key, floor) in [("edus", "full", 46.5), ("raw", "raw_full", 41.0)] {
        rhetor(&[
            "parse",
            &scratch.path(input),
            "--to",
            "json",
            "-o",
            &scratch.path(key),
        ])
        .ok();
        let report = rhetor(&["eval", &scratch.path("gold"), &scratch.path(key), "--json"]).json();
        let [got, error] = [
            &report["parseval"]["full"]["f1"],
            &report["dependency"]["calibration_error"],
        ]
        .map(|score| score.as_f64().unwrap());
        assert!(
            got > floor && error < 0.05,
            "{input}: {got}, calibration error {error}"
        );
        // Other processors round differently.
        assert!(
            (got - config["dev_scores"]["combined"][key].as_f64().unwrap()).abs() < 0.7,
            "{input}: {got}"
        );
    }
}
