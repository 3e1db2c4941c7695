//! All metrics together, for one document or summed over many.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use super::aligned::AlignedPair;
use super::averages::AverageF;
use super::calibration::ConfidenceBins;
use super::confusion::ConfusionMatrix;
use super::constituency::{GoldLayout, LevelCounts, NodeSets, ParsevalCounts};
use super::counts::Counts;
use super::dependency::{DependencyCounts, judge_arcs, labelling_confusion, scored_arcs};
use super::nodes::{parseval_nodes, rst_parseval_nodes};
use super::segmentation;
use super::settings::Settings;
use super::signals::SignalCounts;
use crate::error::Result;
use crate::text::Positions;
use crate::tree::{Analysis, Tree};

/// All counts for one document, or summed over many.
#[derive(Clone, Debug, Default)]
pub struct Scores {
    pub segmentation: Counts,
    pub segmentation_within_sentences: Counts,

    /// Original Parseval.
    pub parseval: ParsevalCounts,
    pub rst_parseval: ParsevalCounts,
    pub headed_parseval: ParsevalCounts,
    pub headed_rst_parseval: ParsevalCounts,
    pub sentence_parseval: ParsevalCounts,
    pub sentence_rst_parseval: ParsevalCounts,
    /// Original Parseval at each level of the document.
    pub levels: LevelCounts,
    /// Original Parseval's nodes by gold and predicted relation.
    pub relation_confusion: ConfusionMatrix,
    /// Original Parseval's nodes by gold and predicted nuclearity.
    pub nuclearity_confusion: ConfusionMatrix,

    pub dependency: DependencyCounts,
    /// LAS-R for each relation.
    pub arcs_by_relation: BTreeMap<String, Counts>,
    /// The EDUs with the right head, by gold and predicted relation.
    pub labelling: ConfusionMatrix,
    /// Whether LAS-R counts each predicted EDU as correct. A total leaves it empty.
    pub right_arcs: Vec<bool>,
    /// The predicted EDUs' confidence against their LAS-R.
    pub confidence: ConfidenceBins,

    pub signals: SignalCounts,

    pub documents: DocumentCounts,
}

/// How many of the scored documents are of each kind that a report mentions.
#[derive(Clone, Copy, Debug, Default)]
pub struct DocumentCounts {
    /// Both sides have a tree.
    pub with_trees: usize,
    /// A tree has crossing arcs, which were lifted for the constituency metrics.
    pub lifted: usize,
    /// A tree came without nuclearity or an order of attachment.
    pub unranked: usize,
    /// The texts differ in a few characters.
    pub inexact: usize,
}

/// The trees of an [`AlignedPair`].
#[derive(Clone, Copy)]
struct Trees<'a> {
    gold: &'a Tree,
    predicted: &'a Tree,
}

impl Scores {
    /// Scores one document. If a side has no tree, only segmentation is scored.
    pub fn of(gold: &Analysis, predicted: &Analysis, settings: &Settings) -> Result<Self> {
        let pair = AlignedPair::new(gold, predicted)?;
        let positions = gold.document.positions();
        let mut scores = Self {
            segmentation: segmentation::all_starts(&pair),
            segmentation_within_sentences: segmentation::starts_within_sentences(&pair, &positions),
            ..Self::default()
        };
        scores.documents.inexact = usize::from(pair.is_inexact);

        let (Some(gold_tree), Some(predicted_tree)) = (&gold.tree, &predicted.tree) else {
            return Ok(scores);
        };
        let trees = Trees {
            gold: gold_tree,
            predicted: predicted_tree,
        };
        scores.documents.with_trees = 1;
        scores.documents.unranked = usize::from(gold.extras.unranked || predicted.extras.unranked);
        scores.score_constituents(&pair, trees, &positions, settings);
        scores.score_dependencies(&pair, trees, settings);
        scores.signals = SignalCounts::of(&pair, settings);
        Ok(scores)
    }

    /// Pools the counts of many documents, for micro averages.
    pub fn total<'a>(documents: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut total = Self::default();
        for scores in documents {
            total += scores;
        }
        total
    }

    /// Whether any tree was scored, and not only segmentation.
    pub fn has_trees(&self) -> bool {
        self.documents.with_trees > 0
    }

    /// The relations' LAS-R, averaged.
    pub fn las_average(&self) -> Option<AverageF> {
        AverageF::of(self.arcs_by_relation.values().copied())
    }

    /// The macro-averaged and weight-averaged F-score of Li et al. (2014, table 8).
    pub fn labelling_average(&self) -> Option<AverageF> {
        AverageF::of(self.labelling.counts_by_label().into_values())
    }

    fn score_constituents(
        &mut self,
        pair: &AlignedPair<'_>,
        trees: Trees<'_>,
        positions: &Positions,
        settings: &Settings,
    ) {
        let gold = trees.gold.projective();
        let predicted = trees.predicted.projective();
        self.documents.lifted = usize::from(gold != *trees.gold || predicted != *trees.predicted);

        let gold = settings.constituents(&gold);
        let predicted = settings.constituents(&predicted);
        let original = NodeSets {
            gold: parseval_nodes(&pair.gold, &gold, settings),
            predicted: parseval_nodes(&pair.predicted, &predicted, settings),
        };
        let rst = NodeSets {
            gold: rst_parseval_nodes(&pair.gold, &gold, settings),
            predicted: rst_parseval_nodes(&pair.predicted, &predicted, settings),
        };
        self.parseval = original.counts();
        self.rst_parseval = rst.counts();
        self.headed_parseval = original.headed_counts();
        self.headed_rst_parseval = rst.headed_counts();
        self.relation_confusion = original.confusion(|node| &node.relation);
        self.nuclearity_confusion = original.confusion(|node| &node.nuclearity);

        let layout = GoldLayout {
            gold: &pair.gold,
            positions,
        };
        self.levels = original.counts_by_level(&layout);

        // Joty et al. 2012 score the sentences that are one subtree in gold. RST-Parseval leaves
        // out the root of each, as it does that of a document.
        let sentences = layout.sentences_covered_by(original.gold.iter().chain(&rst.gold));
        self.sentence_parseval = original.counts_where(|node| layout.is_inside(node, &sentences));
        self.sentence_rst_parseval = rst.counts_where(|node| {
            layout.is_inside(node, &sentences) && !layout.covers_whole_sentences(node)
        });
    }

    fn score_dependencies(
        &mut self,
        pair: &AlignedPair<'_>,
        trees: Trees<'_>,
        settings: &Settings,
    ) {
        let gold = scored_arcs(&pair.gold, trees.gold, settings);
        let predicted = scored_arcs(&pair.predicted, trees.predicted, settings);
        self.dependency = DependencyCounts::of(&gold, &predicted);
        self.labelling = labelling_confusion(&gold, &predicted);
        self.right_arcs = judge_arcs(&gold, &predicted);

        for arc in gold {
            self.arcs_by_relation.entry(arc.relation).or_default().gold += 1;
        }
        for (arc, &is_correct) in predicted.into_iter().zip(&self.right_arcs) {
            let counts = self.arcs_by_relation.entry(arc.relation).or_default();
            counts.predicted += 1;
            counts.correct += usize::from(is_correct);
        }

        let confidences = &pair.predicted.analysis.extras.confidence;
        for (&confidence, &is_correct) in confidences.iter().zip(&self.right_arcs) {
            self.confidence.add(confidence, is_correct);
        }
    }
}

impl AddAssign<&Self> for Scores {
    fn add_assign(&mut self, other: &Self) {
        self.segmentation += other.segmentation;
        self.segmentation_within_sentences += other.segmentation_within_sentences;

        self.parseval += other.parseval;
        self.rst_parseval += other.rst_parseval;
        self.headed_parseval += other.headed_parseval;
        self.headed_rst_parseval += other.headed_rst_parseval;
        self.sentence_parseval += other.sentence_parseval;
        self.sentence_rst_parseval += other.sentence_rst_parseval;
        self.levels += other.levels;
        self.relation_confusion += &other.relation_confusion;
        self.nuclearity_confusion += &other.nuclearity_confusion;

        self.dependency += other.dependency;
        for (relation, &counts) in &other.arcs_by_relation {
            *self.arcs_by_relation.entry(relation.clone()).or_default() += counts;
        }
        self.labelling += &other.labelling;
        self.confidence += &other.confidence;

        self.signals += &other.signals;
        self.documents += other.documents;
    }
}

impl AddAssign for DocumentCounts {
    fn add_assign(&mut self, other: Self) {
        self.with_trees += other.with_trees;
        self.lifted += other.lifted;
        self.unranked += other.unranked;
        self.inexact += other.inexact;
    }
}
