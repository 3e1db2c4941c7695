//! The metrics that reports list, in order, with their JSON keys and their titles in tables.

use crate::eval::comparison::Comparison;
use crate::eval::constituency::ParsevalCounts;
use crate::eval::counts::Counts;
use crate::eval::dependency::DependencyCounts;
use crate::eval::scores::Scores;

/// A named part of `Whole`: one metric's counts, or a group of metrics.
pub struct Metric<Whole, Part = Counts> {
    pub key: &'static str,
    pub title: &'static str,
    select: fn(&Whole) -> Part,
}

impl<Whole, Part> Metric<Whole, Part> {
    const fn new(key: &'static str, title: &'static str, select: fn(&Whole) -> Part) -> Self {
        Self { key, title, select }
    }

    pub fn of(&self, whole: &Whole) -> Part {
        (self.select)(whole)
    }
}

pub const SEGMENTATION_METRICS: [Metric<Scores>; 2] = [
    Metric::new("segmentation", "all EDU starts", |scores| {
        scores.segmentation
    }),
    Metric::new(
        "segmentation_within_sentences",
        "within sentences",
        |scores| scores.segmentation_within_sentences,
    ),
];

pub const PARSEVAL_VARIANTS: [Metric<Scores, ParsevalCounts>; 6] = [
    Metric::new("parseval", "Original Parseval", |scores| scores.parseval),
    Metric::new("rst_parseval", "RST-Parseval", |scores| scores.rst_parseval),
    Metric::new("headed_parseval", "Original Parseval, headed", |scores| {
        scores.headed_parseval
    }),
    Metric::new("headed_rst_parseval", "RST-Parseval, headed", |scores| {
        scores.headed_rst_parseval
    }),
    Metric::new(
        "sentence_parseval",
        "Original Parseval, sentence level",
        |scores| scores.sentence_parseval,
    ),
    Metric::new(
        "sentence_rst_parseval",
        "RST-Parseval, sentence level",
        |scores| scores.sentence_rst_parseval,
    ),
];

pub const PARSEVAL_LEVELS: [Metric<Scores, ParsevalCounts>; 3] = [
    Metric::new("within_sentence", "within sentence", |scores| {
        scores.levels.within_sentence
    }),
    Metric::new("across_sentences", "across sentences", |scores| {
        scores.levels.across_sentences
    }),
    Metric::new("across_paragraphs", "across paragraphs", |scores| {
        scores.levels.across_paragraphs
    }),
];

pub const PARSEVAL_METRICS: [Metric<ParsevalCounts>; 4] = [
    Metric::new("span", "S", |parseval| parseval.span),
    Metric::new("nuclearity", "N", |parseval| parseval.nuclearity),
    Metric::new("relation", "R", |parseval| parseval.relation),
    Metric::new("full", "F", |parseval| parseval.full),
];

pub const DEPENDENCY_METRICS: [Metric<DependencyCounts>; 5] = [
    Metric::new("uas", "UAS", |dependency| dependency.uas),
    Metric::new("las_n", "LAS-N", |dependency| dependency.las_nuclearity),
    Metric::new("las_r", "LAS-R", |dependency| dependency.las_relation),
    Metric::new("las_f", "LAS-F", |dependency| dependency.las_full),
    Metric::new("ordered_uas", "order", |dependency| dependency.ordered_uas),
];

const EDUS: Metric<Scores> = Metric::new("segmentation", "EDUs", |scores| scores.segmentation);
const SPAN: Metric<Scores> = Metric::new("span", "S", |scores| scores.parseval.span);
const NUCLEARITY: Metric<Scores> =
    Metric::new("nuclearity", "N", |scores| scores.parseval.nuclearity);
const RELATION: Metric<Scores> = Metric::new("relation", "R", |scores| scores.parseval.relation);
const FULL: Metric<Scores> = Metric::new("full", "F", |scores| scores.parseval.full);
const UAS: Metric<Scores> = Metric::new("uas", "UAS", |scores| scores.dependency.uas);
const LAS: Metric<Scores> = Metric::new("las", "LAS-R", |scores| scores.dependency.las_relation);

/// The metrics that get intervals and significance tests, and on which predictions are compared
/// with each other.
pub fn headline_metrics(comparison: &Comparison) -> &'static [Metric<Scores>] {
    if comparison.has_trees() {
        &[EDUS, SPAN, NUCLEARITY, RELATION, FULL, UAS, LAS]
    } else {
        &[EDUS]
    }
}

/// The headline metrics that get a table of pairwise similarity.
pub fn similarity_metrics(comparison: &Comparison) -> &'static [Metric<Scores>] {
    if comparison.has_trees() {
        &[SPAN, FULL, UAS]
    } else {
        &[EDUS]
    }
}
