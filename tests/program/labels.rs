//! Maps of relations in `convert`, `eval` and `parse`.

use std::collections::{BTreeMap, BTreeSet};

use crate::corpora::corpus;
use crate::support::{Scratch, edus, files, read_bytes, read_json, rhetor};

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
