//! The chart's shortcut against the DCRF on whole sequences, and the counts of productions.

use super::chart::{Chart, Dcrf};
use super::features::Templates;
use super::frequencies::{ProductionCounts, look_up_tallies};
use crate::Paragraphs;
use crate::decode::chart::Split;
use crate::decode::sections::Block;
use crate::linear::settings::Settings;
use crate::linear::tests::helpers::{Trained, recipe_with_layout};
use crate::model::method::Method;
use crate::text::Document;

const UNITS: usize = 6;

fn trained() -> Trained {
    let settings = Settings {
        cost: Some(1.0),
        ..Settings::default()
    };
    Trained::new(recipe_with_layout(Method::Joty2012, settings))
}

fn all_nodes() -> Vec<Split> {
    let mut nodes = Vec::new();
    for first in 0..UNITS {
        for split in first + 1..UNITS {
            nodes.extend((split + 1..=UNITS).map(|end| Split { first, split, end }));
        }
    }
    nodes
}

/// By forward-backward over the sequence in which only the node's children are longer than a unit.
fn posterior_in_whole_sequence(templates: Templates<'_>, dcrf: &Dcrf<'_>, node: Split) -> Vec<f32> {
    let mut edges: Vec<usize> = (0..=node.first).collect();
    edges.push(node.split);
    edges.extend(node.end..=UNITS);

    let mut gaps = Vec::new();
    for &[first, split, end] in edges.array_windows() {
        let gap = Split { first, split, end };
        let scores = dcrf
            .table
            .scores(|features| templates.describe_gap(features, gap));
        gaps.push(dcrf.links.gap_potentials(&scores));
    }
    let relations = dcrf.table.outcomes.len() - 1;
    dcrf.links.marginals(&gaps)[node.first][relations..].to_vec()
}

#[test]
fn a_charts_posteriors_are_those_of_the_whole_sequences() {
    let trained = trained();
    let model = trained.model();
    let joined = [trained.gold[0].text(), trained.gold[4].text()].join(" ");
    let analysed = model
        .analyse(Document::plain(&joined, Paragraphs::Auto))
        .unwrap();
    let block = Block {
        edges: (0..=UNITS).collect(),
        within_sentence: true,
    };
    let templates = Templates {
        text: &analysed.tree_builder.text,
        block: &block,
        settings: &model.config.linear,
        substructure: None,
    };
    let dcrf = Dcrf::new(model.table("relations.within.pass-1").unwrap());
    let chart = Chart::new(templates, &dcrf);

    for node in all_nodes() {
        let expected = posterior_in_whole_sequence(templates, &dcrf, node);
        for (actual, expected) in chart.posterior(node).into_iter().zip(expected) {
            assert!((actual - expected).abs() < 1e-4, "{node:?}");
        }
    }
}

#[test]
fn the_probabilities_of_all_trees_sum_to_one() {
    let trained = trained();
    let trees = trained.parsers()[0]
        .best(&trained.gold[4], 100_000)
        .unwrap();
    let total: f64 = trees.iter().map(|tree| tree.probability().unwrap()).sum();
    assert!((total - 1.0).abs() < 1e-3);
}

#[test]
fn a_training_text_gets_the_tallies_that_it_would_get_as_a_new_text() {
    let trained = trained();
    let model = trained.model();
    let text = |document: usize| {
        let analysed = model.analyse(trained.gold[document].document.clone());
        analysed.unwrap().tree_builder.text
    };
    // With each of the others twice, none of their productions is too rare to be stored.
    let texts = [0, 1, 1, 4, 4].map(text);
    let first = &texts[0];
    let held_out = ProductionCounts::new(&texts).held_out_tallies(0, first.words.len());

    let table = ProductionCounts::new(&texts[1..]).table();
    let mut looked_up = Vec::new();
    for edus in first.positions.sentences() {
        looked_up.extend(look_up_tallies(
            &table,
            &first.words,
            &first.words_of(&edus),
        ));
    }
    assert_eq!(held_out, looked_up);
    assert!(
        held_out
            .iter()
            .flatten()
            .any(|&[_, boundaries]| boundaries > 0)
    );
}
