//! `train --method`, and its models at the command line.

use std::fs;

use crate::support::{
    LINEAR_METHODS, Outcome, Scratch, assert_contains, edus, files, read_bytes, read_json, rhetor,
    rhetor_with, truncate_file,
};

const TOY_DATA: [&str; 4] = ["--train", "data/toy/train", "--dev", "data/toy/dev"];
const TOY_LAYOUT: [&str; 2] = ["--layout", "data/toy/layout"];

fn train(method: &str, model: &str, options: &[&str]) -> Outcome {
    let arguments = ["train", "--method", method, "-o", model];
    rhetor_with(&arguments, &[&TOY_DATA, options].concat())
}

fn parse_a_word(model: &str, options: &[&str]) -> Outcome {
    rhetor_with(&["parse", "--text", "x", "--model", model], options)
}

/// The `count` lines after a relation's heading in a listing of features.
fn features_of(listing: &str, relation: &str, count: usize) -> String {
    let from_heading = listing.lines().skip_while(|line| *line != relation);
    from_heading.skip(1).take(count).collect()
}

#[test]
fn a_method_trains_without_syntax_says_so_and_shows_its_features() {
    let scratch = Scratch::new();
    let model = scratch.path("model");
    train("li2014", &model, &[]).reports(0, &["no CoNLL-U files with tags or syntax"]);

    let text = "data/sample.txt";
    let drawing = rhetor(&["parse", text, "--model", &model, "--parser", "mst"]).ok();
    assert_contains(&drawing, "[2]");
    parse_a_word(&model, &["--parser", "chart"]).fails(1, &["no chart", "eisner, mst"]);
    parse_a_word(&model, &["--device", "cuda"]).fails(1, &["CPU only"]);

    assert_contains(&rhetor(&["models", &model]).ok(), "method     li2014");
    let listing = rhetor(&["models", &model, "--features=40"]).ok();
    let features = features_of(&listing, "contingency-condition", 40);
    assert_contains(&features, "dependent first word: if / head last");
    rhetor(&["models", "small", "--features"]).fails(2, &["neural"]);
}

#[test]
fn a_classifier_that_learns_nothing_is_named_and_the_advice_helps() {
    let scratch = Scratch::new();
    let warning = "too few examples to learn anything";
    train("wang2017", &scratch.path("empty"), &[])
        .reports(0, &[warning, "relations.within-sentence", "linear.cost"]);

    let recipe = scratch.path("recipe.toml");
    fs::write(&recipe, "linear.cost = 1.0").unwrap();
    let advised = train("wang2017", &scratch.path("advised"), &[&recipe]);
    advised.reports(0, &["dev, two-stage"]);
    assert!(!advised.stderr.contains(warning), "{advised:?}");
}

/// Trains into the scratch folder `METHOD-THREADS`, and returns the contents of its files.
fn train_on_threads(scratch: &Scratch, method: &str, threads: &str) -> Vec<Vec<u8>> {
    let model = scratch.path(&format!("{method}-{threads}"));
    let options = [TOY_LAYOUT, ["--threads", threads]].concat();
    train(method, &model, &options).ok();
    files(model).iter().map(read_bytes).collect()
}

#[test]
fn a_run_gives_the_same_model_on_any_number_of_threads_and_never_overwrites_one() {
    let scratch = Scratch::new();
    for method in LINEAR_METHODS {
        let on_one_thread = train_on_threads(&scratch, method, "1");
        let on_three_threads = train_on_threads(&scratch, method, "3");
        assert!(on_one_thread == on_three_threads, "{method}");
    }

    let model = scratch.path("li2014-1");
    let repeated = train("li2014", &model, &TOY_LAYOUT);
    assert_contains(&repeated.stderr, "already finished");
    train("wang2017", &model, &[]).fails(1, &["holds another model"]);

    let adapted = scratch.path("adapted");
    let data = "data/toy/train";
    rhetor(&["train", "--train", data, "--init", &model, "-o", &adapted])
        .reports(1, &["needs a neural model"]);

    let weights = format!("{model}/model.safetensors");
    fs::copy(scratch.path("wang2017-1/model.safetensors"), &weights).unwrap();
    parse_a_word(&model, &[]).fails(1, &["do not belong", "config.json"]);
    truncate_file(&weights, 9000);
    parse_a_word(&model, &[]).fails(1, &["model.safetensors", "damaged"]);
}

fn train_with_recipe(method: &str, recipe: &str) -> Outcome {
    let scratch = Scratch::new();
    let recipe = scratch.write("recipe.toml", recipe);
    train(method, &scratch.path("model"), &[&recipe])
}

#[test]
fn settings_of_another_method_are_refused() {
    train_with_recipe("li2014", "[linear]\nsimplified = 2")
        .fails(1, &["linear.simplified does not apply"]);
    train_with_recipe("wang2017", "[linear]\nsimplified = 4").fails(1, &["1, 2 or 3"]);
    train_with_recipe("li2014", "[linear]\nwithout = ['dominance']")
        .fails(1, &["linear.without does not apply"]);
    train_with_recipe("neural", "[linear]\ncoarse = true")
        .fails(1, &["linear.coarse does not apply"]);
    train_with_recipe("morey2018", "[output]\nparser = 'chart'").fails(1, &["dep-chain, dep-tree"]);
    train_with_recipe("sagae2009", "[training]\ninit = 'small'").fails(1, &["starts afresh"]);

    let scratch = Scratch::new();
    let model = scratch.path("model");
    train("joty2012", &model, &["--encoder", "roberta-base"]).fails(2, &["no encoder"]);
}

#[test]
fn cross_validation_with_coarse_labels_predicts_classes_for_every_document() {
    let scratch = Scratch::new();
    let recipe = scratch.write("r.toml", "method = 'li2014'\n[linear]\ncoarse = true");
    let output = scratch.path("run");
    let options = ["--train", "data/toy/train", "--folds", "2"];
    rhetor_with(&["train", &recipe, "-o", &output], &options).ok();

    let predictions = files(format!("{output}/predictions"));
    assert_eq!(predictions.len(), 6);
    // GUM's fine labels are a class, a hyphen and a subtype.
    for edu in edus(&read_json(&predictions[0])) {
        let relation = edu["relation"].as_str().unwrap();
        assert!(!relation.contains('-'), "{relation}");
    }
}

#[test]
#[ignore = "needs the corpora"]
fn corpora_a_method_holds_its_scores_on_gum_dev() {
    let scratch = Scratch::new();
    let model = scratch.path("run");
    let recipe = "data/recipes/gum-linear.toml";
    rhetor(&["train", recipe, "--method", "sagae2009", "-o", &model]).ok();

    let config = read_json(format!("{model}/config.json"));
    let scores = &config["dev_scores"]["shift-reduce"];
    assert!(scores["full"].as_f64().unwrap() > 30.5, "{scores}");
    assert!(scores["segmentation"].as_f64().unwrap() > 87.5, "{scores}");
}
