//! What training starts from: a pretrained encoder or a finished model, and the new model's config.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::adapt::EarlierHeads;
use super::corpus::Corpus;
use super::recipe::{Data, Recipe};
use crate::error::{Result, invalid};
use crate::hub::{OnDownload, open_encoder};
use crate::model::about::About;
use crate::model::algorithm::Algorithm;
use crate::model::folder::{ModelFiles, locate};
use crate::model::labels::Labels;
use crate::model::version::{FORMAT_VERSION, TREEBANKS_VERSION};
use crate::neural::config::{Config, EncoderConfig, Sizes, TreebankConfig};
use crate::neural::head_kind::HeadKind;
use crate::neural::load;
use crate::nn::encoder::Tuning;
use crate::nn::pretrained::Pretrained;
use crate::tree::relations::RelationMap;

pub struct Start {
    pub pretrained: Pretrained,
    /// The new model's, still without calibrations and scores.
    pub config: Config,
    /// The parsers that each treebank will have.
    pub parsers: Vec<Vec<Algorithm>>,
    /// Those of `training.init` or `training.init_heads`.
    pub earlier_heads: Option<EarlierHeads>,
    /// Of the weights of `training.init`.
    pub init_checksum: Option<String>,
}

/// What the recipe's `encoder.name` or `training.init` gives.
struct Origin {
    encoder_name: String,
    pretrained: Pretrained,
    sizes: Sizes,
    earlier_heads: Option<EarlierHeads>,
    init_checksum: Option<String>,
}

impl Start {
    pub fn new(recipe: &Recipe, corpora: &[Corpus], on_download: OnDownload) -> Result<Self> {
        let origin = match &recipe.training.init {
            Some(model) => Origin::finished_model(model, recipe, on_download)?,
            None => Origin::bare_encoder(recipe, on_download)?,
        };
        let architecture = &origin.pretrained.architecture;
        origin.sizes.check(architecture)?;

        let parsers: Vec<_> = corpora
            .iter()
            .map(|corpus| parsers(recipe, corpus))
            .collect();
        let mut treebanks = Vec::new();
        for ((data, corpus), parsers) in recipe.all_treebanks().iter().zip(corpora).zip(&parsers) {
            let layers = architecture.num_hidden_layers;
            treebanks.push(treebank_config(recipe, data, corpus, parsers, layers));
        }
        let config = Config {
            format_version: format_version(recipe),
            encoder: origin.encoder_config(recipe),
            network: origin.sizes,
            about: with_languages_of(&treebanks, &recipe.about),
            shared_classes: shared_classes(&treebanks)?,
            treebanks,
        };
        Ok(Self {
            pretrained: origin.pretrained,
            config,
            parsers,
            earlier_heads: origin.earlier_heads,
            init_checksum: origin.init_checksum,
        })
    }
}

impl Origin {
    fn bare_encoder(recipe: &Recipe, on_download: OnDownload) -> Result<Self> {
        let encoder = &recipe.encoder;
        let earlier_heads = match &recipe.training.init_heads {
            Some(model) => Some(borrowed_heads(model, &recipe.network, on_download)?),
            None => None,
        };
        Ok(Self {
            encoder_name: encoder.name.clone(),
            pretrained: open_encoder(&encoder.name, encoder.revision.as_deref(), on_download)?,
            sizes: recipe.network.clone(),
            earlier_heads,
            init_checksum: None,
        })
    }

    fn finished_model(model: &Path, recipe: &Recipe, on_download: OnDownload) -> Result<Self> {
        let location = locate(model, on_download)?;
        let files = ModelFiles::find(&location)?;
        let config = files.config(Config::parse)?;
        let stored = load::weights(files, &config, on_download)?;
        let pretrained = Pretrained {
            revision: config.encoder.revision.clone(),
            ..stored.merged_as_checkpoint()?
        };
        let earlier_heads = stored
            .trained
            .map(|weights| EarlierHeads::for_same_encoder(&config, weights));
        let earlier_heads = earlier_heads.transpose()?;
        // The model gives the sizes, and the recipe the switches.
        let sizes = Sizes {
            levels: recipe.network.levels,
            tree_features: recipe.network.tree_features,
            ..config.network
        };
        Ok(Self {
            encoder_name: config.encoder.name,
            pretrained,
            sizes,
            earlier_heads,
            init_checksum: files.weights_checksum()?,
        })
    }

    fn encoder_config(&self, recipe: &Recipe) -> EncoderConfig {
        // An adapted encoder is found nowhere else.
        let included = recipe.output.include_encoder || recipe.training.init.is_some();
        // A model that does not hold its encoder must find a local one from any working directory.
        let name = match std::fs::canonicalize(&self.encoder_name) {
            Ok(path) if !included => path.to_string_lossy().into_owned(),
            _ => self.encoder_name.clone(),
        };
        EncoderConfig {
            name,
            revision: self.pretrained.revision.clone(),
            included,
            architecture: self.pretrained.architecture.clone(),
        }
    }
}

/// The heads of a finished model, whose own encoder is not needed and so not fetched.
fn borrowed_heads(model: &Path, sizes: &Sizes, on_download: OnDownload) -> Result<EarlierHeads> {
    let location = locate(model, on_download)?;
    let files = ModelFiles::find(&location)?;
    let config = files.config(Config::parse)?;
    if config.network.hidden != sizes.hidden {
        return Err(invalid!(
            "to start from the heads of {}, network.hidden must be {}",
            model.display(),
            config.network.hidden
        ));
    }
    EarlierHeads::for_another_encoder(&config, &files.weights()?)
        .map_err(|error| error.at(format_args!("model {}", model.display())))
}

fn format_version(recipe: &Recipe) -> u32 {
    if recipe.version_1 {
        1
    } else if recipe.treebanks.is_empty() {
        FORMAT_VERSION
    } else {
        TREEBANKS_VERSION
    }
}

/// Still without calibrations and scores.
fn treebank_config(
    recipe: &Recipe,
    data: &Data,
    corpus: &Corpus,
    parsers: &[Algorithm],
    encoder_layers: usize,
) -> TreebankConfig {
    let preferred = recipe
        .output
        .parser
        .filter(|parser| parsers.contains(parser));
    TreebankConfig {
        name: data.name.clone(),
        about: corpus.describe(&data.about),
        heads: heads(recipe, parsers, corpus.is_ranked(), encoder_layers),
        labels: Labels::collect(corpus.trees(), corpus.map.as_ref()),
        mixture: Default::default(),
        default_parser: preferred.or(parsers.first().copied()),
        parsers: Default::default(),
        dev_scores: Default::default(),
        dev_segmentation: None,
    }
}

/// `about`, with the treebanks' languages if it names none.
fn with_languages_of(treebanks: &[TreebankConfig], about: &About) -> About {
    let mut about = about.clone();
    if about.languages.is_empty() {
        let languages = treebanks
            .iter()
            .flat_map(|treebank| &treebank.about.languages);
        about.languages = Vec::from_iter(languages.cloned().collect::<BTreeSet<_>>());
    }
    about
}

/// DISRPT's classes were made to span treebanks. A label that they lack shares only by its name.
fn shared_classes(treebanks: &[TreebankConfig]) -> Result<BTreeMap<String, String>> {
    if treebanks.len() == 1 {
        return Ok(BTreeMap::new());
    }
    let map = RelationMap::open("disrpt")?;
    let labels = treebanks.iter().flat_map(|treebank| &treebank.labels.all);
    let classes =
        labels.filter_map(|label| Some((label.name.clone(), map.class(&label.name)?.to_owned())));
    Ok(classes.collect())
}

/// Those that the recipe names, or else all that the treebank can teach; and the default parser in
/// any case.
fn parsers(recipe: &Recipe, corpus: &Corpus) -> Vec<Algorithm> {
    if !corpus.has_relations() {
        return Vec::new();
    }
    let is_ranked = corpus.is_ranked();
    let mut parsers = Algorithm::ALL.to_vec();
    parsers.retain(|&parser| {
        let is_wanted = match &recipe.training.parsers {
            Some(named) => named.contains(&parser),
            None => is_ranked || parser.is_dependency_based(),
        };
        is_wanted || recipe.output.parser == Some(parser)
    });
    parsers
}

fn heads(
    recipe: &Recipe,
    parsers: &[Algorithm],
    is_ranked: bool,
    encoder_layers: usize,
) -> BTreeSet<HeadKind> {
    if recipe.version_1 {
        return HeadKind::of_version_1();
    }
    let mut heads: BTreeSet<HeadKind> = parsers
        .iter()
        .copied()
        .flat_map(HeadKind::needed_by)
        .copied()
        .collect();

    let encoder = &recipe.encoder;
    let tunes_lowest_layer =
        encoder.tuning != Tuning::Frozen && encoder.first_tuned_layer(encoder_layers) == 0;
    if encoder.shapes && tunes_lowest_layer {
        heads.insert(HeadKind::Shapes);
    }
    let has_graph_parser =
        parsers.contains(&Algorithm::Eisner) || parsers.contains(&Algorithm::Mst);
    if is_ranked && has_graph_parser {
        heads.insert(HeadKind::Order);
    }
    heads
}
