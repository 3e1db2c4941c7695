//! A training run of any kind: one model, cross-validation, or a signal head.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::options::Options;
use super::parser::Parser;
use crate::error::{Error, Result, invalid};
use crate::hub::{self, OnDownload};
use crate::nn::backend::Backend;
use crate::nn::device::Device;
use crate::nn::kernels::pack::Number;
use crate::nn::kernels::process::thread_pool;
use crate::train::corpus::Corpus;
use crate::train::event::{Event, Report, reporting_warnings};
use crate::train::folds::cross_validate;
use crate::train::leaks::Leaks;
use crate::train::recipe::Recipe;
use crate::train::{leaks_of_run, signals, train};
use crate::tree::Analysis;

/// What `rhetor train` does. Start from a recipe, set fields, and [run](Self::run) it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Training {
    pub(crate) recipe: Recipe,
    /// Where the network is trained.
    pub device: Device,
    /// How many windows of text a GPU encodes at once. More are faster, and take more of its
    /// memory. `None` is 3.
    pub batch: Option<NonZeroUsize>,
    /// Train in f32 on a CPU, as on a GPU. This is several times slower.
    pub full_precision: bool,
    /// Cross-validate: train so many models, and score each on the documents that it left out.
    pub folds: Option<usize>,
    /// Train only a signal head, on top of a copy of this finished model.
    pub add_signals: Option<PathBuf>,
}

/// What a [`Training`] tells of itself as it runs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// Something that the user should know of, such as a leak from train to dev.
    Warning(String),
    /// What the run is doing where it has no steps to count, or a result, in words.
    Stage(String),
    /// A step is done, or a run starts or resumes.
    #[non_exhaustive]
    Step {
        /// How many are done.
        step: usize,
        /// How many there are in all.
        steps: usize,
    },
    /// An epoch is done, and a checkpoint is saved.
    #[non_exhaustive]
    Epoch {
        /// From 1.
        epoch: usize,
        /// The mean loss.
        loss: f64,
        /// The dev scores by name, as in a model's `config.json`.
        scores: BTreeMap<String, f64>,
        /// Whether it is the best so far.
        is_best: bool,
    },
}

impl Training {
    /// Reads a recipe. Its paths are relative to its folder.
    pub fn from_file(recipe: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::new(Recipe::read(recipe.as_ref())?))
    }

    /// Takes the text of a recipe. Its paths are relative to the current folder.
    pub fn from_toml(recipe: &str) -> Result<Self> {
        Ok(Self::new(Recipe::from_toml(recipe)?))
    }

    pub(crate) fn new(recipe: Recipe) -> Self {
        Self {
            recipe,
            device: Device::default(),
            batch: None,
            full_precision: false,
            folds: None,
            add_signals: None,
        }
    }

    /// Trains into `folder`, going on from the checkpoint there if it has one. It uses as many
    /// threads as the current rayon pool has. If `on_progress` breaks, the run ends with
    /// [`Error::Interrupted`] and keeps its last checkpoint.
    pub fn run(
        &self,
        folder: impl AsRef<Path>,
        mut on_progress: impl FnMut(Progress) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        let folder = folder.as_ref();
        let pool = thread_pool(rayon::current_num_threads())
            .map_err(|cause| Error::Device(format!("cannot start the threads: {cause}")))?;
        let mut steps = 0;
        pool.install(|| {
            let report = |event| match on_progress(progress(event, &mut steps)) {
                ControlFlow::Continue(()) => Ok(()),
                ControlFlow::Break(()) => Err(Error::Interrupted),
            };
            self.run_reporting(&self.backend()?, folder, hub::silent, report)
        })
    }

    pub(crate) fn backend(&self) -> Result<Backend> {
        let number = (!self.full_precision).then_some(Number::Bf16);
        Ok(Backend::new(self.device, number)?.with_batch(self.batch))
    }

    pub(crate) fn run_reporting(
        &self,
        backend: &Backend,
        folder: &Path,
        on_download: OnDownload,
        mut report: impl FnMut(Event) -> Result<()> + Send,
    ) -> Result<()> {
        backend
            .bus
            .run(|| self.run_on_this_thread(backend, folder, on_download, &mut report))
    }

    fn run_on_this_thread(
        &self,
        backend: &Backend,
        folder: &Path,
        on_download: OnDownload,
        report: Report<'_>,
    ) -> Result<()> {
        let recipe = &self.recipe_for(folder, report)?;
        if let Some(model) = &self.add_signals {
            let corpus = reporting_warnings(report, |warn| {
                Corpus::read(&recipe.all_treebanks()[0], warn)?.with_dev(recipe.leaks, warn)
            })?;
            return signals::add_to_copy(
                model,
                recipe,
                &corpus,
                backend,
                folder,
                on_download,
                report,
            );
        }
        let Some(folds) = self.folds else {
            let corpora = reporting_warnings(report, |warn| Corpus::read_all(recipe, warn))?;
            return train(
                recipe,
                corpora,
                backend.clone(),
                folder,
                on_download,
                report,
            );
        };

        let options = Options {
            device: self.device,
            batch: self.batch,
            full_precision: self.full_precision,
            no_signals: true,
            ..Options::default()
        };
        let corpus = reporting_warnings(report, |warn| Corpus::read(&recipe.data, warn))?;
        cross_validate(
            &corpus,
            folds,
            recipe.leaks,
            folder,
            report,
            |corpus, folder, report| {
                train(
                    recipe,
                    vec![corpus],
                    backend.clone(),
                    folder,
                    on_download,
                    report,
                )?;
                let parser = Parser::load(folder, &options)?;
                Ok(move |input: &Analysis| parser.reparse(input))
            },
        )
    }

    /// The checked recipe, as it applies to the run in `folder`.
    fn recipe_for(&self, folder: &Path, report: Report<'_>) -> Result<Recipe> {
        let can_fold = self.recipe.treebanks.is_empty() && self.add_signals.is_none();
        if self.folds.is_some_and(|folds| folds < 2 || !can_fold) {
            return Err(invalid!(
                "cross-validation takes at least two folds, one treebank and no finished model"
            ));
        }
        let mut recipe = self.recipe.clone();
        recipe.check()?;
        if let Some(teacher) = &mut recipe.teacher {
            teacher
                .answers
                .get_or_insert_with(|| folder.join("answers"));
        }
        recipe.leaks = leaks_of_run(folder)?;
        if recipe.leaks == Leaks::Kept && self.add_signals.is_none() {
            report(Event::Warning(
                "an earlier rhetor began this run, so its data stays as that one split it; \
                 if two documents have the same text, train anew for honest scores"
                    .into(),
            ))?;
        }
        Ok(recipe)
    }
}

/// `total_steps` is kept from one event to the next.
fn progress(event: Event, total_steps: &mut usize) -> Progress {
    match event {
        Event::Warning(warning) => Progress::Warning(warning),
        Event::Stage(stage) => Progress::Stage(stage),
        Event::Started { step, steps, .. } => {
            *total_steps = steps;
            Progress::Step { step, steps }
        }
        Event::Step { step } => Progress::Step {
            step,
            steps: *total_steps,
        },
        Event::Epoch {
            epoch,
            loss,
            scores,
            best,
            ..
        } => Progress::Epoch {
            epoch,
            loss,
            scores: scores.named(),
            is_best: best,
        },
        Event::Final(result) => Progress::Stage(result.to_string()),
        Event::Fold(result) => Progress::Stage(result.to_string()),
    }
}
