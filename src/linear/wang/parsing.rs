//! Builds the naked tree, and then labels its nodes.

use super::features::{Node, describe_labelled_state, describe_state};
use super::relation_classifiers::RelationClassifier;
use crate::decode::probability::softmax;
use crate::decode::shift_reduce::{self, GreedyParse};
use crate::error::Result;
use crate::linear::model::LinearModel;
use crate::linear::sagae;
use crate::linear::text::Text;
use crate::linear::vector::{argmax_where, scale};
use crate::parse::parsed::{NodeProbabilities, Parsed, PredictedNode};

pub const ACTIONS_TABLE: &str = "actions";

/// Turns the SVMs' margins into log-probabilities, roughly.
const SCORE_SCALE: f32 = 3.0;

pub fn parse(model: &LinearModel, text: &Text) -> Result<Parsed> {
    let settings = &model.config.linear;
    if !settings.has_two_stages() {
        return sagae::decode(model, text, describe_labelled_state, SCORE_SCALE);
    }
    let naked = naked_tree(model, text)?;
    let nodes: Vec<PredictedNode<'_>> = Node::of_tree(text, &naked.merges, settings)
        .iter()
        .zip(naked.probabilities)
        .map(|(node, probability)| label_node(model, node, probability))
        .collect::<Result<_>>()?;
    Ok(Parsed::from_nodes(text.edus.len(), nodes))
}

fn naked_tree(model: &LinearModel, text: &Text) -> Result<GreedyParse> {
    let table = model.table(ACTIONS_TABLE)?;
    let nuclearities = model.config.labels.nuclearities();
    let tree = shift_reduce::decode(&text.positions, &nuclearities, |state| {
        let margins = table.scores(|features| describe_state(features, text, state));
        std::array::from_fn(|action| SCORE_SCALE * margins[action])
    });
    Ok(tree)
}

/// Chooses the best relation among those that suit the node's nuclearity.
fn label_node<'a>(
    model: &'a LinearModel,
    node: &Node<'_>,
    structure_probability: f32,
) -> Result<PredictedNode<'a>> {
    let labels = &model.config.labels;
    let classifier = RelationClassifier::for_level(node.level(), &model.config.linear);
    let table = model.table(classifier.table_name())?;

    let mut scores = table.scores(|features| node.describe(features, classifier.level));
    scale(&mut scores, SCORE_SCALE);
    let suits_node = |label: usize| labels.all[label].multinuclear == node.merge.is_multinuclear();
    let label = argmax_where(&scores, suits_node);
    softmax(&mut scores);
    let class_probability = labels.class_probability(&scores, label);
    Ok(PredictedNode {
        merge: node.merge,
        relation: &labels.all[label].name,
        probabilities: NodeProbabilities::new(structure_probability, class_probability),
    })
}
