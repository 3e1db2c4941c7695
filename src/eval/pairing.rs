//! Pairs the documents of gold and predictions by name, and scores those that all of them have.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::{Scores, Settings};
use crate::error::{Error, Result, invalid};
use crate::tree::{Analysis, Tree};

/// One side's documents by name.
pub struct Collection {
    pub name: String,
    pub documents: BTreeMap<String, Analysis>,
}

/// One prediction's scores.
pub struct Outcome {
    pub name: String,
    /// For each scored document, in the same order for all predictions.
    pub documents: Vec<Scores>,
    pub total: Scores,
    /// Gold documents that it lacks, and its documents that gold lacks.
    pub missing: Vec<String>,
    pub extra: Vec<String>,
    /// Its total against each prediction as the reference, if there are several.
    pub similarity: Vec<Scores>,
}

pub struct Comparison {
    pub gold: String,
    pub settings: Settings,
    pub outcomes: Vec<Outcome>,
    /// The names of the documents in each outcome.
    pub scored: Vec<String>,
    /// Documents that could not be scored, and why.
    pub failed: Vec<(String, Error)>,
}

impl Collection {
    pub fn new(name: String, all: Vec<Analysis>) -> Result<Self> {
        let mut documents = BTreeMap::new();
        for analysis in all {
            if analysis.document.edus.is_none() {
                return Err(invalid!("{name}: {} has no EDUs to score", analysis.id()));
            }
            // RST-DT's raw text `wsj_0600.out` has the tree `wsj_0600.out.dis`.
            if let Some(twin) =
                documents.insert(analysis.id().trim_end_matches(".out").to_owned(), analysis)
            {
                return Err(invalid!("{name}: two documents are named {}", twin.id()));
            }
        }
        Ok(Self { name, documents })
    }

    pub fn labels(&self) -> BTreeSet<&str> {
        let trees = self
            .documents
            .values()
            .filter_map(|analysis| analysis.tree.as_ref());
        trees
            .flat_map(Tree::attached)
            .map(|(_, arc)| &*arc.relation)
            .collect()
    }

    fn lacking(&self, other: &Self) -> Vec<String> {
        other
            .documents
            .keys()
            .filter(|name| !self.documents.contains_key(*name))
            .cloned()
            .collect()
    }
}

pub fn compare(
    gold: &Collection,
    predictions: &[Collection],
    settings: Settings,
) -> Result<Comparison> {
    let shared: Vec<_> = gold
        .documents
        .keys()
        .filter(|name| {
            predictions
                .iter()
                .all(|side| side.documents.contains_key(*name))
        })
        .collect();
    if shared.is_empty() {
        return Err(invalid!(
            "no document of {} has a namesake in every prediction",
            gold.name
        ));
    }
    // For each prediction: against gold, and then against each prediction.
    let score = |name: &&String| {
        let references = || {
            [gold]
                .into_iter()
                .chain(predictions.iter().filter(|_| predictions.len() > 1))
        };
        let against = |side: &Collection, reference: &Collection| {
            let scores = Scores::of(
                &reference.documents[*name],
                &side.documents[*name],
                &settings,
            );
            scores.map_err(|error| {
                error.at(format_args!(
                    "{name} in {} and {}",
                    side.name, reference.name
                ))
            })
        };
        predictions
            .iter()
            .map(|side| {
                references()
                    .map(|reference| against(side, reference))
                    .collect()
            })
            .collect::<Result<Vec<Vec<_>>>>()
    };
    let (mut scored, mut failed) = (Vec::new(), Vec::new());
    for (name, result) in shared
        .iter()
        .zip(shared.par_iter().map(score).collect::<Vec<_>>())
    {
        match result {
            Ok(scores) => scored.push(scores),
            Err(error) => failed.push(((*name).clone(), error)),
        }
    }
    let outcome = |(index, side): (usize, &Collection)| {
        let total =
            |reference: usize| Scores::total(scored.iter().map(|scores| &scores[index][reference]));
        Outcome {
            name: side.name.clone(),
            documents: scored
                .iter()
                .map(|scores| scores[index][0].clone())
                .collect(),
            total: total(0),
            missing: side.lacking(gold),
            extra: gold.lacking(side),
            similarity: (1..=predictions.len())
                .filter(|_| predictions.len() > 1)
                .map(total)
                .collect(),
        }
    };
    Ok(Comparison {
        gold: gold.name.clone(),
        outcomes: predictions.iter().enumerate().map(outcome).collect(),
        scored: shared
            .into_iter()
            .filter(|name| failed.iter().all(|failure| failure.0 != **name))
            .cloned()
            .collect(),
        settings,
        failed,
    })
}
