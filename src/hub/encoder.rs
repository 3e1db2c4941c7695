//! Opens a Hugging Face checkpoint of an encoder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;

use super::progress::OnDownload;
use super::repository::Repository;
use crate::error::{Result, bad_model};
use crate::files;
use crate::nn::bert::architecture::{Architecture, CheckpointConfig};
use crate::nn::pretrained::Pretrained;
use crate::nn::weights::{Shards, Weights};

const CONFIG: &str = "config.json";
const TOKENIZER: &str = "tokenizer.json";
const WEIGHTS: &str = "model.safetensors";
/// It stands in the place of [`WEIGHTS`] if those are cut into several files.
const SHARD_INDEX: &str = "model.safetensors.index.json";
/// Weights that only Python can read.
const PICKLED_WEIGHTS: [&str; 2] = ["pytorch_model.bin", "pytorch_model.bin.index.json"];

#[derive(Deserialize)]
struct ShardIndex {
    /// From each tensor's name to its file.
    weight_map: BTreeMap<String, String>,
}

/// `name` is a tokenizer's file, or a folder or a repository that has one.
pub fn locate_tokenizer(name: &Path, on_download: OnDownload) -> Result<PathBuf> {
    if name.is_file()
        || name
            .extension()
            .is_some_and(|extension| extension == "json")
    {
        return Ok(name.to_owned());
    }
    Repository::open(&name.to_string_lossy(), None, on_download)
        .and_then(|mut repository| repository.fetch(TOKENIZER))
        .map_err(|error| error.at(format_args!("tokenizer {}", name.display())))
}

/// An encoder to train on. `name` is a folder, or a repository on the hub.
pub fn open_encoder(
    name: &str,
    revision: Option<&str>,
    on_download: OnDownload,
) -> Result<Pretrained> {
    open(
        name,
        revision,
        on_download,
        CheckpointConfig::into_architecture,
    )
    .map_err(|error| error.at(format_args!("encoder {name}")))
}

/// The encoder of a trained model, which runs it with the `architecture` that it was trained with.
pub fn reopen_encoder(
    name: &str,
    revision: Option<&str>,
    architecture: &Architecture,
    on_download: OnDownload,
) -> Result<Pretrained> {
    let check = |config: CheckpointConfig| {
        if config.describes(architecture) {
            return Ok(architecture.clone());
        }
        Err(bad_model!(
            "this encoder is not the one that it was trained on; restore that one, or train again"
        ))
    };
    open(name, revision, on_download, check)
        .map_err(|error| error.at(format_args!("encoder {name}")))
}

/// The config comes first, so that an encoder which cannot be run is refused before its weights
/// are downloaded.
fn open(
    name: &str,
    revision: Option<&str>,
    on_download: OnDownload,
    accept: impl FnOnce(CheckpointConfig) -> Result<Architecture>,
) -> Result<Pretrained> {
    let mut repository = Repository::open(name, revision, on_download)?;
    let config = repository.fetch(CONFIG)?;
    let architecture = CheckpointConfig::parse(&files::read(&config)?)
        .and_then(accept)
        .map_err(|error| error.at(config.display()))?;
    let tokenizer = files::read(&repository.fetch(TOKENIZER)?)?;

    let mut shards = Vec::new();
    for file in weight_files(&mut repository)? {
        let path = repository.fetch(&file)?;
        shards.push(Weights::open(&path).map_err(|error| repository.advise_downloading(error))?);
    }
    Ok(Pretrained {
        architecture,
        tokenizer: tokenizer.into(),
        revision: repository.commit().map(str::to_owned),
        checkpoint: Some(Arc::new(Shards::new(shards))),
        trained: None,
    })
}

/// There is at least one.
fn weight_files(repository: &mut Repository) -> Result<BTreeSet<String>> {
    let is_known_to_be_sharded =
        repository.has_locally(SHARD_INDEX) && !repository.has_locally(WEIGHTS);
    if !is_known_to_be_sharded && repository.has(WEIGHTS)? {
        return Ok(BTreeSet::from([WEIGHTS.to_owned()]));
    }
    if repository.has(SHARD_INDEX)? {
        let index = repository.fetch(SHARD_INDEX)?;
        return shard_files(&files::read(&index)?).map_err(|error| error.at(index.display()));
    }
    for file in PICKLED_WEIGHTS {
        if repository.has(file)? {
            return Err(bad_model!(
                "its weights are only in {file}, which needs Python. Load it with transformers, \
                 call save_pretrained on the model and its tokenizer, and give rhetor that folder"
            ));
        }
    }
    Err(bad_model!("it has no {WEIGHTS}"))
}

fn shard_files(index: &[u8]) -> Result<BTreeSet<String>> {
    let index: ShardIndex =
        serde_json::from_slice(index).map_err(|cause| bad_model!("damaged index: {cause}"))?;
    let names: BTreeSet<String> = index.weight_map.into_values().collect();
    let is_bare_name = |name: &String| !name.is_empty() && files::safe_name(name) == *name;
    if names.is_empty() || !names.iter().all(is_bare_name) {
        return Err(bad_model!("damaged index: it must name files beside it"));
    }
    Ok(names)
}
