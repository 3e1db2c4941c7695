//! The feature-based methods on the toy treebank.

use fastrand::Rng;

use super::joty::parser::{Chart, links};
use crate::decode::chart::Split;
use crate::decode::sections::Block;
use crate::formats::Format;
use crate::linear::joty::features::Sequence;
use crate::linear::model::LinearModel;
use crate::linear::settings::{Group, Learner, Settings};
use crate::model::folder::ModelFiles;
use crate::model::method::Method;
use crate::nn::backend::Backend;
use crate::text::Document;
use crate::train::corpus::Corpus;
use crate::train::recipe::Recipe;
use crate::tree::Tree;
use crate::{Analysis, Options, Paragraphs, Parser};

const METHODS: [Method; 5] = [
    Method::Li2014,
    Method::Joty2012,
    Method::Wang2017,
    Method::Sagae2009,
    Method::Morey2018,
];

/// Each document comes five times, so that no feature is too rare to keep.
fn trained_by(
    mut recipe: Recipe,
    change: impl Fn(&mut Tree),
) -> (tempfile::TempDir, Vec<Analysis>) {
    recipe.data.train = Some("data/toy/train".into());
    let folder = tempfile::tempdir().unwrap();
    let Corpus {
        train: mut gold,
        map,
        ..
    } = Corpus::read(&recipe.data, &mut |_| {}).unwrap();
    gold.iter_mut()
        .filter_map(|document| document.tree.as_mut())
        .for_each(change);
    let corpus = Corpus {
        train: gold.iter().flat_map(|own| vec![own.clone(); 5]).collect(),
        dev: gold.clone(),
        map,
    };
    crate::train::train(
        &recipe,
        corpus,
        Backend::cpu(None),
        folder.path(),
        crate::hub::silent,
        &mut |_| Ok(()),
    )
    .unwrap();
    (folder, gold)
}

fn trained(
    method: Method,
    linear: Settings,
    change: impl Fn(&mut Tree),
) -> (tempfile::TempDir, Vec<Analysis>) {
    let mut recipe = Recipe {
        method,
        linear,
        ..Recipe::default()
    };
    recipe.data.layout = Some("data/toy/layout".into());
    trained_by(recipe, change)
}

fn parsers(folder: &tempfile::TempDir) -> Vec<Parser> {
    let load = |&algorithm| {
        Parser::load(
            folder,
            &Options {
                algorithm: Some(algorithm),
                ..Options::default()
            },
        )
        .unwrap()
    };
    LinearModel::open(ModelFiles::Folder(folder.path()))
        .unwrap()
        .config
        .parsers
        .keys()
        .map(load)
        .collect()
}

fn arcs(analysis: &Analysis) -> Vec<(String, Option<usize>, Option<String>)> {
    analysis
        .edus()
        .iter()
        .map(|edu| (edu.text.into(), edu.head, edu.relation.map(String::from)))
        .collect()
}

#[test]
fn every_method_learns_a_treebank_by_heart_from_raw_text_to_tree() {
    let firm = Settings {
        cost: Some(10.0),
        ..Settings::default()
    };
    let simplified = [1, 2, 3].map(|own| {
        (
            Method::Wang2017,
            Settings {
                simplified: Some(own),
                ..firm.clone()
            },
        )
    });
    let others = [
        (
            Method::Li2014,
            Settings {
                learner: Learner::Perceptron,
                ..Settings::default()
            },
        ),
        (
            Method::Joty2012,
            Settings {
                without: vec![Group::Substructure],
                ..firm.clone()
            },
        ),
    ];
    for (method, linear) in METHODS
        .map(|method| (method, firm.clone()))
        .into_iter()
        .chain(simplified)
        .chain(others)
    {
        for &parser in linear.parsers(method) {
            // Without syntax, which is predicted one way for training and another for parsing.
            let mut recipe = Recipe {
                method,
                linear: linear.clone(),
                ..Recipe::default()
            };
            recipe.output.parser = Some(parser);
            let (folder, gold) = trained_by(recipe, |_| {});
            let parser = Parser::load(&folder, &Options::default()).unwrap();
            for gold in &gold {
                assert_eq!(
                    arcs(&parser.parse(gold.text()).unwrap()),
                    arcs(gold),
                    "{method} {linear:?} {parser:?}"
                );
            }
        }
    }
}

#[test]
fn the_tagger_and_the_syntactic_parser_learn_their_files() {
    let (folder, gold) = trained(Method::Sagae2009, Settings::default(), |_| {});
    let columns = |conllu: String| {
        let words = conllu.lines().filter(|line| line.contains('\t'));
        words
            .map(|line| line.rsplit_once('\t').unwrap().0.to_owned())
            .collect::<Vec<_>>()
    };
    for gold in gold.iter().filter(|gold| !gold.extras.conllu.is_empty()) {
        let found = parsers(&folder)[0]
            .segment(gold.text())
            .unwrap()
            .write(Format::Conllu)
            .unwrap();
        assert_eq!(
            columns(found),
            columns(
                std::fs::read_to_string(format!("data/toy/layout/{}.conllu", gold.id())).unwrap()
            )
        );
    }
}

#[test]
fn any_text_gives_a_tree_that_covers_it_and_whose_relations_suit_their_nuclearity() {
    let parts = [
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
    for (method, only) in METHODS
        .into_iter()
        .flat_map(|method| [None, Some(false), Some(true)].map(|only| (method, only)))
    {
        let keep = |tree: &mut Tree| {
            let chain = |edu: usize| {
                Some(crate::tree::Attachment::new(
                    edu.checked_sub(1)?,
                    "only",
                    only?,
                    0,
                ))
            };
            *tree = if only.is_some() {
                Tree::new((0..tree.len()).map(chain).collect()).unwrap()
            } else {
                tree.clone()
            };
        };
        let (folder, _) = trained(method, Settings::default(), keep);
        let labels = LinearModel::open(ModelFiles::Folder(folder.path()))
            .unwrap()
            .config
            .labels;
        for (parser, seed) in parsers(&folder)
            .iter()
            .flat_map(|parser| (0..30).map(move |seed| (parser, seed)))
        {
            let mut random = Rng::with_seed(seed);
            let text = (0..2 * seed)
                .map(|_| parts[random.usize(..parts.len())])
                .collect::<String>()
                + "\u{200b}";
            let found = parser.parse(&text).unwrap();
            let letters = |text: &str| text.split_whitespace().collect::<String>();
            assert_eq!(
                found
                    .edus()
                    .iter()
                    .map(|edu| letters(edu.text))
                    .collect::<String>(),
                letters(&text)
            );
            let tree = Tree::new(found.tree.as_ref().unwrap().arcs().to_vec()).unwrap();
            assert_eq!(tree.roots().count(), 1);
            assert!(
                tree.attached()
                    .all(|(_, arc)| labels.index(&arc.relation, arc.nucleus).is_some()),
                "{method}"
            );
            let back = Analysis::read(
                found.write(Format::Conllu).unwrap().as_bytes(),
                Format::Conllu,
                &mut Vec::new(),
            );
            assert_eq!(back.unwrap()[0].edus().len(), tree.len(), "{text:?}");
        }
    }
}

#[test]
fn a_book_is_one_tree() {
    for method in METHODS {
        let (folder, gold) = trained(method, Settings::default(), |_| {});
        let found = parsers(&folder)[0]
            .parse(&format!("{}\n\n", gold[0].text()).repeat(90))
            .unwrap();
        assert!(
            found.edus().len() > crate::parse::sections::MAX_SECTION_EDUS
                && found.tree.unwrap().roots().count() == 1,
            "{method}"
        );
    }
}

#[test]
fn a_charts_posteriors_are_those_of_the_whole_sequences() {
    let (folder, gold) = trained(
        Method::Joty2012,
        Settings {
            cost: Some(1.0),
            ..Settings::default()
        },
        |_| {},
    );
    let model = LinearModel::open(ModelFiles::Folder(folder.path())).unwrap();
    let document = Document::plain(
        &[gold[0].text(), gold[4].text()].join(" "),
        Paragraphs::Auto,
    );
    let (text, table) = (
        model.read(document).unwrap().1.text,
        model.table("relations.within.pass-1").unwrap(),
    );
    let (block, links, m) = (
        Block {
            edges: (0..=6).collect(),
            within_sentence: true,
        },
        links(table),
        table.outcomes.len() - 1,
    );
    let sequence = Sequence {
        text: &text,
        block: &block,
        settings: &model.config.linear,
        roots: None,
    };
    let chart = Chart::new(&sequence, (table, &links));
    let all = (0..7 * 7 * 7).map(|code| Split {
        first: code / 49,
        split: code / 7 % 7,
        end: code % 7,
    });
    for node in all.filter(|node| node.first < node.split && node.split < node.end) {
        let edges: Vec<_> = (0..=node.first)
            .chain([node.split])
            .chain(node.end..=6)
            .collect();
        let gap = |own: &[usize]| {
            links.gap(&table.scores(|features| {
                sequence.gap(
                    features,
                    Split {
                        first: own[0],
                        split: own[1],
                        end: own[2],
                    },
                )
            }))
        };
        let whole = links
            .posteriors(
                &edges.windows(3).map(gap).collect::<Vec<_>>(),
                &mut (vec![0.0; m * m], 0.0),
            )
            .0;
        assert!(
            chart
                .posterior(node)
                .iter()
                .zip(&whole[node.first][m..])
                .all(|(a, b)| (a - b).abs() < 1e-4),
            "{node:?}"
        );
    }
    let best = parsers(&folder)[0].best(&gold[4], 100_000).unwrap();
    assert!(
        (best
            .iter()
            .map(|tree| tree.probability().unwrap())
            .sum::<f64>()
            - 1.0)
            .abs()
            < 1e-3
    );
}
