//! The last step of Morey et al. (2018), whose parsers predict only heads and relations: rules add
//! the nuclearity and the order of attachment.

use super::parsed::{Parsed, PredictedArc};
use crate::error::Result;
use crate::model::confidence::AttachmentFeatures;
use crate::model::labels::Labels;
use crate::text::Positions;
use crate::tree::{Attachment, DependencyScheme};

/// An arc whose label is still to be chosen.
pub struct UnlabelledArc {
    pub head: usize,
    pub probability: f32,
    pub label_probabilities: Vec<f32>,
}

/// Labels and ranks a tree, given as each EDU's arc or `None` for the root.
pub fn label_and_rank(
    arcs: Vec<Option<UnlabelledArc>>,
    labels: &Labels,
    positions: &Positions,
    scheme: DependencyScheme,
) -> Result<Parsed> {
    let labelled = arcs
        .into_iter()
        .enumerate()
        .map(|(dependent, arc)| Some(label_arc(&arc?, dependent, labels)))
        .collect();
    let mut parsed = Parsed::from_arcs(labelled)?;
    let flat_nuclei = scheme == DependencyScheme::Tree;
    parsed.tree = parsed.tree.ranked_after_morey(positions, flat_nuclei);
    Ok(parsed)
}

fn label_arc(arc: &UnlabelledArc, dependent: usize, labels: &Labels) -> PredictedArc {
    let choice = labels.choose_for_arc(&arc.label_probabilities, arc.head, dependent);
    let relation = &choice.label.name;
    // A relation is multinuclear if it never had a satellite in training.
    let is_nucleus = labels.index(relation, false).is_none();
    PredictedArc {
        attachment: Attachment::new(arc.head, relation, is_nucleus, 0),
        features: AttachmentFeatures::dependency(
            arc.head,
            dependent,
            arc.probability,
            choice.class_probability,
        ),
    }
}
