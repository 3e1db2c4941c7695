//! A training recipe, as TOML. `docs/training.md` describes each key.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{Result, invalid};
use crate::files;
use crate::linear::settings::{Method, Settings};
use crate::model::algorithm::Algorithm;
use crate::model::config::{About, Sizes};
use crate::model::folder;
use crate::nn::encoder::Tuning;
use crate::text::decode::decode;
use crate::text::line_at;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Recipe {
    pub method: Method,
    pub data: Data,
    pub linear: Settings,
    pub encoder: EncoderRecipe,
    pub network: Sizes,
    pub training: Schedule,
    pub output: Output,
    pub about: About,
    pub teacher: Option<TeacherRecipe>,
    /// Set to finish a run that format version 1 began.
    #[serde(skip)]
    pub version_1: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TeacherRecipe {
    pub model: PathBuf,
    /// Its share in each target, beside the gold answer.
    pub share: f32,
    pub temperature: f32,
    /// Files and folders of further text, which it parses for the student.
    pub texts: Vec<PathBuf>,
}

impl Default for TeacherRecipe {
    fn default() -> Self {
        Self {
            model: "base".into(),
            share: 0.7,
            temperature: 1.5,
            texts: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Data {
    pub train: Option<PathBuf>,
    pub dev: Option<PathBuf>,
    pub layout: Option<PathBuf>,
    /// Lists the documents under `train` and `dev` headings, as GUM's `splits.md` does.
    pub splits: Option<PathBuf>,
    pub relations: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EncoderRecipe {
    pub name: String,
    pub revision: Option<String>,
    pub tuning: Tuning,
    pub top_layers: Option<usize>,
    pub rank: usize,
    pub shapes: bool,
    pub dropout: f32,
    pub learning_rate: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Schedule {
    pub seed: u64,
    pub epochs: usize,
    pub learning_rate: f64,
    pub warm_up: f64,
    pub weight_decay: f64,
    pub clip: f64,
    pub dropout: f32,
    /// The shares of steps that show the text tokenised, without paragraphs, and without capitals.
    pub tokenised: f32,
    pub unparagraphed: f32,
    pub lowercased: f32,
    /// The share of word pieces that are hidden from the encoder.
    pub masked: f32,
    /// How many passes the running average of the weights reaches back; 0 for no average.
    pub average: f64,
    pub boundary_weight: f64,
    pub auxiliary_weight: f64,
    /// Longer documents are cut into sections of at most this many EDUs.
    pub longest: usize,
    pub parsers: Option<Vec<Algorithm>>,
    /// A model to adapt, which replaces `encoder.name` and the network's sizes.
    pub init: Option<PathBuf>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Output {
    pub parser: Option<Algorithm>,
    pub include_encoder: bool,
    pub quantise: bool,
}

impl Default for EncoderRecipe {
    fn default() -> Self {
        let name = "sentence-transformers/all-MiniLM-L12-v2".into();
        Self {
            name,
            revision: None,
            tuning: Tuning::Adapters,
            top_layers: None,
            rank: 32,
            shapes: true,
            dropout: 0.1,
            learning_rate: None,
        }
    }
}

impl Default for Schedule {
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
            parsers: None,
            init: None,
        }
    }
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

impl EncoderRecipe {
    pub fn rate(&self) -> f64 {
        self.learning_rate
            .unwrap_or(if self.tuning == Tuning::Full {
                3e-5
            } else {
                1e-3
            })
    }
}

/// Expands a leading `$VARIABLE`, and takes other relative paths from the recipe's folder.
fn resolve(path: &Path, folder: &Path) -> Result<PathBuf> {
    let mut parts = path.iter();
    match parts
        .next()
        .and_then(|first| first.to_str()?.strip_prefix('$'))
    {
        Some(name) => match std::env::var_os(name) {
            Some(value) => Ok(Path::new(&value).join(parts.as_path())),
            None => Err(invalid!(
                "{} needs the environment variable {name}",
                path.display()
            )),
        },
        None => Ok(folder.join(path)),
    }
}

impl Recipe {
    pub fn read(path: &Path) -> Result<Self> {
        let text = decode(&files::read(path)?, &mut Vec::new())
            .map_err(|error| error.at(path.display()))?;
        let mut recipe: Self = toml::from_str(&text).map_err(|cause| {
            let line = line_at(&text, cause.span().map_or(0, |span| span.start));
            invalid!("{}: line {}: {}", path.display(), line, cause.message())
        })?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let Data {
            train,
            dev,
            layout,
            splits,
            relations,
        } = &mut recipe.data;
        let (teacher, texts) = recipe
            .teacher
            .as_mut()
            .map(|teacher| (&mut teacher.model, &mut teacher.texts))
            .unzip();
        let models = recipe
            .training
            .init
            .iter_mut()
            .chain(teacher)
            .filter(|model| folder::shipped(model).is_none());
        for path in [train, dev, layout, splits]
            .into_iter()
            .flatten()
            .chain(texts.into_iter().flatten())
            .chain(models)
        {
            // Left as it is, a missing variable is reported when the path is used, unless a flag replaces it.
            *path = resolve(path, folder).unwrap_or_else(|_| path.clone());
        }
        for name in relations.iter_mut().chain([&mut recipe.encoder.name]) {
            if let Some(found) = resolve(Path::new(name), folder)
                .ok()
                .filter(|found| found.exists())
            {
                *name = found.to_string_lossy().into_owned();
            }
        }
        Ok(recipe)
    }

    /// Without all that came after format version 1.
    pub fn as_in_version_1(&self) -> Self {
        let mut recipe = Self {
            version_1: true,
            teacher: None,
            ..self.clone()
        };
        recipe.output.parser.get_or_insert(Algorithm::TwoStage);
        recipe.training = Schedule {
            lowercased: 0.0,
            masked: 0.0,
            average: 0.0,
            boundary_weight: 1.0,
            auxiliary_weight: 0.0,
            longest: usize::MAX,
            parsers: Some(vec![Algorithm::TwoStage, Algorithm::Eisner, Algorithm::Mst]),
            init: None,
            ..recipe.training
        };
        recipe
    }

    pub fn check(&self) -> Result<()> {
        let (
            Data {
                train,
                dev,
                layout,
                splits,
                ..
            },
            schedule,
        ) = (&self.data, &self.training);
        let taught = self
            .teacher
            .iter()
            .flat_map(|teacher| teacher.texts.iter().chain([&teacher.model]));
        for path in [train, dev, layout, splits, &schedule.init]
            .into_iter()
            .flatten()
            .chain(taught)
        {
            resolve(path, Path::new(""))?;
        }
        self.linear.check(self.method)?;
        if self
            .output
            .parser
            .is_some_and(|parser| !self.linear.parsers(self.method).contains(&parser))
        {
            let has: Vec<_> = self
                .linear
                .parsers(self.method)
                .iter()
                .map(Algorithm::to_string)
                .collect();
            return Err(invalid!(
                "output.parser must be one that {} has: {}",
                self.method,
                has.join(", ")
            ));
        }
        if self.method != Method::Neural && (schedule.init.is_some() || self.teacher.is_some()) {
            return Err(invalid!(
                "{} starts afresh: it takes no model to adapt, and no teacher",
                self.method
            ));
        }
        let positive = |value: f64| value > 0.0 && value.is_finite();
        let is_share = |share: &f64| (0.0..=1.0).contains(share);
        let shares = [
            schedule.tokenised,
            schedule.unparagraphed,
            schedule.lowercased,
            schedule.masked,
        ];
        let rules = [
            (schedule.epochs > 0, "training.epochs must be at least 1"),
            (
                (1..=1024).contains(&self.encoder.rank),
                "encoder.rank must be 1 to 1024",
            ),
            (
                self.encoder.top_layers != Some(0),
                "encoder.top_layers must be at least 1",
            ),
            (
                [schedule.learning_rate, self.encoder.rate(), schedule.clip]
                    .into_iter()
                    .all(positive),
                "learning rates and training.clip must be above 0",
            ),
            (
                [schedule.dropout, self.encoder.dropout]
                    .iter()
                    .all(|rate| (0.0..1.0).contains(rate)),
                "dropout must be at least 0 and below 1",
            ),
            (
                shares
                    .map(f64::from)
                    .iter()
                    .chain(&[schedule.warm_up, schedule.weight_decay])
                    .all(is_share),
                "warm_up, weight_decay, tokenised, unparagraphed, lowercased and masked must be 0 to 1",
            ),
            (
                [
                    schedule.average,
                    schedule.boundary_weight,
                    schedule.auxiliary_weight,
                ]
                .iter()
                .all(|&x| x == 0.0 || positive(x)),
                "average, boundary_weight and auxiliary_weight must be at least 0",
            ),
            (schedule.longest >= 4, "training.longest must be at least 4"),
            (
                schedule
                    .parsers
                    .as_ref()
                    .is_none_or(|named| !named.is_empty()),
                "training.parsers must name a parser",
            ),
            (
                self.teacher.iter().all(|teacher| {
                    is_share(&teacher.share.into()) && positive(teacher.temperature.into())
                }),
                "teacher.share must be 0 to 1, and teacher.temperature above 0",
            ),
        ];
        rules
            .into_iter()
            .find(|rule| !rule.0)
            .map_or(Ok(()), |(_, rule)| Err(invalid!("{rule}")))
    }
}
