//! The joint loss of all heads on one document.

use candle_core::Tensor;
use candle_core::backprop::GradStore;

use crate::decode::shift_reduce::{Action, State, oracle};
use crate::error::Result;
use crate::model::layers::Run;
use crate::model::network::Network;
use crate::model::pieces;
use crate::text::{Document, Positions};
use crate::tree::{Nuclearity, Side, Tree};

/// The loss per EDU and its gradients, or `None` if the document holds nothing to learn.
pub fn gradients(
    network: &Network,
    run: &mut Run<'_>,
    document: &Document,
    tree: Option<&Tree>,
) -> Result<Option<(f32, GradStore)>> {
    let (pieces, positions) = (pieces::split(document, &network.tokenizer)?, document.positions());
    let windows = network.windows(run, &pieces);
    let layers = network.encoder.forward(&windows, &network.layers)?;
    let states = network.mixed(&windows, &layers)?;
    let noisy = run.drop_out(&states)?;
    let mut terms = Vec::from_iter(network.boundaries.loss(run, document, &positions, &pieces, &noisy)?);
    if let Some(tree) = tree.filter(|tree| tree.attached().next().is_some()) {
        let vectors = network.edu_vectors(run, document, &positions, &pieces, &states)?;
        // Binarised, the arcs are Morey's chain transformation, which is easier to learn. Parsers flatten it again.
        let tree = tree.binarised(Side::Right);
        terms.extend(two_stage(network, run, &vectors, &positions, &tree.projective().binarised(Side::Right))?);
        terms.extend(graph(network, run, &vectors, &positions, &tree)?);
    }
    if terms.is_empty() {
        return Ok(None);
    }
    let loss = (Tensor::stack(&terms, 0)?.sum_all()? / positions.len() as f64)?;
    Ok(Some((loss.to_scalar()?, network.encoder.backward(&loss, &windows, &network.layers, &layers)?)))
}

/// The summed loss of the rows whose label the model has. Only a node with mixed nuclei can bear another.
fn labelled(network: &Network, run: &Run<'_>, scores: &Tensor, labels: &[(&str, bool)]) -> Result<Option<Tensor>> {
    let known = labels
        .iter()
        .enumerate()
        .filter_map(|(row, &(name, both))| Some((row, network.config.labels.index(name, both)?)));
    let (rows, right): (Vec<_>, Vec<_>) = known.unzip();
    Ok((!rows.is_empty()).then(|| run.cross_entropy(&run.backend.rows(scores, rows)?, right)).transpose()?)
}

/// A forest is learnt one tree at a time.
fn two_stage(
    network: &Network,
    run: &mut Run<'_>,
    vectors: &Tensor,
    positions: &Positions,
    tree: &Tree,
) -> Result<Vec<Tensor>> {
    let view = tree.constituents();
    let (mut states, mut actions, mut merges, mut labels) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for root in view.roots() {
        let mut state = State::new(view.nodes[root].first..view.nodes[root].last + 1);
        for (action, relation) in oracle(&view, root) {
            if state.stack.len() > 1 {
                states.push(state.clone());
                actions.push(action);
            }
            state.apply(action);
            merges.append(&mut state.merges);
            labels.extend(relation.map(|name| (name, action == Action::Reduce(Nuclearity::Both))));
        }
    }
    if merges.is_empty() {
        return Ok(Vec::new());
    }
    let scores = network.relations.scores(run, vectors, positions, &merges)?;
    let relations = labelled(network, run, &scores, &labels)?;
    Ok(relations.into_iter().chain([network.transitions.loss(run, vectors, positions, &states, &actions)?]).collect())
}

fn graph(
    network: &Network,
    run: &mut Run<'_>,
    vectors: &Tensor,
    positions: &Positions,
    tree: &Tree,
) -> Result<Vec<Tensor>> {
    let scores = network.arcs.scores(run, vectors, positions)?;
    let heads = run.cross_entropy(&scores, (0..tree.len()).map(|edu| tree.head(edu).unwrap_or(edu)))?;
    let (arcs, labels): (Vec<_>, Vec<_>) =
        tree.attached().map(|(edu, arc)| ((arc.head, edu), (&*arc.relation, arc.nucleus))).unzip();
    let scores = network.arcs.label_scores(run, vectors, positions, &arcs)?;
    Ok(labelled(network, run, &scores, &labels)?.into_iter().chain([heads]).collect())
}
