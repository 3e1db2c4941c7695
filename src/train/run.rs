//! Trains a model of any kind. This is the one place in training that tells the kinds apart.

use std::path::Path;

use super::corpus::Corpus;
use super::event::Report;
use super::recipe::Recipe;
use super::{linear, session};
use crate::error::Result;
use crate::hub::OnDownload;
use crate::model::method::Method;
use crate::nn::backend::Backend;

/// Trains into `folder`, going on from the checkpoint there if it has one.
pub fn train(
    recipe: &Recipe,
    corpus: Corpus,
    backend: Backend,
    folder: &Path,
    on_download: OnDownload,
    report: Report<'_>,
) -> Result<()> {
    match recipe.method {
        Method::Neural => session::train(recipe, corpus, backend, folder, on_download, report),
        _ => linear::train(recipe, &corpus, folder, report),
    }
}
