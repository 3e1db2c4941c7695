//! The training and dev documents.

use std::collections::BTreeSet;

use super::leaks::{self, Leaks};
use super::recipe::{Data, Recipe};
use super::split;
use crate::error::{Result, invalid};
use crate::eval::Settings;
use crate::model::about::About;
use crate::text::{Document, language};
use crate::tree::relations::RelationMap;
use crate::tree::{Analysis, Tree};

/// Without a dev set, one in this many documents is held out as one.
const HELD_OUT_EVERY: usize = 10;

/// A language that no more than one in this many documents seem to be in is a wrong guess.
const STRAY_LANGUAGE_RARITY: usize = 20;

pub struct Corpus {
    pub train: Vec<Analysis>,
    pub dev: Vec<Analysis>,
    /// From the treebank's relations to their classes.
    pub map: Option<RelationMap>,
}

impl Corpus {
    /// One for each of the recipe's treebanks, each with a dev set.
    pub fn read_all(recipe: &Recipe, warn: &mut dyn FnMut(String)) -> Result<Vec<Self>> {
        let read = |data: &Data, warn: &mut dyn FnMut(String)| {
            Self::read(data, warn)?.with_dev(recipe.leaks, warn)
        };
        if recipe.treebanks.is_empty() {
            return Ok(vec![read(&recipe.data, warn)?]);
        }
        let mut corpora = Vec::new();
        for data in &recipe.treebanks {
            let name = &data.name;
            let corpus = read(data, &mut |warning| warn(format!("{name}: {warning}")));
            corpora.push(corpus.map_err(|error| error.at(format_args!("treebank {name}")))?);
        }
        for (data, corpus) in recipe.treebanks.iter().zip(&corpora) {
            let others = corpora.iter().filter(|other| !std::ptr::eq(*other, corpus));
            let trained = others.flat_map(|other| &other.train);
            if let Some(warning) = leaks::overlap_warning(trained, &corpus.dev) {
                warn(format!(
                    "{}, against the other treebanks: {warning}",
                    data.name
                ));
            }
        }
        Ok(corpora)
    }

    /// `dev` is empty if the recipe names none.
    pub fn read(data: &Data, warn: &mut dyn FnMut(String)) -> Result<Self> {
        let Some(train_path) = &data.train else {
            return Err(invalid!(
                "there is nothing to train on: give --train, or data.train in a recipe"
            ));
        };
        let mut train = split::read(data, train_path, "train", warn)?;
        split::leave_out(&mut train, &data.leave_out)
            .map_err(|error| error.at(train_path.display()))?;
        let dev = match (&data.dev, &data.splits) {
            (Some(dev_path), _) => split::read(data, dev_path, "dev", warn)?,
            (None, Some(_)) => split::read(data, train_path, "dev", warn)?,
            (None, None) => Vec::new(),
        };
        if let Some(warning) = leaks::overlap_warning(&train, &dev) {
            warn(warning);
        }

        let mut corpus = Self {
            train,
            dev,
            map: None,
        };
        let relations: BTreeSet<&str> = corpus.relations().collect();
        if relations.is_empty() && !data.segmentation_only {
            return Err(invalid!(
                "{}: no document has a relation to learn from",
                train_path.display()
            ));
        }
        corpus.map = match &data.relations {
            Some(name) => Some(RelationMap::open(name)?),
            None => RelationMap::detect(&relations),
        };
        Ok(corpus)
    }

    /// Holds out a dev set if there is none.
    pub fn with_dev(mut self, leaks: Leaks, warn: &mut dyn FnMut(String)) -> Result<Self> {
        let had_relations = self.has_relations();
        if self.dev.is_empty() {
            self.hold_out_dev(leaks)?;
            let count = self.dev.len();
            warn(format!(
                "no dev set was given, so every tenth document ({count}) is held out as one"
            ));
            if let Some(warning) = leaks::overlap_warning(&self.train, &self.dev) {
                warn(warning);
            }
        }
        if had_relations && !self.has_relations() {
            return Err(invalid!(
                "no document outside the dev set has a relation to learn from"
            ));
        }
        Ok(self)
    }

    /// It starts with the second text, so that two are enough.
    fn hold_out_dev(&mut self, leaks: Leaks) -> Result<()> {
        let groups = leaks::groups(&self.train, leaks);
        if !groups.contains(&1) {
            return Err(invalid!(
                "one text cannot be split into train and dev: give --dev"
            ));
        }
        for (document, group) in std::mem::take(&mut self.train).into_iter().zip(groups) {
            if group % HELD_OUT_EVERY == 1 {
                self.dev.push(document);
            } else {
                self.train.push(document);
            }
        }
        Ok(())
    }

    /// Those of the training documents.
    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        self.train
            .iter()
            .filter_map(|document| document.tree.as_ref())
    }

    /// The relation of each arc in the training documents.
    fn relations(&self) -> impl Iterator<Item = &str> {
        self.trees()
            .flat_map(Tree::attached)
            .map(|(_, arc)| arc.relation.as_str())
    }

    /// If not, it teaches segmentation alone.
    pub fn has_relations(&self) -> bool {
        self.relations().next().is_some()
    }

    /// Whether it has constituents, and not only dependencies.
    pub fn is_ranked(&self) -> bool {
        self.train
            .iter()
            .any(|document| document.tree.is_some() && !document.extras.unranked)
    }

    pub fn scoring_settings(&self) -> Settings {
        Settings {
            map: self.map.clone(),
            ..Settings::default()
        }
    }

    /// `about`, with the languages of the training texts if it names none.
    pub fn describe(&self, about: &About) -> About {
        let mut about = about.clone();
        if about.languages.is_empty() {
            about.languages = self.languages();
        }
        about
    }

    fn languages(&self) -> Vec<String> {
        let mut guesses: Vec<&str> = self
            .train
            .iter()
            .filter_map(|document| language::detect(document.text()))
            .collect();
        guesses.sort_unstable();
        guesses
            .chunk_by(|a, b| a == b)
            .filter(|same| STRAY_LANGUAGE_RARITY * same.len() > guesses.len())
            .map(|same| same[0].to_owned())
            .collect()
    }

    /// Changes if the text, the segmentation or the trees do. Checkpoints store it.
    pub fn fingerprint(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        for edu in self.train.iter().chain(&self.dev).flat_map(Analysis::edus) {
            let head = edu.head.map_or(0, |head| head + 1);
            let relation = edu.relation.unwrap_or_default();
            let line = format!(
                "{}\t{}\t{}\t{head}\t{}\t{relation}\n",
                edu.text, edu.sentence, edu.paragraph, edu.order
            );
            hasher.update(line.as_bytes());
        }
        hasher.finalize()
    }
}

/// A gold document with only its text and paragraphs.
pub fn as_raw_text(gold: &Analysis) -> Document {
    Document {
        edus: None,
        sentences: None,
        tokens: None,
        ..gold.document.clone()
    }
}
