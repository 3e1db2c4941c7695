//! The tree with the most nodes and arcs that the heads together expect to be right. Then all of them label it.

use super::parsed::{Parsed, of_node};
use super::scene::{Scene, head};
use super::votes::Votes;
use crate::decode::sections::blocks;
use crate::decode::shift_reduce::replay;
use crate::decode::{ArcScores, consensus};
use crate::error::Result;
use crate::model::config::Mixture;
use crate::model::spans::MOST_UNITS;
use crate::nn::backend::softmax;
use crate::tree::{DependencyScheme, Nuclearity};

/// Chart nodes less likely than this are no candidates.
const LEAST: f32 = 1e-3;

/// Head EDUs kept for each span.
const HEADS: usize = 4;

pub fn parse(scene: &Scene<'_>, mixture: &Mixture) -> Result<Parsed> {
    let (
        Scene {
            network,
            vectors,
            positions,
        },
        labels,
        edus,
    ) = (scene, scene.labels(), scene.edus());
    let (backend, (transitions, relations)) = (&network.backend, head(&network.transitions)?);
    let (temperature, total) = (
        mixture.temperature,
        1.0 + mixture.transitions + mixture.labelled_transitions,
    );

    let (mut votes, blocks) = (Votes::new(labels), blocks(positions, 0..edus, MOST_UNITS));
    let likely = head(&network.spans)?.charts(
        backend,
        (vectors, positions),
        &blocks,
        temperature,
        |block, chart| {
            let mut nodes = Vec::new();
            chart.marginals(|node, p| {
                nodes.extend((p >= LEAST).then(|| (block.place(node), p, chart.posterior(node))))
            });
            nodes
        },
    )?;
    for (node, probability, joint) in likely.into_iter().flatten() {
        votes.add((node.first, node.end), probability / total, &joint);
    }
    let cooled = |scores: [f32; 4]| scores.map(|score| score / temperature);
    let bare = transitions.scorer(backend, vectors, positions)?;
    votes.sample(edus, mixture.transitions / total, |state| {
        (cooled(bare(state)), Vec::new())
    });
    let labelled =
        head(&network.labelled_transitions)?.scorer(backend, vectors, positions, labels)?;
    votes.sample(edus, mixture.labelled_transitions / total, |state| {
        let choice = labelled(state);
        (cooled(choice.actions), choice.joint)
    });
    let arcs = scene.arcs(DependencyScheme::Chain, temperature)?;
    let weighted = ArcScores::new(edus, |head, edu| mixture.arcs * arcs.get(head, edu));
    let nodes = consensus::decode(&votes.gains(mixture.bare_span), &weighted, HEADS)
        .expect("a sampled run is a tree");

    let mut reductions = Vec::new();
    let nodes = nodes
        .into_iter()
        .map(|(node, nuclearity)| (node, nuclearity, ()))
        .collect();
    let merges = replay(edus, nodes, |state| reductions.push(labelled(state).joint));
    let (merges, pairs): (Vec<_>, Vec<_>) = merges
        .into_iter()
        .map(|(merge, ())| (merge, (merge.item().head, merge.dependent())))
        .unzip();
    let of_nodes = relations.scores(&mut network.run(), vectors, positions, &merges)?;
    let of_arcs =
        head(&network.arcs)?.label_scores(&mut network.run(), vectors, positions, &pairs)?;
    let [of_nodes, of_arcs] = [of_nodes, of_arcs]
        .map(|scores| softmax(&(scores / f64::from(temperature))?)?.to_vec2::<f32>());
    let (of_nodes, of_arcs) = (of_nodes?, of_arcs?);
    let label = |(at, merge): (usize, &crate::decode::shift_reduce::Merge)| {
        let (span, nuclearity) = ((merge.left.first, merge.right.last + 1), merge.nuclearity);
        let suited = |all: &[f32]| {
            labels.given(
                &labels
                    .joint
                    .iter()
                    .map(|joint| all[joint.1])
                    .collect::<Vec<_>>(),
                nuclearity,
            )
        };
        let opinions = [
            suited(&of_nodes[at]),
            suited(&of_arcs[at]),
            labels.given(&reductions[at], nuclearity),
        ];
        let opinions: Vec<_> = opinions
            .into_iter()
            .chain(votes.labels(span, nuclearity))
            .collect();
        let mean = |label: usize| {
            opinions.iter().map(|opinion| opinion[label]).sum::<f32>() / opinions.len() as f32
        };
        let (label, of_class) = labels.choose(
            &(0..labels.len()).map(mean).collect::<Vec<_>>(),
            Some(nuclearity == Nuclearity::NN),
        );
        let evidence = of_node(merge, votes.probability(span, nuclearity), of_class);
        (
            *merge,
            &*label.name,
            evidence.seconded(arcs.get(Some(pairs[at].0), pairs[at].1)),
        )
    };
    Ok(Parsed::from_nodes(
        edus,
        merges.iter().enumerate().map(label),
    ))
}
