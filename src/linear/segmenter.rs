//! EDU boundaries inside sentences: Joty's bagged logistic regression for his method, and else Sagae's perceptron.

use std::ops::Range;

use rayon::prelude::*;

use crate::error::Result;
use crate::linear::joty::features as joty;
use crate::linear::learners::logistic;
use crate::linear::learners::perceptron::{self, Passes};
use crate::linear::model::LinearModel;
use crate::linear::sagae::features as sagae;
use crate::linear::store::{Cases, Features, Table, no_and_yes};
use crate::linear::syntax::sentences;
use crate::linear::text::{Text, Word};
use crate::model::confidence::{BoundaryDecision, EduProbabilities};
use crate::model::method::Method;
use crate::parse::segmentation::{EduStart, without_wordless_edus};
use crate::text::Document;

const TABLE: &str = "segmenter";
const BAGS: usize = 5;
const COST: f32 = 0.3;

/// Asks `is_boundary` of each place in a sentence where an EDU may start, with a way to describe it.
fn walk(
    (method, words, sentence): (Method, &[Word], Range<usize>),
    mut is_boundary: impl FnMut(usize, &dyn Fn(&mut Features<'_>)) -> bool,
) {
    let mut start = sentence.start;
    for at in sentence.clone().skip(1).filter(|&at| words[at].can_start) {
        let describe = |features: &mut Features<'_>| match method {
            Method::Joty2012 => joty::boundary(features, words, &sentence, at),
            _ => sagae::boundary(features, words, start, at),
        };
        start = if is_boundary(at, &describe) {
            at
        } else {
            start
        };
    }
}

pub fn learn(method: Method, texts: &[Text], passes: Passes) -> (String, Table) {
    let mut cases = Cases::default();
    for (text, edus) in texts.iter().flat_map(|text| {
        text.positions
            .sentences()
            .into_iter()
            .map(move |own| (text, own))
    }) {
        walk(
            (method, &text.words, text.words_of(&edus)),
            |at, describe| {
                let is_boundary = text.edus[edus.clone()]
                    .binary_search_by_key(&at, |edu| edu.words.start)
                    .is_ok();
                cases.push(is_boundary.into(), describe);
                is_boundary
            },
        );
    }
    let cases = cases.pruned();
    let (weights, outcomes) = match method {
        Method::Joty2012 => (
            logistic::bag(&cases, BAGS, COST, passes.seed),
            (1..=BAGS).map(|bag| format!("bag {bag}")).collect(),
        ),
        _ => (
            perceptron::fit(&cases.all, [cases.index.len(), 2], passes),
            no_and_yes(),
        ),
    };
    (TABLE.into(), Table::new(&cases.index, &weights, outcomes))
}

/// Gives EDUs to a document that has its sentences.
pub fn segment(
    model: &LinearModel,
    words: &[Word],
    document: &mut Document,
) -> Result<EduProbabilities> {
    let (table, method) = (model.table(TABLE)?, model.config.method);
    let of_sentence = |sentence: Range<usize>| {
        let mut places = vec![EduStart {
            offset: words[sentence.start].start,
            no_boundary_probability: None,
            starts_sentence: true,
        }];
        walk((method, words, sentence), |at, describe| {
            let doubt = match method {
                Method::Joty2012 => 1.0 - logistic::vote(&table.scores(describe)),
                _ => logistic::sigmoid(-table.margin(describe)),
            };
            places.push(EduStart {
                offset: words[at].start,
                no_boundary_probability: Some(doubt),
                starts_sentence: false,
            });
            doubt < 0.5
        });
        places
    };
    let mut found: Vec<_> = sentences(words, document)
        .into_par_iter()
        .flat_map_iter(of_sentence)
        .collect();
    let doubts: Vec<_> = found
        .iter()
        .map(|place| BoundaryDecision {
            offset: place.offset,
            no_boundary_probability: place.no_boundary_probability.unwrap_or(0.0),
        })
        .collect();
    found.retain(|place| {
        place
            .no_boundary_probability
            .is_none_or(|doubt| doubt < 0.5)
    });
    // What comes before the first word is invisible, and no EDU of its own.
    let starts: Vec<_> = without_wordless_edus(found, &document.text)
        .iter()
        .skip(1)
        .map(|own| own.offset)
        .collect();
    document.edus = Some(document.cut(&starts));
    Ok(EduProbabilities::new(document.edu_ranges(), &doubts))
}
