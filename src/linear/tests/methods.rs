//! What must hold for every method, from raw text to tree.

use fastrand::Rng;

use super::helpers::{Trained, recipe, recipe_with_layout};
use crate::formats::Format;
use crate::linear::settings::{Group, Learner, Segmenter, Settings};
use crate::model::labels::Labels;
use crate::model::method::Method;
use crate::parse::sections::MAX_SECTION_EDUS;
use crate::tree::{Attachment, Tree};
use crate::{Analysis, Options, Parser};

const METHODS: [Method; 5] = [
    Method::Li2014,
    Method::Joty2012,
    Method::Wang2017,
    Method::Sagae2009,
    Method::Morey2018,
];

#[derive(Debug, PartialEq)]
struct AttachedEdu {
    text: String,
    head: Option<usize>,
    relation: Option<String>,
}

fn attached_edus(analysis: &Analysis) -> Vec<AttachedEdu> {
    analysis
        .edus()
        .iter()
        .map(|edu| AttachedEdu {
            text: edu.text.into(),
            head: edu.head,
            relation: edu.relation.map(String::from),
        })
        .collect()
}

/// It trains without syntax, which is predicted one way for training and another for parsing.
fn assert_learns_by_heart(method: Method, settings: Settings) {
    for &algorithm in settings.parsers(method) {
        let mut recipe = recipe(method, settings.clone());
        recipe.output.parser = Some(algorithm);
        let trained = Trained::new(recipe);
        let parser = Parser::load(&trained.folder, &Options::default()).unwrap();
        for gold in &trained.gold {
            let parsed = parser.parse(gold.text()).unwrap();
            assert_eq!(
                attached_edus(&parsed),
                attached_edus(gold),
                "{method} {settings:?} {parser:?}"
            );
        }
    }
}

fn weakly_regularised() -> Settings {
    Settings {
        cost: Some(10.0),
        ..Settings::default()
    }
}

#[test]
fn every_method_learns_a_treebank_by_heart_from_raw_text_to_tree() {
    for method in METHODS {
        assert_learns_by_heart(method, weakly_regularised());
    }
}

#[test]
fn the_papers_variants_learn_a_treebank_by_heart() {
    for version in 1..=3 {
        let simplified = Settings {
            simplified: Some(version),
            ..weakly_regularised()
        };
        assert_learns_by_heart(Method::Wang2017, simplified);
    }

    let perceptron = Settings {
        learner: Learner::Perceptron,
        ..Settings::default()
    };
    assert_learns_by_heart(Method::Li2014, perceptron);

    let one_pass = Settings {
        without: vec![Group::Substructure],
        ..weakly_regularised()
    };
    assert_learns_by_heart(Method::Joty2012, one_pass);

    let n_grams = Settings {
        segmenter: Some(Segmenter::JotyNGrams),
        ..Settings::default()
    };
    assert_learns_by_heart(Method::Sagae2009, n_grams);
}

/// Each word's line of CoNLL-U, without its last column.
fn columns_before_misc(conllu: &str) -> Vec<&str> {
    conllu
        .lines()
        .filter_map(|line| line.rsplit_once('\t'))
        .map(|(columns, _misc)| columns)
        .collect()
}

#[test]
fn the_tagger_and_the_syntactic_parser_learn_their_files() {
    let trained = Trained::new(recipe_with_layout(Method::Sagae2009, Settings::default()));
    let parser = &trained.parsers()[0];
    for gold in &trained.gold {
        if gold.extras.conllu.is_empty() {
            continue;
        }
        let segmented = parser.segment(gold.text()).unwrap();
        let predicted = segmented.write(Format::Conllu).unwrap();
        let path = format!("data/toy/layout/{}.conllu", gold.id());
        let expected = std::fs::read_to_string(path).unwrap();
        assert_eq!(
            columns_before_misc(&predicted),
            columns_before_misc(&expected)
        );
    }
}

/// It has `2 * seed` awkward parts, and ends in an invisible character.
fn awkward_text(seed: u64) -> String {
    const PARTS: [&str; 19] = [
        "the ",
        "When ",
        "but ",
        ", ",
        ". ",
        "\n\n",
        "-\n",
        "ﬁ",
        "e\u{301}",
        "下雨",
        "\u{200b}",
        "\u{ad}",
        "\"",
        "x",
        "👩\u{200d}🔬",
        "\t",
        "İ",
        "\u{301}",
        "-LRB- ",
    ];
    let mut random = Rng::with_seed(seed);
    let mut text = String::new();
    for _ in 0..2 * seed {
        text += PARTS[random.usize(..PARTS.len())];
    }
    text + "\u{200b}"
}

/// Each EDU depends on the one before it, always by the same relation.
fn chain(edus: usize, multinuclear: bool) -> Tree {
    let arcs = (0..edus)
        .map(|edu| {
            Some(Attachment::new(
                edu.checked_sub(1)?,
                "only",
                multinuclear,
                0,
            ))
        })
        .collect();
    Tree::new(arcs).unwrap()
}

fn without_whitespace(text: &str) -> String {
    text.split_whitespace().collect()
}

fn assert_parses_soundly(parser: &Parser, labels: &Labels, method: Method, text: &str) {
    let parsed = parser.parse(text).unwrap();
    let covered: String = parsed.edus().iter().map(|edu| edu.text).collect();
    assert_eq!(without_whitespace(&covered), without_whitespace(text));

    let tree = Tree::new(parsed.tree.as_ref().unwrap().arcs().to_vec()).unwrap();
    assert_eq!(tree.roots().count(), 1);
    for (_, arc) in tree.attached() {
        let label = labels.index(&arc.relation, arc.nucleus);
        assert!(label.is_some(), "{method}");
    }

    let conllu = parsed.write(Format::Conllu).unwrap();
    let read_back = Analysis::read(conllu.as_bytes(), Format::Conllu, &mut Vec::new()).unwrap();
    assert_eq!(read_back[0].edus().len(), tree.len(), "{text:?}");
}

fn assert_parses_any_text(method: Method, change: impl Fn(&mut Tree)) {
    let recipe = recipe_with_layout(method, Settings::default());
    let trained = Trained::with_changed_trees(recipe, change);
    let labels = trained.model().config.labels;
    for parser in trained.parsers() {
        for seed in 0..30 {
            assert_parses_soundly(&parser, &labels, method, &awkward_text(seed));
        }
    }
}

#[test]
fn any_text_gives_a_tree_that_covers_it_and_whose_relations_suit_their_nuclearity() {
    for method in METHODS {
        assert_parses_any_text(method, |_| {});
        // A treebank with a single relation lacks some nuclearities.
        for multinuclear in [false, true] {
            assert_parses_any_text(method, |tree| *tree = chain(tree.len(), multinuclear));
        }
    }
}

#[test]
fn a_book_is_one_tree() {
    for method in METHODS {
        let trained = Trained::new(recipe_with_layout(method, Settings::default()));
        let book = format!("{}\n\n", trained.gold[0].text()).repeat(90);
        let parsed = trained.parsers()[0].parse(&book).unwrap();
        assert!(parsed.edus().len() > MAX_SECTION_EDUS, "{method}");
        assert_eq!(parsed.tree.unwrap().roots().count(), 1, "{method}");
    }
}
