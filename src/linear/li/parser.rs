//! Li et al. 2014: the best tree of labelled arcs under weights that MIRA learns from whole trees.
//!
//! An arc's score is that of its relation plus that of a last outcome, which all relations share.

use rayon::prelude::*;

use super::features::{self as li, CONTEXTS, ROOT};
use crate::decode::{ArcScores, eisner, mst, probability::softmax};
use crate::error::Result;
use crate::linear::learners::mira;
use crate::linear::learners::perceptron::Averaged;
use crate::linear::model::LinearModel;
use crate::linear::settings::Settings;
use crate::linear::store::{Features, Index, Table, best};
use crate::linear::syntax::Tables;
use crate::linear::text::Text;
use crate::linear::training_set::{Arcs, Course};
use crate::model::algorithm::Algorithm;
use crate::model::confidence::AttachmentFeatures;
use crate::model::labels::Labels;
use crate::parse::parsed::{Parsed, PredictedArc};
use crate::parse::sections::{MAX_SECTION_EDUS, parse_in_sections};
use crate::tree::{Attachment, DependencyScheme};

const TABLE: &str = "relations";
/// Turns scores into log-probabilities, roughly.
const SCALE: f32 = 3.0;

/// Scores the arcs among some EDUs of a text, which are named by their places in `edus`.
struct Graph<'a, S> {
    text: &'a Text,
    edus: &'a [usize],
    labels: &'a Labels,
    settings: &'a Settings,
    scores: S,
    /// For each EDU and context, its own scores as a dependent and as a head.
    own: Vec<[[Vec<f32>; 2]; CONTEXTS.len()]>,
}

impl<'a, S: Fn(&dyn Fn(&mut Features<'_>)) -> Vec<f32> + Sync> Graph<'a, S> {
    fn new(
        text: &'a Text,
        edus: &'a [usize],
        (labels, settings): (&'a Labels, &'a Settings),
        scores: S,
    ) -> Self {
        let own = |&edu: &usize| {
            std::array::from_fn(|context| {
                [false, true].map(|is_head| {
                    scores(&|features| li::edu(features, text, settings, (edu, is_head), context))
                })
            })
        };
        Self {
            own: edus.par_iter().map(own).collect(),
            text,
            edus,
            labels,
            settings,
            scores,
        }
    }

    /// The arc's score with each label, and the best label that its direction allows, if any does.
    fn arc(&self, head: usize, dependent: usize) -> (Vec<f32>, Option<usize>) {
        let (
            Self {
                text,
                labels,
                settings,
                ..
            },
            [a, b],
        ) = (self, [head, dependent].map(|at| self.edus[at]));
        let context = li::context(text, settings, a, b);
        let mut scores = (self.scores)(&|features| li::pair(features, text, settings, a, b));
        for part in [
            &self.own[head][context][1],
            &self.own[dependent][context][0],
        ] {
            scores
                .iter_mut()
                .zip(part)
                .for_each(|(score, part)| *score += part);
        }
        let shared = scores.pop().unwrap_or_default();
        scores.iter_mut().for_each(|score| *score += shared);
        let is_allowed = |label: usize| head < dependent || !labels.all[label].multinuclear;
        let label = Some(best(&scores, is_allowed)).filter(|&label| is_allowed(label));
        (scores, label)
    }

    fn decode(&self, algorithm: Algorithm) -> (ArcScores, Arcs) {
        let score = |head: usize, dependent: usize| match head == dependent {
            true => self.own[dependent][ROOT][0][self.labels.len()],
            false => match self.arc(head, dependent) {
                (scores, Some(label)) => scores[label],
                _ => -1e6,
            },
        };
        let edus = self.edus.len();
        let rows = (0..edus)
            .into_par_iter()
            .flat_map_iter(|dependent| (0..edus).map(move |head| score(head, dependent)));
        let scores = ArcScores {
            edus,
            scores: rows.collect(),
        };
        let heads = if algorithm == Algorithm::Mst {
            mst::decode(&scores)
        } else {
            eisner::decode(&scores)
        };
        let label = |(edu, head): (usize, Option<usize>)| {
            Some((head?, self.arc(head?, edu).1.unwrap_or(0)))
        };
        (scores, heads.into_iter().enumerate().map(label).collect())
    }
}

pub fn learn(course: &Course<'_>) -> Tables {
    let (
        &Course {
            labels,
            settings,
            passes,
            parser,
            ..
        },
        trees,
    ) = (course, course.trees(DependencyScheme::Chain));
    let (mut index, mut weights, shared) = (
        Index::default(),
        Averaged::new(labels.len() + 1),
        labels.len(),
    );
    for (text, edus, gold) in passes.over(trees.len()).map(|at| &trees[at]) {
        let scores = |describe: &dyn Fn(&mut Features<'_>)| weights.scores(&index.find(describe));
        let found = Graph::new(text, edus, (labels, settings), scores)
            .decode(parser)
            .1;
        let (mut difference, mut loss) = (Vec::new(), 0.0);
        for (edu, (&right, wrong)) in gold
            .iter()
            .zip(found)
            .enumerate()
            .filter(|(_, arcs)| *arcs.0 != arcs.1)
        {
            loss += if right.map(|arc| arc.0) == wrong.map(|arc| arc.0) {
                0.5
            } else {
                1.0
            };
            for (arc, sign) in [(right, 1.0), (wrong, -1.0)] {
                let rows = index.learn(|features| {
                    let context = arc.map_or(ROOT, |(head, _)| {
                        li::context(text, settings, edus[head], edus[edu])
                    });
                    li::edu(features, text, settings, (edus[edu], false), context);
                    if let Some((head, _)) = arc {
                        li::edu(features, text, settings, (edus[head], true), context);
                        li::pair(features, text, settings, edus[head], edus[edu]);
                    }
                });
                for outcome in arc.map(|arc| arc.1).into_iter().chain([shared]) {
                    difference.extend(rows.iter().map(|&row| (row, outcome, sign)));
                }
            }
        }
        mira::update(&mut weights, settings.learner, difference, loss);
    }
    let outcomes = course
        .relations()
        .into_iter()
        .chain(["any".into()])
        .collect();
    [(
        TABLE.into(),
        Table::new(&index, &weights.mean(index.len()), outcomes),
    )]
    .into()
}

pub fn parse(model: &LinearModel, text: &Text, algorithm: Algorithm) -> Result<Parsed> {
    let (table, labels) = (model.table(TABLE)?, &model.config.labels);
    let probabilities = |scores: &[f32]| {
        let mut scaled: Vec<_> = scores.iter().map(|score| SCALE * score).collect();
        softmax(&mut scaled);
        scaled
    };
    parse_in_sections(&text.positions, MAX_SECTION_EDUS, |edus, positions| {
        let scores = |describe: &dyn Fn(&mut Features<'_>)| table.scores(describe);
        let graph = Graph::new(text, edus, (labels, &model.config.linear), scores);
        let (scores, arcs) = graph.decode(algorithm);
        let attach = |(edu, arc): (usize, Option<(usize, usize)>)| {
            let (head, label) = arc?;
            let of_head = probabilities(&scores.scores[edu * edus.len()..][..edus.len()])[head];
            let of_class = labels.class_probability(&probabilities(&graph.arc(head, edu).0), label);
            let attachment = Attachment::new(
                head,
                &labels.all[label].name,
                labels.all[label].multinuclear,
                0,
            );
            Some(PredictedArc {
                attachment,
                features: AttachmentFeatures::dependency(head, edu, of_head, of_class),
            })
        };
        let Parsed { tree, features } =
            Parsed::from_arcs(arcs.into_iter().enumerate().map(attach).collect())?;
        Ok(Parsed {
            tree: tree.ranked(positions),
            features,
        })
    })
}
