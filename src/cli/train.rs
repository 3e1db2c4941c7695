//! `rhetor train`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use indicatif::HumanDuration;

use super::parse::Hardware;
use super::{Failure, Outcome, messages};
use crate::Options;
use crate::linear::settings::Method;
use crate::nn::backend::Backend;
use crate::nn::cpu::pack::Number;
use crate::nn::cpu::process::keep_freed_memory;
use crate::nn::encoder::Tuning;
use crate::train::corpus::Corpus;
use crate::train::folds::cross_validate;
use crate::train::recipe::Recipe;
use crate::train::{Event, Report, linear, train};

#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML recipe; the options override it
    recipe: Option<PathBuf>,
    /// The treebank: a folder or a file
    #[arg(long, value_name = "PATH")]
    train: Option<PathBuf>,
    /// The documents that choose the best pass [default: a tenth of the treebank]
    #[arg(long, value_name = "PATH")]
    dev: Option<PathBuf>,
    /// A folder of CoNLL-U files that give tree files their text, sentences and paragraphs
    #[arg(long, value_name = "DIR")]
    layout: Option<PathBuf>,
    /// The neural parsers, or a paper's own features and learner, which need no encoder
    #[arg(long, value_name = "NAME")]
    method: Option<Method>,
    /// A BERT, RoBERTa or XLM-R checkpoint, on the Hugging Face hub or in a folder
    #[arg(long, value_name = "NAME|DIR")]
    encoder: Option<String>,
    /// A model to adapt to the treebank and its relations, instead of a bare encoder
    #[arg(long, value_name = "MODEL", conflicts_with = "encoder")]
    init: Option<PathBuf>,
    /// Cross-validate: train K models, and score each on the documents that it left out
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(2..))]
    folds: Option<u16>,
    /// Passes over the treebank
    #[arg(long, value_name = "N")]
    epochs: Option<usize>,
    /// The same seed gives the same model
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    pub hardware: Hardware,
    /// The folder for the model and its checkpoint; the same command resumes from there
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

fn recipe(arguments: &Arguments) -> Result<Recipe, Failure> {
    if arguments.recipe.is_none() && arguments.train.is_none() {
        return Err(Failure::Usage(
            "give a recipe, or a treebank with --train".into(),
        ));
    }
    let mut recipe = arguments
        .recipe
        .as_deref()
        .map(Recipe::read)
        .transpose()?
        .unwrap_or_default();
    let data = &mut recipe.data;
    if arguments.train.is_some() {
        // A recipe's other paths describe the treebank that it named.
        (data.train, data.dev, data.layout, data.splits) =
            (arguments.train.clone(), None, None, None);
    }
    (data.dev, data.layout) = (
        arguments.dev.clone().or(data.dev.take()),
        arguments.layout.clone().or(data.layout.take()),
    );
    recipe.method = arguments.method.unwrap_or(recipe.method);
    if recipe.method != Method::Neural
        && (arguments.encoder.is_some() || !arguments.hardware.device.allows_cpu())
    {
        return Err(Failure::Usage(format!(
            "{} takes no encoder, and runs on the CPU",
            recipe.method
        )));
    }
    if let Some(name) = arguments.encoder.clone() {
        (recipe.encoder.name, recipe.encoder.revision) = (name, None);
    }
    recipe.training.epochs = arguments.epochs.unwrap_or(recipe.training.epochs);
    recipe.training.seed = arguments.seed.unwrap_or(recipe.training.seed);
    recipe.training.init = arguments.init.clone().or(recipe.training.init);
    recipe.check()?;
    Ok(recipe)
}

pub fn run(arguments: Arguments) -> Outcome {
    let recipe = recipe(&arguments)?;
    arguments.hardware.warn_if_gpu_is_passed_over();
    let backend = Backend::new(
        arguments.hardware.device,
        (!arguments.hardware.full_precision).then_some(Number::Bf16),
    )?;

    if recipe.method == Method::Neural
        && backend.tuned.is_some()
        && recipe.encoder.tuning != Tuning::Full
    {
        keep_freed_memory();
    }

    let (place, epochs) = (
        format!("{:?}", backend.device.location()).to_lowercase(),
        recipe.training.epochs,
    );
    let (mut bar, mut started) = (indicatif::ProgressBar::hidden(), (Instant::now(), 0));
    let report = &mut |event| {
        match event {
            Event::Warning(warning) => messages::warning(warning),
            Event::Stage(stage) => messages::note(stage),
            Event::Started {
                train,
                dev,
                weights,
                step,
                steps,
            } => {
                messages::note(format_args!(
                    "training {weights} weights on {place}: {train} documents, {dev} for dev, {epochs} passes"
                ));
                if step > 0 {
                    messages::note(format_args!("resuming at step {step} of {steps}"));
                }
                (bar, started) = (
                    messages::bar(steps as u64, "step {pos}/{len}").with_position(step as u64),
                    (Instant::now(), step),
                );
                bar.reset_eta();
            }
            Event::Step { step } => bar.set_position(step as u64),
            Event::Pass {
                pass,
                loss,
                scores,
                best,
            } => {
                let (done, all) = (bar.position() as f64, bar.length().unwrap_or(0) as f64);
                let left = HumanDuration(
                    started
                        .0
                        .elapsed()
                        .mul_f64((all - done) / (done - started.1 as f64)),
                );
                messages::note(format_args!(
                    "pass {pass}/{epochs}: loss {loss:.3}; dev: {scores}{}; {left} left",
                    if best { " (best)" } else { "" }
                ));
            }
            Event::Final {
                pass,
                parser,
                saved,
                scores,
            } => {
                bar.finish_and_clear();
                messages::note(format_args!(
                    "pass {pass} {}, {parser}: {scores}",
                    if saved { "as saved" } else { "in f32" }
                ));
            }
            Event::Fold {
                fold: Some(fold),
                scores,
            } => messages::note(format_args!("fold {fold}, held out: {scores}")),
            Event::Fold { fold: None, scores } => {
                messages::note(format_args!("all folds, held out: {scores}"))
            }
        }
        Ok(())
    };
    let learn = |corpus, folder: &Path, report: Report<'_>| match recipe.method {
        Method::Neural => train(
            &recipe,
            corpus,
            backend.clone(),
            folder,
            messages::download,
            report,
        ),
        _ => linear::train(&recipe, &corpus, folder, report),
    };
    let corpus = Corpus::read(&recipe.data, &mut messages::warning)?;
    if let Some(folds) = arguments.folds {
        let Hardware {
            device,
            full_precision,
        } = arguments.hardware;
        let options = Options {
            device,
            full_precision,
            ..Options::default()
        };
        cross_validate(
            &corpus,
            folds.into(),
            (&arguments.output, &options),
            report,
            learn,
        )?;
        messages::note(format_args!(
            "the models, their predictions and folds.json are in {}",
            arguments.output.display()
        ));
        return Ok(());
    }
    learn(
        corpus.with_dev(&mut messages::warning)?,
        &arguments.output,
        report,
    )?;
    messages::note(format_args!(
        "the model is in {}",
        arguments.output.display()
    ));
    Ok(())
}
