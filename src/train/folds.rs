//! Cross-validation: every document is parsed by a model that was neither trained on it nor chosen
//! by it.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::checkpoint;
use super::corpus::{Corpus, as_raw_text};
use super::dev_scores::{DevScores, DocumentScores};
use super::event::{Event, FoldScores, Report, reporting_warnings};
use super::leaks::{self, Leaks};
use crate::error::{Result, invalid};
use crate::eval::Scores;
use crate::files;
use crate::formats::Format;
use crate::model::folder::{CONFIG, refuse_foreign_files};
use crate::tree::Analysis;

/// Has `train` make a model in `folder/fold-N` for each fold, and return a function that parses
/// with it. The held-out parses go to `folder/predictions`, and the scores to `folder/folds.json`.
pub fn cross_validate<P>(
    corpus: &Corpus,
    fold_count: usize,
    leaks: Leaks,
    folder: &Path,
    report: Report<'_>,
    mut train: impl FnMut(Corpus, &Path, Report<'_>) -> Result<P>,
) -> Result<()>
where
    P: Fn(&Analysis) -> Result<Analysis> + Sync,
{
    let groups = leaks::groups(&corpus.train, leaks);
    let text_count = groups.iter().max().map_or(0, |last| last + 1);
    if fold_count > text_count {
        return Err(invalid!(
            "{text_count} different texts cannot make {fold_count} folds"
        ));
    }
    let predictions = folder.join("predictions");
    let summary_path = folder.join("folds.json");
    if !has_begun(folder) {
        let names = (0..corpus.train.len()).map(|index| file_name(&corpus.train, index));
        let paths = names.map(|name| predictions.join(name));
        refuse_foreign_files(paths.chain([summary_path.clone()]))?;
    }

    let mut by_fold = Vec::new();
    let mut by_document = Vec::new();
    for fold in 0..fold_count {
        let number = fold + 1;
        let (held_out, kept): (Vec<usize>, Vec<usize>) =
            (0..corpus.train.len()).partition(|&index| groups[index] % fold_count == fold);
        let rest = reporting_warnings(report, |warn| subset(corpus, &kept).with_dev(leaks, warn))?;
        let parse = train(rest, &folder_of(folder, number), report)?;

        let documents: Vec<DocumentScores> = held_out
            .into_par_iter()
            .map(|index| predict_and_score(corpus, index, &parse, &predictions))
            .collect::<Result<_>>()?;
        let scores = DevScores::total(&documents);
        report(Event::Fold(FoldScores {
            fold: Some(number),
            scores,
        }))?;
        by_fold.push(scores.named());
        by_document.extend(documents);
    }

    let pooled = DevScores::total(&by_document);
    let summary = serde_json::json!({"folds": by_fold, "pooled": pooled.named()});
    files::write(&summary_path, format!("{summary:#}\n").as_bytes())?;
    report(Event::Fold(FoldScores {
        fold: None,
        scores: pooled,
    }))
}

/// Whether `folder` has a first fold, which is trained before anything else is written.
fn has_begun(folder: &Path) -> bool {
    let first_fold = folder_of(folder, 1);
    first_fold.join(checkpoint::FILE).exists() || first_fold.join(CONFIG).exists()
}

/// Where a run in `folder` keeps the model of a fold. Folds count from 1.
pub fn folder_of(folder: &Path, fold: usize) -> PathBuf {
    folder.join(format!("fold-{fold}"))
}

/// The corpus with only these training documents.
fn subset(corpus: &Corpus, indices: &[usize]) -> Corpus {
    Corpus {
        train: indices
            .iter()
            .map(|&index| corpus.train[index].clone())
            .collect(),
        dev: corpus.dev.clone(),
        map: corpus.map.clone(),
    }
}

/// Parses a training document in both settings, and writes the parse with gold EDUs to `folder`.
fn predict_and_score(
    corpus: &Corpus,
    index: usize,
    parse: impl Fn(&Analysis) -> Result<Analysis>,
    folder: &Path,
) -> Result<DocumentScores> {
    let gold = &corpus.train[index];
    let with_gold_edus = parse(gold)?;
    let from_raw_text = parse(&as_raw_text(gold).into())?;
    let json = with_gold_edus.write(Format::Json)?;
    files::write(
        &folder.join(file_name(&corpus.train, index)),
        json.as_bytes(),
    )?;

    let settings = corpus.scoring_settings();
    Ok(DocumentScores {
        with_gold_edus: Scores::of(gold, &with_gold_edus, &settings)?,
        from_raw_text: Scores::of(gold, &from_raw_text, &settings)?,
    })
}

/// A document's id, with its index if an earlier document has the same id.
fn file_name(documents: &[Analysis], index: usize) -> String {
    let id = documents[index].id();
    let stem = files::safe_name(id);
    if documents[..index].iter().any(|earlier| earlier.id() == id) {
        format!("{stem}-{index}.json")
    } else {
        format!("{stem}.json")
    }
}
