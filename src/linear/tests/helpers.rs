//! Trains a model on the toy treebank.

use tempfile::TempDir;

use crate::hub::silent;
use crate::linear::model::LinearModel;
use crate::linear::settings::Settings;
use crate::model::algorithm::Algorithm;
use crate::model::folder::ModelFiles;
use crate::model::method::Method;
use crate::nn::backend::Backend;
use crate::train::corpus::Corpus;
use crate::train::recipe::Recipe;
use crate::train::train;
use crate::tree::Tree;
use crate::{Analysis, Options, Parser};

/// Each document is trained on so many times, so that no feature is too rare to keep.
const COPIES: usize = 5;

pub fn recipe(method: Method, linear: Settings) -> Recipe {
    let mut recipe = Recipe {
        method,
        linear,
        ..Recipe::default()
    };
    recipe.data.train = Some("data/toy/train".into());
    recipe
}

/// With the CoNLL-U files that train the syntax.
pub fn recipe_with_layout(method: Method, linear: Settings) -> Recipe {
    let mut recipe = recipe(method, linear);
    recipe.data.layout = Some("data/toy/layout".into());
    recipe
}

pub struct Trained {
    pub folder: TempDir,
    /// The documents that it was trained on.
    pub gold: Vec<Analysis>,
}

impl Trained {
    pub fn new(recipe: Recipe) -> Self {
        Self::with_changed_trees(recipe, |_| {})
    }

    pub fn with_changed_trees(recipe: Recipe, change: impl Fn(&mut Tree)) -> Self {
        let treebank = Corpus::read(&recipe.data, &mut |_| {}).unwrap();
        let mut gold = treebank.train;
        for tree in gold.iter_mut().flat_map(|document| &mut document.tree) {
            change(tree);
        }
        let copies = gold
            .iter()
            .flat_map(|document| vec![document.clone(); COPIES]);
        let corpus = Corpus {
            train: copies.collect(),
            dev: gold.clone(),
            map: treebank.map,
        };
        let folder = tempfile::tempdir().unwrap();
        let backend = Backend::cpu(None);
        train(
            &recipe,
            vec![corpus],
            backend,
            folder.path(),
            silent,
            &mut |_| Ok(()),
        )
        .unwrap();
        Self { folder, gold }
    }

    pub fn model(&self) -> LinearModel {
        LinearModel::open(ModelFiles::Folder(self.folder.path())).unwrap()
    }

    /// One for each algorithm that the model has.
    pub fn parsers(&self) -> Vec<Parser> {
        let algorithms = self.model().config.parsers.into_keys();
        algorithms.map(|algorithm| self.parser(algorithm)).collect()
    }

    fn parser(&self, algorithm: Algorithm) -> Parser {
        let options = Options {
            algorithm: Some(algorithm),
            ..Options::default()
        };
        Parser::load(&self.folder, &options).unwrap()
    }
}
