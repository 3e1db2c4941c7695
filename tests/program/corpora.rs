//! Known answers on real treebanks. `RHETOR_CORPORA` names the folder with `gum`, `scidtb`, `wild`
//! and `multilingual`.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

use rhetor::{Analysis, Format};
use serde_json::Value;

use crate::support::{
    PROGRAM, Scratch, files, read_analysis, read_bytes, read_json, read_text, rhetor, rhetor_with,
    run,
};

pub fn corpus(path: &str) -> String {
    let corpora = std::env::var("RHETOR_CORPORA").expect("RHETOR_CORPORA names the corpora");
    format!("{corpora}/{path}")
}

fn read_documents(file: &Path) -> rhetor::Result<Vec<Analysis>> {
    let format = Format::of_path(file).unwrap();
    Analysis::read(&read_bytes(file), format, &mut Vec::new())
}

fn evaluate(gold: &str, predicted: &str, labels: &str) -> Value {
    rhetor(&["eval", gold, predicted, "--json", "--labels", labels]).json()
}

/// Asserts a metric's counts. `correct` is for span, nuclearity, relation and full, and each side
/// has `nodes` nodes.
#[track_caller]
fn assert_counts(metric: &Value, nodes: usize, correct: [usize; 4]) {
    let criteria = ["span", "nuclearity", "relation", "full"];
    for (criterion, correct) in criteria.into_iter().zip(correct) {
        assert_eq!(metric[criterion]["correct"], correct, "{criterion}");
        assert_eq!(metric[criterion]["gold"], nodes, "{criterion}");
        assert_eq!(metric[criterion]["predicted"], nodes, "{criterion}");
    }
}

#[test]
#[ignore = "needs RHETOR_CORPORA, and checks/parseval beside it"]
fn parseval_counts_are_those_of_the_isanlp_scorer() {
    let predicted = corpus("../checks/parseval");
    for folder in ["lisp_binary", "lisp_nary", "rstweb", "dependencies"] {
        let gold = corpus(&format!("gum/rst/{folder}"));

        let coarse = evaluate(&gold, &predicted, "coarse");
        assert_counts(&coarse["parseval"], 3604, [2944, 2125, 1854, 1837]);
        assert_counts(&coarse["rst_parseval"], 7208, [6548, 5490, 4786, 4786]);

        let fine = evaluate(&gold, &predicted, "fine");
        assert_counts(&fine["parseval"], 3604, [2944, 2125, 1796, 1792]);
        assert_counts(&fine["rst_parseval"], 7208, [6548, 5490, 4731, 4731]);
    }
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn scidtb_annotators_agree_as_published() {
    let first_annotation = corpus("scidtb/test/gold");
    let second_annotation = corpus("scidtb/test/second_annotate");
    let report = evaluate(&first_annotation, &second_annotation, "fine");
    for (key, published) in [("uas", "80.2"), ("las", "62.2"), ("edus", "2118.0")] {
        let score = report["dependency"][key].as_f64().unwrap();
        assert_eq!(format!("{score:.1}"), published, "{key}");
    }
}

/// Whether GUM's own formats agree on a document's text. They differ in Reddit's masks, and in one
/// letter of two other documents.
fn has_one_text(file: &Path) -> bool {
    let path = file.to_string_lossy();
    let exceptions = ["reddit", "conversation_artist", "court_property"];
    !exceptions.iter().any(|name| path.contains(name))
}

/// The part of a line of a dis file that is compared.
fn dis_fields(line: &str, with_text: bool) -> Vec<&str> {
    match line.split_once("(text") {
        Some((before_text, _)) if !with_text => vec![before_text.trim()],
        _ => vec![line.trim()],
    }
}

/// The columns of a line of an rsd file that are compared.
fn rsd_fields(line: &str, with_text: bool) -> Vec<&str> {
    let columns: Vec<&str> = line.split('\t').collect();
    let [id, text, order, _, _, _, head, relation, ..] = columns[..] else {
        panic!("too few columns in {line:?}");
    };
    let mut fields = vec![id, order, head, relation];
    if with_text {
        fields.push(text);
    }
    fields
}

/// Converts GUM's rs4 files, and compares the results with one of the corpus's folders.
fn assert_converts_to(folder: &str, options: &[&str], fields: fn(&str, bool) -> Vec<&str>) {
    let scratch = Scratch::new();
    let output = scratch.path(folder);
    let rs4_folder = corpus("gum/rst/rstweb");
    rhetor_with(&["convert", &rs4_folder, "-o", &output], options).ok();

    let our_files = files(output);
    let gum_files = files(corpus(&format!("gum/rst/{folder}")));
    assert_eq!(our_files.len(), 255);
    assert_eq!(gum_files.len(), 255);
    for (our_file, gum_file) in our_files.iter().zip(&gum_files) {
        let with_text = has_one_text(gum_file);
        let ours = read_text(our_file);
        let gums = read_text(gum_file);
        let our_lines = ours.trim().lines().map(|line| fields(line, with_text));
        let gum_lines = gums.trim().lines().map(|line| fields(line, with_text));
        assert_eq!(
            Vec::from_iter(our_lines),
            Vec::from_iter(gum_lines),
            "{gum_file:?}"
        );
    }
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn gum_rs4_converts_to_the_corpus_own_files() {
    assert_converts_to("dependencies", &["--to", "rsd"], rsd_fields);
    assert_converts_to("lisp_nary", &["--to", "dis"], dis_fields);
    let binarised = ["--to", "dis", "--binarise", "right"];
    assert_converts_to("lisp_binary", &binarised, dis_fields);

    let rs4_files = files(corpus("gum/rst/rstweb"));
    let rsd_files = files(corpus("gum/rst/dependencies"));
    for (rs4, rsd) in rs4_files.iter().zip(&rsd_files) {
        let from_rs4 = read_documents(rs4).unwrap();
        let from_rsd = read_documents(rsd).unwrap();
        assert_eq!(from_rs4[0].nodes(), from_rsd[0].nodes(), "{rsd:?}");
    }
}

/// Each signal of an rs4 file from its type on, which leaves out the id of its source.
fn signals(rs4: &str) -> Vec<&str> {
    rs4.lines()
        .filter(|line| line.contains("<signal "))
        .map(|line| &line[line.find(" type=").unwrap()..])
        .collect()
}

fn secondary_edge_count(rs4: &str) -> usize {
    rs4.matches("<secedge ").count()
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn rs4_keeps_every_signal_and_secondary_edge() {
    for file in files(corpus("gum/rst/rstweb")) {
        let original = read_text(&file);
        let analysis = read_analysis(&original, Format::Rs4).unwrap();
        let rewritten = analysis.write(Format::Rs4).unwrap();
        assert_eq!(signals(&original), signals(&rewritten), "{file:?}");
        let edges = secondary_edge_count(&original);
        assert_eq!(secondary_edge_count(&rewritten), edges, "{file:?}");
    }
}

/// The folders of the corpora that hold treebanks. The others hold web pages and plain texts.
const TREEBANK_FOLDERS: [&str; 4] = ["gum", "scidtb", "wild", "multilingual"];

/// A map of relation labels, in JSON that is not rhetor's.
const LABEL_MAP_FOLDER: &str = "multilingual/disrpt-labels";

/// The files that rhetor refuses, by the end of their path, each with the cause in its error.
const REFUSED_FILES: [(&str, &str); 7] = [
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
];

/// The treebanks' files in any format that rhetor reads, but for plain text, and for rels, which
/// is read together with a second file.
fn treebank_files() -> Vec<PathBuf> {
    let label_map_folder = corpus(LABEL_MAP_FOLDER);
    TREEBANK_FOLDERS
        .iter()
        .flat_map(|folder| files(corpus(folder)))
        .filter(|file| !file.starts_with(&label_map_folder))
        .filter(|file| {
            Format::of_path(file)
                .is_some_and(|format| !matches!(format, Format::Text | Format::Rels))
        })
        .collect()
}

/// Writes a document in `format` and in JSON and reads it back, and says what that changed.
fn check_round_trips(original: &Analysis, format: Format) -> Result<(), Box<dyn Error>> {
    let written = original.write(format)?;
    let copy = read_analysis(&written, format)?;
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
    if read_analysis(&json, Format::Json)?.write(Format::Json)? != json {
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
    for document in read_documents(file)? {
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
            let error = read_documents(&file).unwrap_err().to_string();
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

/// The report of `eval` on the built-in model's parses of a GUM split, with gold EDUs and from raw
/// text.
fn reports_on_gum(split: &str) -> [Value; 2] {
    let scratch = Scratch::new();
    let mut make_inputs = Command::new("bash");
    make_inputs
        .args(["scripts/gum-inputs.sh", split, &scratch.path("")])
        .env("RHETOR", PROGRAM);
    run(&mut make_inputs, "").ok();

    ["edus", "raw"].map(|input| {
        let parsed = scratch.path(&format!("parsed-{input}"));
        rhetor(&["parse", &scratch.path(input), "--to", "json", "-o", &parsed]).ok();
        rhetor(&["eval", &scratch.path("gold"), &parsed, "--json"]).json()
    })
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn the_built_in_model_has_the_dev_scores_of_its_config() {
    let config = read_json("models/small/config.json");
    let stored = &config["dev_scores"]["combined"];
    for (report, key) in reports_on_gum("dev").iter().zip(["full", "raw_full"]) {
        let f1 = report["parseval"]["full"]["f1"].as_f64().unwrap();
        // The stored scores are from the end of training, when the kernels rounded differently.
        assert!(
            (f1 - stored[key].as_f64().unwrap()).abs() < 0.7,
            "{key}: {f1}"
        );
    }
}

/// The confidence was fitted on the dev split, so that split cannot show whether it holds.
#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn confidence_is_calibrated_on_documents_that_it_was_not_fitted_on() {
    for report in reports_on_gum("test") {
        let error = report["dependency"]["calibration_error"].as_f64().unwrap();
        assert!(error < 0.05, "{error}");
    }
}

/// The columns of each row from `doc` to `dir`, sorted.
fn pairs_of(rels: &str) -> Vec<String> {
    let text = read_text(rels);
    let rows = text.lines().map(|row| row.rsplitn(4, '\t').last().unwrap());
    let mut pairs: Vec<_> = rows.map(str::to_owned).collect();
    pairs.sort();
    pairs
}

/// The head of each EDU in each document.
fn heads_by_id(path: &str) -> BTreeMap<String, Vec<Option<usize>>> {
    let mut heads = BTreeMap::new();
    for document in Analysis::open(path, None, None, &mut Vec::new()).unwrap() {
        let edus = document.edus();
        let own_heads = edus.iter().map(|edu| edu.head).collect();
        heads.insert(document.id().to_owned(), own_heads);
    }
    heads
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn trees_written_as_rels_have_the_rows_of_disrpts_own_files() {
    let scratch = Scratch::new();
    for (treebank, name) in [("deu.pcc", "deu.rst.pcc"), ("por.cstn", "por.rst.cstn")] {
        let folder = corpus(&format!("multilingual/{treebank}"));
        let trees = format!("{folder}/dev");
        let layout = format!("{folder}/disrpt");
        let written = scratch.path(&format!("{name}.rels"));
        rhetor(&["convert", &trees, "--layout", &layout, "-o", &written]).ok();
        let official = format!("{layout}/{name}_dev.rels");
        assert!(pairs_of(&written) == pairs_of(&official), "{treebank}");
        assert_eq!(heads_by_id(&trees), heads_by_id(&official), "{treebank}");
    }
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn treebanks_in_rels_give_each_document_once_with_its_tree() {
    for (treebank, count, forests) in [
        ("eus.ert", 24, 1),
        ("nld.nldt", 12, 0),
        ("spa.rststb", 32, 0),
        ("spa.sctb", 9, 0),
        ("zho.sctb", 9, 0),
        ("fra.annodis", 11, 2),
    ] {
        let folder = corpus(&format!("multilingual/{treebank}/dev"));
        let documents = Analysis::open(folder, None, None, &mut Vec::new()).unwrap();
        assert_eq!(documents.len(), count, "{treebank}");
        let is_forest = |document: &&Analysis| {
            let roots = document.edus().into_iter().filter(|edu| edu.head.is_none());
            roots.count() > 1
        };
        let found = documents.iter().filter(is_forest).count();
        assert_eq!(found, forests, "{treebank}");
    }
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn parsing_the_output_of_segment_agrees_with_parsing_alone() {
    let scratch = Scratch::new();
    let mut inputs = Command::new("scripts/gum-inputs.sh");
    inputs.args(["dev", &scratch.path("dev")]);
    run(inputs.env("RHETOR", PROGRAM), "").ok();
    let [raw, edus, direct, staged] =
        ["dev/raw", "edus", "direct", "staged"].map(|name| scratch.path(name));

    rhetor(&["parse", &raw, "--to", "json", "-o", &direct]).ok();
    rhetor(&["segment", &raw, "-o", &edus]).ok();
    rhetor(&["parse", &edus, "--to", "json", "-o", &staged]).ok();
    let full = &evaluate(&direct, &staged, "coarse")["parseval"]["full"];
    let agreement = full["f1"].as_f64().unwrap();
    println!("Full {agreement:.1}");
    assert!(agreement >= 90.0, "{full}");
}
