//! Known answers on real treebanks. `RHETOR_CORPORA` names the folder with `gum`, `scidtb`, `wild`
//! and `multilingual`.

use std::error::Error;
use std::path::{Path, PathBuf};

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

/// The folders of the corpora that hold treebanks. The others hold web pages and plain texts.
const TREEBANK_FOLDERS: [&str; 4] = ["gum", "scidtb", "wild", "multilingual"];

/// A map of relation labels, in JSON that is not rhetor's.
const LABEL_MAP_FOLDER: &str = "multilingual/disrpt-labels";

/// The files that rhetor refuses, by the end of their path, each with the cause in its error.
const REFUSED_FILES: [(&str, &str); 10] = [
    // Test files of other tools that are wrong on purpose, or have no text.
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
    // Faults in CSTNews: two files repeat a group's line, and one has a group without a type.
    (
        "por.cstn/dev/D4_C36_JB.rs3",
        "line 214: the id 128 is used twice",
    ),
    (
        "por.cstn/train/D2_C27_Estadao_18-10-2007_00h04.rs3",
        "line 160: the id 55 is used twice",
    ),
    (
        "por.cstn/train/D4_C47_JB_17-10-2007_07h54.rs3",
        r#"line 191: group 79 has the type "", not span or multinuc"#,
    ),
];

/// The treebanks' files in any format that rhetor reads, but for plain text.
fn treebank_files() -> Vec<PathBuf> {
    let label_map_folder = corpus(LABEL_MAP_FOLDER);
    TREEBANK_FOLDERS
        .iter()
        .flat_map(|folder| files(corpus(folder)))
        .filter(|file| !file.starts_with(&label_map_folder))
        .filter(|file| Format::of_path(file).is_some_and(|format| format != Format::Text))
        .collect()
}

fn read_back(contents: &str, format: Format) -> rhetor::Result<Analysis> {
    let mut documents = Analysis::read(contents.as_bytes(), format, &mut Vec::new())?;
    Ok(documents.remove(0))
}

/// Writes a document in `format` and in JSON and reads it back, and says what that changed.
fn check_round_trips(original: &Analysis, format: Format) -> Result<(), Box<dyn Error>> {
    let written = original.write(format)?;
    let copy = read_back(&written, format)?;
    if copy.text() != original.text() {
        return Err("the text changes".into());
    }
    if original.edus().is_empty() {
        return Ok(());
    }
    if copy.edus() != original.edus() {
        return Err("the EDUs change".into());
    }
    if copy.nodes() != original.nodes() {
        return Err("the nodes change".into());
    }
    if copy.write(format)? != written {
        return Err("the copy is written differently".into());
    }
    let json = original.write(Format::Json)?;
    if read_back(&json, Format::Json)?.write(Format::Json)? != json {
        return Err("it changes through JSON".into());
    }
    Ok(())
}

fn check_file_survives(file: &Path) -> Result<(), Box<dyn Error>> {
    let format = match Format::of_path(file).unwrap() {
        // rs2 is input only.
        Format::Rs2 => Format::Rs3,
        other => other,
    };
    for document in read(file)? {
        check_round_trips(&document, format)?;
    }
    Ok(())
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn every_file_survives_json_and_its_own_format() {
    let mut files = treebank_files();
    for (name, cause) in REFUSED_FILES {
        let refused: Vec<_> = files.extract_if(.., |file| file.ends_with(name)).collect();
        assert!(!refused.is_empty(), "{name} is missing");
        for file in refused {
            let error = read(&file).unwrap_err().to_string();
            assert!(error.contains(cause), "{file:?}: {error}");
        }
    }
    assert!(files.len() > 6000, "only {} files", files.len());

    let mut failures = Vec::new();
    for file in files {
        if let Err(cause) = check_file_survives(&file) {
            failures.push(format!("{}: {cause}", file.display()));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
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
