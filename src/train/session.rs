//! A whole run of a network: the epochs, dev scores after each, checkpoints, and the saved model.

use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::average::Average;
use super::checkpoint::{self, BestEpoch, Checkpoint, Progress};
use super::corpus::Corpus;
use super::event::{Event, FinalScores, Report};
use super::history::{self, EpochRecord};
use super::recipe::{Recipe, SignalTraining};
use super::trainer::Trainer;
use super::validation::{self, Validation};
use super::{card, export, gold_signals, setup, signals};
use crate::error::{Result, invalid};
use crate::hub::{self, OnDownload};
use crate::model::folder::{CONFIG, ModelFiles, SIGNALS, TOKENIZER, WEIGHTS, refuse_foreign_files};
use crate::neural::config::Config;
use crate::neural::load;
use crate::neural::network::Network;
use crate::neural::signals::head;
use crate::nn::backend::Backend;
use crate::nn::bus::Bus;
use crate::nn::kernels::pack::Number;
use crate::nn::vars::{restore, snapshot};
use crate::nn::weights::Arrays;

/// Within an epoch, a checkpoint is also written this often.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(300);

/// The running average takes in the weights once in this many steps, and at the end of an epoch.
const AVERAGE_INTERVAL: usize = 4;

/// Trains into `folder`, going on from the checkpoint there if it has one.
pub fn train(
    recipe: &Recipe,
    corpora: Vec<Corpus>,
    backend: Backend,
    folder: &Path,
    on_download: OnDownload,
    report: Report<'_>,
) -> Result<()> {
    let checkpoint = folder.join(checkpoint::FILE);
    let resumes = checkpoint.exists();
    if !resumes {
        check_unused(folder, recipe)?;
    }
    let resumes_version_1 = resumes && checkpoint::format_version(&checkpoint)? == 1;
    let recipe = if resumes_version_1 {
        &recipe.as_in_version_1()
    } else {
        recipe
    };
    let trainer = Trainer::new(recipe, corpora, backend, on_download, report)?;

    let _lock = checkpoint::lock(folder)?;
    let mut session = Session::new(trainer, folder);
    if resumes {
        session.load_checkpoint()?;
    } else {
        // This shows at once whether the folder can be written to.
        session.save_checkpoint()?;
    }
    report(session.started())?;
    session.run_epochs(report)?;
    session.finish(report)
}

/// A run writes its checkpoint first, so no file in a folder without one is its own.
fn check_unused(folder: &Path, recipe: &Recipe) -> Result<()> {
    if folder.join(WEIGHTS).exists() || folder.join(CONFIG).exists() {
        return Err(invalid!(
            "{} holds a model and no checkpoint: train into another folder",
            folder.display()
        ));
    }
    let mut names = vec![SIGNALS, history::RECORDS_FILE, history::PICTURE_FILE];
    names.extend(recipe.output.include_encoder.then_some(TOKENIZER));
    refuse_foreign_files(names.iter().map(|name| folder.join(name)))
}

struct Session<'a> {
    trainer: Trainer<'a>,
    folder: &'a Path,
    progress: Progress,
    /// The running average of the weights, if the recipe asks for one. It is scored and saved.
    average: Average,
    /// The weights of the best epoch so far.
    best: Arrays,
}

impl<'a> Session<'a> {
    fn new(trainer: Trainer<'a>, folder: &'a Path) -> Self {
        let progress = Progress::new(setup::of(&trainer), trainer.init_checksum.clone());
        Self {
            trainer,
            folder,
            progress,
            average: Average::default(),
            best: Arrays::new(),
        }
    }

    fn bus(&self) -> &Bus {
        &self.trainer.network.backend.bus
    }

    fn started(&self) -> Event {
        let corpora = &self.trainer.corpora;
        Event::Started {
            train: corpora.iter().map(|corpus| corpus.train.len()).sum(),
            dev: corpora.iter().map(|corpus| corpus.dev.len()).sum(),
            weights: self.trainer.vars.values().map(|var| var.elem_count()).sum(),
            step: self.progress.step,
            steps: self.trainer.total_steps(),
        }
    }

    fn save_checkpoint(&self) -> Result<()> {
        let checkpoint = Checkpoint {
            progress: self.progress.clone(),
            weights: snapshot(self.bus(), &self.trainer.vars)?,
            moments: snapshot(self.bus(), &self.trainer.optimiser.moments)?,
            best: self.best.clone(),
            average: self.average.snapshot(self.bus())?,
        };
        checkpoint.save(&self.folder.join(checkpoint::FILE))
    }

    fn load_checkpoint(&mut self) -> Result<()> {
        let path = self.folder.join(checkpoint::FILE);
        let checkpoint = Checkpoint::load(&path, &self.progress.setup)?;
        self.progress = checkpoint.progress;
        self.check_init()
            .map_err(|error| error.at(path.display()))?;
        restore(self.bus(), &self.trainer.vars, &checkpoint.weights)
            .and_then(|()| {
                restore(
                    self.bus(),
                    &self.trainer.optimiser.moments,
                    &checkpoint.moments,
                )
            })
            .map_err(|error| error.at(path.display()))?;
        self.average = Average::restored(self.bus(), &self.trainer.vars, &checkpoint.average)
            .map_err(|error| error.at(path.display()))?;
        self.best = checkpoint.best;
        Ok(())
    }

    /// A finished run no longer needs the model that it adapted.
    fn check_init(&self) -> Result<()> {
        let checksum = self.trainer.init_checksum.as_deref();
        match &self.trainer.recipe.training.init {
            Some(init) if !self.is_finished() => self.progress.check_init(init, checksum),
            _ => Ok(()),
        }
    }

    /// Whether the finished model is there, saved with the recipe's output settings.
    fn is_finished(&self) -> bool {
        let is_whole = self.folder.join(WEIGHTS).exists() && self.folder.join(CONFIG).exists();
        is_whole && self.progress.saved_as == Some(self.output_settings())
    }

    fn output_settings(&self) -> Value {
        let recipe = self.trainer.recipe;
        json!([recipe.output, recipe.about])
    }

    fn run_epochs(&mut self, report: Report<'_>) -> Result<()> {
        let mut last_checkpoint = Instant::now();
        while self.progress.step < self.trainer.total_steps() {
            self.step()?;
            report(Event::Step {
                step: self.progress.step,
            })?;
            if self.is_at_end_of_epoch() {
                let event = self.end_epoch()?;
                self.save_checkpoint()?;
                last_checkpoint = Instant::now();
                report(event)?;
            } else if last_checkpoint.elapsed() > CHECKPOINT_INTERVAL {
                self.save_checkpoint()?;
                last_checkpoint = Instant::now();
            }
        }
        Ok(())
    }

    fn step(&mut self) -> Result<()> {
        let step = self.progress.step;
        let loss = self.trainer.step(step, self.trainer.batch_at(step))?;
        self.progress.loss += f64::from(loss);
        self.progress.step += 1;

        let is_due =
            self.progress.step.is_multiple_of(AVERAGE_INTERVAL) || self.is_at_end_of_epoch();
        if self.trainer.recipe.training.average > 0.0 && is_due {
            self.update_average()?;
        }
        Ok(())
    }

    fn is_at_end_of_epoch(&self) -> bool {
        self.progress
            .step
            .is_multiple_of(self.trainer.steps_per_epoch())
    }

    fn update_average(&mut self) -> Result<()> {
        // It reaches back at most a fifth of the steps so far, to forget the random start.
        let full_horizon =
            self.trainer.recipe.training.average * self.trainer.steps_per_epoch() as f64;
        let horizon = full_horizon.min(self.progress.step as f64 / 5.0);
        let rate = (AVERAGE_INTERVAL as f64 / horizon).min(1.0) as f32;
        self.average.update(&self.trainer.vars, rate)
    }

    /// Scores the weights, and saves the model if they are the best so far.
    fn end_epoch(&mut self) -> Result<Event> {
        let current = snapshot(self.bus(), &self.trainer.vars)?;
        let average = self.average.snapshot(self.bus())?;
        let weights = if average.is_empty() {
            &current
        } else {
            &average
        };
        restore(self.bus(), &self.trainer.vars, weights)?;
        let validation = Validation::run(&self.trainer.network, &self.trainer.corpora)?;
        restore(self.bus(), &self.trainer.vars, &current)?;

        let steps = self.trainer.steps_per_epoch();
        let epoch = self.progress.step / steps;
        let loss = std::mem::take(&mut self.progress.loss) / steps as f64;
        let scores = validation.mean();
        let is_best = self
            .progress
            .best
            .is_none_or(|best| scores.overall() >= best.dev_score);
        if is_best {
            self.progress.best = Some(BestEpoch {
                epoch,
                dev_score: scores.overall(),
            });
            self.best = weights.clone();
            self.save_best_so_far(&validation.config)?;
        }
        let mut by_treebank = validation.by_treebank;
        by_treebank.retain(|treebank| !treebank.name.is_empty());
        self.progress.history.push(EpochRecord {
            epoch,
            loss,
            best: is_best,
            dev: scores.named(),
            treebanks: by_treebank
                .iter()
                .map(|treebank| (treebank.name.clone(), treebank.named()))
                .collect(),
        });
        history::write(self.folder, &self.progress.history)?;
        Ok(Event::Epoch {
            epoch,
            loss,
            scores,
            by_treebank,
            best: is_best,
        })
    }

    /// A model with only the default parsers, so that a stopped run leaves something to use.
    fn save_best_so_far(&self, config: &Config) -> Result<()> {
        export::write_weights(self.folder, &self.trainer, &self.best)?;
        config.write(self.folder)
    }

    /// Saves the finished model, unless it is already there.
    fn finish(&mut self, report: Report<'_>) -> Result<()> {
        if self.is_finished() {
            return report(Event::already_finished());
        }
        export::write_weights(self.folder, &self.trainer, &self.best)?;
        let network = self.saved_network()?;
        let Trainer {
            corpora, parsers, ..
        } = &self.trainer;
        let config = validation::calibrate(&network, corpora, parsers, self.best_epoch(), report)?;
        config.write(self.folder)?;
        self.add_signal_head(&network, report)?;
        drop(network);
        card::write(self.folder)?;
        self.report_unquantised(config, report)?;

        self.progress.saved_as = Some(self.output_settings());
        self.save_checkpoint()
    }

    /// The saved weights, as users will run them.
    fn saved_network(&self) -> Result<Network> {
        let config = self.trainer.network.config.clone();
        let backend = self.trainer.network.backend.for_parsing();
        let weights = load::weights(ModelFiles::Folder(self.folder), &config, hub::silent)?;
        Network::for_parsing(backend, config, weights)
    }

    /// Saves the head that was trained jointly, or else trains one on the saved `network`.
    fn add_signal_head(&self, network: &Network, report: Report<'_>) -> Result<()> {
        let recipe = self.trainer.recipe;
        let corpus = &self.trainer.corpora[0];
        if let Some(head) = &self.trainer.signals {
            let mut weights = self.best.clone();
            weights.retain(|name, _| name.starts_with(head::PREFIX));
            let inventory = head.inventory.clone();
            return signals::calibrate_and_save(
                network,
                &weights,
                inventory,
                recipe,
                corpus,
                self.folder,
                report,
            );
        }
        match gold_signals::inventory(corpus) {
            Some(inventory) if recipe.signals.training == SignalTraining::OnTop => {
                let labelled = &self.trainer.set.model_labelled;
                signals::train_on_top(
                    network,
                    inventory,
                    recipe,
                    corpus,
                    labelled,
                    self.folder,
                    report,
                )
            }
            _ => Ok(()),
        }
    }

    /// Scores the default treebank's default parser in f32, which shows what quantising costs.
    fn report_unquantised(&self, config: Config, report: Report<'_>) -> Result<()> {
        let treebank = &config.treebanks[0];
        let parser = treebank
            .default_parser
            .expect("the first treebank has trees");
        if config.has_named_treebanks() {
            report(Event::Stage(format!(
                "{} without quantising",
                treebank.name
            )))?;
        }
        let backend = self.trainer.network.backend.with_number(Number::F32);
        let network = Network::for_parsing(
            backend,
            config,
            self.trainer.pretrained.with_trained(&self.best)?,
        )?;
        let scores = Validation::run(&network, &self.trainer.corpora[..1])?.mean();
        report(Event::Final(FinalScores {
            epoch: self.best_epoch(),
            parser,
            saved: false,
            scores,
        }))
    }

    fn best_epoch(&self) -> usize {
        self.progress.best.map_or(0, |best| best.epoch)
    }
}
