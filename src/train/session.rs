//! A whole run: the passes, dev scores after each, checkpoints, and the saved model.

use std::path::Path;
use std::time::{Duration, Instant};

use super::checkpoint::{self, Progress};
use super::corpus::Corpus;
use super::dev::{self, DevScores};
use super::recipe::Recipe;
use super::trainer::Trainer;
use super::{Event, Report, export, history};
use crate::error::{Result, invalid};
use crate::model::algorithm::Algorithm;
use crate::model::folder;
use crate::model::network::Network;
use crate::nn::backend::Backend;
use crate::nn::cpu::ops::with_floats;
use crate::nn::cpu::pack::Number;
use crate::nn::params::{restore, snapshot};
use crate::nn::pretrained::OnDownload;
use crate::nn::weights::Arrays;

/// Within a pass, a checkpoint is also written this often.
const CHECKPOINT_EVERY: Duration = Duration::from_secs(300);

/// The running average takes in the weights after this many steps.
const AVERAGE_EVERY: usize = 4;

struct Session<'a> {
    trainer: Trainer<'a>,
    folder: &'a Path,
    progress: Progress,
    /// The running average of the weights, if the recipe asks for one. It is what is scored and saved.
    average: Arrays,
    best: Arrays,
}

impl Session<'_> {
    fn keep(&self) -> Result<()> {
        let (weights, moments) = (
            snapshot(&self.trainer.params.vars)?,
            snapshot(&self.trainer.optimiser.moments)?,
        );
        let groups = [weights, moments, self.best.clone(), self.average.clone()];
        checkpoint::save(&self.folder.join(checkpoint::FILE), &self.progress, groups)
    }

    fn resume(&mut self) -> Result<()> {
        let (
            path,
            Trainer {
                params, optimiser, ..
            },
        ) = (self.folder.join(checkpoint::FILE), &self.trainer);
        let (weights, moments);
        (self.progress, [weights, moments, self.best, self.average]) =
            checkpoint::load(&path, &self.progress.setup)?;
        restore(&params.vars, &weights)
            .and_then(|()| restore(&optimiser.moments, &moments))
            .map_err(|error| error.at(path.display()))
    }

    fn update_average(&mut self) -> Result<()> {
        let (step, passes) = (self.progress.step, self.trainer.recipe.training.average);
        if passes == 0.0
            || !step.is_multiple_of(AVERAGE_EVERY)
                && !step.is_multiple_of(self.trainer.examples.len())
        {
            return Ok(());
        }
        if self.average.is_empty() {
            self.average = snapshot(&self.trainer.params.vars)?;
        }
        // Early on it reaches back a fifth of the run, so that the random start is forgotten.
        let reach = (passes * self.trainer.examples.len() as f64).min(step as f64 / 5.0);
        let share = (AVERAGE_EVERY as f64 / reach).min(1.0) as f32;
        for ((_, average), var) in self
            .average
            .values_mut()
            .zip(self.trainer.params.vars.values())
        {
            let blend = |now: &[f32]| {
                average
                    .iter_mut()
                    .zip(now)
                    .for_each(|(old, now)| *old += share * (now - *old))
            };
            with_floats(&var.to_device(&candle_core::Device::Cpu)?, blend)?;
        }
        Ok(())
    }

    /// Scores the weights, and saves the model if they are the best so far.
    fn end_pass(&mut self) -> Result<Event> {
        let Trainer {
            network,
            corpus,
            params,
            examples,
            ..
        } = &self.trainer;
        let (current, parser) = (snapshot(&params.vars)?, network.config.default_parser);
        let weights = if self.average.is_empty() {
            &current
        } else {
            &self.average
        };
        restore(&params.vars, weights)?;
        let (scores, calibration) =
            dev::Readings::new(network, corpus)?.score(|scene| scene.parse(parser))?;
        restore(&params.vars, &current)?;
        let (pass, loss) = (
            self.progress.step / examples.len(),
            std::mem::take(&mut self.progress.loss) / examples.len() as f64,
        );
        let best = self
            .progress
            .best
            .is_none_or(|(_, score)| scores.overall() >= score);
        if best {
            (self.progress.best, self.best) = (Some((pass, scores.overall())), weights.clone());
            let mut config = network.config.clone();
            (config.parsers, config.dev_scores) = (
                [(parser, calibration)].into(),
                [(parser, scores.named())].into(),
            );
            export::write_weights(self.folder, &self.trainer, &self.best)?;
            export::write_config(self.folder, &config)?;
        }
        self.progress.history.push(history::Point {
            pass,
            loss,
            best,
            dev: scores.named(),
        });
        history::write(self.folder, &self.progress.history)?;
        Ok(Event::Pass {
            pass,
            loss,
            scores,
            best,
        })
    }

    /// Saves the best weights, and scores, weighs and calibrates each parser on them as users will run them.
    fn finish(&self, report: Report<'_>) -> Result<()> {
        let Trainer {
            network,
            corpus,
            base,
            parsers,
            ..
        } = &self.trainer;
        let (mut config, pass) = (
            network.config.clone(),
            self.progress.best.map_or(0, |best| best.0),
        );
        let on = |number: Option<Number>| Backend::on(network.backend.device.clone(), number);
        let mut tell = |parser, saved, scores: DevScores| {
            report(Event::Final {
                pass,
                parser,
                saved,
                scores,
            })
        };

        export::write_weights(self.folder, &self.trainer, &self.best)?;
        let saved = Network::load(
            on(Some(Number::Int8)),
            config.clone(),
            folder::open_weights(self.folder, &config, |_, _, _| {})?,
        )?;
        let readings = dev::Readings::new(&saved, corpus)?;
        for &parser in parsers {
            let (scores, calibration) = if parser == Algorithm::Combined {
                config.mixture = readings.choose_mixture()?;
                readings.score(|scene| scene.combine(&config.mixture))
            } else {
                readings.score(|scene| scene.parse(parser))
            }?;
            config.parsers.insert(parser, calibration);
            config.dev_scores.insert(parser, scores.named());
            tell(parser, true, scores)?;
        }
        export::write_config(self.folder, &config)?;
        export::write_card(self.folder)?;

        let (parser, exact) = (
            config.default_parser,
            on(network.backend.tuned.map(|_| Number::F32)),
        );
        let exact = Network::load(exact, config, base.under(&self.best)?)?;
        tell(
            parser,
            false,
            dev::Readings::new(&exact, corpus)?
                .score(|scene| scene.parse(parser))?
                .0,
        )
    }

    fn run(&mut self, report: Report<'_>) -> Result<()> {
        let mut kept_at = Instant::now();
        while self.progress.step < self.trainer.steps() {
            let step = self.progress.step;
            self.progress.loss +=
                f64::from(self.trainer.step(step, self.trainer.example_at(step))?);
            self.progress.step += 1;
            self.update_average()?;
            report(Event::Step { step: step + 1 })?;
            let ended = (step + 1)
                .is_multiple_of(self.trainer.examples.len())
                .then(|| self.end_pass())
                .transpose()?;
            if ended.is_some() || kept_at.elapsed() > CHECKPOINT_EVERY {
                self.keep()?;
                kept_at = Instant::now();
            }
            ended.into_iter().try_for_each(&mut *report)?;
        }
        let output = serde_json::json!([self.trainer.recipe.output, self.trainer.recipe.about]);
        let is_whole = [folder::WEIGHTS, folder::CONFIG]
            .iter()
            .all(|file| self.folder.join(file).exists());
        if self.progress.saved_as.as_ref() == Some(&output) && is_whole {
            return report(Event::Warning(
                "the run is already finished, so its model is left as it is".into(),
            ));
        }
        self.finish(report)?;
        self.progress.saved_as = Some(output);
        self.keep()
    }
}

/// Trains into `folder`, going on from the checkpoint there if it has one. An error from `report` stops the run.
pub fn train(
    recipe: &Recipe,
    corpus: Corpus,
    backend: Backend,
    folder: &Path,
    download: OnDownload,
    report: Report<'_>,
) -> Result<()> {
    let path = folder.join(checkpoint::FILE);
    let resumes = path.exists();
    if !resumes
        && [folder::WEIGHTS, folder::CONFIG]
            .iter()
            .any(|file| folder.join(file).exists())
    {
        return Err(invalid!(
            "{} holds a model and no checkpoint: train into another folder",
            folder.display()
        ));
    }
    let recipe = if resumes && checkpoint::version(&path)? == 1 {
        &recipe.as_in_version_1()
    } else {
        recipe
    };
    let trainer = super::warning(report, |warn| {
        Trainer::new(recipe, corpus, backend, download, warn)
    })?;
    let _lock = checkpoint::lock(folder)?;
    let progress = Progress::new(trainer.setup());
    let mut session = Session {
        trainer,
        folder,
        progress,
        average: Arrays::new(),
        best: Arrays::new(),
    };
    // A first checkpoint shows at once whether the folder can be written to.
    if resumes {
        session.resume()
    } else {
        session.keep()
    }?;
    let Trainer { corpus, params, .. } = &session.trainer;
    report(Event::Started {
        train: corpus.train.len(),
        dev: corpus.dev.len(),
        weights: params.vars.values().map(|var| var.elem_count()).sum(),
        step: session.progress.step,
        steps: session.trainer.steps(),
    })?;
    session.run(report)
}
