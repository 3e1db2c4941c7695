//! The biaffine scorer of dependency arcs and of their relations (Dozat and Manning 2017), with
//! scores for the distance that an arc spans.

use candle_core::{Module, Result, Tensor};
use candle_nn::VarBuilder;

use super::buckets::{BUCKETS, bucket, feature_row};
use super::edus::EduVectors;
use super::label_tensors::{LabelLayout, LabelTensor};
use crate::model::labels::Labels;
use crate::neural::config::HeadConfig;
use crate::neural::context::ForwardContext;
use crate::neural::head_kind::HeadKind;
use crate::nn::backend::Backend;
use crate::nn::kernels::embedding_bag::Bags;
use crate::nn::linear::Linear;
use crate::nn::vars::uniform;
use crate::text::Positions;
use crate::tree::{DependencyScheme, Tree};

/// An arc between two EDUs.
#[derive(Clone, Copy)]
pub struct Dependency {
    pub head: usize,
    pub dependent: usize,
}

/// What distances are counted in.
#[derive(Clone, Copy)]
enum Unit {
    Edu,
    Sentence,
    Paragraph,
}

const UNITS: [Unit; 3] = [Unit::Edu, Unit::Sentence, Unit::Paragraph];

/// A bucket for each unit and direction.
const DISTANCES: usize = UNITS.len() * 2 * BUCKETS;

impl Dependency {
    /// Its distance as an index below [`DISTANCES`].
    fn distance(self, unit: Unit, positions: &Positions) -> usize {
        let Self { head, dependent } = self;
        let length = match unit {
            Unit::Edu => head.abs_diff(dependent),
            Unit::Sentence => positions.sentence[head].abs_diff(positions.sentence[dependent]),
            Unit::Paragraph => positions.paragraph[head].abs_diff(positions.paragraph[dependent]),
        };
        feature_row(
            2 * unit as usize + usize::from(head > dependent),
            bucket(length),
        )
    }
}

pub struct ArcHead {
    as_head: Linear,
    as_dependent: Linear,
    chain_scheme: SchemeScorer,
    tree_scheme: Option<SchemeScorer>,
    pub labeller: ArcLabeller,
}

/// What differs between the two dependency schemes.
struct SchemeScorer {
    /// Its bias scores a head alone.
    bilinear: Linear,
    /// How far away a dependent expects its head. The distance of 0 EDUs scores it as the root.
    distances: Linear,
}

impl SchemeScorer {
    fn new(vars: &VarBuilder<'_>, prefix: &str, backend: &Backend, hidden: usize) -> Result<Self> {
        Ok(Self {
            bilinear: Linear::new(
                vars.pp(format!("{prefix}bilinear")),
                backend,
                hidden,
                hidden,
            )?,
            distances: Linear::new(
                vars.pp(format!("{prefix}distances")),
                backend,
                hidden,
                DISTANCES,
            )?,
        })
    }
}

impl ArcHead {
    pub fn new(vars: VarBuilder<'_>, backend: &Backend, config: &HeadConfig) -> Result<Self> {
        let hidden = config.network.hidden;
        Ok(Self {
            as_head: Linear::new(vars.pp("head"), backend, hidden, hidden)?,
            as_dependent: Linear::new(vars.pp("dependent"), backend, hidden, hidden)?,
            chain_scheme: SchemeScorer::new(&vars, "", backend, hidden)?,
            tree_scheme: config
                .has(HeadKind::TreeArcs)
                .then(|| SchemeScorer::new(&vars, "tree_", backend, hidden))
                .transpose()?,
            labeller: ArcLabeller::new(&vars, backend, hidden, config.labels.len())?,
        })
    }

    pub fn label_tensors(&self) -> Vec<LabelTensor<'_>> {
        let labeller = &self.labeller;
        let bilinear_layout = LabelLayout {
            values_per_label: labeller.width,
            ..LabelLayout::PLAIN
        };
        let mut tensors = vec![LabelLayout::PLAIN.of(&labeller.distances)];
        tensors.extend(LabelLayout::PLAIN.of_linear(&labeller.dependent_alone));
        tensors.extend(bilinear_layout.of_linear(&labeller.bilinear));
        tensors
    }

    /// `[dependents, heads]`, with each EDU's score as the root on the diagonal.
    pub fn scores(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &EduVectors,
        scheme: DependencyScheme,
    ) -> Result<Tensor> {
        let scorer = match (scheme, &self.tree_scheme) {
            (DependencyScheme::Chain, _) => &self.chain_scheme,
            (DependencyScheme::Tree, Some(tree_scheme)) => tree_scheme,
            _ => candle_core::bail!("the model has no head for arcs in the scheme {scheme:?}"),
        };
        let backend = context.backend;
        let heads = context.activate(&self.as_head.forward(&edus.vectors)?)?;
        let dependents = context.activate(&self.as_dependent.forward(&edus.vectors)?)?;
        let scale = libm::pow(edus.vectors.dim(1)? as f64, -0.25);
        let queries = (scorer.bilinear.forward(&dependents)? * scale)?;
        let mut scores = backend.matmul(&queries, &heads.t()?)?;

        // [dependents, DISTANCES]
        let distance_scores = scorer.distances.forward(&edus.vectors)?;
        for unit in UNITS {
            let distances = all_distances(backend, &edus.positions, unit)?;
            scores = (scores + distance_scores.gather(&distances, 1)?)?;
        }
        Ok(scores)
    }

    /// The losses of attachment in each scheme, and of labelling. `chain` is in the chain scheme.
    pub fn losses(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &EduVectors,
        chain: &Tree,
        labels: &Labels,
    ) -> Result<Vec<Tensor>> {
        let flat = self.tree_scheme.as_ref().map(|_| chain.flattened());
        // The two schemes agree on most arcs, so they share one head's weight in the loss.
        let weight = if flat.is_some() { 0.5 } else { 1.0 };

        let scores = self.scores(context, edus, DependencyScheme::Chain)?;
        let mut losses =
            vec![(context.cross_entropy("chain", &scores, &gold_columns(chain))? * weight)?];
        if let Some(flat) = &flat {
            let scores = self.scores(context, edus, DependencyScheme::Tree)?;
            losses.push((context.cross_entropy("tree", &scores, &gold_columns(flat))? * weight)?);
        }
        losses.extend(self.label_loss(context, edus, chain, flat.as_ref(), labels)?);
        Ok(losses)
    }

    /// Over the arcs that either scheme has.
    fn label_loss(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &EduVectors,
        chain: &Tree,
        flat: Option<&Tree>,
        labels: &Labels,
    ) -> Result<Option<Tensor>> {
        let only_in_flat = flat
            .into_iter()
            .flat_map(Tree::attached)
            .filter(|(dependent, arc)| chain.head(*dependent) != Some(arc.head));
        let mut arcs = Vec::new();
        let mut gold = Vec::new();
        for (dependent, arc) in chain.attached().chain(only_in_flat) {
            arcs.push(Dependency {
                head: arc.head,
                dependent,
            });
            gold.push(labels.index(&arc.relation, arc.nucleus));
        }
        let scores = self.labeller.scores(context, edus, &arcs)?;
        context.partial_cross_entropy("arc labels", &scores, &gold)
    }
}

/// `[dependents, heads]` of indices below [`DISTANCES`].
fn all_distances(backend: &Backend, positions: &Positions, unit: Unit) -> Result<Tensor> {
    let edus = positions.edu_count();
    let arcs =
        (0..edus).flat_map(|dependent| (0..edus).map(move |head| Dependency { head, dependent }));
    backend
        .bus
        .indices(arcs.map(|arc| arc.distance(unit, positions)))?
        .reshape((edus, edus))
}

/// Each EDU's head, or itself if it is a root.
fn gold_columns(tree: &Tree) -> Vec<usize> {
    (0..tree.len())
        .map(|edu| tree.head(edu).unwrap_or(edu))
        .collect()
}

/// Scores the labels of any arc.
pub struct ArcLabeller {
    /// Of the two vectors that the bilinear form compares.
    width: usize,
    as_head: Linear,
    as_dependent: Linear,
    /// To `labels * width`. Its bias scores a label from the head alone.
    bilinear: Linear,
    dependent_alone: Linear,
    /// `[DISTANCES, labels]`.
    distances: Tensor,
}

impl ArcLabeller {
    fn new(vars: &VarBuilder<'_>, backend: &Backend, hidden: usize, labels: usize) -> Result<Self> {
        let width = hidden / 4;
        Ok(Self {
            width,
            as_head: Linear::new(vars.pp("label_head"), backend, hidden, width)?,
            as_dependent: Linear::new(vars.pp("label_dependent"), backend, hidden, width)?,
            bilinear: Linear::new(vars.pp("label_bilinear"), backend, width, labels * width)?,
            dependent_alone: Linear::new(vars.pp("label_own"), backend, hidden, labels)?,
            distances: vars.get_with_hints((DISTANCES, labels), "label_distances", uniform(0.1))?,
        })
    }

    /// `[arcs, labels]`.
    pub fn scores(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &EduVectors,
        arcs: &[Dependency],
    ) -> Result<Tensor> {
        let backend = context.backend;
        let head_vectors = backend.rows(&edus.vectors, arcs.iter().map(|arc| arc.head))?;
        let dependent_vectors =
            backend.rows(&edus.vectors, arcs.iter().map(|arc| arc.dependent))?;
        let heads = context.activate(&self.as_head.forward(&head_vectors)?)?;
        let dependents = context.activate(&self.as_dependent.forward(&dependent_vectors)?)?;
        // [arcs, labels, width]
        let queries = self
            .bilinear
            .forward(&dependents)?
            .reshape((arcs.len(), (), self.width))?;
        let biaffine = backend.row_sums(&queries.broadcast_mul(&heads.unsqueeze(1)?)?)?;

        let mut distances = Bags::new(arcs.len());
        for (index, arc) in arcs.iter().enumerate() {
            for unit in UNITS {
                distances.add(index, arc.distance(unit, &edus.positions));
            }
        }
        let without_distances = (biaffine + self.dependent_alone.forward(&dependent_vectors)?)?;
        without_distances + backend.embedding_bag(&self.distances, distances)?
    }

    /// For a parser that needs the labels of every possible arc.
    pub fn all_pairs<'a>(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &'a EduVectors,
    ) -> Result<AllPairLabels<'a>> {
        let heads = context.activate(&self.as_head.forward(&edus.vectors)?)?;
        let dependents = context.activate(&self.as_dependent.forward(&edus.vectors)?)?;
        // [dependents * labels, width]
        let queries = self
            .bilinear
            .forward(&dependents)?
            .reshape(((), self.width))?;
        let bus = &context.backend.bus;
        Ok(AllPairLabels {
            biaffine: bus.download_rows(&context.backend.matmul(&heads, &queries.t()?)?)?,
            dependent_alone: bus.download_rows(&self.dependent_alone.forward(&edus.vectors)?)?,
            distances: bus.download_rows(&self.distances)?,
            positions: &edus.positions,
        })
    }
}

/// The terms of the label scores of every arc, on the host.
pub struct AllPairLabels<'a> {
    /// `[heads, dependents * labels]`.
    biaffine: Vec<Vec<f32>>,
    /// `[dependents, labels]`.
    dependent_alone: Vec<Vec<f32>>,
    /// `[DISTANCES, labels]`.
    distances: Vec<Vec<f32>>,
    positions: &'a Positions,
}

impl AllPairLabels<'_> {
    /// `[labels]`.
    pub fn scores(&self, arc: Dependency) -> Vec<f32> {
        let mut scores = self.dependent_alone[arc.dependent].clone();
        let labels = scores.len();
        for unit in UNITS {
            add(
                &mut scores,
                &self.distances[arc.distance(unit, self.positions)],
            );
        }
        add(
            &mut scores,
            &self.biaffine[arc.head][arc.dependent * labels..][..labels],
        );
        scores
    }
}

fn add(sums: &mut [f32], terms: &[f32]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += term;
    }
}
