//! Li et al. 2014: each arc competes with its best relation, and the best tree of arcs is then ranked.

use super::parsed::Parsed;
use super::scene::{Scene, head};
use crate::decode::{ArcScores, normalise};
use crate::error::Result;
use crate::model::confidence::Evidence;
use crate::tree::{Attachment, DependencyScheme};

/// The log of a probability, kept finite so that every tree can be compared.
pub fn log(probability: f32) -> f32 {
    probability.max(1e-30).ln()
}

pub fn parse(scene: &Scene<'_>, decode: fn(&ArcScores) -> Vec<Option<usize>>) -> Result<Parsed> {
    let (
        Scene {
            network,
            vectors,
            positions,
        },
        arcs,
    ) = (scene, scene.arcs(DependencyScheme::Chain, 1.0)?);
    let label_scores = head(&network.arcs)?.label_scorer(&network.backend, vectors, positions)?;
    let best_label = |head: usize, edu: usize| {
        let mut probabilities = label_scores(head, edu);
        normalise(&mut probabilities);
        scene.labels().choose_for_arc(&probabilities, head, edu)
    };
    let labelled = ArcScores::new(scene.edus(), |head, edu| {
        scene.arc_score(&arcs, head, edu) + head.map_or(0.0, |head| log(best_label(head, edu).1))
    });
    let attach = |(edu, head): (usize, Option<usize>)| {
        let ((label, of_class), head) = (best_label(head?, edu), head?);
        let evidence = Evidence::arc(arcs.get(Some(head), edu), of_class, [1, head.abs_diff(edu)]);
        Some((
            Attachment::new(head, &label.name, label.multinuclear, 0),
            evidence,
        ))
    };
    let Parsed { tree, evidence } = Parsed::from_arcs(
        decode(&labelled)
            .into_iter()
            .enumerate()
            .map(attach)
            .collect(),
    )?;
    let tree = match &network.order {
        Some(order) => order.rank(&network.backend, vectors, positions, &tree)?,
        None => tree.ranked(positions),
    };
    Ok(Parsed { tree, evidence })
}
