//! Finds the EDU boundaries inside sentences. Joty's method has his bagged logistic regression, and
//! all the others have Sagae's perceptron.

use std::ops::Range;

use rayon::prelude::*;

use super::learners::epochs::Epochs;
use super::learners::{logistic, perceptron};
use super::model::LinearModel;
use super::store::{Cases, Features, Table, binary_outcomes};
use super::text::Text;
use super::word::Word;
use super::{joty, sagae, syntax};
use crate::error::Result;
use crate::model::confidence::EduProbabilities;
use crate::model::method::Method;
use crate::parse::segmentation::{Boundaries, EduStart, choose_boundaries};
use crate::text::Document;

pub const TABLE: &str = "segmenter";

/// The number of Joty's regressions, and the cost of each.
const BAGS: usize = 5;
const COST: f32 = 0.3;

/// A word at which an EDU may start.
struct Candidate<'a> {
    /// Those of the whole document, which the other fields are indices into.
    words: &'a [Word],
    sentence: &'a Range<usize>,
    /// The first word of the EDU so far.
    edu_start: usize,
    word: usize,
}

#[derive(Clone, Copy)]
enum Segmenter {
    Joty,
    Sagae,
}

impl Segmenter {
    fn of(method: Method) -> Self {
        match method {
            Method::Joty2012 => Self::Joty,
            _ => Self::Sagae,
        }
    }

    fn describe(self, features: &mut Features<'_>, candidate: &Candidate<'_>) {
        let Candidate {
            words,
            sentence,
            edu_start,
            word,
        } = *candidate;
        match self {
            Self::Joty => joty::describe_boundary(features, words, sentence, word),
            Self::Sagae => sagae::describe_boundary(features, words, edu_start, word),
        }
    }

    fn fit(self, cases: &Cases, epochs: Epochs) -> Table {
        match self {
            Self::Joty => {
                let weights = logistic::fit_bagged(cases, BAGS, COST, epochs.seed);
                let outcomes = (1..=BAGS).map(|bag| format!("bag {bag}")).collect();
                Table::pruned(&cases.index, &weights, outcomes)
            }
            Self::Sagae => perceptron::fit_table(cases, binary_outcomes(), epochs),
        }
    }

    fn no_boundary_probability(self, table: &Table, candidate: &Candidate<'_>) -> f32 {
        let describe = |features: &mut Features<'_>| self.describe(features, candidate);
        match self {
            Self::Joty => 1.0 - logistic::bagged_probability(&table.scores(describe)),
            Self::Sagae => logistic::sigmoid(-table.margin(describe)),
        }
    }

    /// The start of a sentence and all its candidates, whether or not they are boundaries.
    fn judge(self, table: &Table, words: &[Word], sentence: &Range<usize>) -> Vec<EduStart> {
        let mut starts = vec![EduStart {
            offset: words[sentence.start].start,
            no_boundary_probability: None,
            starts_sentence: true,
        }];
        walk(words, sentence, |candidate| {
            let probability = self.no_boundary_probability(table, candidate);
            starts.push(EduStart {
                offset: words[candidate.word].start,
                no_boundary_probability: Some(probability),
                starts_sentence: false,
            });
            is_boundary(probability)
        });
        starts
    }
}

fn is_boundary(no_boundary_probability: f32) -> bool {
    no_boundary_probability < 0.5
}

/// Asks `starts_edu` about each candidate in a sentence, from left to right.
fn walk(
    words: &[Word],
    sentence: &Range<usize>,
    mut starts_edu: impl FnMut(&Candidate<'_>) -> bool,
) {
    let mut edu_start = sentence.start;
    for word in sentence.start + 1..sentence.end {
        let candidate = Candidate {
            words,
            sentence,
            edu_start,
            word,
        };
        if words[word].can_start && starts_edu(&candidate) {
            edu_start = word;
        }
    }
}

pub fn train(method: Method, texts: &[Text], epochs: Epochs) -> Table {
    let segmenter = Segmenter::of(method);
    let mut cases = Cases::default();
    for text in texts {
        for sentence in text.positions.sentences() {
            add_cases(segmenter, text, sentence, &mut cases);
        }
    }
    segmenter.fit(&cases.without_singletons(), epochs)
}

/// `sentence` is a range of EDUs.
fn add_cases(segmenter: Segmenter, text: &Text, sentence: Range<usize>, cases: &mut Cases) {
    let sentence_words = text.words_of(&sentence);
    let edus = &text.edus[sentence];
    walk(&text.words, &sentence_words, |candidate| {
        let starts_edu = edus
            .binary_search_by_key(&candidate.word, |edu| edu.words.start)
            .is_ok();
        cases.push(starts_edu.into(), |features| {
            segmenter.describe(features, candidate)
        });
        starts_edu
    });
}

/// Gives EDUs to a document that has its sentences.
pub fn segment(
    model: &LinearModel,
    words: &[Word],
    document: &mut Document,
) -> Result<EduProbabilities> {
    let table = model.table(TABLE)?;
    let segmenter = Segmenter::of(model.config.method);
    let places: Vec<EduStart> = syntax::sentence_ranges(words, document)
        .into_par_iter()
        .flat_map_iter(|sentence| segmenter.judge(table, words, &sentence))
        .collect();
    let Boundaries { starts, decisions } = choose_boundaries(places, document);
    // No cut is made before the first word. What comes before it is invisible, and no EDU.
    let cuts: Vec<usize> = starts.iter().skip(1).map(|start| start.offset).collect();
    document.edus = Some(document.cut(&cuts));
    Ok(EduProbabilities::new(document.edu_ranges(), &decisions))
}
