//! `rhetor train`: makes a recipe of the options, and trains one model or cross-validates.

use std::path::PathBuf;

use super::failure::{Failure, Outcome};
use super::hardware::Hardware;
use super::help::heading;
use super::messages;
use super::training_progress::TrainingProgress;
use crate::api::Training;
use crate::model::method::Method;
use crate::nn::encoder::Tuning;
use crate::nn::kernels::process::keep_freed_memory;
use crate::train::recipe::Recipe;

#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML file of training settings. The options override it
    recipe: Option<PathBuf>,

    /// The treebank to learn from: a folder or a file
    #[arg(long, value_name = "PATH", help_heading = heading::INPUT)]
    train: Option<PathBuf>,

    /// Held-out documents on which the best epoch is chosen [default: a tenth of the treebank]
    #[arg(long, value_name = "PATH", help_heading = heading::INPUT)]
    dev: Option<PathBuf>,

    /// A CoNLL-U file, or a folder of them, whose documents give the trees of the same name their
    /// text, sentences and paragraphs
    #[arg(long, value_name = "PATH", help_heading = heading::INPUT)]
    layout: Option<PathBuf>,

    /// The folder for the model and its checkpoint. Run the same command again to resume from there
    #[arg(short, long, value_name = "DIR", help_heading = heading::OUTPUT)]
    output: PathBuf,

    /// The kind of model: neural, or the features and learner of a paper, which need no encoder
    #[arg(long, value_name = "NAME", help_heading = heading::MODEL)]
    method: Option<Method>,

    /// The pretrained BERT, RoBERTa or XLM-R encoder to start from, on the Hugging Face hub or in a
    /// folder
    #[arg(long, value_name = "NAME|DIR", help_heading = heading::MODEL)]
    encoder: Option<String>,

    /// Start from this rhetor model instead of an encoder, and adapt it to the treebank and its
    /// relations
    #[arg(long, value_name = "MODEL", conflicts_with = "encoder", help_heading = heading::MODEL)]
    init: Option<PathBuf>,

    /// Train only a signal head, on top of this finished model. The output is a copy of the model
    /// that gives the same trees, with signals
    #[arg(long, value_name = "MODEL", help_heading = heading::MODEL)]
    #[arg(conflicts_with_all = ["encoder", "init", "method", "folds"])]
    add_signals: Option<PathBuf>,

    /// How many times training goes through the treebank
    #[arg(long, value_name = "N", help_heading = heading::TRAINING)]
    epochs: Option<usize>,

    /// The random seed. The same seed gives the same model
    #[arg(long, value_name = "N", help_heading = heading::TRAINING)]
    seed: Option<u64>,

    /// Cross-validate: train K models, and score each on the documents that it left out
    #[arg(long, value_name = "K", help_heading = heading::TRAINING)]
    #[arg(value_parser = clap::value_parser!(u16).range(2..))]
    folds: Option<u16>,

    #[command(flatten)]
    pub hardware: Hardware,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let training = Training {
        device: arguments.hardware.device,
        batch: arguments.hardware.batch,
        full_precision: arguments.hardware.full_precision,
        folds: arguments.folds.map(usize::from),
        add_signals: arguments.add_signals.clone(),
        ..Training::new(recipe(arguments)?)
    };
    arguments.hardware.warn_if_gpu_is_unused();
    let backend = training.backend()?;
    let recipe = &training.recipe;
    if recipe.method == Method::Neural
        && backend.fused.is_some()
        && recipe.encoder.tuning != Tuning::Full
    {
        keep_freed_memory();
    }

    let mut progress = TrainingProgress::new(backend.device_name(), recipe.training.epochs);
    let folder = &arguments.output;
    training.run_reporting(&backend, folder, messages::download_progress, |event| {
        progress.show(event);
        Ok(())
    })?;
    let contents = match arguments.folds {
        Some(_) => "the models, their predictions and folds.json are",
        None => "the model is",
    };
    messages::note(format_args!("{contents} in {}", folder.display()));
    Ok(())
}

/// The recipe in the file, or the default one, with the options applied.
fn recipe(arguments: &Arguments) -> Outcome<Recipe> {
    if arguments.recipe.is_none() && arguments.train.is_none() {
        return Err(Failure::usage("give a recipe, or a treebank with --train"));
    }
    let mut recipe = match &arguments.recipe {
        Some(path) => Recipe::read(path)?,
        None => Recipe::default(),
    };
    override_data(&mut recipe, arguments);
    override_model_and_training(&mut recipe, arguments);

    let has_neural_options = arguments.encoder.is_some() || !arguments.hardware.device.allows_cpu();
    if recipe.method != Method::Neural && has_neural_options {
        return Err(Failure::usage(format!(
            "{} takes no encoder, and runs on the CPU",
            recipe.method
        )));
    }
    if arguments.folds.is_some() && !recipe.treebanks.is_empty() {
        return Err(Failure::usage(
            "--folds takes one treebank, and the recipe lists them",
        ));
    }
    recipe.check()?;
    Ok(recipe)
}

fn override_data(recipe: &mut Recipe, arguments: &Arguments) {
    let data = &mut recipe.data;
    if let Some(train) = &arguments.train {
        data.train = Some(train.clone());
        // The recipe's other paths describe the treebank that it named.
        data.dev = None;
        data.layout = None;
        data.splits = None;
        data.raw = None;
        data.variants = None;
        data.leave_out.clear();
        recipe.treebanks.clear();
    }
    if let Some(dev) = &arguments.dev {
        data.dev = Some(dev.clone());
    }
    if let Some(layout) = &arguments.layout {
        data.layout = Some(layout.clone());
    }
}

fn override_model_and_training(recipe: &mut Recipe, arguments: &Arguments) {
    if let Some(method) = arguments.method {
        recipe.method = method;
    }
    if let Some(encoder) = &arguments.encoder {
        recipe.encoder.name = encoder.clone();
        recipe.encoder.revision = None;
    }
    if let Some(init) = &arguments.init {
        recipe.training.init = Some(init.clone());
    }
    if let Some(epochs) = arguments.epochs {
        match arguments.add_signals {
            Some(_) => recipe.signals.epochs = epochs,
            None => recipe.training.epochs = epochs,
        }
    }
    if let Some(seed) = arguments.seed {
        recipe.training.seed = seed;
    }
}
