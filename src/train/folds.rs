//! Cross-validation: every document is parsed by a model that neither trained on it nor was chosen by it.

use std::path::Path;

use rayon::prelude::*;

use super::corpus::Corpus;
use super::dev::DevScores;
use super::{Event, Report};
use crate::error::{Result, invalid};
use crate::eval::{Scores, Settings};
use crate::tree::Analysis;
use crate::{Format, Options, Parser, files};

/// Has `train` make a model in `folder/fold-N` for each fold, and writes the held-out parses to `folder/predictions`.
pub fn cross_validate(
    corpus: &Corpus,
    folds: usize,
    (folder, options): (&Path, &Options),
    report: Report<'_>,
    mut train: impl FnMut(Corpus, &Path, Report<'_>) -> Result<()>,
) -> Result<()> {
    if folds > corpus.train.len() {
        return Err(invalid!(
            "{} documents cannot make {folds} folds",
            corpus.train.len()
        ));
    }
    let (settings, mut all, mut rows) = (
        Settings {
            map: corpus.map.clone(),
            ..Settings::default()
        },
        Vec::new(),
        Vec::new(),
    );
    let total = |scored: &[[Scores; 2]]| {
        DevScores::new(
            &Scores::total(scored.iter().map(|one| &one[0])),
            &Scores::total(scored.iter().map(|one| &one[1])),
        )
    };
    for fold in 0..folds {
        let part = |held_out: bool| {
            corpus
                .train
                .iter()
                .enumerate()
                .filter(move |(at, _)| (at % folds == fold) == held_out)
        };
        let rest = Corpus {
            train: part(false).map(|(_, gold)| gold.clone()).collect(),
            dev: corpus.dev.clone(),
            map: corpus.map.clone(),
        };
        let (rest, model) = (
            super::warning(report, |warn| rest.with_dev(warn))?,
            folder.join(format!("fold-{}", fold + 1)),
        );
        train(rest, &model, report)?;
        let parser = Parser::load(&model, options)?;
        let score = |(at, gold): (usize, &Analysis)| {
            let parsed = parser.reparse(gold)?;
            let raw = parser.reparse(&super::dev::raw(gold).into())?;
            let is_taken = corpus.train[..at]
                .iter()
                .any(|other| other.id() == gold.id());
            let name = format!(
                "{}{}.json",
                files::safe_name(gold.id()),
                if is_taken {
                    format!("-{at}")
                } else {
                    String::new()
                }
            );
            files::write(
                &folder.join("predictions").join(name),
                parsed.write(Format::Json)?.as_bytes(),
            )?;
            Ok([
                Scores::of(gold, &parsed, &settings)?,
                Scores::of(gold, &raw, &settings)?,
            ])
        };
        let scored = part(true)
            .collect::<Vec<_>>()
            .into_par_iter()
            .map(score)
            .collect::<Result<Vec<_>>>()?;
        rows.push(total(&scored).named());
        report(Event::Fold {
            fold: Some(fold + 1),
            scores: total(&scored),
        })?;
        all.extend(scored);
    }
    let summary = serde_json::json!({"folds": rows, "pooled": total(&all).named()});
    files::write(
        &folder.join("folds.json"),
        format!("{summary:#}\n").as_bytes(),
    )?;
    report(Event::Fold {
        fold: None,
        scores: total(&all),
    })
}
