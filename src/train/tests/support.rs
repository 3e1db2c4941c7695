//! A tiny recipe, and ways to run it.

use std::path::Path;

use crate::error::{Result, invalid};
use crate::hub;
use crate::model::labels::Labels;
use crate::neural::config::Sizes;
use crate::neural::heads::HeadSet;
use crate::nn::backend::Backend;
use crate::nn::kernels::isa::Isa;
use crate::nn::kernels::pack::Number;
use crate::nn::tests::{TINY_ENCODER, fused};
use crate::nn::vars::SeededVars;
use crate::train::corpus::Corpus;
use crate::train::event::{Event, Report};
use crate::train::recipe::Recipe;
use crate::train::train;
use crate::train::trainer::Trainer;

pub const TOY_TREEBANK: &str = "data/toy/train";

/// The width of the EDU vectors.
pub const HIDDEN: usize = 32;

pub fn recipe(epochs: usize) -> Recipe {
    let mut recipe = Recipe::default();
    recipe.data.train = Some(TOY_TREEBANK.into());
    recipe.data.dev = Some(TOY_TREEBANK.into());
    recipe.encoder.name = TINY_ENCODER.into();
    recipe.encoder.rank = 4;
    recipe.training.epochs = epochs;
    // The windows are so short that every document needs several.
    recipe.network = Sizes {
        window: 16,
        context: 3,
        hidden: HIDDEN,
        dilations: vec![1, 2],
        ..Sizes::default()
    };
    recipe
}

pub fn corpus(recipe: &Recipe) -> Corpus {
    let corpus = Corpus::read(&recipe.data, &mut |_| {}).unwrap();
    corpus.with_dev(recipe.leaks, &mut |_| {}).unwrap()
}

/// The fused path without rounding.
pub fn exact_backend() -> Backend {
    fused(Isa::best(), Number::F32)
}

pub fn try_trainer(recipe: &Recipe, corpus: Corpus, backend: Backend) -> Result<Trainer<'_>> {
    Trainer::new(recipe, vec![corpus], backend, hub::silent, &mut |_| Ok(()))
}

pub fn trainer(recipe: &Recipe) -> Trainer<'_> {
    try_trainer(recipe, corpus(recipe), exact_backend()).unwrap()
}

pub fn run_reporting(recipe: &Recipe, folder: &Path, report: Report<'_>) -> Result<()> {
    let backend = fused(Isa::best(), Number::Bf16);
    let corpora = Corpus::read_all(recipe, &mut |_| {})?;
    train(recipe, corpora, backend, folder, hub::silent, report)
}

pub fn run(recipe: &Recipe, folder: &Path) -> Result<()> {
    run_reporting(recipe, folder, &mut |_| Ok(()))
}

/// Interrupts the run at the first event that `is_last` accepts.
pub fn run_until(recipe: &Recipe, folder: &Path, is_last: fn(&Event) -> bool) {
    run_reporting(recipe, folder, &mut |event| {
        if is_last(&event) {
            return Err(invalid!("stop"));
        }
        Ok(())
    })
    .unwrap_err();
}

/// Every head, with random weights.
pub fn untrained_heads(labels: Labels) -> HeadSet {
    let config = trainer(&recipe(1)).network.config.all_heads(labels);
    let backend = exact_backend();
    let vars = SeededVars::new(1, backend.device());
    HeadSet::new(vars.builder(), &backend, &config).unwrap()
}
