//! A network with its examples and optimiser, and one step of training.

use std::path::Path;
use std::sync::Arc;

use candle_core::backprop::GradStore;

use super::auxiliary::{Auxiliary, Inventory};
use super::corpus::Corpus;
use super::example::Example;
use super::loss::Loss;
use super::recipe::Recipe;
use super::start::Start;
use super::teacher::Teacher;
use crate::error::{Error, Result};
use crate::model::algorithm::Algorithm;
use crate::model::layers::{Noise, Run};
use crate::model::network::Network;
use crate::nn::backend::Backend;
use crate::nn::encoder::{Encoder, Trainable};
use crate::nn::optimiser::AdamW;
use crate::nn::params::Params;
use crate::nn::pretrained::{OnDownload, Pretrained};
use crate::nn::tokenizer::Tokenizer;

pub struct Trainer<'a> {
    pub recipe: &'a Recipe,
    pub corpus: Corpus,
    pub examples: Vec<Example>,
    pub base: Arc<Pretrained>,
    pub network: Network,
    pub parsers: Vec<Algorithm>,
    pub params: Params,
    pub optimiser: AdamW,
    auxiliary: Auxiliary,
    teacher: Option<Teacher<'a>>,
}

/// A generator for one purpose, so that a resumed run draws what an unbroken one would.
fn generator(seed: u64, purpose: u64, index: usize) -> fastrand::Rng {
    let mix = |state: u64, part: u64| {
        fastrand::Rng::with_seed(state ^ part.wrapping_mul(0x9e37_79b9_7f4a_7c15)).u64(..)
    };
    fastrand::Rng::with_seed([purpose, index as u64].into_iter().fold(seed, mix))
}

impl<'a> Trainer<'a> {
    pub fn new(
        recipe: &'a Recipe,
        corpus: Corpus,
        backend: Backend,
        progress: OnDownload,
        warn: &mut dyn FnMut(String),
    ) -> Result<Self> {
        let (start, wanted, schedule) = (
            Start::new(recipe, &corpus, progress)?,
            &recipe.encoder,
            &recipe.training,
        );
        let (config, parsers) = (start.config.clone(), start.parsers.clone());
        let (pretrained, adapt) = start.split();
        let base = Arc::new(pretrained);
        let teacher = recipe
            .teacher
            .as_ref()
            .map(|teacher| Teacher::open(teacher, &backend, &config.labels, progress));
        let teacher = teacher.transpose()?;
        let taught = teacher
            .as_ref()
            .map(|teacher| teacher.parse_texts(&corpus.dev, warn))
            .transpose()?;
        let inventory = Inventory::collect(if schedule.auxiliary_weight > 0.0 {
            &corpus.train
        } else {
            &[]
        });
        let documents = corpus.train.iter().chain(taught.iter().flatten());
        let examples = documents
            .flat_map(|document| Example::all(document, &inventory, schedule.longest))
            .collect();

        let tokenizer = Tokenizer::new(&base.tokenizer, base.architecture.vocab_size)?;
        let first_layer = wanted.top_layers.map_or(0, |top| {
            base.architecture.num_hidden_layers.saturating_sub(top)
        });
        let mut params = Params::new(schedule.seed, &backend.device);
        let trainable = Trainable {
            params: &mut params,
            tuning: wanted.tuning,
            first_layer,
            rank: wanted.rank,
        };
        let encoder = Encoder::new(&backend, &base, Some(trainable))?;
        let network = Network::new(backend, config, tokenizer, encoder, &mut params)?;
        let auxiliary = Auxiliary::new(&mut params, base.architecture.hidden_size, &inventory)?;
        adapt(&params.vars)?;
        let optimiser = AdamW::new(&params.vars, schedule.weight_decay, schedule.clip)?;
        Ok(Self {
            recipe,
            corpus,
            examples,
            base,
            network,
            parsers,
            params,
            optimiser,
            auxiliary,
            teacher,
        })
    }

    pub fn steps(&self) -> usize {
        self.recipe
            .training
            .epochs
            .saturating_mul(self.examples.len())
    }

    /// Which example a step sees: each pass is a new shuffle.
    pub fn example_at(&self, step: usize) -> usize {
        let mut order: Vec<_> = (0..self.examples.len()).collect();
        generator(self.recipe.training.seed, 1, step / order.len()).shuffle(&mut order);
        order[step % order.len()]
    }

    pub fn gradients(&self, step: usize, example: usize) -> Result<Option<(f32, GradStore)>> {
        let (schedule, gold) = (&self.recipe.training, &self.examples[example]);
        let attempt = || {
            let mut random = generator(schedule.seed, 2, step);
            let varied = gold.vary(schedule, &mut random)?;
            let lesson = self
                .teacher
                .as_ref()
                .map(|teacher| teacher.lesson(&varied, schedule))
                .transpose()?;
            let (head_dropout, encoder_dropout) = (schedule.dropout, self.recipe.encoder.dropout);
            let noise = Some(Noise {
                random,
                head_dropout,
                encoder_dropout,
                masked: schedule.masked,
            });
            let mut run = Run {
                backend: &self.network.backend,
                noise,
                lesson: lesson.unwrap_or_default(),
            };
            let loss = Loss::of(
                &self.network,
                Some(&self.auxiliary),
                &mut run,
                &varied,
                schedule,
            )?;
            loss.map(|loss| loss.gradients(&self.network)).transpose()
        };
        attempt().map_err(|error| error.at(&gold.document.id))
    }

    /// Learns from one example and returns its loss. `step` counts from 0.
    pub fn step(&self, step: usize, example: usize) -> Result<f32> {
        let Some((loss, gradients)) = self.gradients(step, example)? else {
            return Ok(0.0);
        };
        let (schedule, steps) = (&self.recipe.training, self.steps() as f64);
        let warm = (schedule.warm_up * steps).max(1.0);
        let share = ((step + 1) as f64 / warm).min((steps - step as f64) / (steps - warm + 1.0));
        let rate = |name: &str| {
            share
                * if name.starts_with("encoder.") {
                    self.recipe.encoder.rate()
                } else {
                    schedule.learning_rate
                }
        };
        if !loss.is_finite()
            || !self.optimiser.step(
                &self.network.backend,
                &self.params.vars,
                &gradients,
                step + 1,
                rate,
            )?
        {
            return Err(Error::Model(format!(
                "training diverged at step {}: the loss or its gradient is not finite. The last checkpoint and the best \
                 model so far are kept; lower the learning rates and train anew",
                step + 1
            )));
        }
        Ok(loss)
    }

    /// Everything that must stay the same for a run to be resumed. Paths and output settings may change.
    pub fn setup(&self) -> serde_json::Value {
        let (recipe, config) = (self.recipe, &self.network.config);
        let file_name = |path: &Path| {
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        };
        let (mut encoder, mut training) = (recipe.encoder.clone(), recipe.training.clone());
        encoder.revision.clone_from(&config.encoder.revision);
        if encoder.revision.is_none() {
            encoder.name = file_name(Path::new(&encoder.name));
        }
        training.init = training.init.map(|path| file_name(&path).into());
        let teacher = recipe.teacher.as_ref().map(|teacher| {
            (
                file_name(&teacher.model),
                teacher.share,
                teacher.temperature,
            )
        });
        serde_json::json!({
            "encoder": encoder, "network": recipe.network, "training": training, "teacher": teacher, "heads": config.heads,
            "data": {"checksum": self.corpus.fingerprint(), "examples": self.examples.len(), "labels": config.labels},
        })
    }
}
