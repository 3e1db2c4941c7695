//! What training starts from: a pretrained encoder, or a finished model that is to be adapted.

use std::collections::{BTreeMap, BTreeSet};

use candle_core::Var;

use super::corpus::Corpus;
use super::recipe::Recipe;
use crate::error::Result;
use crate::model::algorithm::{Algorithm, Head};
use crate::model::config::{Config, EncoderConfig, FORMAT_VERSION, heads_of_version_1};
use crate::model::folder;
use crate::model::labels::Labels;
use crate::nn::encoder::Tuning;
use crate::nn::params::restore;
use crate::nn::pretrained::{OnDownload, Pretrained};
use crate::nn::weights::Weights;

pub struct Start {
    pub pretrained: Pretrained,
    /// The new model's.
    pub config: Config,
    /// The parsers that it will have.
    pub parsers: Vec<Algorithm>,
    /// The labels and weights of a model that is adapted.
    earlier: Option<(Labels, Weights)>,
}

/// Those that the recipe names, or else all that the treebank can teach; and the default in any case.
fn parsers(recipe: &Recipe, ranked: bool) -> Vec<Algorithm> {
    let is_wanted = |parser: &Algorithm| match &recipe.training.parsers {
        Some(named) => named.contains(parser),
        None => ranked || parser.is_dependency_based(),
    };
    Algorithm::ALL
        .into_iter()
        .filter(|parser| is_wanted(parser) || recipe.output.parser == Some(*parser))
        .collect()
}

impl Start {
    pub fn new(recipe: &Recipe, corpus: &Corpus, progress: OnDownload) -> Result<Self> {
        let (wanted, mut network) = (&recipe.encoder, recipe.network.clone());
        let (pretrained, name, earlier) = match &recipe.training.init {
            Some(model) => {
                let (config, mut pretrained) = folder::open(model, progress)?;
                (network.hidden, network.dilations) =
                    (config.network.hidden, config.network.dilations);
                (network.window, network.context) = (config.network.window, config.network.context);
                let settled = Pretrained {
                    revision: config.encoder.revision,
                    ..pretrained.settled()?
                };
                (
                    settled,
                    config.encoder.name,
                    pretrained
                        .trained
                        .take()
                        .map(|weights| (config.labels, weights)),
                )
            }
            None => (
                Pretrained::open(&wanted.name, wanted.revision.as_deref(), progress)?,
                wanted.name.clone(),
                None,
            ),
        };
        let architecture = pretrained.architecture.clone();
        network.check(&architecture)?;
        // An adapted encoder is found nowhere else.
        let included = recipe.output.include_encoder || earlier.is_some();
        // A model that does not hold its encoder must find a local one from any working directory.
        let local = std::fs::canonicalize(&name).ok().filter(|_| !included);
        let name = local.map_or(name, |path| path.to_string_lossy().into_owned());

        let ranked = corpus.is_ranked();
        let parsers = parsers(recipe, ranked);
        let mut heads: BTreeSet<_> = parsers
            .iter()
            .flat_map(|parser| parser.heads())
            .copied()
            .collect();
        let tunes_all = wanted.tuning != Tuning::Frozen
            && wanted
                .top_layers
                .is_none_or(|top| top >= architecture.num_hidden_layers);
        heads.extend((wanted.shapes && tunes_all).then_some(Head::Shapes));
        heads.extend(
            (ranked
                && parsers
                    .iter()
                    .any(|p| matches!(p, Algorithm::Eisner | Algorithm::Mst)))
            .then_some(Head::Order),
        );
        let config = Config {
            format_version: if recipe.version_1 { 1 } else { FORMAT_VERSION },
            encoder: EncoderConfig {
                name,
                revision: pretrained.revision.clone(),
                included,
                architecture,
            },
            network,
            heads: if recipe.version_1 {
                heads_of_version_1()
            } else {
                heads
            },
            labels: Labels::collect(
                corpus
                    .train
                    .iter()
                    .filter_map(|document| document.tree.as_ref()),
                corpus.map.as_ref(),
            ),
            mixture: Default::default(),
            default_parser: recipe.output.parser.unwrap_or(parsers[0]),
            parsers: Default::default(),
            about: corpus.described(&recipe.about),
            dev_scores: Default::default(),
        };
        Ok(Self {
            pretrained,
            config,
            parsers,
            earlier,
        })
    }

    /// Takes the encoder out, and returns a function that gives new weights the values of an adapted model's heads.
    pub fn split(
        self,
    ) -> (
        Pretrained,
        impl FnOnce(&BTreeMap<String, Var>) -> Result<()>,
    ) {
        let Self {
            pretrained,
            config,
            earlier,
            ..
        } = self;
        (pretrained, move |vars: &BTreeMap<String, Var>| {
            let Some((old, weights)) = earlier else {
                return Ok(());
            };
            for (name, var) in vars
                .iter()
                .filter(|(name, _)| !name.starts_with("encoder."))
            {
                let Some(shape) = weights.shape(name) else {
                    continue;
                };
                let values = relabelled(name, weights.read(name, shape)?, &old, &config);
                if values.len() == var.elem_count() {
                    restore(
                        &[(name.clone(), var.clone())].into(),
                        &[(name.clone(), (var.dims().to_vec(), values))].into(),
                    )?;
                }
            }
            Ok(())
        })
    }
}

/// A tensor's values for the new labels. A label starts as its namesake, or else as the mean of the old labels with its
/// nuclearity, which keeps what the outputs knew of structure.
fn relabelled(name: &str, values: Vec<f32>, old: &Labels, config: &Config) -> Vec<f32> {
    // Whether it has a column for each joint label, the columns before those, and the values in a column.
    let (joint, before, width) = match name.rsplit_once('.').map_or(name, |(layer, _)| layer) {
        "relations.shared" | "relations.levels" | "arcs.label_own" => (false, 0, 1),
        "arcs" if name == "arcs.label_distances" => (false, 0, 1),
        "arcs.label_bilinear" => (false, 0, config.network.hidden / 4),
        "spans.output" => (true, 0, 1),
        "labelled_transitions.output" => (true, 1, 1),
        _ => return values,
    };
    let columns = |labels: &Labels| -> Vec<(usize, String)> {
        match joint {
            true => labels
                .joint
                .iter()
                .map(|&(kind, label)| (kind as usize, labels.all[label].name.clone()))
                .collect(),
            false => labels
                .all
                .iter()
                .map(|label| (label.multinuclear.into(), label.name.clone()))
                .collect(),
        }
    };
    let old = columns(old);
    let sources = |new: (usize, String)| {
        let same: Vec<_> = (0..old.len()).filter(|&at| old[at] == new).collect();
        if same.is_empty() {
            (0..old.len()).filter(|&at| old[at].0 == new.0).collect()
        } else {
            same
        }
    };
    let sources: Vec<Vec<usize>> = columns(&config.labels).into_iter().map(sources).collect();
    let mut new = Vec::new();
    for row in values.chunks_exact(before + old.len() * width) {
        new.extend(&row[..before]);
        for (sources, inner) in sources
            .iter()
            .flat_map(|sources| (0..width).map(move |inner| (sources, inner)))
        {
            new.push(
                sources
                    .iter()
                    .map(|source| row[before + source * width + inner] / sources.len() as f32)
                    .sum::<f32>(),
            );
        }
    }
    new
}
