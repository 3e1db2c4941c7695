//! Joty et al. 2012: CKY over the dynamic CRF's posteriors, in each sentence and then over sentences, twice over.
//!
//! A node's posterior is taken in the sequence where its two children are spans and all other units stand alone.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;

use super::features::{Roots, Sequence};
use crate::decode::chart::{self, LabelledSplit, Split, cell};
use crate::decode::k_best::{self, Scorer};
use crate::decode::probability::finite_log;
use crate::decode::sections::{Block, blocks};
use crate::error::Result;
use crate::linear::learners::crf::{self, Direction, Links, potentials, rescale, times};
use crate::linear::model::LinearModel;
use crate::linear::settings::{Group, Settings};
use crate::linear::store::{Case, Cases, Table};
use crate::linear::syntax::Tables;
use crate::linear::templates;
use crate::linear::text::Text;
use crate::linear::training_set::Course;
use crate::model::labels::{JointLabel, Labels};
use crate::parse::chart::{
    ChartOptions, RankedTree, TreeDistribution, block_trees, document_trees,
};
use crate::parse::oracle::{self, GoldChart};

/// The most units in one chart.
const MOST_UNITS: usize = 30;
const COST: f32 = 0.1;
/// A gap is in several sequences, so this keeps the features of about two gaps.
const LEAST_COUNT: u32 = 5;
/// How many wrong nodes are drawn for each right one.
const WRONG_NODES: usize = 3;

fn name(within_sentence: bool, is_second: bool) -> String {
    format!(
        "relations.{}.pass-{}",
        if within_sentence { "within" } else { "between" },
        1 + u8::from(is_second)
    )
}

/// The gaps before and after a node's own, where the sequence has them.
fn neighbours(Split { first, split, end }: Split, units: usize) -> [Option<Split>; 2] {
    let before = first.checked_sub(1).map(|unit| Split {
        first: unit,
        split: first,
        end: split,
    });
    [
        before,
        (end < units).then_some(Split {
            first: split,
            split: end,
            end: end + 1,
        }),
    ]
}

fn lowest(split: usize) -> Split {
    Split {
        first: split - 1,
        split,
        end: split + 1,
    }
}

pub struct Chart<'a> {
    sequence: &'a Sequence<'a>,
    table: &'a Table,
    /// For each span, as a left and as a right child: its potentials times the message from beyond it.
    sides: Vec<[Vec<f32>; 2]>,
    /// The potentials of the pairs' features, which few nodes differ in.
    pairs: RefCell<HashMap<Vec<u32>, Vec<f32>>>,
}

impl<'a> Chart<'a> {
    pub fn new(sequence: &'a Sequence<'a>, (table, links): (&'a Table, &Links)) -> Self {
        let units = sequence.block.units();
        let spans = (1..=units).flat_map(|end| (0..end).map(move |first| first..end));
        let score = |units: Range<usize>| {
            [false, true].map(|is_right| {
                table.scores(|features| sequence.span(features, units.clone(), is_right))
            })
        };
        let scores: Vec<_> = spans.clone().map(score).collect();
        let gap = |node: Split| {
            let (mut own, [_, left, right]) = (
                table.scores(|features| sequence.pair(features, node)),
                node.cells(),
            );
            own.iter_mut()
                .zip(&scores[left][0])
                .zip(&scores[right][1])
                .for_each(|((own, a), b)| *own += a + b);
            links.gap(&own)
        };
        let gaps: Vec<_> = (1..units).map(|split| gap(lowest(split))).collect();
        let before = links.sweep(gaps.iter(), Direction::Forward).0;
        let after = links.sweep(gaps.iter().rev(), Direction::Backward).0;
        let sides = |(Range { start: first, end }, scores): (Range<usize>, &[Vec<f32>; 2])| {
            let [left, right] = scores.each_ref().map(|scores| potentials(scores));
            let left = times(&left, &links.together);
            // A span at one end has nothing beyond it there, and is no child on the other side.
            if first == 0 || end == units {
                return [left, right];
            }
            let hear = |own: &[f32], beyond: &[f32], node: Split, direction| {
                let mut belief = times(beyond, &gap(node));
                rescale(&mut belief);
                times(own, &links.pass(&belief, direction))
            };
            [
                hear(
                    &left,
                    &before[first - 1],
                    Split {
                        first: first - 1,
                        split: first,
                        end,
                    },
                    Direction::Forward,
                ),
                hear(
                    &right,
                    &after[units - 1 - end],
                    Split {
                        first,
                        split: end,
                        end: end + 1,
                    },
                    Direction::Backward,
                ),
            ]
        };
        Self {
            sequence,
            table,
            sides: spans.zip(&scores).map(sides).collect(),
            pairs: RefCell::default(),
        }
    }

    /// For each relation, the posterior that it connects the node's children.
    pub fn posterior(&self, node: Split) -> Vec<f32> {
        let (rows, mut pairs) = (
            self.table
                .index
                .find(|features| self.sequence.pair(features, node)),
            self.pairs.borrow_mut(),
        );
        let pair = pairs
            .entry(rows)
            .or_insert_with_key(|rows| potentials(&self.table.weights.scores(rows)));
        let [left, right] = [
            &self.sides[cell(node.first, node.split)][0],
            &self.sides[cell(node.split, node.end)][1],
        ];
        let mut posterior: Vec<_> = left
            .iter()
            .zip(right)
            .zip(pair)
            .map(|((a, b), c)| a * b * *c)
            .collect();
        rescale(&mut posterior);
        posterior.drain(..posterior.len() / 2);
        posterior
    }
}

impl TreeDistribution for Chart<'_> {
    fn marginals(&self, visit: impl FnMut(Split, f32)) -> f64 {
        let connected = |node| finite_log(self.posterior(node).iter().sum());
        chart::marginals(self.sequence.block.units(), connected, visit)
    }

    fn label_posterior(&self, node: Split) -> Vec<f32> {
        let mut posterior = self.posterior(node);
        rescale(&mut posterior);
        posterior
    }
}

impl Scorer for Chart<'_> {
    fn label_scores(&self, node: Split) -> Vec<f32> {
        self.posterior(node).into_iter().map(finite_log).collect()
    }

    fn best_score(&self, node: Split) -> f32 {
        finite_log(self.posterior(node).into_iter().fold(0.0, f32::max))
    }
}

pub fn links(table: &Table) -> Links {
    Links::new(table.outcomes.len() - 1, |row| {
        table.scores(|features| crf::link(features, row))
    })
}

/// One pass's tables, for sentences and for what is above them.
struct Pass<'a>([(&'a Table, Links); 2], &'a Settings);

impl<'a> Pass<'a> {
    fn new(tables: [&'a Table; 2], settings: &'a Settings) -> Self {
        Self(tables.map(|table| (table, links(table))), settings)
    }

    fn charts<T: Send>(
        &self,
        (text, blocks, roots): (&Text, &[Block], Option<&Roots>),
        work: impl Fn(&Block, &Chart<'_>) -> T + Sync,
    ) -> Vec<T> {
        let one = |block: &Block| {
            let (table, links) = &self.0[usize::from(!block.within_sentence)];
            work(
                block,
                &Chart::new(
                    &Sequence {
                        text,
                        block,
                        settings: self.1,
                        roots,
                    },
                    (table, links),
                ),
            )
        };
        blocks.par_iter().map(one).collect()
    }

    fn roots(&self, text: &Text, blocks: &[Block], labels: &Labels) -> Roots {
        let nodes = self.charts((text, blocks, None), |block, chart| {
            let root = |LabelledSplit { node, label }| {
                let JointLabel { nuclearity, label } = labels.joint[label];
                let name = format!(
                    "{} {}",
                    templates::nuclearity(Some(nuclearity)),
                    labels.all[label].name
                );
                (block.edus(node.first..node.end), name.as_str().into())
            };
            k_best::trees(block.units(), 1, chart)
                .into_iter()
                .flat_map(|tree| tree.nodes)
                .map(root)
                .collect::<Vec<_>>()
        });
        nodes.into_iter().flatten().collect()
    }
}

/// A block's sequences: that of its units, and for each right node and some wrong ones, its gap and those beside it.
fn sequences(units: usize, gold: &[LabelledSplit], random: &mut fastrand::Rng) -> Vec<Vec<Split>> {
    let mut nodes: Vec<_> = gold.iter().map(|node| node.node).collect();
    for node in gold
        .iter()
        .flat_map(|node| std::iter::repeat_n(node.node, WRONG_NODES))
    {
        // A near miss keeps one child of the right node at this gap.
        let (first, end) = (
            random.usize(..node.split),
            random.usize(node.split + 1..=units),
        );
        let wrong = [
            Split { first, ..node },
            Split { end, ..node },
            Split { first, end, ..node },
        ][random.usize(..3)];
        nodes.push(wrong);
    }
    nodes.retain(|node| node.end - node.first > 2);
    nodes.sort_unstable();
    nodes.dedup();
    let window = |node: Split| {
        let [before, after] = neighbours(node, units);
        before.into_iter().chain([node]).chain(after).collect()
    };
    nodes
        .into_iter()
        .map(window)
        .chain([(1..units).map(lowest).collect()])
        .collect()
}

pub fn learn(course: &Course<'_>) -> Tables {
    let (
        &Course {
            labels, settings, ..
        },
        m,
    ) = (course, course.labels.joint.len());
    let gold: Vec<_> = course
        .lessons
        .iter()
        .map(|(text, tree)| oracle::charts(tree, &text.positions, labels, MOST_UNITS))
        .collect();
    let fit = |within_sentence: bool, roots: &[Roots]| {
        let (mut cases, mut lengths, mut random) = (
            crf::cases(m),
            Vec::new(),
            fastrand::Rng::with_seed(course.passes.seed),
        );
        for (number, (&(text, _), charts)) in course.lessons.iter().zip(&gold).enumerate() {
            for GoldChart { block, nodes } in charts
                .iter()
                .filter(|chart| chart.block.within_sentence == within_sentence)
            {
                let sequence = Sequence {
                    text,
                    block,
                    settings,
                    roots: roots.get(number),
                };
                for gaps in sequences(block.units(), nodes, &mut random) {
                    let before = cases.all.len();
                    // Connected or not, a gap has the relation of the right node that splits there.
                    for (&gap, right) in gaps.iter().flat_map(|gap| {
                        nodes
                            .iter()
                            .filter(|own| own.node.split == gap.split)
                            .map(move |own| (gap, own))
                    }) {
                        cases.push(
                            usize::from(gap == right.node) * m + right.label,
                            |features| sequence.gap(features, gap),
                        );
                    }
                    lengths.push(before..cases.all.len());
                }
            }
        }
        let counts = Cases::counts(cases.index.len(), &cases.all);
        let cases = cases.only(|row| row < m + 2 || counts[row] >= LEAST_COUNT);
        let sequences: Vec<&[Case]> = lengths
            .into_iter()
            .filter(|own| !own.is_empty())
            .map(|own| &cases.all[own])
            .collect();
        let weights = crf::fit(
            &sequences,
            [cases.index.len(), m],
            settings.cost.unwrap_or(COST),
        );
        let outcomes = course
            .joint_relations()
            .into_iter()
            .chain(["connected".into()])
            .collect();
        (
            name(within_sentence, !roots.is_empty()),
            Table::new(&cases.index, &weights, outcomes),
        )
    };
    let first = [true, false].map(|within_sentence| fit(within_sentence, &[]));
    let mut tables = Tables::new();
    if settings.has(Group::Substructure) {
        let pass = Pass::new(first.each_ref().map(|table| &table.1), settings);
        let roots = |(text, _): &(&Text, _)| {
            pass.roots(
                text,
                &blocks(&text.positions, 0..text.edus.len(), MOST_UNITS),
                labels,
            )
        };
        let roots: Vec<_> = course.lessons.iter().map(roots).collect();
        tables.extend([true, false].map(|within_sentence| fit(within_sentence, &roots)));
    }
    tables.extend(first);
    tables
}

/// At least one tree. With `sentences`, nothing is built above them.
pub fn best(model: &LinearModel, text: &Text, options: ChartOptions) -> Result<Vec<RankedTree>> {
    let (labels, settings) = (&model.config.labels, &model.config.linear);
    let pass = |is_second| {
        Ok::<_, crate::Error>(Pass::new(
            [
                model.table(&name(true, is_second))?,
                model.table(&name(false, is_second))?,
            ],
            settings,
        ))
    };
    let blocks = options.blocks(&text.positions, MOST_UNITS);
    let roots = settings
        .has(Group::Substructure)
        .then(|| pass(false))
        .transpose()?
        .map(|own| own.roots(text, &blocks, labels));
    crate::interrupt::check()?;
    let found = pass(roots.is_some())?.charts((text, &blocks, roots.as_ref()), |block, chart| {
        block_trees(block, chart, labels, options.count)
    });
    Ok(document_trees(
        text.edus.len(),
        labels,
        &found,
        options.count,
    ))
}
