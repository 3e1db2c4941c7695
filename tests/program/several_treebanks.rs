//! A model of several treebanks, as users meet it.

use crate::support::{Scratch, assert_contains, edus, parse_text, read_json, read_text, rhetor};

const MODEL: &str = "tests/fixtures/v3/model";
const TEXT: &str = "Although the summer was dry, the beans grew well. \
                    We watered them at night to keep the soil cool.";

#[test]
fn the_treebank_decides_the_edus_and_the_labels() {
    let by_default = parse_text(TEXT, &["--model", MODEL]);
    assert_eq!(edus(&by_default).len(), 4);
    assert_eq!(edus(&by_default)[0]["relation"], "adversative-concession");

    let sentences = parse_text(TEXT, &["--model", MODEL, "--treebank", "sentences"]);
    assert_eq!(edus(&sentences).len(), 2);
    assert_eq!(edus(&sentences)[1]["relation"], "reason");
}

#[test]
fn a_treebank_without_trees_segments_and_does_not_parse() {
    let call = |command| {
        rhetor(&[
            command,
            "--text",
            TEXT,
            "--model",
            MODEL,
            "--treebank",
            "phrases",
        ])
    };
    assert_contains(&call("segment").ok(), "\nat night\n");
    call("parse").fails(1, &["phrases has EDUs and no trees"]);
}

#[test]
fn an_unknown_treebank_is_refused_with_the_known_ones() {
    let parse = |model| {
        rhetor(&[
            "parse",
            "--text",
            TEXT,
            "--model",
            model,
            "--treebank",
            "deu",
        ])
    };
    parse(MODEL).fails(1, &["no treebank deu", "clauses, sentences, phrases"]);
    parse("tests/fixtures/v2/model").fails(1, &["trained on one treebank"]);
}

#[test]
fn models_lists_the_treebanks() {
    let listing = rhetor(&["models", MODEL]).ok();
    let line = |name: &str| {
        listing
            .lines()
            .find(|line| line.trim().starts_with(name))
            .unwrap()
    };
    assert_contains(line("clauses"), "(default)");
    assert_contains(line("sentences"), "Full F1 100.0");
    assert_contains(line("phrases"), "no trees; raw text: EDU F1 100.0");
}

/// A recipe for a tiny network, followed by `treebanks`. `TOY` stands for the toy treebank.
fn write_recipe(scratch: &Scratch, treebanks: &str) -> String {
    let root = env!("CARGO_MANIFEST_DIR");
    let recipe = format!(
        "[encoder]\nname = '{root}/tests/fixtures/encoder'\n\
         [network]\nwindow = 32\ncontext = 4\nhidden = 12\ndilations = [1]\n\
         [training]\nepochs = 1\n{treebanks}"
    );
    scratch.write(
        "r.toml",
        recipe.replace("TOY", &format!("'{root}/data/toy/train'")),
    )
}

#[test]
fn each_treebank_is_reported_and_teaches_what_it_has() {
    let scratch = Scratch::new();
    rhetor(&[
        "convert",
        "data/toy/train",
        "--to",
        "dep",
        "-o",
        &scratch.path("bare"),
    ])
    .ok();
    scratch.write("variants.tsv", "purpose-goal\taim\n");
    let recipe = write_recipe(
        &scratch,
        "[[treebanks]]\nname = 'full'\ntrain = TOY\nleave_out = ['garden']\n\
         [[treebanks]]\nname = 'bare'\ntrain = 'bare'\nvariants = 'variants.tsv'\n\
         about.credit = 'The toy treebank'\n",
    );
    let model = scratch.path("run");
    let phrases = [
        "9 documents, 2 for dev",
        "  full: gold EDUs",
        "  bare: gold EDUs",
    ];
    rhetor(&["train", &recipe, "-o", &model]).reports(0, &phrases);

    let config = read_json(format!("{model}/config.json"));
    let [full, bare] = [0, 1].map(|index| &config["treebanks"][index]);
    assert_eq!(full["default_parser"], "combined");
    assert_eq!(bare["default_parser"], "eisner");
    assert_contains(&bare["labels"].to_string(), "\"aim\"");
    assert!(!bare["labels"].to_string().contains("purpose-goal"));
    assert!(
        !full["labels"]
            .to_string()
            .contains("adversative-concession")
    );
    assert_contains(&read_text(format!("{model}/README.md")), "The toy treebank");
    assert_contains(&read_text(format!("{model}/curves.jsonl")), "\"bare\":");

    let parse = [
        "parse",
        "--text",
        TEXT,
        "--model",
        &model,
        "--treebank",
        "bare",
        "--parser",
        "chart",
    ];
    rhetor(&parse).fails(1, &["no chart parser for bare", "eisner"]);
}

#[test]
fn a_list_that_cannot_work_is_refused_before_training() {
    let first = "[[treebanks]]\nname = 'a'\ntrain = TOY\n";
    let cases = [
        ("[[treebanks]]\ntrain = TOY".to_owned(), "needs a name"),
        (
            format!("{first}{first}"),
            "treebank a: another treebank has this name",
        ),
        (
            format!("{first}also_teaches = 'b'"),
            "also_teaches must name",
        ),
        (format!("{first}weight = 0.0"), "weight must be above 0"),
        (
            format!("{first}segmentation_only = true"),
            "it must have trees",
        ),
        (format!("{first}leave_out = ['pond']"), "no document pond"),
        (format!("{first}[data]\ntrain = TOY"), "either [data] or"),
        (format!("{first}[teacher]"), "takes no teacher"),
        (
            "[data]\ntrain = TOY\nweight = 2.0".to_owned(),
            "keys of [[treebanks]]",
        ),
    ];
    for (treebanks, cause) in cases {
        let scratch = Scratch::new();
        let recipe = write_recipe(&scratch, &treebanks);
        rhetor(&["train", &recipe, "-o", &scratch.path("run")]).fails(1, &[cause]);
    }
}
