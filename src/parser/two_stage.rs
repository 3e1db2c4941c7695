//! Wang et al. 2017: shift-reduce builds a bare tree, and then its nodes are labelled.

use candle_core::Tensor;

use crate::decode::shift_reduce::{self, Action, Item};
use crate::error::Result;
use crate::model::confidence::Evidence;
use crate::model::network::Network;
use crate::nn::backend::softmax;
use crate::text::Positions;
use crate::tree::{Nuclearity, Tree};

pub fn parse(network: &Network, vectors: &Tensor, positions: &Positions, evidence: &mut [Evidence]) -> Result<Tree> {
    let (labels, scorer) = (&network.config.labels, network.transitions.scorer(&network.backend, vectors, positions)?);
    // A treebank may have no relation at all for some nuclearity.
    let possible =
        Action::ALL.map(|action| action == Action::Shift || labels.has(action == Action::Reduce(Nuclearity::Both)));
    let score = |state: &_| {
        let scores = scorer(state);
        std::array::from_fn(|action| if possible[action] { scores[action] } else { f32::NEG_INFINITY })
    };
    let (merges, certainty): (Vec<_>, Vec<_>) = shift_reduce::decode(positions.len(), score).into_iter().unzip();
    drop(scorer);

    let probabilities =
        softmax(&network.relations.scores(&mut network.run(), vectors, positions, &merges)?)?.to_vec2::<f32>()?;
    let labelled = merges.iter().zip(certainty).zip(probabilities).map(|((merge, certainty), probabilities)| {
        let (label, of_class) = labels.choose(&probabilities, Some(merge.nuclearity == Nuclearity::Both));
        let sizes = [merge.left, merge.right].map(|item: Item| item.last - item.first + 1);
        evidence[merge.dependent()] = Evidence::arc(certainty, of_class, sizes);
        (*merge, &*label.name)
    });
    Ok(shift_reduce::build(positions.len(), labelled).tree())
}
