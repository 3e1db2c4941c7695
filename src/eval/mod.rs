//! Scores a prediction against gold. `docs/evaluation.md` defines each metric.

mod constituency;
mod counts;
mod dependency;
pub mod pairing;
pub mod report;
pub mod statistics;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use counts::{Counts, Family};

use crate::error::Result;
use crate::render::diagram::Mark;
use crate::text::Level;
use crate::text::align::Alignment;
use crate::tree::relations::RelationMap;
use crate::tree::{Analysis, Constituents, DependencyScheme, Side, Tree};

#[derive(Clone, Debug)]
pub struct Settings {
    /// `None` compares labels as they are written.
    pub map: Option<RelationMap>,
    pub heads: DependencyScheme,
    /// `None` scores flat nodes as they are.
    pub binarise: Option<Side>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            map: None,
            heads: DependencyScheme::Tree,
            binarise: Some(Side::Right),
        }
    }
}

impl Settings {
    /// The constituents that are scored, from a projective tree.
    fn constituents(&self, tree: &Tree) -> Constituents {
        self.binarise.map_or_else(
            || tree.constituents(),
            |side| tree.binarised(side).constituents(),
        )
    }

    /// The dependencies that are scored. They are the same whether or not the file was binarised.
    pub fn dependencies(&self, tree: &Tree) -> Tree {
        tree.binarised(Side::Right)
            .flattened()
            .with_scheme(self.heads)
    }
}

/// How [`evaluate`] compares. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scoring {
    /// Compare labels as they are written, instead of by the classes of the built-in map that fits gold.
    pub fine_labels: bool,
    /// Derive dependencies with each nucleus on the one before, instead of on the first.
    pub chain: bool,
}

/// Scores pairs of a gold and a predicted analysis, and returns the JSON object of `rhetor eval --json`.
pub fn evaluate(pairs: Vec<(Analysis, Analysis)>, scoring: &Scoring) -> Result<String> {
    let (gold, predicted): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
    let numbered = |name: &str, mut side: Vec<Analysis>| {
        side.iter_mut()
            .enumerate()
            .for_each(|(index, analysis)| analysis.set_id(format!("pair {}", index + 1)));
        pairing::Collection::new(name.into(), side)
    };
    let (gold, predicted) = (numbered("gold", gold)?, numbered("predicted", predicted)?);
    let map = RelationMap::detect(&gold.labels()).filter(|_| !scoring.fine_labels);
    let settings = Settings {
        map,
        heads: if scoring.chain {
            DependencyScheme::Chain
        } else {
            DependencyScheme::Tree
        },
        ..Settings::default()
    };
    let mut comparison = pairing::compare(&gold, &[predicted], settings)?;
    comparison.failed.pop().map_or_else(
        || Ok(report::json::write(&comparison)),
        |failure| Err(failure.1),
    )
}

/// All counts for one document, or summed over many.
#[derive(Clone, Debug, Default)]
pub struct Scores {
    pub segmentation: Counts,
    pub segmentation_within_sentences: Counts,
    /// Span, nuclearity, relation and full.
    pub parseval: Family<4>,
    pub rst_parseval: Family<4>,
    pub headed_parseval: Family<4>,
    pub headed_rst_parseval: Family<4>,
    pub sentence_parseval: Family<4>,
    pub sentence_rst_parseval: Family<4>,
    /// Parseval for nodes at each level: within a sentence, across sentences, across paragraphs.
    pub levels: [Family<4>; 3],
    /// UAS, LAS-N, LAS-R, LAS-F and order-aware UAS.
    pub dependency: Family<5>,
    /// LAS-R for each relation.
    pub arcs_by_relation: BTreeMap<String, Counts>,
    /// Whether LAS-R counts each predicted EDU as right. A total leaves it empty.
    pub right_arcs: Vec<bool>,
    /// For each tenth of the range of confidence: the EDUs in it, and their summed confidence less the right ones.
    pub calibration: [(usize, f64); 10],
    /// Parseval nodes by gold and predicted relation; `None` where that side has no node with the span.
    pub confusion: BTreeMap<(Option<String>, Option<String>), usize>,
    /// Nodes with the same span by gold and predicted nuclearity.
    pub nuclearities: BTreeMap<(Option<String>, Option<String>), usize>,
    /// How many documents have a tree on both sides; a non-projective one; no ranks; and slightly different text.
    pub trees: usize,
    pub lifted: usize,
    pub unranked: usize,
    pub inexact: usize,
}

/// One side of a comparison, with its EDUs placed in the gold text.
struct View<'a> {
    analysis: &'a Analysis,
    /// Where each EDU starts, and then the end of the text.
    edges: Vec<usize>,
}

impl View<'_> {
    fn span(&self, first: usize, last: usize) -> (usize, usize) {
        (self.edges[first], self.edges[last + 1])
    }
}

/// Both sides, and how many characters differ between their texts.
fn views<'a>(gold: &'a Analysis, predicted: &'a Analysis) -> Result<([View<'a>; 2], usize)> {
    let alignment = Alignment::new(predicted.text(), gold.text())?;
    let view = |analysis: &'a Analysis, place: &dyn Fn(usize) -> usize| {
        let starts = analysis
            .document
            .edu_ranges()
            .iter()
            .map(|edu| place(edu.start));
        View {
            analysis,
            edges: starts.chain([gold.text().len()]).collect(),
        }
    };
    Ok((
        [
            view(gold, &|start| start),
            view(predicted, &|start| alignment.start(start)),
        ],
        alignment.differences,
    ))
}

/// The gold and the predicted tree as Parseval sees them, and how each node differs; nothing if a side has no tree.
pub fn differences(
    gold: &Analysis,
    predicted: &Analysis,
    settings: &Settings,
) -> Result<Vec<(Constituents, Vec<Mark>)>> {
    let (views, trees) = (
        views(gold, predicted)?.0,
        gold.tree.as_ref().zip(predicted.tree.as_ref()),
    );
    Ok(trees.map_or_else(Vec::new, |trees| {
        constituency::marks(&views, trees.into(), settings)
    }))
}

impl Scores {
    pub fn of(gold: &Analysis, predicted: &Analysis, settings: &Settings) -> Result<Self> {
        let (views, differences) = views(gold, predicted)?;
        let positions = gold.document.positions();
        let sentences: Vec<usize> = positions
            .starts(Level::AcrossSentences)
            .map(|edu| views[0].edges[edu])
            .collect();
        let [all, inside] = [false, true].map(|inside_only| {
            let starts = |view: &View<'_>| {
                view.edges[..view.edges.len() - 1]
                    .iter()
                    .copied()
                    .filter(|start| !inside_only || sentences.binary_search(start).is_err())
                    .collect::<Vec<_>>()
            };
            Counts::of(starts(&views[0]), starts(&views[1]))
        });
        let mut scores = Self {
            segmentation: all,
            segmentation_within_sentences: inside,
            inexact: (differences > 0).into(),
            ..Self::default()
        };
        if let (Some(gold_tree), Some(predicted_tree)) = (&gold.tree, &predicted.tree) {
            (scores.trees, scores.unranked) = (
                1,
                (gold.extras.unranked || predicted.extras.unranked).into(),
            );
            constituency::score(
                &views,
                [gold_tree, predicted_tree],
                &positions,
                settings,
                &mut scores,
            );
            dependency::score(&views, [gold_tree, predicted_tree], settings, &mut scores);
        }
        Ok(scores)
    }

    pub fn total<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut sum = Self::default();
        for one in all {
            sum.segmentation += one.segmentation;
            sum.segmentation_within_sentences += one.segmentation_within_sentences;
            sum.parseval += one.parseval;
            sum.rst_parseval += one.rst_parseval;
            sum.headed_parseval += one.headed_parseval;
            sum.headed_rst_parseval += one.headed_rst_parseval;
            sum.sentence_parseval += one.sentence_parseval;
            sum.sentence_rst_parseval += one.sentence_rst_parseval;
            sum.levels
                .iter_mut()
                .zip(one.levels)
                .for_each(|(sum, level)| *sum += level);
            sum.dependency += one.dependency;
            for (sum, cells) in [
                (&mut sum.confusion, &one.confusion),
                (&mut sum.nuclearities, &one.nuclearities),
            ] {
                cells
                    .iter()
                    .for_each(|(cell, count)| *sum.entry(cell.clone()).or_default() += count);
            }
            one.arcs_by_relation.iter().for_each(|(name, &counts)| {
                *sum.arcs_by_relation.entry(name.clone()).or_default() += counts
            });
            sum.calibration
                .iter_mut()
                .zip(one.calibration)
                .for_each(|(sum, bin)| *sum = (sum.0 + bin.0, sum.1 + bin.1));
            sum.trees += one.trees;
            sum.lifted += one.lifted;
            sum.unranked += one.unranked;
            sum.inexact += one.inexact;
        }
        sum
    }

    /// The mean of the gold relations' F1 on labelled arcs: plain, and weighted by their frequency (Li et al. 2014).
    pub fn average_f(&self) -> [f64; 2] {
        let relations = || {
            self.arcs_by_relation
                .values()
                .filter(|counts| counts.gold > 0)
        };
        [|_| 1.0, |gold| gold as f64].map(|weight: fn(usize) -> f64| {
            let total: f64 = relations().map(|counts| weight(counts.gold)).sum();
            relations()
                .map(|counts| weight(counts.gold) * counts.f1() / total)
                .sum()
        })
    }

    /// How far confidence is from the share of right attachments, over ten equal bins. `None` without confidences.
    pub fn calibration_error(&self) -> Option<f64> {
        let edus: usize = self.calibration.iter().map(|bin| bin.0).sum();
        (edus > 0)
            .then(|| self.calibration.iter().map(|bin| bin.1.abs()).sum::<f64>() / edus as f64)
    }

    /// Parseval's relation counts for each relation.
    pub fn by_relation(&self) -> BTreeMap<&str, Counts> {
        let mut all: BTreeMap<&str, Counts> = BTreeMap::new();
        for ((gold, predicted), &count) in &self.confusion {
            if let Some(relation) = gold {
                *all.entry(relation).or_default() += Counts {
                    correct: if gold == predicted { count } else { 0 },
                    gold: count,
                    predicted: 0,
                };
            }
            if let Some(relation) = predicted {
                all.entry(relation).or_default().predicted += count;
            }
        }
        all
    }
}
