//! A whole run of a feature-based method. It takes minutes, so it keeps no checkpoint.

use std::path::Path;

use super::corpus::Corpus;
use super::dev_set::{DevSet, Encoded, Evaluation};
use super::event::{Event, Report};
use super::recipe::Recipe;
use super::{checkpoint, export};
use crate::error::{Result, invalid};
use crate::linear::learners::perceptron::Passes;
use crate::linear::model::{Config, LinearModel, SEAL};
use crate::linear::training_set::Course;
use crate::linear::{self, syntax};
use crate::model::folder::{CONFIG, ModelFiles, WEIGHTS};
use crate::model::labels::Labels;
use crate::model::version::FORMAT_VERSION;
use crate::nn::weights::Weights;
use crate::tree::Tree;
use crate::tree::relations::RelationMap;

/// Outcomes are stored in 16 bits, and a relation may take two.
const MOST_LABELS: usize = 1000;

fn checksum(recipe: &Recipe, corpus: &Corpus) -> u32 {
    let Recipe {
        method,
        linear,
        training,
        output,
        about,
        ..
    } = recipe;
    let syntax: Vec<_> = corpus
        .train
        .iter()
        .map(|document| &document.extras.conllu)
        .collect();
    let setup = serde_json::json!([
        method,
        linear,
        training.epochs,
        training.seed,
        output.parser,
        about,
        syntax
    ]);
    corpus.fingerprint() ^ crc32fast::hash(setup.to_string().as_bytes())
}

/// Whether the folder has this very run's model. Any other model there is an error.
fn is_finished(folder: &Path, checksum: u32) -> Result<bool> {
    let is_foreign = |path: &Path| {
        path.exists() && !Weights::open(path).is_ok_and(|file| file.shape(SEAL).is_some())
    };
    if folder.join(CONFIG).exists()
        && LinearModel::open(ModelFiles::Folder(folder))
            .is_ok_and(|model| model.config.checksum == checksum)
    {
        Ok(true)
    } else if [CONFIG, checkpoint::FILE]
        .iter()
        .any(|file| folder.join(file).exists())
        || is_foreign(&folder.join(WEIGHTS))
    {
        Err(invalid!(
            "{} holds another model or run: train into another folder",
            folder.display()
        ))
    } else {
        Ok(false)
    }
}

pub fn train(recipe: &Recipe, corpus: &Corpus, folder: &Path, report: Report<'_>) -> Result<()> {
    let (method, settings, checksum) = (recipe.method, &recipe.linear, checksum(recipe, corpus));
    if is_finished(folder, checksum)? {
        return report(Event::already_finished());
    }
    let mut trees: Vec<Option<Tree>> = corpus
        .train
        .iter()
        .map(|document| document.tree.clone())
        .collect();
    if settings.coarse {
        let map = corpus
            .map
            .as_ref()
            .ok_or_else(|| invalid!("linear.coarse needs a map to classes: set data.relations"))?;
        trees
            .iter_mut()
            .flatten()
            .for_each(|tree| tree.relabel(|name| RelationMap::apply(Some(map), name)));
    }
    let labels = Labels::collect(trees.iter().flatten(), corpus.map.as_ref());
    if labels.len() > MOST_LABELS {
        return Err(invalid!(
            "the treebank has {} relations, and {method} takes {MOST_LABELS}",
            labels.len()
        ));
    }
    let _lock = checkpoint::lock(folder)?;
    let (train, dev) = (corpus.train.len(), corpus.dev.len());
    report(Event::Stage(format!(
        "training {method} on {train} documents, {dev} for dev: words, sentences and syntax"
    )))?;
    let (mut tables, texts) = syntax::learn(&corpus.train, recipe.training.seed)?;
    let wanted = [(syntax::TAGS, "tags"), (syntax::DEPENDENCIES, "syntax")];
    let lacking: Vec<_> = wanted
        .iter()
        .filter(|own| !tables.contains_key(own.0))
        .map(|own| own.1)
        .collect();
    if !lacking.is_empty() {
        let what = lacking.join(" or ");
        report(Event::Warning(format!(
            "no CoNLL-U files with {what} are beside the trees or in --layout, so training goes on without"
        )))?;
    }

    report(Event::Stage("the segmenter and the parser".into()))?;
    let (parsers, passes) = (
        settings.parsers(method),
        Passes {
            count: recipe.training.epochs,
            seed: recipe.training.seed,
        },
    );
    let lessons = texts
        .iter()
        .zip(&trees)
        .filter_map(|(text, tree)| Some((text, tree.as_ref()?)))
        .collect();
    let parser = recipe.output.parser.unwrap_or(parsers[0]);
    tables.extend(linear::learn(
        &Course {
            lessons,
            labels: &labels,
            settings,
            passes,
            parser,
        },
        method,
        &texts,
    ));
    let config = Config {
        format_version: FORMAT_VERSION,
        method,
        linear: settings.clone(),
        checksum,
        ranked: corpus.is_ranked(),
        labels,
        tables: tables
            .iter()
            .map(|(name, table)| (name.clone(), table.outcomes.clone()))
            .collect(),
        default_parser: parser,
        parsers: Default::default(),
        about: corpus.describe(&recipe.about),
        dev_scores: Default::default(),
    };
    let mut model = LinearModel { config, tables };

    let dev = DevSet::new(corpus, |document| {
        let (segmented, tree_builder) = model.read(document)?;
        Ok(Encoded {
            segmented,
            tree_builder,
        })
    })?;
    let evaluations: Vec<Evaluation> = parsers
        .iter()
        .map(|&parser| dev.evaluate(parser))
        .collect::<Result<_>>()?;
    for (
        &parser,
        Evaluation {
            scores,
            calibration,
        },
    ) in parsers.iter().zip(evaluations)
    {
        model.config.parsers.insert(parser, calibration);
        model.config.dev_scores.insert(parser, scores.named());
        report(Event::Stage(format!("dev, {parser}: {scores}")))?;
    }
    model.save(folder)?;
    export::write_card(folder)
}
