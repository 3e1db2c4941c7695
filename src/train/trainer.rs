//! The training loop: a document a step, dev scores after each pass, and checkpoints.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::checkpoint::{self, Progress};
use super::corpus::{Corpus, vary};
use super::dev::{self, DevScores};
use super::recipe::Recipe;
use super::{export, loss};
use crate::error::{Result, invalid};
use crate::model::config::{Algorithm, Config, EncoderConfig, FORMAT_VERSION};
use crate::model::folder;
use crate::model::labels::Labels;
use crate::model::layers::{Noise, Run};
use crate::model::network::Network;
use crate::nn::backend::Backend;
use crate::nn::cpu::pack::Number;
use crate::nn::encoder::{Encoder, Trainable};
use crate::nn::optimiser::AdamW;
use crate::nn::params::{Params, restore, snapshot};
use crate::nn::pretrained::{OnDownload, Pretrained};
use crate::nn::tokenizer::Tokenizer;
use crate::nn::weights::Arrays;

/// Within a pass, a checkpoint is also written this often.
const CHECKPOINT_EVERY: Duration = Duration::from_secs(300);

pub enum Event {
    Warning(String),
    Started {
        train: usize,
        dev: usize,
        weights: usize,
        step: usize,
        steps: usize,
    },
    Step {
        step: usize,
    },
    Pass {
        pass: usize,
        loss: f64,
        scores: DevScores,
        best: bool,
    },
    /// The best pass's dev scores: before quantising, or as the saved model parses.
    Final {
        pass: usize,
        parser: Algorithm,
        saved: bool,
        scores: DevScores,
    },
}

pub struct Trainer<'a> {
    recipe: &'a Recipe,
    pub corpus: Corpus,
    pub network: Network,
    pub params: Params,
    optimiser: AdamW,
}

/// A generator for one purpose, so that a resumed run draws what an unbroken one would.
fn generator(seed: u64, purpose: u64, index: usize) -> fastrand::Rng {
    let mix =
        |state: u64, part: u64| fastrand::Rng::with_seed(state ^ part.wrapping_mul(0x9e37_79b9_7f4a_7c15)).u64(..);
    fastrand::Rng::with_seed([purpose, index as u64].into_iter().fold(seed, mix))
}

impl<'a> Trainer<'a> {
    pub fn new(
        recipe: &'a Recipe,
        backend: Backend,
        progress: OnDownload,
        warn: &mut dyn FnMut(String),
    ) -> Result<Self> {
        recipe.check()?;
        let (corpus, wanted) = (Corpus::read(&recipe.data, warn)?, &recipe.encoder);
        let pretrained = Arc::new(Pretrained::open(&wanted.name, wanted.revision.as_deref(), progress)?);
        let architecture = pretrained.architecture.clone();
        recipe.network.check(&architecture)?;
        let tokenizer = Tokenizer::new(&pretrained.tokenizer, architecture.vocab_size)?;
        let first_layer = wanted.top_layers.map_or(0, |top| architecture.num_hidden_layers.saturating_sub(top));
        // A model that does not hold its encoder must find a local one from any working directory.
        let local = std::fs::canonicalize(&wanted.name).ok().filter(|_| !recipe.output.include_encoder);
        let name = local.map_or_else(|| wanted.name.clone(), |path| path.to_string_lossy().into_owned());
        let config = Config {
            format_version: FORMAT_VERSION,
            encoder: EncoderConfig {
                name,
                revision: pretrained.revision.clone(),
                included: recipe.output.include_encoder,
                architecture,
            },
            network: recipe.network.clone(),
            labels: Labels::collect(
                corpus.train.iter().filter_map(|document| document.tree.as_ref()),
                corpus.map.as_ref(),
            ),
            default_parser: recipe.output.parser,
            parsers: Default::default(),
            about: recipe.about.clone(),
            dev_scores: Default::default(),
        };
        let mut params = Params::new(recipe.training.seed, &backend.device);
        let trainable = Trainable { params: &mut params, tuning: wanted.tuning, first_layer, rank: wanted.rank };
        let encoder = Encoder::new(&backend, &pretrained, Some(trainable))?;
        let network = Network::new(backend, config, tokenizer, encoder, &mut params)?;
        let optimiser = AdamW::new(&params.vars, recipe.training.weight_decay, recipe.training.clip)?;
        Ok(Self { recipe, corpus, network, params, optimiser })
    }

    fn steps(&self) -> usize {
        self.recipe.training.epochs.saturating_mul(self.corpus.train.len())
    }

    /// Which document a step sees: each pass is a new shuffle.
    fn document_at(&self, step: usize) -> usize {
        let mut order: Vec<_> = (0..self.corpus.train.len()).collect();
        generator(self.recipe.training.seed, 1, step / order.len()).shuffle(&mut order);
        order[step % order.len()]
    }

    pub fn gradients(&self, step: usize, document: usize) -> Result<Option<(f32, candle_core::backprop::GradStore)>> {
        let (schedule, gold) = (&self.recipe.training, &self.corpus.train[document]);
        let mut random = generator(schedule.seed, 2, step);
        let varied = vary(&gold.document, schedule, &mut random)?;
        let noise = Noise { random, head_dropout: schedule.dropout, encoder_dropout: self.recipe.encoder.dropout };
        let mut run = Run { backend: &self.network.backend, noise: Some(noise) };
        loss::gradients(&self.network, &mut run, &varied, gold.tree.as_ref()).map_err(|error| error.at(gold.id()))
    }

    /// Learns from one document and returns its loss. `step` counts from 0.
    pub fn step(&self, step: usize, document: usize) -> Result<f32> {
        let Some((loss, gradients)) = self.gradients(step, document)? else { return Ok(0.0) };
        let (schedule, steps) = (&self.recipe.training, self.steps() as f64);
        let warm = (schedule.warm_up * steps).max(1.0);
        let share = ((step + 1) as f64 / warm).min((steps - step as f64) / (steps - warm + 1.0));
        let rate = |name: &str| {
            share * if name.starts_with("encoder.") { self.recipe.encoder.rate() } else { schedule.learning_rate }
        };
        self.optimiser.step(&self.network.backend, &self.params.vars, &gradients, step + 1, rate)?;
        Ok(loss)
    }

    /// Everything that must stay the same for a run to be resumed. Paths and output settings may change.
    fn setup(&self) -> serde_json::Value {
        let (recipe, config) = (self.recipe, &self.network.config);
        let mut encoder = recipe.encoder.clone();
        encoder.revision.clone_from(&config.encoder.revision);
        if encoder.revision.is_none() {
            encoder.name = Path::new(&encoder.name).file_name().unwrap_or_default().to_string_lossy().into_owned();
        }
        serde_json::json!({"encoder": encoder, "network": recipe.network, "training": recipe.training, "data": {"checksum": self.corpus.fingerprint()}})
    }

    fn base(&self) -> Result<Pretrained> {
        Pretrained::open(&self.recipe.encoder.name, self.network.config.encoder.revision.as_deref(), |_, _, _| {})
    }

    /// Saves a model and returns each parser's dev scores on it, as users will run it.
    fn save(&self, folder: &Path, weights: &Arrays) -> Result<Vec<DevScores>> {
        let mut config = self.network.config.clone();
        export::write_weights(folder, self.base()?, weights, &self.recipe.output)?;
        let backend = Backend::on(self.network.backend.device.clone(), Some(Number::Int8));
        let (saved, mut all) = (folder::load_weights(folder, config.clone(), backend, |_, _, _| {})?, Vec::new());
        for (parser, (scores, calibration)) in
            Algorithm::ALL.into_iter().zip(dev::score(&saved, Algorithm::ALL, &self.corpus)?)
        {
            config.parsers.insert(parser, calibration);
            config.dev_scores.insert(parser, scores.named());
            all.push(scores);
        }
        export::write_config(folder, &config)?;
        export::write_card(folder, &config)?;
        Ok(all)
    }
}

/// Trains into `folder`, going on from the checkpoint there if it has one. An error from `report` stops the run.
pub fn train(
    recipe: &Recipe,
    backend: Backend,
    folder: &Path,
    download: OnDownload,
    report: &mut dyn FnMut(Event) -> Result<()>,
) -> Result<()> {
    let path = folder.join(checkpoint::FILE);
    if !path.exists() && [folder::WEIGHTS, folder::CONFIG].iter().any(|file| folder.join(file).exists()) {
        return Err(invalid!("{} holds a model and no checkpoint: train into another folder", folder.display()));
    }
    let mut warnings = Vec::new();
    let trainer = Trainer::new(recipe, backend, download, &mut |warning| warnings.push(warning));
    warnings.into_iter().try_for_each(|warning| report(Event::Warning(warning)))?;
    let trainer = trainer?;
    let (vars, moments, corpus) = (&trainer.params.vars, &trainer.optimiser.moments, &trainer.corpus);
    let keep = |progress: &Progress, best: &Arrays| {
        checkpoint::save(&path, progress, [snapshot(vars)?, snapshot(moments)?, best.clone()])
    };
    let (mut progress, mut best) = (Progress::new(trainer.setup()), Arrays::new());
    if path.exists() {
        let (stored, [weights, averages, best_weights]) = checkpoint::load(&path, &progress.setup)?;
        restore(vars, &weights).and_then(|()| restore(moments, &averages)).map_err(|error| error.at(path.display()))?;
        (progress, best) = (stored, best_weights);
    } else {
        // Shows at once whether the folder can be written to.
        keep(&progress, &best)?;
    }
    let (train, weights) = (corpus.train.len(), vars.values().map(|var| var.elem_count()).sum());
    report(Event::Started { train, dev: corpus.dev.len(), weights, step: progress.step, steps: trainer.steps() })?;

    let mut kept_at = Instant::now();
    while progress.step < trainer.steps() {
        progress.loss += f64::from(trainer.step(progress.step, trainer.document_at(progress.step))?);
        progress.step += 1;
        report(Event::Step { step: progress.step })?;
        if progress.step % train == 0 {
            let (pass, [(scores, calibration)]) =
                (progress.step / train, dev::score(&trainer.network, [recipe.output.parser], corpus)?);
            let (loss, improved) = (
                std::mem::take(&mut progress.loss) / train as f64,
                progress.best.is_none_or(|(_, score)| scores.overall() >= score),
            );
            if improved {
                (progress.best, best) = (Some((pass, scores.overall())), snapshot(vars)?);
                let (mut config, parser) = (trainer.network.config.clone(), recipe.output.parser);
                (config.parsers, config.dev_scores) =
                    ([(parser, calibration)].into(), [(parser, scores.named())].into());
                export::write_weights(folder, trainer.base()?, &best, &recipe.output)?;
                export::write_config(folder, &config)?;
            }
            keep(&progress, &best)?;
            kept_at = Instant::now();
            report(Event::Pass { pass, loss, scores, best: improved })?;
        } else if kept_at.elapsed() > CHECKPOINT_EVERY {
            keep(&progress, &best)?;
            kept_at = Instant::now();
        }
    }

    let (pass, parser) = (progress.best.map_or(0, |best| best.0), recipe.output.parser);
    let backend = &trainer.network.backend;
    let exact = Backend::on(backend.device.clone(), backend.tuned.map(|_| Number::F32));
    let exact = Network::load(exact, trainer.network.config.clone(), export::overlay(trainer.base()?, &best)?)?;
    report(Event::Final { pass, parser, saved: false, scores: dev::score(&exact, [parser], corpus)?[0].0 })?;
    drop(exact);
    let saved = trainer.save(folder, &best)?;
    Algorithm::ALL
        .into_iter()
        .zip(saved)
        .try_for_each(|(parser, scores)| report(Event::Final { pass, parser, saved: true, scores }))
}
