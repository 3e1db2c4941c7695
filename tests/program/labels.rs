//! Maps of relations in `convert`, `eval` and `parse`.

use std::collections::{BTreeMap, BTreeSet};

use rhetor::{Format, Options, Parser, Scoring};
use serde_json::{Value, json};

use crate::corpora::corpus;
use crate::support::{
    Scratch, TINY_MODEL, assert_contains, column, edus, files, read_analysis, read_bytes,
    read_json, read_text, rhetor, rhetor_tiny, rhetor_with, round_trip, treebank_fixture,
};

/// The scores that depend on labels.
fn relation_scores(report: &Value) -> [f64; 3] {
    let scores = [
        &report["parseval"]["relation"]["f1"],
        &report["rst_parseval"]["relation"]["f1"],
        &report["dependency"]["las"],
    ];
    scores.map(|score| score.as_f64().unwrap())
}

#[test]
fn eval_compares_labels_without_case_and_reports_golds_spelling() {
    let lower = treebank_fixture("label-case.gold.rs3");
    let upper = treebank_fixture("label-case.pred.rs3");
    let cases = [
        (&lower, &upper, "nonvolitional-result"),
        (&upper, &lower, "Nonvolitional-Result"),
    ];
    for (gold, predicted, spelling) in cases {
        for options in [
            ["--labels", "coarse"],
            ["--labels", "fine"],
            ["--relations", "gum"],
        ] {
            let report = rhetor_with(&["eval", gold, predicted, "--json"], &options).json();
            assert_eq!(relation_scores(&report), [100.0; 3], "{options:?}");
            let cell = json!({"gold": spelling, "predicted": spelling, "count": 1});
            assert_eq!(report["confusion"], json!([cell]));
        }
    }
}

#[test]
fn a_list_is_one_node_whatever_the_case_of_its_labels() {
    let scratch = Scratch::new();
    let list = "(list[N][N] _!a!_ (list[N][N] _!b!_ _!c!_))";
    let gold = scratch.write("gold.hilda", list);
    let predicted = scratch.write("predicted.hilda", list.replacen("list", "List", 1));
    let report = rhetor(&["eval", &gold, &predicted, "--json"]).json();
    assert_eq!(relation_scores(&report), [100.0; 3]);
}

#[test]
fn eval_joins_gums_labels_with_those_of_rst_dt() {
    let scratch = Scratch::new();
    let rst_dt = treebank_fixture("rstdt-gold.dis");
    let gum = scratch.path("parsed.rs3");
    rhetor(&["parse", &rst_dt, "-o", &gum]).ok();
    assert_contains(&read_text(&gum), r#"relname="elaboration-attribute""#);

    for sides in [[&*rst_dt, &*gum], [&*gum, &*rst_dt]] {
        let outcome = rhetor_with(&["eval", "--json"], &sides);
        assert_eq!(outcome.stderr, "");
        let report = outcome.json();
        assert_eq!(relation_scores(&report), [100.0; 3]);
        assert_eq!(report["relation_map"], "rst-dt");

        let header = rhetor_with(&["eval"], &sides).ok();
        assert_contains(&header, &format!("GUM's labels in {gum} are mapped"));
        assert_eq!(header.matches("GUM's labels").count(), 1);

        rhetor_with(&["eval", "--labels", "fine"], &sides).reports(0, &["another treebank"]);
    }

    let gold = read_analysis(&read_text(&gum), Format::Rs3).unwrap();
    let predicted = read_analysis(&read_text(&rst_dt), Format::Dis).unwrap();
    let report = rhetor::evaluate(vec![(gold, predicted)], &Scoring::default()).unwrap();
    assert_eq!(relation_scores(&report.parse().unwrap()), [100.0; 3]);
}

#[test]
fn parse_gives_the_classes_of_any_map() {
    let scratch = Scratch::new();
    let own_map = scratch.write("map.tsv", "causal-cause\tWhy\n");
    let parse = ["parse", "--text", "We left because it rained."];
    let cases = [
        ("rst-dt", "Cause", ["--to", "json"]),
        ("disrpt", "causal", ["--best", "1"]),
        (&own_map, "Why", ["--to", "json"]),
    ];
    for (map, class, [option, value]) in cases {
        let document = rhetor_with(&parse, &["--relations", map, option, value]).json();
        assert_eq!(column(&document, "relation"), json!(["root", class]));
    }
    rhetor_with(&parse, &["--relations", "absent"]).fails(1, &["unknown relation map"]);
    rhetor(&["segment", "--text", "a", "--relations", "gum"]).fails(2, &["needs a tree"]);
}

/// Each relation that an rs3 file declares, with whether it is multinuclear.
fn declared_relations(rs3: &str) -> Vec<(String, bool)> {
    let json = read_analysis(rs3, Format::Rs3).unwrap().write(Format::Json);
    let mut document: Value = json.unwrap().parse().unwrap();
    serde_json::from_value(document["declared_relations"].take()).unwrap()
}

#[test]
fn rs3_from_a_parse_declares_all_of_the_models_relations() {
    for model in [
        TINY_MODEL,
        "tests/fixtures/v1/model",
        "tests/fixtures/v2/wang2017",
    ] {
        let config = read_json(format!("{model}/config.json"));
        let labels = config["labels"].as_array().unwrap();
        let expected: Vec<_> = labels
            .iter()
            .map(|label| {
                (
                    label["name"].as_str().unwrap().to_owned(),
                    label["multinuclear"] == true,
                )
            })
            .collect();
        for format in ["rs3", "rs4"] {
            let file = rhetor(&["parse", "--text", "Hello", "--model", model, "--to", format]).ok();
            assert_eq!(declared_relations(&file), expected, "{model}");
        }
    }
}

#[test]
fn a_map_makes_rs3_declare_each_class_with_each_of_its_types() {
    let rs3 = rhetor(&[
        "parse",
        "--text",
        "Hello",
        "--to",
        "rs3",
        "--relations",
        "rst-dt",
    ])
    .ok();
    let declared = declared_relations(&rs3);
    let types_of = |class: &str| -> Vec<bool> {
        let matching = declared.iter().filter(|(name, _)| name == class);
        matching
            .map(|&(_, is_multinuclear)| is_multinuclear)
            .collect()
    };
    assert_eq!(types_of("Contrast"), [false, true]);
    assert_eq!(types_of("Joint"), [true]);
    assert_eq!(types_of("Cause"), [false]);
    // 17 classes, of which Contrast and Summary have both types.
    assert_eq!(rs3.matches("<rel ").count(), 19);
}

#[test]
fn the_models_relations_stay_out_of_json() {
    let parse = ["parse", "--text", "We left.", "--to", "json"];
    for options in [&[][..], &["--relations", "rst-dt"]] {
        let document = rhetor_tiny(&parse, options).json();
        assert_eq!(document.get("declared_relations"), None);
    }

    let parser = Parser::load(TINY_MODEL, &Options::default()).unwrap();
    let analysis = parser.parse("We left.\n\nIt rained.").unwrap();
    assert_eq!(round_trip(&analysis, Format::Json), analysis);
}

/// What `convert --relations` makes of each label, and the warning about those that it keeps.
fn convert_labels(labels: &BTreeSet<String>, map: &str) -> (BTreeMap<String, String>, String) {
    let mut rsd = "1\tRoot\t0\t_\t_\t_\t0\tROOT\t_\t_\n".to_owned();
    for (order, label) in labels.iter().enumerate() {
        let id = order + 2;
        rsd += &format!("{id}\tWord\t{order}\t_\t_\t_\t1\t{label}_r\t_\t_\n");
    }
    let scratch = Scratch::new();
    let file = scratch.write("labels.rsd", rsd);
    let outcome = rhetor(&["convert", &file, "--to", "json", "--relations", map]);
    let warning = outcome.stderr.clone();
    let document = outcome.json();
    let classes = edus(&document)[1..]
        .iter()
        .map(|edu| edu["relation"].as_str().unwrap().to_owned());
    (labels.iter().cloned().zip(classes).collect(), warning)
}

/// The values of `relname` in an rs3 file.
fn rs3_labels(rs3: &str) -> Vec<&str> {
    rs3.split("relname=\"")
        .skip(1)
        .map(|rest| rest.split_once('"').unwrap().0)
        .filter(|label| !["", "span"].contains(label))
        .collect()
}

/// The column `orig_label` of a rels file.
fn rels_labels(rels: &str) -> Vec<&str> {
    let mut rows = rels.lines().map(|line| line.split('\t'));
    let mut header = rows.next().unwrap();
    let column = header.position(|name| name == "orig_label").unwrap();
    rows.filter_map(|mut row| row.nth(column)).collect()
}

fn labels_of_multilingual_treebanks() -> BTreeSet<String> {
    let mut labels = BTreeSet::new();
    for file in files(corpus("multilingual")) {
        let find_labels = match file.extension().and_then(|extension| extension.to_str()) {
            Some("rs3") => rs3_labels,
            Some("rels") => rels_labels,
            _ => continue,
        };
        let bytes = read_bytes(&file);
        let text = String::from_utf8_lossy(&bytes);
        labels.extend(find_labels(&text).into_iter().map(str::to_owned));
    }
    labels
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn the_disrpt_map_has_every_label_of_the_multilingual_treebanks() {
    let labels = labels_of_multilingual_treebanks();
    assert!(labels.len() > 150, "only {} labels", labels.len());
    let (_, warning) = convert_labels(&labels, "disrpt");
    assert_eq!(warning, "");
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn the_disrpt_map_agrees_with_that_of_the_shared_task() {
    let official = read_json(corpus("multilingual/disrpt-labels/mapping_disrpt25.json"));
    let labels = official.as_object().unwrap().keys().cloned().collect();
    let (classes, warning) = convert_labels(&labels, "disrpt");

    // The official map also has the senses of the PDTB, and the labels of dialogue treebanks.
    let (_, lacking) = warning.trim().split_once("are kept: ").unwrap();
    let lacking: BTreeSet<&str> = lacking.split(", ").collect();
    let mut compared = 0;
    for (label, class) in &classes {
        if !lacking.contains(label.as_str()) {
            assert_eq!(official[label], *class, "{label}");
            compared += 1;
        }
    }
    assert!(compared > 240, "only {compared} labels");
}
