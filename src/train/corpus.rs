//! The training and dev documents.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use super::recipe::Data;
use crate::error::{Result, invalid};
use crate::files;
use crate::formats::Format;
use crate::formats::sources::{self, Reader};
use crate::model::config::About;
use crate::text::decode::decode;
use crate::text::language;
use crate::tree::relations::RelationMap;
use crate::tree::{Analysis, Tree};

pub struct Corpus {
    pub train: Vec<Analysis>,
    pub dev: Vec<Analysis>,
    pub map: Option<RelationMap>,
}

/// Licensed corpora are passed around with underscores for letters.
fn is_masked(text: &str) -> bool {
    2 * text.matches('_').count() > text.chars().filter(|c| !c.is_whitespace()).count()
}

/// The names listed under a Markdown heading.
fn listed(path: &Path, heading: &str) -> Result<HashSet<String>> {
    let text =
        decode(&files::read(path)?, &mut Vec::new()).map_err(|error| error.at(path.display()))?;
    let section = text
        .lines()
        .skip_while(|line| !(line.starts_with('#') && line.trim_matches(['#', ' ']) == heading))
        .skip(1);
    let names = section
        .take_while(|line| !line.starts_with('#'))
        .map(|line| line.trim_matches(['*', '-', ' ', '\t']));
    let names: HashSet<_> = names
        .filter(|name| !name.is_empty())
        .map(str::to_owned)
        .collect();
    if names.is_empty() {
        Err(invalid!(
            "{}: nothing is listed under a `{heading}` heading",
            path.display()
        ))
    } else {
        Ok(names)
    }
}

fn read(
    data: &Data,
    path: &Path,
    split: &str,
    warn: &mut dyn FnMut(String),
) -> Result<Vec<Analysis>> {
    let (mut files, names) = (
        sources::treebank(path, None)?,
        data.splits
            .as_ref()
            .map(|splits| listed(splits, split))
            .transpose()?,
    );
    files.retain(|file| {
        file.format.is_some_and(Format::holds_many)
            || names
                .as_ref()
                .is_none_or(|names| names.contains(&file.name()))
    });
    let mut reader = Reader::new(data.layout.as_deref())?;
    reader.syntax = true;
    let mut documents = reader
        .read_all(&files, warn)
        .into_iter()
        .collect::<Result<Vec<_>>>()?;
    if let Some(mut names) = names {
        documents.retain(|document| names.remove(document.id()));
        if let Some(name) = names.iter().min() {
            warn(format!(
                "{} documents of the {split} split are not in {}, such as {name}",
                names.len(),
                path.display()
            ));
        }
    }
    let count = documents.len();
    documents.retain(|document| !is_masked(document.text()));
    if documents.len() < count {
        warn(format!(
            "{split}: left out {} documents whose text is masked with underscores",
            count - documents.len()
        ));
    }
    if let Some(bare) = documents
        .iter()
        .find(|document| document.document.edus.is_none())
    {
        return Err(invalid!(
            "{}: {} has no EDUs to learn from",
            path.display(),
            bare.id()
        ));
    }
    if documents.is_empty() {
        Err(invalid!(
            "{}: no documents for the {split} split",
            path.display()
        ))
    } else {
        Ok(documents)
    }
}

impl Corpus {
    /// `dev` is empty if the recipe names none.
    pub fn read(data: &Data, warn: &mut dyn FnMut(String)) -> Result<Self> {
        let path = data.train.as_ref().ok_or_else(|| {
            invalid!("there is nothing to train on: give --train, or data.train in a recipe")
        })?;
        let train = read(data, path, "train", warn)?;
        let dev = match data.dev.as_ref().or(data.splits.as_ref().and(Some(path))) {
            Some(path) => read(data, path, "dev", warn)?,
            None => Vec::new(),
        };
        let trees = train.iter().filter_map(|document| document.tree.as_ref());
        let labels: BTreeSet<&str> = trees
            .flat_map(Tree::attached)
            .map(|(_, arc)| &*arc.relation)
            .collect();
        if labels.is_empty() {
            return Err(invalid!(
                "{}: no document has a relation to learn from",
                path.display()
            ));
        }
        let map = data
            .relations
            .as_deref()
            .map(RelationMap::open)
            .transpose()?
            .or_else(|| RelationMap::detect(&labels));
        Ok(Self { train, dev, map })
    }

    /// Holds out a dev set if there is none.
    pub fn with_dev(mut self, warn: &mut dyn FnMut(String)) -> Result<Self> {
        if self.dev.is_empty() {
            if self.train.len() < 2 {
                return Err(invalid!(
                    "one document cannot be split into train and dev: give --dev"
                ));
            }
            let mut position = 0..;
            self.dev = self
                .train
                .extract_if(.., |_| position.next().is_some_and(|at| at % 10 == 1))
                .collect();
            warn(format!(
                "no dev set was given, so every tenth document ({}) is held out as one",
                self.dev.len()
            ));
        }
        if self
            .train
            .iter()
            .filter_map(|document| document.tree.as_ref())
            .flat_map(Tree::attached)
            .next()
            .is_none()
        {
            return Err(invalid!(
                "no document outside the dev set has a relation to learn from"
            ));
        }
        Ok(self)
    }

    /// Whether it has constituents, and not only dependencies.
    pub fn is_ranked(&self) -> bool {
        self.train
            .iter()
            .any(|document| document.tree.is_some() && !document.extras.unranked)
    }

    /// `about`, with the languages of the training texts if it names none.
    pub fn described(&self, about: &About) -> About {
        let found = self
            .train
            .iter()
            .filter(|_| about.languages.is_empty())
            .filter_map(|document| language::detect(document.text()));
        let mut names: Vec<_> = found.map(language::name).collect();
        names.sort_unstable();
        // A stray guess is no language of the treebank.
        let common = names
            .chunk_by(|a, b| a == b)
            .filter(|same| 20 * same.len() > names.len());
        About {
            languages: about
                .languages
                .iter()
                .cloned()
                .chain(common.map(|same| same[0].into()))
                .collect(),
            ..about.clone()
        }
    }

    /// Changes if the text, the segmentation or the trees do.
    pub fn fingerprint(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        for analysis in self.train.iter().chain(&self.dev) {
            for edu in analysis.edus() {
                let head = edu.head.map_or(0, |head| head + 1);
                hasher.update(
                    format!(
                        "{}\t{}\t{}\t{head}\t{}\t{}\n",
                        edu.text,
                        edu.sentence,
                        edu.paragraph,
                        edu.order,
                        edu.relation.unwrap_or_default()
                    )
                    .as_bytes(),
                );
            }
        }
        hasher.finalize()
    }
}
