//! The built-in model for ten languages.

use serde_json::{Value, json};

use crate::support::{assert_contains, column, columns, parse_text, rhetor};

const TREEBANKS: [&str; 13] = [
    "deu.pcc",
    "eng.gum",
    "eus.ert",
    "fas.prstc",
    "fra.annodis",
    "nld.nldt",
    "por.cstn",
    "rus.rrg",
    "rus.rrt",
    "spa.rststb",
    "spa.sctb",
    "zho.gcdt",
    "zho.sctb",
];

const ADVICE: &str = "--model multi";

fn parse_with_multi(text: &str) -> Value {
    parse_text(text, &["--model", "multi"])
}

#[test]
fn multi_lists_its_treebanks_with_gum_as_the_default() {
    let listing = rhetor(&["models", "multi"]).ok();
    for treebank in TREEBANKS {
        let is_its_line = |line: &&str| line.trim_start().starts_with(treebank);
        let line = listing.lines().find(is_its_line).expect(treebank);
        assert_eq!(line.ends_with("(default)"), treebank == "eng.gum", "{line}");
    }
    assert_contains(&listing, "non-commercial");
}

#[test]
fn the_warning_of_a_language_names_multi_only_if_it_knows_it() {
    let basque = "Udalak zubia konpondu egin zuen, eta lanak udan amaitu ziren, \
                  baina auzokoek ez dute oraindik erabili.";
    rhetor(&["segment", "--text", basque]).reports(0, &["looks like Basque", ADVICE]);

    let chinese = "因为春天的洪水冲松了桥墩，市政府决定在夏天修理这座旧桥。";
    rhetor(&["segment", "--text", chinese]).reports(0, &["looks like Chinese", ADVICE]);

    let greek = "Ο δήμος επισκεύασε τη γέφυρα, επειδή η πλημμύρα είχε χαλαρώσει τα θεμέλιά της.";
    let outcome = rhetor(&["segment", "--text", greek]);
    outcome.reports(0, &["looks like Greek"]);
    assert!(!outcome.stderr.contains(ADVICE), "{}", outcome.stderr);
}

#[test]
#[ignore = "needs the model hub"]
fn hub_multi_gives_gums_labels_to_text_as_people_write_it() {
    let chinese = parse_with_multi("虽然下着大雨，我们还是走到了港口。");
    let expected = json!([
        ["虽然下着大雨，", "adversative-concession"],
        ["我们还是走到了港口。", "root"]
    ]);
    assert_eq!(columns(&chinese, &["text", "relation"]), expected);

    let concession = "اگرچه باران می\u{200c}بارید،";
    let main_clause = "ما به سوی بندر می\u{200c}رفتیم.";
    let persian = parse_with_multi(&format!("{concession} {main_clause}"));
    let expected = json!([
        [concession, "adversative-concession"],
        [main_clause, "root"]
    ]);
    assert_eq!(columns(&persian, &["text", "relation"]), expected);
}

#[test]
#[ignore = "needs the model hub"]
fn hub_a_treebank_of_multi_brings_its_labels() {
    let text = "Obwohl es regnete, gingen wir zum Hafen, um die Boote zu sehen.";
    let as_in_gum = parse_with_multi(text);
    let expected = json!(["adversative-concession", "root", "purpose-goal"]);
    assert_eq!(column(&as_in_gum, "relation"), expected);

    let as_in_pcc = parse_text(text, &["--model", "multi", "--treebank", "deu.pcc"]);
    let expected = json!(["concession", "root", "purpose"]);
    assert_eq!(column(&as_in_pcc, "relation"), expected);
}
