//! The joint loss of all heads on one example.

use candle_core::Tensor;
use candle_core::backprop::GradStore;

use super::auxiliary::Auxiliary;
use super::example::Example;
use super::recipe::Schedule;
use crate::decode::shift_reduce::Action;
use crate::error::Result;
use crate::model::algorithm::Head;
use crate::model::layers::Run;
use crate::model::network::Network;
use crate::model::pieces;
use crate::model::spans::MOST_UNITS;
use crate::nn::window::Window;
use crate::parser::gold::{self, Derivation};
use crate::parser::scene::Scene;
use crate::tree::{DependencyScheme, Nuclearity, Side, Tree};

/// The loss per EDU, with what the backward pass needs.
pub struct Loss {
    value: Tensor,
    windows: Vec<Window>,
    layers: Vec<Tensor>,
}

impl Loss {
    /// `None` if the example holds nothing to learn.
    pub fn of(
        network: &Network,
        auxiliary: Option<&Auxiliary>,
        run: &mut Run<'_>,
        example: &Example,
        schedule: &Schedule,
    ) -> Result<Option<Self>> {
        let document = &example.document;
        let (pieces, positions) = (
            pieces::split(document, &network.tokenizer)?,
            document.positions(),
        );
        let (windows, edus) = (network.windows(run, &pieces), positions.len());
        let layers = network.encoder.forward(&windows, &network.layers)?;
        let states = network.mixed(&windows, &layers)?;
        let (noisy, mut terms) = (run.drop_out(&states)?, Vec::new());
        if let Some(boundaries) = network
            .boundaries
            .loss(run, document, &positions, &pieces, &noisy)?
        {
            terms.push((boundaries * schedule.boundary_weight)?);
        }
        if let Some(auxiliary) = auxiliary {
            for term in auxiliary.losses(run, &example.words, &pieces, &noisy)? {
                terms.push((term * schedule.auxiliary_weight)?);
            }
        }
        if let Some(tree) = example
            .tree
            .as_ref()
            .filter(|tree| tree.attached().next().is_some())
        {
            let vectors = network.edu_vectors(run, document, &positions, &pieces, &states)?;
            let (scene, derivation) = (
                Scene {
                    network,
                    vectors,
                    positions,
                },
                gold::derivation(tree),
            );
            // Binarised, the arcs are Morey's chain transformation, which is easier to learn. Parsers flatten it again.
            let chain = tree.binarised(Side::Right);
            terms.extend(two_stage(&scene, run, &derivation)?);
            terms.extend(shift_reduce(&scene, run, &derivation)?);
            terms.extend(chart(&scene, run, tree)?);
            terms.extend(graph(&scene, run, &chain)?);
            if let Some(order) = network.order.as_ref().filter(|_| example.ranked) {
                terms.extend(order.loss(run, &scene.vectors, &scene.positions, &chain)?);
            }
        }
        if terms.is_empty() {
            return Ok(None);
        }
        Ok(Some(Self {
            value: (Tensor::stack(&terms, 0)?.sum_all()? / edus as f64)?,
            windows,
            layers,
        }))
    }

    pub fn gradients(&self, network: &Network) -> Result<(f32, GradStore)> {
        Ok((
            self.value.to_scalar()?,
            network
                .encoder
                .backward(&self.value, &self.windows, &network.layers, &self.layers)?,
        ))
    }
}

/// The summed loss of the rows whose label the model has. Only a node with mixed nuclei can bear another.
fn labelled(
    run: &mut Run<'_>,
    head: &'static str,
    scores: &Tensor,
    labels: impl Iterator<Item = Option<usize>>,
) -> Result<Option<Tensor>> {
    let (rows, right): (Vec<_>, Vec<_>) = labels
        .enumerate()
        .filter_map(|(row, label)| Some((row, label?)))
        .unzip();
    Ok((!rows.is_empty())
        .then(|| run.cross_entropy(head, &run.backend.rows(scores, rows)?, right))
        .transpose()?)
}

fn two_stage(scene: &Scene<'_>, run: &mut Run<'_>, gold: &Derivation) -> Result<Vec<Tensor>> {
    let Some((transitions, relations)) = scene
        .network
        .transitions
        .as_ref()
        .filter(|_| !gold.merges.is_empty())
    else {
        return Ok(Vec::new());
    };
    let scores = relations.scores(run, &scene.vectors, &scene.positions, &gold.merges)?;
    let nodes = gold.merges.iter().zip(gold.relations.iter().flatten());
    let labels = nodes.map(|(merge, name)| {
        scene
            .labels()
            .index(name, merge.nuclearity == Nuclearity::NN)
    });
    let relations = labelled(run, "relations", &scores, labels)?;
    let transitions = transitions.loss(
        run,
        &scene.vectors,
        &scene.positions,
        &gold.states,
        &gold.actions,
    )?;
    Ok(relations.into_iter().chain([transitions]).collect())
}

fn shift_reduce(scene: &Scene<'_>, run: &mut Run<'_>, gold: &Derivation) -> Result<Option<Tensor>> {
    let output = |step: usize| match gold.actions[step] {
        Action::Shift => Some(0),
        Action::Reduce(nuclearity) => Some(
            1 + scene
                .labels()
                .joint_index(gold.relations[step].as_ref()?, nuclearity)?,
        ),
    };
    let (states, right): (Vec<_>, Vec<_>) = gold
        .states
        .iter()
        .enumerate()
        .filter_map(|(step, state)| Some((state, output(step)?)))
        .unzip();
    let head = scene
        .network
        .labelled_transitions
        .as_ref()
        .filter(|_| !states.is_empty());
    Ok(head
        .map(|head| head.loss(run, &scene.vectors, &scene.positions, &states, &right))
        .transpose()?)
}

fn chart(scene: &Scene<'_>, run: &mut Run<'_>, tree: &Tree) -> Result<Option<Tensor>> {
    let Some(spans) = &scene.network.spans else {
        return Ok(None);
    };
    let gold = gold::charts(tree, &scene.positions, scene.labels(), MOST_UNITS);
    Ok((!gold.is_empty())
        .then(|| spans.loss(run, &scene.vectors, &scene.positions, &gold))
        .transpose()?)
}

fn graph(scene: &Scene<'_>, run: &mut Run<'_>, chain: &Tree) -> Result<Vec<Tensor>> {
    let (
        Scene {
            network,
            vectors,
            positions,
        },
        mut terms,
    ) = (scene, Vec::new());
    let Some(arcs) = &network.arcs else {
        return Ok(terms);
    };
    let flat = network
        .config
        .heads
        .contains(&Head::TreeArcs)
        .then(|| chain.flattened());
    for (name, heads, tree) in [
        ("chain", DependencyScheme::Chain, Some(chain)),
        ("tree", DependencyScheme::Tree, flat.as_ref()),
    ] {
        if let Some(tree) = tree {
            let scores = arcs.scores(run, vectors, positions, heads)?;
            let loss = run.cross_entropy(
                name,
                &scores,
                (0..tree.len()).map(|edu| tree.head(edu).unwrap_or(edu)),
            )?;
            // The two transformations agree on most arcs, so they share one head's weight in the loss.
            terms.push((loss * if flat.is_some() { 0.5 } else { 1.0 })?);
        }
    }
    let moved = flat
        .iter()
        .flat_map(Tree::attached)
        .filter(|(edu, arc)| chain.head(*edu) != Some(arc.head));
    let (pairs, labels): (Vec<_>, Vec<_>) = chain
        .attached()
        .chain(moved)
        .map(|(edu, arc)| {
            (
                (arc.head, edu),
                scene.labels().index(&arc.relation, arc.nucleus),
            )
        })
        .unzip();
    let scores = arcs.label_scores(run, vectors, positions, &pairs)?;
    terms.extend(labelled(run, "arc labels", &scores, labels.into_iter())?);
    Ok(terms)
}
