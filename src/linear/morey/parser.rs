//! Morey et al. 2018: logistic regressions attach and label, within sentences and then between their heads.

use super::features as morey;
use crate::decode::probability::finite_log;
use crate::decode::{ArcScores, eisner, probability::softmax};
use crate::error::Result;
use crate::linear::learners::logistic;
use crate::linear::model::LinearModel;
use crate::linear::store::{Cases, Features, Table, no_and_yes};
use crate::linear::syntax::Tables;
use crate::linear::text::Text;
use crate::linear::training_set::Course;
use crate::model::algorithm::Algorithm;
use crate::parse::parsed::Parsed;
use crate::parse::sections::{MAX_SECTION_EDUS, parse_in_sections};
use crate::parse::sentence_first::{UnlabelledArc, label_and_rank};
use crate::tree::{DependencyScheme, Nuclearity};

const COST: f32 = 0.1;

fn name(task: &str, transformation: DependencyScheme, between: bool) -> String {
    let transformation = if transformation == DependencyScheme::Chain {
        "chain"
    } else {
        "tree"
    };
    format!(
        "{task}.{transformation}.{}",
        if between { "between" } else { "within" }
    )
}

/// The cases of attachment and of labelling, within sentences or `between` them.
fn cases(course: &Course<'_>, transformation: DependencyScheme, between: bool) -> [Cases; 2] {
    let [mut attachments, mut relations] = [(); 2].map(|()| Cases::default());
    for (text, edus, arcs) in course.trees(transformation) {
        let sentence = |at: usize| text.positions.sentence[edus[at]];
        let leaves = |&at: &usize| arcs[at].is_none_or(|arc| sentence(arc.0) != sentence(at));
        let depth = |&at: &usize| std::iter::successors(Some(at), |&at| Some(arcs[at]?.0)).count();
        let places: Vec<_> = (0..edus.len()).collect();
        let sentences = places.chunk_by(|&a, &b| sentence(a) == sentence(b));
        // A sentence that is no subtree teaches nothing within, and is headed by its highest EDU.
        let groups: Vec<Vec<usize>> = match between {
            true => vec![
                sentences
                    .filter_map(|own| own.iter().copied().min_by_key(depth))
                    .collect(),
            ],
            false => sentences
                .filter(|own| own.iter().copied().filter(leaves).count() == 1)
                .map(Vec::from)
                .collect(),
        };
        for group in groups.iter().filter(|group| group.len() > 1) {
            let stands_for = |head: usize, own: usize| {
                if between {
                    sentence(own) == sentence(head)
                } else {
                    own == head
                }
            };
            for &at in group {
                let right = arcs[at]
                    .and_then(|(head, _)| group.iter().copied().find(|&own| stands_for(head, own)));
                for head in group.iter().map(|&own| Some(own).filter(|&own| own != at)) {
                    let describe = |features: &mut Features<'_>| {
                        morey::arc(features, text, between, head.map(|own| edus[own]), edus[at])
                    };
                    attachments.push((head == right).into(), describe);
                    if let Some((_, label)) = arcs[at].filter(|_| head == right && head.is_some()) {
                        relations.push(label, describe);
                    }
                }
            }
        }
    }
    [attachments.pruned(), relations.pruned()]
}

pub fn learn(course: &Course<'_>) -> Tables {
    let (mut tables, cost) = (Tables::new(), course.settings.cost.unwrap_or(COST));
    for (transformation, between) in [DependencyScheme::Chain, DependencyScheme::Tree]
        .into_iter()
        .flat_map(|own| [(own, false), (own, true)])
    {
        let tasks = [
            ("attachments", no_and_yes()),
            ("relations", course.relations()),
        ];
        for (cases, (task, outcomes)) in cases(course, transformation, between)
            .into_iter()
            .zip(tasks)
        {
            let weights = logistic::fit(&cases.all, [cases.index.len(), outcomes.len()], cost);
            tables.insert(
                name(task, transformation, between),
                Table::new(&cases.index, &weights, outcomes),
            );
        }
    }
    tables
}

pub fn parse(model: &LinearModel, text: &Text, algorithm: Algorithm) -> Result<Parsed> {
    let transformation = if algorithm == Algorithm::DepChain {
        DependencyScheme::Chain
    } else {
        DependencyScheme::Tree
    };
    let both = |task| {
        Ok::<_, crate::Error>([
            model.table(&name(task, transformation, false))?,
            model.table(&name(task, transformation, true))?,
        ])
    };
    let (attachments, relations, labels) = (
        both("attachments")?,
        both("relations")?,
        &model.config.labels,
    );
    parse_in_sections(&text.positions, MAX_SECTION_EDUS, |edus, positions| {
        let probability = |between: bool, head: Option<usize>, at: usize| {
            let describe = |features: &mut Features<'_>| {
                morey::arc(features, text, between, head.map(|own| edus[own]), edus[at])
            };
            logistic::sigmoid(attachments[usize::from(between)].margin(describe))
        };
        let scores = |between: bool, group: &[usize]| {
            ArcScores::new(group.len(), |head, at| {
                match head > Some(at) && !labels.allow(Nuclearity::SN) {
                    true => -1e6,
                    false => finite_log(probability(
                        between,
                        head.map(|head| group[head]),
                        group[at],
                    )),
                }
            })
        };
        let within = |own: &std::ops::Range<usize>| scores(false, &Vec::from_iter(own.clone()));
        let heads =
            eisner::decode_by_sentence(&positions.sentences(), within, |tops| scores(true, tops));
        let arcs = heads.into_iter().enumerate().map(|(at, head)| {
            let head = head?;
            let between = positions.sentence[head] != positions.sentence[at];
            let mut scores = relations[usize::from(between)]
                .scores(|features| morey::arc(features, text, between, Some(edus[head]), edus[at]));
            softmax(&mut scores);
            Some(UnlabelledArc {
                head,
                probability: probability(between, Some(head), at),
                label_probabilities: scores,
            })
        });
        label_and_rank(arcs.collect(), labels, positions, transformation)
    })
}
