//! Morey et al. 2018: Eisner in each sentence and then between their heads, with rules for nuclearity and order.

use super::graph::log;
use super::parsed::Parsed;
use super::scene::{Scene, head};
use crate::decode::{ArcScores, eisner};
use crate::error::Result;
use crate::model::confidence::Evidence;
use crate::model::labels::Labels;
use crate::nn::backend::softmax;
use crate::text::Positions;
use crate::tree::{Attachment, DependencyScheme};

/// Labels and ranks a tree of heads. `judge` gives an arc's probability and those of its labels.
pub fn finish(
    heads: &[Option<usize>],
    (labels, positions): (&Labels, &Positions),
    transformation: DependencyScheme,
    mut judge: impl FnMut(usize, usize) -> (f32, Vec<f32>),
) -> Result<Parsed> {
    let attach = |(edu, head): (usize, &Option<usize>)| {
        let (head, (attachment, probabilities)) = ((*head)?, judge((*head)?, edu));
        let (label, of_class) = labels.choose_for_arc(&probabilities, head, edu);
        // A relation is multinuclear if it always was in training.
        let nucleus = labels.index(&label.name, false).is_none();
        Some((
            Attachment::new(head, &label.name, nucleus, 0),
            Evidence::arc(attachment, of_class, [1, head.abs_diff(edu)]),
        ))
    };
    let Parsed { tree, evidence } =
        Parsed::from_arcs(heads.iter().enumerate().map(attach).collect())?;
    Ok(Parsed {
        tree: tree.ranked_after_morey(positions, transformation == DependencyScheme::Tree),
        evidence,
    })
}

pub fn parse(scene: &Scene<'_>, transformation: DependencyScheme) -> Result<Parsed> {
    let (
        Scene {
            network,
            vectors,
            positions,
        },
        arcs,
    ) = (scene, scene.arcs(transformation, 1.0)?);
    let score = |head: usize, edu: usize| scene.arc_score(&arcs, Some(head), edu);
    let within = |edus: &std::ops::Range<usize>| {
        ArcScores::new(edus.len(), |head, edu| {
            let edu = edus.start + edu;
            let outside = || (0..scene.edus()).filter(|&head| head == edu || !edus.contains(&head));
            head.map_or_else(
                || log(outside().map(|head| arcs.get(Some(head), edu)).sum()),
                |head| score(edus.start + head, edu),
            )
        })
    };
    let between = |tops: &[usize]| {
        ArcScores::new(tops.len(), |head, edu| {
            head.map_or_else(
                || log(arcs.get(None, tops[edu])),
                |head| score(tops[head], tops[edu]),
            )
        })
    };
    let heads = eisner::decode_by_sentence(&positions.sentences(), within, between);
    let pairs: Vec<_> = heads
        .iter()
        .enumerate()
        .filter_map(|(edu, head)| Some(((*head)?, edu)))
        .collect();
    let scores =
        head(&network.arcs)?.label_scores(&mut network.run(), vectors, positions, &pairs)?;
    let mut probabilities = softmax(&scores)?.to_vec2()?.into_iter();
    finish(
        &heads,
        (scene.labels(), positions),
        transformation,
        |head, edu| {
            (
                arcs.get(Some(head), edu),
                probabilities.next().unwrap_or_default(),
            )
        },
    )
}
