use std::collections::BTreeSet;

use super::RelationMap;
use super::table::ClassTable;

const GUM: &str = include_str!("../../../data/relations/gum.tsv");
const SCIDTB: &str = include_str!("../../../data/relations/scidtb.tsv");
const RST_DT: &str = include_str!("../../../data/relations/rst-dt.tsv");
const DISRPT: &str = include_str!("../../../data/relations/disrpt.tsv");

fn labels_of(table: &str) -> BTreeSet<&str> {
    table
        .lines()
        .filter_map(|line| line.split_once('\t'))
        .map(|(label, _)| label)
        .collect()
}

/// The classes that the map `name` gives the labels of `table`, each of which must have one.
fn classes_of(table: &str, name: &str) -> BTreeSet<String> {
    let map = RelationMap::open(name).unwrap();
    labels_of(table)
        .into_iter()
        .map(|label| map.class(label).expect(label).to_owned())
        .collect()
}

fn detected_name(labels: &[&str]) -> Option<String> {
    let labels = labels.iter().copied().collect();
    RelationMap::detect(&labels).map(|map| map.name)
}

#[test]
fn built_in_maps_have_their_published_sizes() {
    assert_eq!(classes_of(GUM, "gum").len(), 15);
    assert_eq!(classes_of(SCIDTB, "scidtb").len(), 16);
    assert_eq!(classes_of(RST_DT, "rst-dt").len(), 18);

    let mut disrpt_classes = classes_of(DISRPT, "disrpt");
    assert!(disrpt_classes.remove("same-unit"));
    assert_eq!(disrpt_classes.len(), 17);
}

#[test]
fn disrpt_has_a_class_for_each_label_of_the_other_maps() {
    let disrpt_classes = classes_of(DISRPT, "disrpt");
    assert_eq!(classes_of(GUM, "disrpt"), disrpt_classes);
    assert!(classes_of(SCIDTB, "disrpt").is_subset(&disrpt_classes));
    assert!(classes_of(RST_DT, "disrpt").is_subset(&disrpt_classes));
}

#[test]
fn gums_labels_reach_every_class_of_rst_dt_but_comparison() {
    let mut expected = classes_of(RST_DT, "rst-dt");
    expected.remove("Comparison");
    assert_eq!(classes_of(GUM, "rst-dt"), expected);

    // These leave the class that their name suggests.
    let map = RelationMap::rst_dt();
    assert_eq!(map.class("purpose-attribute"), Some("Elaboration"));
    assert_eq!(map.class("joint-other"), Some("Topic-Change"));
    assert_eq!(map.class("joint-sequence"), Some("Temporal"));
    assert_eq!(map.class("organization-phatic"), Some("Topic-Comment"));
}

#[test]
fn case_and_suffixes_do_not_matter() {
    let map = RelationMap::rst_dt();
    assert_eq!(map.class("consequence-s-e"), Some("Cause"));
    assert_eq!(map.class("List"), Some("Joint"));
    assert_eq!(map.class("attribution-n"), Some("Attribution"));
    assert_eq!(
        map.class("TextualOrganization"),
        Some("Textual-Organization")
    );
    assert_eq!(map.class("sameunit"), Some("Same-Unit"));
    assert_eq!(map.class("Cause"), Some("Cause"));
    assert_eq!(map.class("e-elaboration"), None);
}

#[test]
fn the_inventory_is_recognised() {
    assert_eq!(detected_name(&["joint-list", "same-unit"]).unwrap(), "gum");
    assert_eq!(detected_name(&["elab-aspect", "cause"]).unwrap(), "scidtb");
    assert_eq!(
        detected_name(&["elaboration-additional-e", "List", "reason"]).unwrap(),
        "rst-dt"
    );
    assert_eq!(detected_name(&["begründung", "list"]), None);
}

#[test]
fn labels_that_a_map_has_from_other_treebanks_do_not_make_it_fit() {
    assert_eq!(detected_name(&["joint-list", "reason"]), None);
    assert_eq!(detected_name(&["e-elaboration", "solutionhood"]), None);
}

/// The name of the map for scoring, with labels given as words.
fn scoring_map(gold: &str, predictions: &[&str]) -> Option<String> {
    let predictions: Vec<_> = predictions
        .iter()
        .map(|labels| labels.split_whitespace().collect())
        .collect();
    let gold = gold.split_whitespace().collect();
    RelationMap::for_scoring(&gold, &predictions).map(|map| map.name)
}

#[test]
fn scoring_takes_golds_map_unless_another_joins_the_sides() {
    let gum = "joint-list purpose-goal";
    let rst_dt = "List elaboration-set-member-e";
    let disrpt = "frame conjunction";
    let german = "e-elaboration solutionhood";
    let cases: [(&str, &[&str], Option<&str>); 11] = [
        (gum, &[gum, "joint purpose", ""], Some("gum")),
        (rst_dt, &[gum], Some("rst-dt")),
        (gum, &[rst_dt], Some("rst-dt")),
        (gum, &[gum, "Joint Enablement"], Some("rst-dt")),
        // These labels of RST-DT are also SciDTB's.
        ("contrast enablement", &[gum], Some("rst-dt")),
        (gum, &[disrpt], Some("disrpt")),
        (disrpt, &[german], Some("disrpt")),
        (gum, &["elab-aspect"], Some("gum")),
        (gum, &["begründung"], Some("gum")),
        (german, &[german], None),
        (german, &[""], None),
    ];
    for (gold, predictions, expected) in cases {
        let map = scoring_map(gold, predictions);
        assert_eq!(map.as_deref(), expected, "{gold} against {predictions:?}");
    }
}

#[test]
fn a_users_file_is_read() {
    let table = ClassTable::parse("# mine\r\na b, X\r\nc Y\r\n").unwrap();
    assert_eq!(table.class("A B"), Some("X"));
}

#[test]
fn an_error_names_its_line_whatever_ends_the_lines() {
    for line_end in ["\n", "\r\n", "\r"] {
        let text = ["a X", "", "b", ""].join(line_end);
        let error = ClassTable::parse(&text).unwrap_err();
        assert_eq!(error.to_string(), "line 3: expected a label and its class");
    }
}
