//! A whole run of a feature-based method. It takes minutes, so it keeps no checkpoint.

use std::path::Path;

use super::corpus::Corpus;
use super::dev_set::{DevSet, Encoded, Evaluation};
use super::event::{Event, Report};
use super::recipe::Recipe;
use super::{card, checkpoint};
use crate::error::{Result, invalid};
use crate::linear::config::Config;
use crate::linear::dispatch;
use crate::linear::learners::epochs::Epochs;
use crate::linear::model::{LinearModel, SEAL};
use crate::linear::settings::Settings;
use crate::linear::store::Tables;
use crate::linear::syntax::{self, TrainedSyntax, table_names};
use crate::linear::text::Text;
use crate::linear::training_set::{GoldDocument, TrainingSet};
use crate::model::algorithm::Algorithm;
use crate::model::folder::{CONFIG, ModelFiles, WEIGHTS};
use crate::model::labels::Labels;
use crate::model::method::Method;
use crate::model::version::FORMAT_VERSION;
use crate::nn::weights::Weights;
use crate::tree::relations::RelationMap;
use crate::tree::{Analysis, Tree};

/// Outcomes are stored in 16 bits, and a relation may take two.
const MAX_LABELS: usize = 1000;

pub fn train(recipe: &Recipe, corpus: &Corpus, folder: &Path, report: Report<'_>) -> Result<()> {
    let checksum = checksum(recipe, corpus);
    if is_finished(folder, checksum) {
        return report(Event::already_finished());
    }
    check_unused(folder)?;
    let trees = gold_trees(recipe, corpus)?;
    let labels = collect_labels(recipe, corpus, &trees)?;
    let _lock = checkpoint::lock(folder)?;

    let TrainedSyntax { mut tables, texts } = train_syntax(recipe, corpus, report)?;
    report(Event::Stage("the segmenter and the parser".into()))?;
    let discourse_tables = train_discourse(recipe, &texts, &trees, &labels);
    warn_of_empty_tables(recipe.method, &discourse_tables, report)?;
    tables.extend(discourse_tables);

    let config = Config {
        format_version: FORMAT_VERSION,
        method: recipe.method,
        linear: Settings {
            segmenter: Some(recipe.linear.segmenter(recipe.method)),
            ..recipe.linear.clone()
        },
        checksum,
        ranked: corpus.is_ranked(),
        labels,
        tables: tables
            .iter()
            .map(|(name, table)| (name.clone(), table.outcomes.clone()))
            .collect(),
        default_parser: default_parser(recipe),
        parsers: Default::default(),
        about: corpus.describe(&recipe.about),
        dev_scores: Default::default(),
    };
    let mut model = LinearModel { config, tables };
    calibrate(&mut model, corpus, report)?;
    model.save(folder)?;
    card::write(folder)
}

/// Of all that decides what a run produces.
fn checksum(recipe: &Recipe, corpus: &Corpus) -> u32 {
    let syntax: Vec<_> = corpus.train.iter().map(conllu_pairs).collect();
    let setup = serde_json::json!([
        recipe.method,
        recipe.linear,
        recipe.training.epochs,
        recipe.training.seed,
        recipe.output.parser,
        recipe.about,
        syntax
    ]);
    corpus.fingerprint() ^ crc32fast::hash(setup.to_string().as_bytes())
}

/// A document's CoNLL-U lines. They are pairs because saved models have the checksum of that JSON.
fn conllu_pairs(document: &Analysis) -> Vec<(&str, Option<usize>)> {
    let lines = document.extras.conllu.iter();
    lines
        .map(|line| (line.text.as_str(), line.word_start))
        .collect()
}

/// Whether the folder has this very run's model.
fn is_finished(folder: &Path, checksum: u32) -> bool {
    folder.join(CONFIG).exists()
        && LinearModel::open(ModelFiles::Folder(folder))
            .is_ok_and(|model| model.config.checksum == checksum)
}

/// Only a feature-based model's weights without a config may be overwritten, since an interrupted
/// save leaves those.
fn check_unused(folder: &Path) -> Result<()> {
    let weights = folder.join(WEIGHTS);
    let is_used = folder.join(CONFIG).exists()
        || folder.join(checkpoint::FILE).exists()
        || (weights.exists() && !has_seal(&weights));
    if is_used {
        return Err(invalid!(
            "{} holds another model or run: train into another folder",
            folder.display()
        ));
    }
    Ok(())
}

fn has_seal(weights: &Path) -> bool {
    Weights::open(weights).is_ok_and(|file| file.shape(SEAL).is_some())
}

/// Each training document's tree, if it has one, with the relations that the model is to learn.
fn gold_trees(recipe: &Recipe, corpus: &Corpus) -> Result<Vec<Option<Tree>>> {
    let mut trees: Vec<Option<Tree>> = corpus
        .train
        .iter()
        .map(|document| document.tree.clone())
        .collect();
    if recipe.linear.coarse {
        let Some(map) = &corpus.map else {
            return Err(invalid!(
                "linear.coarse needs a map to classes: set data.relations"
            ));
        };
        for tree in trees.iter_mut().flatten() {
            tree.relabel(|name| RelationMap::apply(Some(map), name));
        }
    }
    Ok(trees)
}

fn collect_labels(recipe: &Recipe, corpus: &Corpus, trees: &[Option<Tree>]) -> Result<Labels> {
    let labels = Labels::collect(trees.iter().flatten(), corpus.map.as_ref());
    if labels.len() > MAX_LABELS {
        return Err(invalid!(
            "the treebank has {} relations, and {} takes {MAX_LABELS}",
            labels.len(),
            recipe.method
        ));
    }
    Ok(labels)
}

fn default_parser(recipe: &Recipe) -> Algorithm {
    let parsers = recipe.linear.parsers(recipe.method);
    recipe.output.parser.unwrap_or(parsers[0])
}

fn train_syntax(recipe: &Recipe, corpus: &Corpus, report: Report<'_>) -> Result<TrainedSyntax> {
    report(Event::Stage(format!(
        "training {} on {} documents, {} for dev: words, sentences and syntax",
        recipe.method,
        corpus.train.len(),
        corpus.dev.len()
    )))?;
    let trained = syntax::train(&corpus.train, recipe.training.seed)?;

    let mut missing = Vec::new();
    if !trained.tables.contains_key(table_names::TAGS) {
        missing.push("tags");
    }
    if !trained.tables.contains_key(table_names::DEPENDENCIES) {
        missing.push("syntax");
    }
    if !missing.is_empty() {
        report(Event::Warning(format!(
            "no CoNLL-U files with {} are beside the trees or in --layout, so training goes on \
             without",
            missing.join(" or ")
        )))?;
    }
    Ok(trained)
}

/// The tables of the segmenter and the parser. `texts` and `trees` have an entry for each document.
fn train_discourse(
    recipe: &Recipe,
    texts: &[Text],
    trees: &[Option<Tree>],
    labels: &Labels,
) -> Tables {
    let mut documents = Vec::new();
    for (text, tree) in texts.iter().zip(trees) {
        if let Some(tree) = tree {
            documents.push(GoldDocument { text, tree });
        }
    }
    let training_set = TrainingSet {
        documents,
        labels,
        settings: &recipe.linear,
        epochs: Epochs {
            count: recipe.training.epochs,
            seed: recipe.training.seed,
        },
        parser: default_parser(recipe),
    };
    dispatch::train(recipe.method, &training_set, texts)
}

/// A classifier without weights always gives the same answer, and nothing else would say why.
fn warn_of_empty_tables(method: Method, tables: &Tables, report: Report<'_>) -> Result<()> {
    let empty_tables = tables
        .iter()
        .filter(|(_, table)| table.weights.values.is_empty());
    let names: Vec<&str> = empty_tables.map(|(name, _)| name.as_str()).collect();
    if names.is_empty() {
        return Ok(());
    }
    let mut warning = format!(
        "the treebank has too few examples to learn anything for {}",
        names.join(", ")
    );
    // Its L1 penalty gives no weight to a feature that only a few cases have.
    if method == Method::Wang2017 {
        warning += "; try a recipe with a higher linear.cost, such as 1";
    }
    report(Event::Warning(warning))
}

/// Gives the model's config each parser's calibration and dev scores.
fn calibrate(model: &mut LinearModel, corpus: &Corpus, report: Report<'_>) -> Result<()> {
    let parsers = model.config.linear.parsers(model.config.method);
    let evaluations = evaluate(model, corpus, parsers)?;
    for (&parser, evaluation) in parsers.iter().zip(evaluations) {
        let Evaluation {
            scores,
            calibration,
        } = evaluation;
        model.config.parsers.insert(parser, calibration);
        model.config.dev_scores.insert(parser, scores.named());
        report(Event::Stage(format!("dev, {parser}: {scores}")))?;
    }
    Ok(())
}

fn evaluate(
    model: &LinearModel,
    corpus: &Corpus,
    parsers: &[Algorithm],
) -> Result<Vec<Evaluation>> {
    let dev = DevSet::new(corpus, |document| {
        let analysed = model.analyse(document)?;
        Ok(Encoded {
            segmented: analysed.segmented,
            tree_builder: analysed.tree_builder,
        })
    })?;
    parsers.iter().map(|&parser| dev.evaluate(parser)).collect()
}
