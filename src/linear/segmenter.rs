//! Finds the EDU boundaries inside sentences, with Joty's bagged logistic regression or with Sagae's
//! perceptron.

use std::ops::Range;

use rayon::prelude::*;

use super::candidate::Candidate;
use super::joty::{ProductionCounts, Tallies};
use super::learners::epochs::Epochs;
use super::learners::{logistic, perceptron};
use super::model::LinearModel;
use super::settings::Segmenter;
use super::store::{Cases, Features, Table, Tables, binary_outcomes};
use super::text::Text;
use super::word::Word;
use super::{joty, sagae, syntax};
use crate::error::Result;
use crate::model::confidence::EduProbabilities;
use crate::parse::segmentation::{Boundaries, EduStart, choose_boundaries};
use crate::text::Document;

pub const TABLE: &str = "segmenter";

/// Joty's counts of productions.
const PRODUCTIONS_TABLE: &str = "segmenter.productions";

/// The number of Joty's regressions, and the cost of each.
const BAGS: usize = 5;
const COST: f32 = 0.3;

impl Segmenter {
    fn counts_productions(self) -> bool {
        self == Self::Joty
    }

    fn is_bagged(self) -> bool {
        matches!(self, Self::Joty | Self::JotyNGrams)
    }

    /// `tallies` are those of the sentence, or none if it does not count productions.
    fn describe(self, features: &mut Features<'_>, candidate: &Candidate<'_>, tallies: &[Tallies]) {
        match self {
            Self::Joty => joty::describe_boundary(features, candidate, tallies),
            Self::JotyNGrams => joty::describe_boundary_with_n_grams(features, candidate),
            Self::Sagae => sagae::describe_boundary(features, candidate),
            Self::SagaeExtended => sagae::describe_extended_boundary(features, candidate),
        }
    }

    fn fit(self, cases: &Cases, epochs: Epochs) -> Table {
        if !self.is_bagged() {
            return perceptron::fit_table(cases, binary_outcomes(), epochs);
        }
        let weights = logistic::fit_bagged(cases, BAGS, COST, epochs.seed);
        let outcomes = (1..=BAGS).map(|bag| format!("bag {bag}")).collect();
        Table::pruned(&cases.index, &weights, outcomes)
    }
}

/// A segmenter with its tables.
struct TrainedSegmenter<'a> {
    kind: Segmenter,
    weights: &'a Table,
    productions: Option<&'a Table>,
}

impl<'a> TrainedSegmenter<'a> {
    fn of(model: &'a LinearModel) -> Result<Self> {
        let kind = model.config.segmenter();
        let productions = kind
            .counts_productions()
            .then(|| model.table(PRODUCTIONS_TABLE));
        Ok(Self {
            kind,
            weights: model.table(TABLE)?,
            productions: productions.transpose()?,
        })
    }

    fn no_boundary_probability(&self, candidate: &Candidate<'_>, tallies: &[Tallies]) -> f32 {
        let describe =
            |features: &mut Features<'_>| self.kind.describe(features, candidate, tallies);
        if self.kind.is_bagged() {
            1.0 - logistic::bagged_probability(&self.weights.scores(describe))
        } else {
            logistic::sigmoid(-self.weights.margin(describe))
        }
    }

    /// The start of a sentence and all its candidates, whether or not they are boundaries.
    fn judge(&self, words: &[Word], sentence: &Range<usize>) -> Vec<EduStart> {
        let tallies = match self.productions {
            Some(table) => joty::look_up_tallies(table, words, sentence),
            None => Vec::new(),
        };
        let mut starts = vec![EduStart {
            offset: words[sentence.start].start,
            no_boundary_probability: None,
            starts_sentence: true,
        }];
        walk(words, sentence, |candidate| {
            let probability = self.no_boundary_probability(candidate, &tallies);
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

pub fn train(segmenter: Segmenter, texts: &[Text], epochs: Epochs) -> Tables {
    let counts = segmenter
        .counts_productions()
        .then(|| ProductionCounts::new(texts));
    let mut cases = Cases::default();
    for (number, text) in texts.iter().enumerate() {
        let tallies = counts
            .as_ref()
            .map(|counts| counts.held_out_tallies(number, text.words.len()));
        add_cases(segmenter, text, tallies.as_deref(), &mut cases);
    }

    let mut tables = Tables::new();
    if let Some(counts) = counts {
        tables.insert(PRODUCTIONS_TABLE.into(), counts.table());
    }
    tables.insert(
        TABLE.into(),
        segmenter.fit(&cases.without_singletons(), epochs),
    );
    tables
}

/// `tallies` are those of the whole text.
fn add_cases(segmenter: Segmenter, text: &Text, tallies: Option<&[Tallies]>, cases: &mut Cases) {
    for edus in text.positions.sentences() {
        let sentence = text.words_of(&edus);
        let tallies = tallies.map(|tallies| &tallies[sentence.clone()]);
        walk(&text.words, &sentence, |candidate| {
            let starts_edu = text.starts_edu(candidate.word);
            cases.push(starts_edu.into(), |features| {
                segmenter.describe(features, candidate, tallies.unwrap_or_default())
            });
            starts_edu
        });
    }
}

/// Gives EDUs to a document that has its sentences.
pub fn segment(
    model: &LinearModel,
    words: &[Word],
    document: &mut Document,
) -> Result<EduProbabilities> {
    let segmenter = TrainedSegmenter::of(model)?;
    let places: Vec<EduStart> = syntax::sentence_ranges(words, document)
        .into_par_iter()
        .flat_map_iter(|sentence| segmenter.judge(words, &sentence))
        .collect();
    let Boundaries { starts, decisions } = choose_boundaries(places, document);
    // No cut is made before the first word. What comes before it is invisible, and no EDU.
    let cuts: Vec<usize> = starts.iter().skip(1).map(|start| start.offset).collect();
    document.edus = Some(document.cut(&cuts));
    Ok(EduProbabilities::new(document.edu_ranges(), &decisions))
}
