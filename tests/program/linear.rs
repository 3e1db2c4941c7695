//! `train --method`, and its models at the command line.

use crate::{Scratch, files, rhetor};

fn train<'a>(method: &'a str, folder: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [
        &[
            "train",
            "--train",
            "data/toy/train",
            "--dev",
            "data/toy/dev",
            "--method",
            method,
            "-o",
            folder,
        ],
        more,
    ]
    .concat()
}

#[test]
fn a_method_trains_without_syntax_says_so_and_shows_its_features() {
    let scratch = Scratch::new();
    let folder = scratch.path("model");
    let ran = rhetor(&train("li2014", &folder, &[]));
    assert!(
        ran.status == 0 && ran.err.contains("no CoNLL-U files with tags or syntax"),
        "{ran:?}"
    );
    assert!(
        rhetor(&[
            "parse",
            "data/sample.txt",
            "--model",
            &folder,
            "--parser",
            "mst"
        ])
        .ok()
        .contains("[2]")
    );
    rhetor(&[
        "parse", "--text", "x", "--model", &folder, "--parser", "chart",
    ])
    .fails(1, &["no chart", "eisner, mst"]);
    rhetor(&[
        "parse", "--text", "x", "--model", &folder, "--device", "cuda",
    ])
    .fails(1, &["CPU only"]);
    assert!(
        rhetor(&["models", &folder])
            .ok()
            .contains("method     li2014")
    );
    let listed = rhetor(&["models", &folder, "--features=40"]).ok();
    let under = |relation: &str| {
        listed
            .lines()
            .skip_while(|line| *line != relation)
            .skip(1)
            .take(40)
            .collect::<String>()
    };
    assert!(
        under("contingency-condition").contains("dependent first word: if / head last"),
        "{listed}"
    );
    rhetor(&["models", "small", "--features"]).fails(2, &["neural"]);
}

#[test]
fn a_run_gives_the_same_model_on_any_number_of_threads_and_never_overwrites_one() {
    let scratch = Scratch::new();
    for method in ["li2014", "joty2012", "wang2017", "sagae2009", "morey2018"] {
        let [one, three] = ["1", "3"].map(|threads| {
            let folder = scratch.path(&format!("{method}-{threads}"));
            rhetor(&train(
                method,
                &folder,
                &["--layout", "data/toy/layout", "--threads", threads],
            ))
            .ok();
            files(folder)
                .into_iter()
                .map(|file| std::fs::read(file).unwrap())
                .collect::<Vec<_>>()
        });
        assert!(one == three, "{method}");
    }
    let (folder, layout) = (scratch.path("li2014-1"), ["--layout", "data/toy/layout"]);
    assert!(
        rhetor(&train("li2014", &folder, &layout))
            .err
            .contains("already finished")
    );
    rhetor(&train("wang2017", &folder, &[])).fails(1, &["holds another model"]);
    let ran = rhetor(&[
        "train",
        "--train",
        "data/toy/train",
        "--init",
        &folder,
        "-o",
        &scratch.path("adapted"),
    ]);
    assert!(
        ran.status == 1 && ran.err.contains("needs a neural model"),
        "{ran:?}"
    );

    let (weights, parse) = (
        format!("{folder}/model.safetensors"),
        ["parse", "--text", "x", "--model", &folder],
    );
    std::fs::copy(scratch.path("wang2017-1/model.safetensors"), &weights).unwrap();
    rhetor(&parse).fails(1, &["do not belong", "config.json"]);
    std::fs::write(&weights, &std::fs::read(&weights).unwrap()[..9000]).unwrap();
    rhetor(&parse).fails(1, &["model.safetensors", "damaged"]);
}

#[test]
fn settings_of_another_method_are_refused() {
    let scratch = Scratch::new();
    let folder = scratch.path("model");
    for (recipe, method, words) in [
        (
            "[linear]\nsimplified = 2",
            "li2014",
            "linear.simplified does not apply",
        ),
        ("[linear]\nsimplified = 4", "wang2017", "1, 2 or 3"),
        (
            "[linear]\nwithout = ['dominance']",
            "li2014",
            "linear.without does not apply",
        ),
        (
            "[linear]\ncoarse = true",
            "neural",
            "linear.coarse does not apply",
        ),
        (
            "[output]\nparser = 'chart'",
            "morey2018",
            "dep-chain, dep-tree",
        ),
        ("[training]\ninit = 'small'", "sagae2009", "starts afresh"),
    ] {
        rhetor(&train(
            method,
            &folder,
            &[&scratch.write("recipe.toml", recipe)],
        ))
        .fails(1, &[words]);
    }
    rhetor(&train("joty2012", &folder, &["--encoder", "roberta-base"])).fails(2, &["no encoder"]);
}

#[test]
fn classes_and_folds() {
    let scratch = Scratch::new();
    let (recipe, folder) = (
        scratch.write("r.toml", "method = 'li2014'\n[linear]\ncoarse = true"),
        scratch.path("run"),
    );
    rhetor(&[
        "train",
        &recipe,
        "--train",
        "data/toy/train",
        "--folds",
        "2",
        "-o",
        &folder,
    ])
    .ok();
    let predictions = files(format!("{folder}/predictions"));
    assert_eq!(predictions.len(), 6);
    let parsed: serde_json::Value = std::fs::read_to_string(&predictions[0])
        .unwrap()
        .parse()
        .unwrap();
    assert!(
        parsed["edus"]
            .as_array()
            .unwrap()
            .iter()
            .all(|edu| !edu["relation"].as_str().unwrap().contains('-'))
    );
}

#[test]
#[ignore = "needs the corpora"]
fn corpora_a_method_holds_its_scores_on_gum_dev() {
    let scratch = Scratch::new();
    rhetor(&[
        "train",
        "data/recipes/gum-linear.toml",
        "--method",
        "sagae2009",
        "-o",
        &scratch.path("run"),
    ])
    .ok();
    let config: serde_json::Value = std::fs::read_to_string(scratch.path("run/config.json"))
        .unwrap()
        .parse()
        .unwrap();
    for (key, floor) in [("full", 30.5), ("segmentation", 88.5)] {
        assert!(
            config["dev_scores"]["shift-reduce"][key].as_f64().unwrap() > floor,
            "{}",
            config["dev_scores"]
        );
    }
}
