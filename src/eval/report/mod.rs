//! A comparison as tables or as JSON. Both name their settings, so that a figure cannot be misquoted.

pub mod html;
pub mod json;
mod table;
pub mod text;

use super::pairing::Outcome;
use super::{Counts, Family, Scores};

type Pick = fn(&Scores) -> Counts;

/// A JSON key, a title, and where its counts are.
type Row<T> = (&'static str, &'static str, fn(&Scores) -> T);

const FAMILIES: [Row<Family<4>>; 6] = [
    ("parseval", "Original Parseval", |scores| scores.parseval),
    ("rst_parseval", "RST-Parseval", |scores| scores.rst_parseval),
    ("headed_parseval", "Original Parseval, headed", |scores| {
        scores.headed_parseval
    }),
    ("headed_rst_parseval", "RST-Parseval, headed", |scores| {
        scores.headed_rst_parseval
    }),
    (
        "sentence_parseval",
        "Original Parseval, sentence level",
        |scores| scores.sentence_parseval,
    ),
    (
        "sentence_rst_parseval",
        "RST-Parseval, sentence level",
        |scores| scores.sentence_rst_parseval,
    ),
];

const SEGMENTATIONS: [Row<Counts>; 2] = [
    ("segmentation", "all EDU starts", |scores| {
        scores.segmentation
    }),
    (
        "segmentation_within_sentences",
        "within sentences",
        |scores| scores.segmentation_within_sentences,
    ),
];

const LEVELS: [&str; 3] = ["within_sentence", "across_sentences", "across_paragraphs"];

/// The figures that get intervals and significance tests, and that predictions are compared with each other on.
const HEADLINES: [Row<Counts>; 7] = [
    ("segmentation", "EDUs", |scores| scores.segmentation),
    ("span", "S", |scores| scores.parseval.0[0]),
    ("nuclearity", "N", |scores| scores.parseval.0[1]),
    ("relation", "R", |scores| scores.parseval.0[2]),
    ("full", "F", |scores| scores.parseval.0[3]),
    ("uas", "UAS", |scores| scores.dependency.0[0]),
    ("las", "LAS-R", |scores| scores.dependency.0[2]),
];

impl Outcome {
    fn each(&self, pick: impl Fn(&Scores) -> Counts) -> Vec<Counts> {
        self.documents.iter().map(pick).collect()
    }
}

impl super::pairing::Comparison {
    fn headlines(&self) -> &'static [Row<Counts>] {
        &HEADLINES[..if self.outcomes.iter().any(|outcome| outcome.total.trees > 0) {
            HEADLINES.len()
        } else {
            1
        }]
    }

    fn binarisation(&self) -> &'static str {
        match self.settings.binarise {
            Some(crate::tree::Side::Left) => "left",
            Some(crate::tree::Side::Right) => "right",
            None => "none",
        }
    }
}
