//! Finds an encoder's files: in a folder, in the Hugging Face cache, or on the hub.

use std::path::{Path, PathBuf};

#[cfg(feature = "hub")]
use super::download::download;
use crate::error::{Error, Result};

/// Told the file, the bytes so far and the bytes in all, while a download runs.
pub type OnDownload = fn(&str, u64, u64);

pub const FILES: [&str; 3] = ["config.json", "tokenizer.json", "model.safetensors"];

/// The folder that holds [`FILES`], and the commit if it came from the hub.
pub fn locate(
    name: &str,
    revision: Option<&str>,
    progress: OnDownload,
) -> Result<(PathBuf, Option<String>)> {
    if Path::new(name).is_dir() {
        return Ok((name.into(), None));
    }
    let is_word = |part: &str| part.starts_with(|c: char| c.is_ascii_alphanumeric());
    if !name.split('/').all(is_word) || name.matches('/').count() > 1 {
        return Err(Error::Model(format!("encoder {name}: no such folder")));
    }
    let folder = download(full_name(name), revision, progress)
        .map_err(|error| error.at(format_args!("encoder {name}")))?;
    let commit = folder
        .file_name()
        .map(|commit| commit.to_string_lossy().into_owned());
    Ok((folder, commit))
}

/// The usual short names, which mirrors and caches do not redirect.
fn full_name(name: &str) -> &str {
    const KNOWN: [&str; 7] = [
        "FacebookAI/roberta-base",
        "FacebookAI/xlm-roberta-base",
        "google-bert/bert-base-cased",
        "google-bert/bert-base-uncased",
        "google-bert/bert-base-multilingual-cased",
        "sentence-transformers/all-MiniLM-L6-v2",
        "sentence-transformers/all-MiniLM-L12-v2",
    ];
    KNOWN
        .into_iter()
        .find(|known| {
            known
                .split_once('/')
                .is_some_and(|(_, short)| short == name)
        })
        .unwrap_or(name)
}

#[cfg(not(feature = "hub"))]
fn download(_: &str, _: Option<&str>, _: OnDownload) -> Result<PathBuf> {
    Err(Error::Model(
        "no such folder, and this build cannot download; rebuild with `--features hub`".into(),
    ))
}
