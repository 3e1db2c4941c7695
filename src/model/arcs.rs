//! The biaffine scorer of dependency arcs and of their relations (Dozat and Manning 2017).

use candle_core::{Result, Tensor};

use super::layers::{BUCKETS, Linear, Run, bucket};
use crate::nn::backend::Backend;
use crate::nn::cpu::ops::Bag;
use crate::nn::params::Supply;
use crate::text::Positions;
use crate::tree::DependencyScheme;

/// Signed buckets, for each of EDUs, sentences and paragraphs.
const DISTANCES: usize = 3 * 2 * BUCKETS;

/// What differs between the chain and the tree transformation.
struct Attachments {
    /// Its bias scores a head alone.
    bilinear: Linear,
    /// How far away a dependent expects its head. Distance 0 in EDUs scores it as the root.
    distances: Linear,
}

pub struct Arcs {
    head: Linear,
    dependent: Linear,
    chain: Attachments,
    tree: Option<Attachments>,
    label_head: Linear,
    label_dependent: Linear,
    /// `[narrow, labels * narrow]`; its bias scores a label from the head alone.
    label_bilinear: Linear,
    label_own: Linear,
    label_distances: Tensor,
}

/// The column for the distance from `dependent` to `head` in EDUs (0), sentences (1) or paragraphs (2).
fn distance(positions: &Positions, unit: usize, head: usize, dependent: usize) -> usize {
    let place = |edu: usize| [edu, positions.sentence[edu], positions.paragraph[edu]][unit];
    (2 * unit + usize::from(head > dependent)) * BUCKETS
        + bucket(place(head).abs_diff(place(dependent)))
}

impl Arcs {
    pub fn new(
        supply: &mut dyn Supply,
        hidden: usize,
        labels: usize,
        with_tree: bool,
    ) -> crate::Result<Self> {
        let narrow = hidden / 4;
        let mut linear = |name: &str, inputs, outputs| {
            Linear::new(supply, &format!("arcs.{name}"), inputs, outputs)
        };
        Ok(Self {
            head: linear("head", hidden, hidden)?,
            dependent: linear("dependent", hidden, hidden)?,
            chain: Attachments {
                bilinear: linear("bilinear", hidden, hidden)?,
                distances: linear("distances", hidden, DISTANCES)?,
            },
            tree: match with_tree {
                true => Some(Attachments {
                    bilinear: linear("tree_bilinear", hidden, hidden)?,
                    distances: linear("tree_distances", hidden, DISTANCES)?,
                }),
                false => None,
            },
            label_head: linear("label_head", hidden, narrow)?,
            label_dependent: linear("label_dependent", hidden, narrow)?,
            label_bilinear: linear("label_bilinear", narrow, labels * narrow)?,
            label_own: linear("label_own", hidden, labels)?,
            label_distances: supply.get("arcs.label_distances", &[DISTANCES, labels], 0.1)?,
        })
    }

    /// `[dependents, heads]`, with the root's score on the diagonal.
    pub fn scores(
        &self,
        run: &mut Run<'_>,
        vectors: &Tensor,
        positions: &Positions,
        of: DependencyScheme,
    ) -> Result<Tensor> {
        let Attachments {
            bilinear,
            distances,
        } = match (of, &self.tree) {
            (DependencyScheme::Chain, _) => &self.chain,
            (DependencyScheme::Tree, Some(tree)) => tree,
            _ => candle_core::bail!("the model has no head for these arcs"),
        };
        let (backend, (count, hidden)) = (run.backend, vectors.dims2()?);
        let heads = run.activate(&self.head.forward(backend, vectors)?)?;
        let dependents = run.activate(&self.dependent.forward(backend, vectors)?)?;
        let seeking = (bilinear.forward(backend, &dependents)? * (hidden as f64).powf(-0.25))?;
        let (mut scores, expected) = (
            backend.product(&seeking, &heads.t()?)?,
            distances.forward(backend, vectors)?,
        );
        for unit in 0..3 {
            let columns = backend.indices(
                (0..count * count)
                    .map(|cell| distance(positions, unit, cell % count, cell / count)),
            )?;
            scores = (scores + expected.gather(&columns.reshape((count, count))?, 1)?)?;
        }
        Ok(scores)
    }

    /// `[arcs, labels]`, for arcs given as head and dependent.
    pub fn label_scores(
        &self,
        run: &mut Run<'_>,
        vectors: &Tensor,
        positions: &Positions,
        arcs: &[(usize, usize)],
    ) -> Result<Tensor> {
        let backend = run.backend;
        let (heads, dependents) = (
            backend.rows(vectors, arcs.iter().map(|arc| arc.0))?,
            backend.rows(vectors, arcs.iter().map(|arc| arc.1))?,
        );
        let head = run.activate(&self.label_head.forward(backend, &heads)?)?;
        let dependent = run.activate(&self.label_dependent.forward(backend, &dependents)?)?;
        let seeking = self.label_bilinear.forward(backend, &dependent)?.reshape((
            arcs.len(),
            (),
            head.dim(1)?,
        ))?;
        let paired = seeking.broadcast_mul(&head.unsqueeze(1)?)?.sum(2)?;
        let distances = |(index, &(head, dependent))| {
            (0..3).map(move |unit| (index, distance(positions, unit, head, dependent), 1.0))
        };
        let bag = Bag {
            outputs: arcs.len(),
            terms: arcs.iter().enumerate().flat_map(distances).collect(),
        };
        (paired + self.label_own.forward(backend, &dependents)?)?
            + backend.sums(&self.label_distances, bag)?
    }

    /// The same for every pair, on the host: a function from a head and a dependent to the labels' scores.
    pub fn label_scorer<'a>(
        &self,
        backend: &Backend,
        vectors: &Tensor,
        positions: &'a Positions,
    ) -> Result<impl Fn(usize, usize) -> Vec<f32> + use<'a>> {
        let head = backend.gelu(&self.label_head.forward(backend, vectors)?)?;
        let dependent = backend.gelu(&self.label_dependent.forward(backend, vectors)?)?;
        let seeking = self
            .label_bilinear
            .forward(backend, &dependent)?
            .reshape(((), head.dim(1)?))?;
        // [heads, dependents * labels]
        let paired = backend.product(&head, &seeking.t()?)?.to_vec2::<f32>()?;
        let (own, distances) = (
            self.label_own.forward(backend, vectors)?.to_vec2::<f32>()?,
            self.label_distances.to_vec2::<f32>()?,
        );
        Ok(move |head: usize, dependent: usize| {
            let mut scores = own[dependent].clone();
            let far =
                [0, 1, 2].map(|unit| &distances[distance(positions, unit, head, dependent)][..]);
            for part in far
                .into_iter()
                .chain([&paired[head][dependent * own[0].len()..]])
            {
                scores
                    .iter_mut()
                    .zip(part)
                    .for_each(|(score, part)| *score += part);
            }
            scores
        })
    }
}
