//! Trains a DCRF for each scope, and then a second pair on the trees that the first pair predicts.

use std::ops::Range;

use fastrand::Rng;

use super::features::{Substructure, Templates, gap_after, gap_before, unit_gap};
use super::parsing::{MAX_BLOCK_UNITS, Pass, PassParser};
use crate::decode::chart::{LabelledSplit, Split};
use crate::decode::sections::blocks;
use crate::linear::learners::crf::{self, State};
use crate::linear::learners::support::Coverage;
use crate::linear::outcomes::joint_label_outcomes;
use crate::linear::scope::Scope;
use crate::linear::settings::Group;
use crate::linear::store::{Case, Cases, Table, Tables, row_counts};
use crate::linear::training_set::{GoldDocument, TrainingSet};
use crate::parse::oracle::{self, GoldChart};

/// Rarer features are dropped. A gap is in several sequences, so this is about two gaps.
const MIN_FEATURE_COUNT: u32 = 5;

/// How many wrong nodes are drawn for each gold one.
const NEGATIVE_SAMPLES: usize = 3;

pub fn train(training_set: &TrainingSet<'_>) -> Tables {
    let mut documents: Vec<ChartedDocument<'_>> = training_set
        .documents
        .iter()
        .map(|&gold| ChartedDocument::new(gold, training_set))
        .collect();
    let mut tables = train_pass(Pass::First, &documents, training_set);
    if training_set.settings.has(Group::Substructure) {
        predict_substructure(&tables, &mut documents, training_set);
        tables.extend(train_pass(Pass::Second, &documents, training_set));
    }
    tables
}

struct ChartedDocument<'a> {
    gold: GoldDocument<'a>,
    charts: Vec<GoldChart>,
    /// `None` until the first pass has parsed it.
    substructure: Option<Substructure>,
}

impl<'a> ChartedDocument<'a> {
    fn new(gold: GoldDocument<'a>, training_set: &TrainingSet<'_>) -> Self {
        let positions = &gold.text.positions;
        Self {
            gold,
            charts: oracle::charts(gold.tree, positions, training_set.labels, MAX_BLOCK_UNITS),
            substructure: None,
        }
    }
}

fn predict_substructure(
    tables: &Tables,
    documents: &mut [ChartedDocument<'_>],
    training_set: &TrainingSet<'_>,
) {
    let first_pass_table = |scope| &tables[&Pass::First.table_name(scope)];
    let parser = PassParser::new(first_pass_table, training_set.settings);
    for document in documents {
        let text = document.gold.text;
        let blocks = blocks(&text.positions, 0..text.edus.len(), MAX_BLOCK_UNITS);
        document.substructure = Some(parser.substructure(text, &blocks, training_set.labels));
    }
}

fn train_pass(
    pass: Pass,
    documents: &[ChartedDocument<'_>],
    training_set: &TrainingSet<'_>,
) -> Tables {
    let mut tables = Tables::new();
    for scope in Scope::ALL {
        let sequences = Sequences::sample(scope, documents, training_set);
        tables.insert(pass.table_name(scope), sequences.fit(training_set));
    }
    tables
}

/// The sequences that one DCRF learns from, with a case for each gap.
struct Sequences {
    relations: usize,
    cases: Cases,
    /// The cases of each sequence.
    ranges: Vec<Range<usize>>,
}

impl Sequences {
    fn sample(
        scope: Scope,
        documents: &[ChartedDocument<'_>],
        training_set: &TrainingSet<'_>,
    ) -> Self {
        let relations = training_set.labels.joint.len();
        let mut sequences = Self {
            relations,
            cases: crf::empty_cases(relations),
            ranges: Vec::new(),
        };
        let mut random = Rng::with_seed(training_set.epochs.seed);
        for document in documents {
            for GoldChart { block, nodes } in &document.charts {
                if Scope::new(block.within_sentence) != scope {
                    continue;
                }
                let templates = Templates {
                    text: document.gold.text,
                    block,
                    settings: training_set.settings,
                    substructure: document.substructure.as_ref(),
                };
                for gaps in sample_block(block.units(), nodes, &mut random) {
                    sequences.push(templates, &gaps, nodes);
                }
            }
        }
        sequences
    }

    /// Connected or not, a gap has the relation of the gold node that splits there.
    fn push(&mut self, templates: Templates<'_>, gaps: &[Split], gold_nodes: &[LabelledSplit]) {
        let start = self.cases.all.len();
        for &gap in gaps {
            let Some(gold) = gold_nodes.iter().find(|gold| gold.node.split == gap.split) else {
                continue;
            };
            let state = State {
                is_connected: gap == gold.node,
                relation: gold.label,
            };
            self.cases.push(state.index(self.relations), |features| {
                templates.describe_gap(features, gap)
            });
        }
        let end = self.cases.all.len();
        if start < end {
            self.ranges.push(start..end);
        }
    }

    fn fit(self, training_set: &TrainingSet<'_>) -> Table {
        let counts = row_counts(self.cases.index.len(), &self.cases.all);
        let link_rows = crf::link_rows(self.relations);
        let cases = self
            .cases
            .with_rows(|row| row < link_rows || counts[row] >= MIN_FEATURE_COUNT);
        let sequences: Vec<&[Case]> = self
            .ranges
            .into_iter()
            .map(|range| &cases.all[range])
            .collect();
        let cost = training_set.settings.cost();
        let coverage = Coverage::of(training_set.settings);
        let rows = cases.index.len();
        let weights = crf::fit(&sequences, rows, self.relations, cost, coverage);

        let mut outcomes = joint_label_outcomes(training_set.labels);
        outcomes.push("connected".into());
        Table::pruned(&cases.index, &weights, outcomes)
    }
}

/// The gaps of a block's sequences: a short one around each gold node and some wrong ones, and then
/// that of the single units.
fn sample_block(units: usize, gold_nodes: &[LabelledSplit], random: &mut Rng) -> Vec<Vec<Split>> {
    let mut nodes = Vec::new();
    for gold in gold_nodes {
        nodes.push(gold.node);
        for _ in 0..NEGATIVE_SAMPLES {
            nodes.push(near_miss(gold.node, units, random));
        }
    }
    // A node over two units is in the sequence of single units already.
    nodes.retain(|node| node.end - node.first > 2);
    nodes.sort_unstable();
    nodes.dedup();

    let mut sequences: Vec<Vec<Split>> = nodes
        .into_iter()
        .map(|node| with_neighbouring_gaps(node, units))
        .collect();
    sequences.push((1..units).map(unit_gap).collect());
    sequences
}

/// A node with the same split, and with its left child, its right child or both drawn at random.
fn near_miss(node: Split, units: usize, random: &mut Rng) -> Split {
    let first = random.usize(..node.split);
    let end = random.usize(node.split + 1..=units);
    match random.usize(..3) {
        0 => Split { first, ..node },
        1 => Split { end, ..node },
        _ => Split { first, end, ..node },
    }
}

/// A node's own gap between those on either side, where the block has them.
fn with_neighbouring_gaps(node: Split, units: usize) -> Vec<Split> {
    let mut gaps = Vec::with_capacity(3);
    if node.first > 0 {
        gaps.push(gap_before(node.first..node.split));
    }
    gaps.push(node);
    if node.end < units {
        gaps.push(gap_after(node.split..node.end));
    }
    gaps
}
