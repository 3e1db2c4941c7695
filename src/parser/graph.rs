//! Li et al. 2014: the best dependency tree under arc scores, whose arcs are then labelled and ranked.

use candle_core::Tensor;

use crate::decode::ArcScores;
use crate::error::{Result, invalid};
use crate::model::confidence::Evidence;
use crate::model::network::Network;
use crate::nn::backend::{log_softmax, softmax};
use crate::text::Positions;
use crate::tree::{Attachment, Tree};

/// Memory is quadratic in the EDUs, and Eisner's time cubic.
const MOST_EDUS: usize = 4000;

pub fn parse(
    network: &Network,
    vectors: &Tensor,
    positions: &Positions,
    evidence: &mut [Evidence],
    decode: fn(&ArcScores) -> Vec<Option<usize>>,
) -> Result<Tree> {
    let (edus, labels, run) = (positions.len(), &network.config.labels, &mut network.run());
    if edus > MOST_EDUS {
        return Err(invalid!(
            "it has {edus} EDUs, and eisner and mst take at most {MOST_EDUS}: use two-stage, or split the text"
        ));
    }
    let scores = ArcScores {
        edus,
        scores: log_softmax(&network.arcs.scores(run, vectors, positions)?)?.flatten_all()?.to_vec1()?,
    };
    let pairs: Vec<_> = decode(&scores).into_iter().enumerate().filter_map(|(edu, head)| Some((head?, edu))).collect();
    let probabilities = softmax(&network.arcs.label_scores(run, vectors, positions, &pairs)?)?.to_vec2::<f32>()?;
    let mut arcs = vec![None; edus];
    for (&(head, edu), probabilities) in pairs.iter().zip(probabilities) {
        // The first nucleus heads a multinuclear relation, so a dependent before its head is a satellite.
        let (label, of_class) = labels.choose(&probabilities, (edu < head && labels.has(false)).then_some(false));
        evidence[edu] = Evidence::arc(scores.get(Some(head), edu).exp(), of_class, [1, head.abs_diff(edu)]);
        arcs[edu] = Some(Attachment::new(head, &label.name, label.multinuclear && head < edu, 0));
    }
    Ok(Tree::new(arcs)?.ranked(positions))
}
