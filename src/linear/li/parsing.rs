//! Finds the best tree of each section, and the probabilities of its arcs.

use super::features::Templates;
use super::graph::Graph;
use crate::decode::ArcScores;
use crate::decode::probability::softmax;
use crate::error::Result;
use crate::linear::model::LinearModel;
use crate::linear::store::Table;
use crate::linear::text::Text;
use crate::linear::training_set::LabelledArc;
use crate::linear::vector::scale;
use crate::model::algorithm::Algorithm;
use crate::model::confidence::AttachmentFeatures;
use crate::model::labels::Labels;
use crate::parse::pairs::EduPair;
use crate::parse::parsed::{Parsed, PredictedArc};
use crate::parse::sections::{MAX_SECTION_EDUS, Outlines, parse_in_sections};
use crate::tree::Attachment;

pub const TABLE: &str = "relations";

/// Turns scores into log-probabilities, roughly.
const SCORE_SCALE: f32 = 3.0;

pub fn parse(model: &LinearModel, text: &Text, algorithm: Algorithm) -> Result<Parsed> {
    let table = model.table(TABLE)?;
    let labels = &model.config.labels;
    let templates = Templates {
        text,
        settings: &model.config.linear,
    };
    parse_in_sections(
        &text.positions,
        MAX_SECTION_EDUS,
        Outlines::Unknown,
        |edus, positions| {
            let graph = Graph::new(templates, edus, labels, table);
            let best = graph.decode(algorithm);
            let mut arcs = Vec::with_capacity(edus.len());
            for (dependent, arc) in best.arcs.into_iter().enumerate() {
                arcs.push(
                    arc.map(|arc| predicted_arc(&graph, &best.scores, labels, arc, dependent)),
                );
            }
            let mut parsed = Parsed::from_arcs(arcs)?;
            parsed.tree = parsed.tree.ranked(positions);
            Ok(parsed)
        },
    )
}

/// `[pairs, labels]`.
pub fn label_probabilities(
    model: &LinearModel,
    text: &Text,
    pairs: &[EduPair],
) -> Result<Vec<Vec<f32>>> {
    let templates = Templates {
        text,
        settings: &model.config.linear,
    };
    let edus = Vec::from_iter(0..text.edus.len());
    let graph = Graph::new(templates, &edus, &model.config.labels, model.table(TABLE)?);
    let scores = pairs
        .iter()
        .map(|pair| graph.label_scores(pair.head, pair.dependent));
    Ok(scores.map(probabilities).collect())
}

fn predicted_arc(
    graph: &Graph<'_, Table>,
    arc_scores: &ArcScores,
    labels: &Labels,
    arc: LabelledArc,
    dependent: usize,
) -> PredictedArc {
    let head_scores = (0..arc_scores.edus).map(|head| arc_scores.get(Some(head), dependent));
    let head_probability = probabilities(head_scores.collect())[arc.head];
    let label_probabilities = probabilities(graph.label_scores(arc.head, dependent));
    let class_probability = labels.class_probability(&label_probabilities, arc.label);

    let label = &labels.all[arc.label];
    PredictedArc {
        attachment: Attachment::new(arc.head, &label.name, label.multinuclear, 0),
        features: AttachmentFeatures::dependency(
            arc.head,
            dependent,
            head_probability,
            class_probability,
        ),
    }
}

fn probabilities(mut scores: Vec<f32>) -> Vec<f32> {
    scale(&mut scores, SCORE_SCALE);
    softmax(&mut scores);
    scores
}
