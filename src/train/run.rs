//! Trains a model of any kind. This is the one place in training that tells the kinds apart.

use std::path::Path;

use super::corpus::Corpus;
use super::event::Report;
use super::leaks::Leaks;
use super::recipe::Recipe;
use super::{checkpoint, folds, linear, session};
use crate::error::Result;
use crate::hub::OnDownload;
use crate::model::method::Method;
use crate::nn::backend::Backend;

/// Trains into `folder`, going on from the checkpoint there if it has one. There is a corpus for
/// each of the recipe's treebanks.
pub fn train(
    recipe: &Recipe,
    corpora: Vec<Corpus>,
    backend: Backend,
    folder: &Path,
    on_download: OnDownload,
    report: Report<'_>,
) -> Result<()> {
    match recipe.method {
        Method::Neural => session::train(recipe, corpora, backend, folder, on_download, report),
        _ => linear::train(recipe, &corpora[0], folder, report),
    }
}

/// What the run in `folder` does about leaks, be it one model or cross-validation.
pub fn leaks_of_run(folder: &Path) -> Result<Leaks> {
    for folder in [folder, &folds::folder_of(folder, 1)] {
        let path = folder.join(checkpoint::FILE);
        if path.exists() && checkpoint::format_version(&path)? < checkpoint::PREVENTS_LEAKS_SINCE {
            return Ok(Leaks::Kept);
        }
    }
    Ok(Leaks::Prevented)
}
