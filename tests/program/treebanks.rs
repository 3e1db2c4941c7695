//! `convert` and `eval`.

use serde_json::{Value, json};

use crate::{Scratch, column, files, input, rhetor};

fn convert(file: &str, options: &[&str]) -> Value {
    rhetor(&[&["convert", file, "--to", "json"], options].concat()).json()
}

#[test]
fn odd_files_have_their_known_answers() {
    let ran = rhetor(&["convert", &input("bare-ampersand.rs3"), "--to", "json"]);
    assert!(ran.err.starts_with("warning: "));
    assert_eq!(
        column(&ran.json(), &["text"]),
        json!(["We chose the R&D plan…", "because it was cheap & quick."])
    );
    rhetor(&["convert", &input("cycle.rs3"), "--to", "rsd"]).fails(1, &["cycle.rs3", "1, 2"]);
    rhetor(&["convert", &input("dangling-parent.rs3"), "--to", "rsd"])
        .fails(1, &["dangling-parent.rs3", "segment 2", "parent 9"]);

    let gapped = input("discontinuous.rs3");
    let rsd = rhetor(&["convert", &gapped, "--to", "rsd"]).ok();
    assert_eq!(
        rsd.lines()
            .map(|line| line.split('\t').nth(6).unwrap())
            .collect::<Vec<_>>(),
        ["0", "4", "1", "1"]
    );
    rhetor(&["convert", &gapped, "--to", "dis"]).fails(1, &["discontinuous.rs3", "group 5"]);
    assert!(
        rhetor(&["convert", &gapped, "--to", "dis", "--projective"])
            .ok()
            .starts_with("( Root (span 1 4)")
    );

    let treebank = convert(&input("treebank-style.out.dis"), &["--relations", "rst-dt"]);
    assert_eq!(
        column(&treebank, &["relation", "paragraph"]),
        json!([
            ["Attribution", 1],
            ["root", 1],
            ["Elaboration", 1],
            ["Cause", 2]
        ])
    );
    assert!(!treebank["text"].as_str().unwrap().contains("<P>"));
}

#[test]
fn options_reshape_and_relabel() {
    let (scratch, list) = (Scratch::new(), "data/toy/train/museum.rs3");
    let heads = |options: &[&str]| column(&convert(list, options), &["head"]);
    assert_eq!(
        [
            heads(&[]),
            heads(&["--heads", "chain"]),
            heads(&["--heads", "hirao"])
        ],
        [
            json!([0, 1, 1, 1, 4]),
            json!([0, 1, 2, 1, 4]),
            json!([0, 0, 0, 1, 4])
        ]
    );
    assert_eq!(
        column(&convert(list, &["--binarise", "left"]), &["order"]),
        json!([0, 0, 1, 2, 0])
    );
    rhetor(&[
        "convert",
        list,
        "--binarise",
        "right",
        "-o",
        &scratch.path("binary.dis"),
    ])
    .ok();
    assert_eq!(
        convert(&scratch.path("binary.dis"), &["--flatten"])["nodes"],
        convert(list, &[])["nodes"]
    );
    let ran = rhetor(&[
        "convert",
        list,
        "--to",
        "json",
        "--relations",
        &scratch.write("map.tsv", "joint-list\tList\n"),
    ]);
    assert!(ran.err.contains("purpose-goal"));
    assert_eq!(ran.json()["edus"][1]["relation"], "List");
    assert!(
        rhetor(&["convert", list, "--to", "dep"])
            .err
            .contains("dep does not keep nuclearity")
    );
    rhetor(&["convert", list]).fails(2, &["--to"]);
    rhetor(&["convert", "data/sample.txt", "--to", "dis"])
        .fails(1, &["sample.txt", "rhetor parse"]);
}

#[test]
fn a_conllu_file_lays_out_its_tree() {
    let scratch = Scratch::new();
    let tree = scratch.write(
        "bank/a.rsd",
        "1\tDo n't\t0\t_\t_\t_\t0\tROOT\t_\t_\n2\tGo , now\t0\t_\t_\t_\t1\tx_r\t_\tdm-now-5-gold\n",
    );
    let layout = rhetor(&[
        "convert",
        &scratch.write("a.txt", "Don't\n\nGo, now"),
        "--to",
        "conllu",
    ])
    .ok();
    scratch.write("layout/a.conllu", &layout);
    let expected = json!([["Don't", 1], ["Go, now", 2]]);
    assert_eq!(
        column(
            &convert(&tree, &["--layout", &scratch.path("layout")]),
            &["text", "paragraph"]
        ),
        expected
    );
    scratch.write("bank/a.conllu", &layout);
    assert_eq!(
        column(&convert(&scratch.path("bank"), &[]), &["text", "paragraph"]),
        expected
    );
    assert!(
        rhetor(&["convert", &tree, "--to", "rs4"])
            .ok()
            .contains(r#"tokens="3""#)
    );
    let own_layout = scratch.path("bank/a.conllu");
    let ran = rhetor(&["convert", &tree, "-o", &own_layout]);
    assert!(
        ran.status == 1 && ran.err.contains("is an input"),
        "{ran:?}"
    );
    assert_eq!(std::fs::read_to_string(own_layout).unwrap(), layout);
    scratch.write("bank/a.conllu", layout.replace("Go", "Something else"));
    rhetor(&["convert", &tree, "--to", "json"]).fails(1, &["a.rsd", "a.conllu", "differ"]);
}

#[test]
fn many_documents_in_a_file_become_many_files() {
    let scratch = Scratch::new();
    let all = rhetor(&["convert", "data/toy/dev", "--to", "jsonl"])
        .ok()
        .replace(r#""id":"walk""#, r#""id":"../walk""#);
    rhetor(&[
        "convert",
        &scratch.write("all.jsonl", all),
        "--to",
        "rs3",
        "-o",
        &scratch.path("out"),
    ])
    .ok();
    assert_eq!(
        files(scratch.path("out"))
            .iter()
            .map(|file| file.file_name().unwrap())
            .collect::<Vec<_>>(),
        ["_._walk.rs3", "school.rs3"]
    );
}

#[test]
fn eval_pairs_by_name_across_formats_and_reports_what_it_cannot() {
    let (scratch, gold) = (Scratch::new(), "data/toy/train");
    let predicted = scratch.path("predicted");
    rhetor(&[
        "convert", gold, "--to", "rsd", "--heads", "chain", "-o", &predicted,
    ])
    .ok();
    let edit = |name: &str, from: &str, to: &str| {
        let name = format!("predicted/{name}.rsd");
        scratch.write(
            &name,
            std::fs::read_to_string(scratch.path(&name))
                .unwrap()
                .replace(from, to),
        )
    };
    edit("bridge", "causal-cause", "causal-result");
    let full = |labels: &str| {
        rhetor(&["eval", gold, &predicted, "--json", "--labels", labels]).json()["parseval"]["full"]
            .clone()
    };
    assert_eq!(
        [
            &full("coarse")["f1"],
            &full("fine")["correct"],
            &full("fine")["gold"]
        ],
        [&json!(100.0), &json!(19), &json!(20)]
    );
    let report = rhetor(&["eval", gold, &predicted, "--by-relation"]).ok();
    assert!(
        [
            "coarse, by the gum map",
            "Binarisation:  right",
            "Original Parseval",
            "LAS-F",
            "predicted across"
        ]
        .iter()
        .all(|words| report.contains(words))
    );

    std::fs::remove_file(scratch.path("predicted/storm.rsd")).unwrap();
    edit("bread", "Mix the flour", "Something quite different");
    let ran = rhetor(&["eval", gold, &predicted, "--json"]);
    let report: Value = serde_json::from_str(&ran.out).unwrap();
    assert!(
        ran.status == 1 && ran.err.contains("storm") && ran.err.contains("the texts differ"),
        "{ran:?}"
    );
    assert_eq!(
        [&report["documents"], &report["missing"], &report["failed"]],
        [&json!(4), &json!(["storm"]), &json!(["bread"])]
    );
}

#[test]
fn eval_compares_several_predictions_and_bare_segmentations() {
    let (scratch, gold) = (Scratch::new(), "data/toy/train");
    rhetor(&["convert", gold, "--to", "dep", "-o", &scratch.path("dep")]).ok();
    let lines = rhetor(&["eval", gold, gold, &scratch.path("dep"), "--json"]).ok();
    let [same, worse] = <[Value; 2]>::try_from(
        lines
            .lines()
            .map(|line| line.parse().unwrap())
            .collect::<Vec<_>>(),
    )
    .unwrap();
    assert_eq!(
        (&same["intervals"]["full"], &same["kappa"]["relation"]),
        (&json!([100.0, 100.0]), &json!(1.0))
    );
    assert!(worse["p_values"]["full"].as_f64().unwrap() < 0.2 && worse["p_values"]["uas"] == 1.0);
    assert_eq!(
        worse["similarity"][0]["full"],
        worse["parseval"]["full"]["f1"]
    );
    assert!(
        rhetor(&["eval", gold, gold, &scratch.path("dep")])
            .ok()
            .contains("Pairwise similarity, UAS")
    );

    let edus = scratch.write("x.edus", "The school closed early because the boiler had failed.\nTeachers said\nthat lessons would start again on Monday.");
    let report = rhetor(&["eval", "data/toy/dev/school.rs3", &edus, "--json"]).json();
    assert_eq!(
        [&report["segmentation"]["recall"], &report["parseval"]],
        [&json!(75.0), &Value::Null]
    );
}
