//! Opens a Hugging Face checkpoint of an encoder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::locate::locate;
use super::request::{OnDownload, Request};
use crate::error::Result;
use crate::files;
use crate::nn::bert::architecture::Architecture;
use crate::nn::pretrained::Pretrained;
use crate::nn::weights::Weights;

const CONFIG: &str = "config.json";
const TOKENIZER: &str = "tokenizer.json";
const WEIGHTS: &str = "model.safetensors";

/// The usual encoders. Mirrors and caches do not redirect their short names, as the hub does.
const WELL_KNOWN: [&str; 7] = [
    "FacebookAI/roberta-base",
    "FacebookAI/xlm-roberta-base",
    "google-bert/bert-base-cased",
    "google-bert/bert-base-uncased",
    "google-bert/bert-base-multilingual-cased",
    "sentence-transformers/all-MiniLM-L6-v2",
    "sentence-transformers/all-MiniLM-L12-v2",
];

/// `name` is a tokenizer's file, or a folder or a repository that has one.
pub fn locate_tokenizer(name: &Path, on_download: OnDownload) -> Result<PathBuf> {
    if name.is_file()
        || name
            .extension()
            .is_some_and(|extension| extension == "json")
    {
        return Ok(name.to_owned());
    }
    let request = Request {
        name: &name.to_string_lossy(),
        revision: None,
        files: &[TOKENIZER],
        optional_files: &[],
        on_download,
    };
    let location = locate(request, &WELL_KNOWN)
        .map_err(|error| error.at(format_args!("tokenizer {}", name.display())))?;
    Ok(location.folder.join(TOKENIZER))
}

/// `name` is a folder, or a repository on the hub.
pub fn open_encoder(
    name: &str,
    revision: Option<&str>,
    on_download: OnDownload,
) -> Result<Pretrained> {
    let request = Request {
        name,
        revision,
        files: &[CONFIG, TOKENIZER, WEIGHTS],
        optional_files: &[],
        on_download,
    };
    let location =
        locate(request, &WELL_KNOWN).map_err(|error| error.at(format_args!("encoder {name}")))?;

    let config = location.folder.join(CONFIG);
    let architecture =
        Architecture::parse(&files::read(&config)?).map_err(|error| error.at(config.display()))?;
    let tokenizer = files::read(&location.folder.join(TOKENIZER))?;
    let checkpoint = Weights::open(&location.folder.join(WEIGHTS))
        .map_err(|error| location.advise_downloading(error))?;
    Ok(Pretrained {
        architecture,
        tokenizer: tokenizer.into(),
        revision: location.commit,
        checkpoint: Some(Arc::new(checkpoint)),
        trained: None,
    })
}
