//! The tables of a recipe, and their defaults. The fields' names are the recipe's keys.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::linear::settings::Settings;
use crate::model::about::About;
use crate::model::algorithm::Algorithm;
use crate::model::method::Method;
use crate::neural::config::Sizes;
use crate::nn::encoder::Tuning;
use crate::train::leaks::Leaks;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Recipe {
    pub method: Method,
    pub data: Data,
    /// Several treebanks, in place of `data`. The first is the model's default.
    pub treebanks: Vec<Data>,
    pub linear: Settings,
    pub encoder: EncoderRecipe,
    pub network: Sizes,
    pub training: Training,
    pub signals: SignalRecipe,
    pub output: Output,
    pub about: About,
    pub teacher: Option<TeacherRecipe>,
    /// Set to finish a run that was begun in format version 1.
    #[serde(skip)]
    pub version_1: bool,
    /// No key: it follows from the checkpoint that the run resumes.
    #[serde(skip)]
    pub leaks: Leaks,
}

impl Recipe {
    /// The listed treebanks, or else the one in `data`.
    pub fn all_treebanks(&self) -> &[Data] {
        if self.treebanks.is_empty() {
            std::slice::from_ref(&self.data)
        } else {
            &self.treebanks
        }
    }

    /// Without all that came after format version 1.
    pub fn as_in_version_1(&self) -> Self {
        let training = Training {
            lowercased: 0.0,
            masked: 0.0,
            average: 0.0,
            boundary_weight: 1.0,
            auxiliary_weight: 0.0,
            longest: usize::MAX,
            parsers: Some(vec![Algorithm::TwoStage, Algorithm::Eisner, Algorithm::Mst]),
            init: None,
            init_heads: None,
            ..self.training
        };
        let output = Output {
            parser: self.output.parser.or(Some(Algorithm::TwoStage)),
            ..self.output
        };
        Self {
            training,
            output,
            teacher: None,
            version_1: true,
            ..self.clone()
        }
    }
}

/// A treebank.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Data {
    pub train: Option<PathBuf>,
    pub dev: Option<PathBuf>,
    /// CoNLL-U files that give the trees their text, sentences and paragraphs.
    pub layout: Option<PathBuf>,
    /// Lists the documents under `train` and `dev` headings, as GUM's `splits.md` does.
    pub splits: Option<PathBuf>,
    /// A map from relations to classes: a built-in one's name, or a path.
    pub relations: Option<String>,
    /// A folder of the original texts, which give the trees their spelling and paragraphs.
    pub raw: Option<PathBuf>,
    /// A map from variants of labels to the labels that are meant.
    pub variants: Option<PathBuf>,
    /// The names of training documents that are not to be used.
    pub leave_out: Vec<String>,

    // The rest is only for a treebank in a list.
    pub name: String,
    pub about: About,
    /// Leave its trees out.
    pub segmentation_only: bool,
    /// Multiplies its share of the steps. `None` is 1.
    pub weight: Option<f64>,
    /// A treebank with the same guidelines, whose heads half of this one's steps train.
    pub also_teaches: Option<String>,
}

impl Data {
    /// Whether it sets a key that only a treebank in a list can have.
    pub fn has_keys_for_a_list(&self) -> bool {
        !self.name.is_empty()
            || self.about != About::default()
            || self.segmentation_only
            || self.weight.is_some()
            || self.also_teaches.is_some()
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        let Self {
            train,
            dev,
            layout,
            splits,
            raw,
            variants,
            ..
        } = self;
        [train, dev, layout, splits, raw, variants]
            .into_iter()
            .flatten()
    }

    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let Self {
            train,
            dev,
            layout,
            splits,
            raw,
            variants,
            ..
        } = self;
        [train, dev, layout, splits, raw, variants]
            .into_iter()
            .flatten()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EncoderRecipe {
    pub name: String,
    pub revision: Option<String>,
    pub tuning: Tuning,
    /// Tune only this many layers.
    pub top_layers: Option<usize>,
    /// Of the LoRA adapters.
    pub rank: usize,
    /// Whether the encoder is shown each subword's case and spacing.
    pub shapes: bool,
    pub dropout: f32,
    pub learning_rate: Option<f64>,
    /// Whether the fused path multiplies by its weights in 8 bits instead of 16.
    pub int8: bool,
}

impl Default for EncoderRecipe {
    fn default() -> Self {
        Self {
            name: "sentence-transformers/all-MiniLM-L12-v2".into(),
            revision: None,
            tuning: Tuning::Adapters,
            top_layers: None,
            rank: 32,
            shapes: true,
            dropout: 0.1,
            learning_rate: None,
            int8: false,
        }
    }
}

impl EncoderRecipe {
    pub fn peak_learning_rate(&self) -> f64 {
        let default = if self.tuning == Tuning::Full {
            3e-5
        } else {
            1e-3
        };
        self.learning_rate.unwrap_or(default)
    }

    pub fn first_tuned_layer(&self, layer_count: usize) -> usize {
        self.top_layers
            .map_or(0, |top_layers| layer_count.saturating_sub(top_layers))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Training {
    pub seed: u64,
    pub epochs: usize,
    /// The heads' peak rate.
    pub learning_rate: f64,
    /// The fraction of the steps over which the rates rise.
    pub warm_up: f64,
    pub weight_decay: f64,
    /// The largest norm of the gradient.
    pub clip: f64,
    /// In the heads.
    pub dropout: f32,
    /// The fraction of the steps that show the text tokenised.
    pub tokenised: f32,
    /// The fraction that show it without its paragraphs.
    pub unparagraphed: f32,
    /// The fraction that show it without capitals.
    pub lowercased: f32,
    /// The fraction of the subwords that are hidden from the encoder.
    pub masked: f32,
    /// How many epochs the running average of the weights reaches back; 0 for no average.
    pub average: f64,
    pub boundary_weight: f64,
    pub auxiliary_weight: f64,
    /// Longer documents are cut into sections of at most this many EDUs.
    pub longest: usize,
    /// With a list of treebanks, shorter documents share a step until it has this many EDUs.
    pub shortest: usize,
    /// A treebank's share of the steps goes with its size to this power.
    pub sampling_exponent: f64,
    pub parsers: Option<Vec<Algorithm>>,
    /// A model to adapt, which replaces `encoder.name` and the network's sizes.
    pub init: Option<PathBuf>,
    /// A model whose heads the new ones start from, over the recipe's own encoder.
    pub init_heads: Option<PathBuf>,
}

impl Default for Training {
    fn default() -> Self {
        Self {
            seed: 1,
            epochs: 15,
            learning_rate: 1e-3,
            warm_up: 0.06,
            weight_decay: 0.01,
            clip: 1.0,
            dropout: 0.25,
            tokenised: 0.15,
            unparagraphed: 0.15,
            lowercased: 0.05,
            masked: 0.05,
            average: 2.0,
            boundary_weight: 2.0,
            auxiliary_weight: 0.1,
            longest: 300,
            shortest: 60,
            sampling_exponent: 0.7,
            parsers: None,
            init: None,
            init_heads: None,
        }
    }
}

impl Training {
    /// The finished models that it starts from.
    pub fn models(&self) -> impl Iterator<Item = &PathBuf> {
        self.init.iter().chain(&self.init_heads)
    }

    pub fn models_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.init.iter_mut().chain(&mut self.init_heads)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Output {
    /// The model's default parser.
    pub parser: Option<Algorithm>,
    pub include_encoder: bool,
    pub quantise: bool,
}

impl Default for Output {
    fn default() -> Self {
        Self {
            parser: None,
            include_encoder: true,
            quantise: true,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TeacherRecipe {
    /// It builds the trees of the further texts.
    pub model: PathBuf,
    /// Further models, whose probabilities are averaged with its own.
    pub others: Vec<PathBuf>,
    /// The weight of its probabilities in each target, beside the gold answer.
    pub share: f32,
    pub temperature: f32,
    /// Files and folders of further text, which it parses for the student.
    pub texts: Vec<PathBuf>,
    /// The fraction of those that is used: the ones that it is surest of.
    pub keep: f64,
    /// How often an epoch shows each of the treebank's documents.
    pub gold_repeats: usize,
    /// The fraction of the steps, at the end, that show only the treebank.
    pub gold_ending: f64,
    /// The folder for what the teachers make of each document. A run's default is in its own.
    pub answers: Option<PathBuf>,
}

impl TeacherRecipe {
    pub fn models(&self) -> impl Iterator<Item = &PathBuf> {
        std::iter::once(&self.model).chain(&self.others)
    }
}

impl Default for TeacherRecipe {
    fn default() -> Self {
        Self {
            model: "base".into(),
            share: 0.7,
            temperature: 1.5,
            others: Vec::new(),
            texts: Vec::new(),
            keep: 1.0,
            gold_repeats: 1,
            gold_ending: 0.0,
            answers: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SignalRecipe {
    pub training: SignalTraining,
    /// The weight of their loss, if they are trained jointly.
    pub weight: f64,
    // The rest is for training on top of the finished model.
    pub epochs: usize,
    pub learning_rate: f64,
    pub weight_decay: f64,
    pub dropout: f32,
    /// How many of a teacher's texts it also learns from, at most. They are all held in memory.
    pub labelled_texts: usize,
}

/// How the signal head is trained, if the treebank has signals.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SignalTraining {
    /// On the finished model, whose trees it so cannot change.
    OnTop,
    Jointly,
    Never,
}

impl Default for SignalRecipe {
    fn default() -> Self {
        Self {
            training: SignalTraining::OnTop,
            weight: 0.5,
            epochs: 8,
            learning_rate: 2e-3,
            weight_decay: 0.05,
            dropout: 0.2,
            labelled_texts: 800,
        }
    }
}
