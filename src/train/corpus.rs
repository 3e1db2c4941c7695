//! The training and dev documents.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use super::leaks::{self, Leaks};
use super::recipe::Data;
use crate::error::{Result, invalid};
use crate::eval::Settings;
use crate::files;
use crate::formats::Format;
use crate::formats::sources::{self, Reader, Source};
use crate::model::about::About;
use crate::text::decode::decode;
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
    /// `dev` is empty if the recipe names none.
    pub fn read(data: &Data, warn: &mut dyn FnMut(String)) -> Result<Self> {
        let Some(train_path) = &data.train else {
            return Err(invalid!(
                "there is nothing to train on: give --train, or data.train in a recipe"
            ));
        };
        let train = read_split(data, train_path, "train", warn)?;
        let dev = match (&data.dev, &data.splits) {
            (Some(dev_path), _) => read_split(data, dev_path, "dev", warn)?,
            (None, Some(_)) => read_split(data, train_path, "dev", warn)?,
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
        if relations.is_empty() {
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
        if self.relations().next().is_none() {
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
            .map(language::name)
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

/// The usable documents at `path`, as far as the recipe's list of splits puts them in `split`.
fn read_split(
    data: &Data,
    path: &Path,
    split: &str,
    warn: &mut dyn FnMut(String),
) -> Result<Vec<Analysis>> {
    let mut documents = read_listed(data, path, split, warn)?;
    let masked = documents
        .extract_if(.., |analysis| analysis.document.is_masked())
        .count();
    if masked > 0 {
        warn(format!(
            "{split}: left out {masked} documents whose text is masked with underscores"
        ));
    }
    if let Some(unsegmented) = documents
        .iter()
        .find(|analysis| analysis.document.edus.is_none())
    {
        return Err(invalid!(
            "{}: {} has no EDUs to learn from",
            path.display(),
            unsegmented.id()
        ));
    }
    if documents.is_empty() {
        return Err(invalid!(
            "{}: no documents for the {split} split",
            path.display()
        ));
    }
    Ok(documents)
}

fn read_listed(
    data: &Data,
    path: &Path,
    split: &str,
    warn: &mut dyn FnMut(String),
) -> Result<Vec<Analysis>> {
    let mut files = sources::treebank(path, None)?;
    let listed = data
        .splits
        .as_ref()
        .map(|splits| names_under_heading(splits, split))
        .transpose()?;
    if let Some(names) = &listed {
        // A file with many documents must be read to learn their names.
        files.retain(|file| {
            file.format.is_some_and(Format::holds_many) || names.contains(&file.name())
        });
    } else if split == "train" && path.is_dir() {
        warn_of_held_out_parts(path, &files, warn);
    }

    let mut reader = Reader::new(data.layout.as_deref())?;
    reader.keeps_syntax = true;
    let mut documents: Vec<Analysis> = reader
        .read_all(&files, warn)
        .into_iter()
        .collect::<Result<_>>()?;

    if let Some(mut unseen) = listed {
        documents.retain(|document| unseen.remove(document.id()));
        if let Some(example) = unseen.iter().min() {
            warn(format!(
                "{} documents of the {split} split are not in {}, such as {example}",
                unseen.len(),
                path.display()
            ));
        }
    }
    Ok(documents)
}

/// A treebank's top folder is easily given in place of its training split.
fn warn_of_held_out_parts(folder: &Path, files: &[Source], warn: &mut dyn FnMut(String)) {
    let parts: BTreeSet<&Path> = files
        .iter()
        .filter_map(|file| leaks::held_out_part(&file.relative))
        .collect();
    for part in parts {
        warn(format!(
            "{} is trained on too, although its name says that it is held out; \
             give only the training split",
            folder.join(part).display()
        ));
    }
}

/// The items of the list under a heading in a Markdown file.
fn names_under_heading(path: &Path, heading: &str) -> Result<HashSet<String>> {
    let text =
        decode(&files::read(path)?, &mut Vec::new()).map_err(|error| error.at(path.display()))?;
    let is_the_heading =
        |line: &str| line.starts_with('#') && line.trim_matches(['#', ' ']) == heading;
    let names: HashSet<String> = text
        .lines()
        .skip_while(|line| !is_the_heading(line))
        .skip(1)
        .take_while(|line| !line.starts_with('#'))
        .map(|line| line.trim_matches(['*', '-', ' ', '\t']).to_owned())
        .filter(|name| !name.is_empty())
        .collect();
    if names.is_empty() {
        return Err(invalid!(
            "{}: nothing is listed under a `{heading}` heading",
            path.display()
        ));
    }
    Ok(names)
}
