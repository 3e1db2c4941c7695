//! Wang et al. 2017: one SVM builds a bare tree, and one for each level labels it.
//!
//! The simplified versions: 3 has no tree features, 2 also has one SVM for all levels, and 1 has labelled reductions.

use super::features as wang;
use crate::decode::ancestry::{Ancestry, ancestries};
use crate::decode::probability::softmax;
use crate::decode::shift_reduce::{self, Merge};
use crate::error::Result;
use crate::linear::learners::svm;
use crate::linear::model::LinearModel;
use crate::linear::sagae::parser as sagae;
use crate::linear::settings::Settings;
use crate::linear::store::{Cases, Features, Table, best};
use crate::linear::syntax::Tables;
use crate::linear::text::Text;
use crate::linear::training_set::Course;
use crate::parse::oracle::{Derivation, Step};
use crate::parse::parsed::{NodeProbabilities, Parsed, PredictedNode};
use crate::text::Level;
use crate::tree::Nuclearity;

const ACTIONS: &str = "actions";
const COST: f32 = 0.1;
/// Turns margins into log-probabilities, roughly.
const SCALE: f32 = 3.0;
const LABELLED: sagae::Describe = |features, text, state, _| wang::action(features, text, state);

/// The relation classifiers: each one's name, and the level that it is for.
fn classifiers(settings: &Settings) -> &'static [(&'static str, Option<Level>)] {
    match settings.simplified {
        Some(2) => &[("relations", None)],
        _ => &[
            ("relations.within-sentence", Some(Level::WithinSentence)),
            ("relations.across-sentences", Some(Level::AcrossSentences)),
            ("relations.across-paragraphs", Some(Level::AcrossParagraphs)),
        ],
    }
}

struct Node<'a> {
    text: &'a Text,
    merge: Merge,
    place: Option<Ancestry>,
}

impl<'a> Node<'a> {
    fn all(text: &'a Text, merges: &[Merge], settings: &Settings) -> Vec<Self> {
        let node = |(&merge, place)| Self {
            text,
            merge,
            place: settings.simplified.is_none().then_some(place),
        };
        merges.iter().zip(ancestries(merges)).map(node).collect()
    }

    fn is_at(&self, level: Option<Level>) -> bool {
        level.is_none_or(|level| {
            level
                == self
                    .text
                    .positions
                    .level(self.merge.left.first, self.merge.right.last)
        })
    }

    fn describe(&self, level: Option<Level>) -> impl FnOnce(&mut Features<'_>) {
        move |features| wang::relation(features, self.text, &self.merge, level, self.place)
    }
}

pub fn learn(course: &Course<'_>) -> Tables {
    let Course {
        labels, settings, ..
    } = course;
    let fit = |name: &str, (cases, outcomes): (Cases, Vec<String>)| {
        let weights = svm::fit(&cases, outcomes.len(), settings.cost.unwrap_or(COST));
        (
            name.to_owned(),
            Table::new(&cases.index, &weights, outcomes),
        )
    };
    if settings.simplified == Some(1) {
        return [fit(sagae::TABLE, sagae::cases(course, LABELLED))].into();
    }
    let (mut actions, mut nodes) = (Cases::default(), Vec::new());
    for &(text, tree) in &course.lessons {
        let gold = Derivation::of(tree);
        for Step { state, action, .. } in &gold.steps {
            actions.push(action.index(), |features| {
                wang::action(features, text, state)
            });
        }
        let labelled = Node::all(text, &gold.merges, settings)
            .into_iter()
            .zip(gold.relations());
        nodes.extend(labelled.filter_map(|(node, relation)| {
            Some((
                labels.index(relation, node.merge.nuclearity == Nuclearity::NN)?,
                node,
            ))
        }));
    }
    let relations = |&(name, level): &(&str, Option<Level>)| {
        // A treebank without paragraphs, say, has nothing at one level, though texts will.
        let (mut cases, is_empty) = (
            Cases::default(),
            !nodes.iter().any(|node| node.1.is_at(level)),
        );
        for (label, node) in nodes.iter().filter(|node| is_empty || node.1.is_at(level)) {
            cases.push(*label, node.describe(level));
        }
        fit(name, (cases.pruned(), course.relations()))
    };
    let names = ["shift", "reduce NN", "reduce NS", "reduce SN"]
        .map(String::from)
        .into();
    classifiers(settings)
        .iter()
        .map(relations)
        .chain([fit(ACTIONS, (actions.pruned(), names))])
        .collect()
}

pub fn parse(model: &LinearModel, text: &Text) -> Result<Parsed> {
    let (labels, settings) = (&model.config.labels, &model.config.linear);
    if settings.simplified == Some(1) {
        return sagae::decode(model, text, LABELLED, SCALE);
    }
    let actions = model.table(ACTIONS)?;
    let bare = shift_reduce::decode(text.edus.len(), &labels.nuclearities(), |state| {
        let scores = actions.scores(|features| wang::action(features, text, state));
        std::array::from_fn(|action| SCALE * scores[action])
    });
    let label = |(node, &certainty): (Node<'_>, _)| {
        let &(name, level) = classifiers(settings)
            .iter()
            .find(|own| node.is_at(own.1))
            .expect("every level has one");
        let mut scores: Vec<_> = model
            .table(name)?
            .scores(node.describe(level))
            .iter()
            .map(|own| SCALE * own)
            .collect();
        let label = best(&scores, |label| {
            labels.all[label].multinuclear == (node.merge.nuclearity == Nuclearity::NN)
        });
        softmax(&mut scores);
        let of_class = labels.class_probability(&scores, label);
        Ok(PredictedNode {
            merge: node.merge,
            relation: &labels.all[label].name,
            probabilities: NodeProbabilities::new(certainty, of_class),
        })
    };
    let nodes = Node::all(text, &bare.merges, settings);
    Ok(Parsed::from_nodes(
        text.edus.len(),
        nodes
            .into_iter()
            .zip(&bare.probabilities)
            .map(label)
            .collect::<Result<Vec<_>>>()?,
    ))
}
